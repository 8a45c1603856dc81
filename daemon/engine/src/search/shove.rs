//! Pushes a piece along its rows, and with it those that it runs into.

use super::Search;
use crate::board::{PieceId, Span, Spot};

/// A push that takes a piece clear of `edge`.
#[derive(Clone, Copy)]
pub(super) struct Shove {
    piece: PieceId,
    edge: i64,
    rightward: bool,
}

impl Shove {
    /// The push that takes `span` out of `x1..x2` by the nearer end.
    pub(super) fn out_of(span: Span, x1: i64, x2: i64) -> Self {
        let rightward = span.x1 + span.x2 >= x1 + x2;
        Self { piece: span.piece, edge: if rightward { x2 } else { x1 }, rightward }
    }
}

impl Search<'_> {
    /// What a push would add to the cost, if it can be done for less than `budget`.
    pub(super) fn shove_cost(&mut self, shove: Shove, budget: f64) -> Option<f64> {
        self.cost_down_the_line(shove, budget, &mut { self.profile.longest_shove })
    }

    /// Does a push that [`shove_cost`](Self::shove_cost) has just found possible.
    pub(super) fn shove(&mut self, shove: Shove) {
        let Some(target) = self.target(shove) else { return };
        for level in target.levels() {
            if let Some(next) = self.next_in_line(shove, level, target) {
                self.shove(next);
            }
        }
        self.board.lift(shove.piece);
        self.board.put(shove.piece, target);
    }

    /// A piece that is reached by two ways counts twice, which errs on the safe side.
    fn cost_down_the_line(
        &mut self,
        shove: Shove,
        budget: f64,
        pieces_left: &mut usize,
    ) -> Option<f64> {
        *pieces_left = pieces_left.checked_sub(1)?;
        let target = self.target(shove)?;
        let mut cost = self.board.price(shove.piece, target.at)
            - self.board.price(shove.piece, self.board.spot(shove.piece).at);
        for level in target.levels() {
            if cost >= budget {
                return None;
            }
            if let Some(next) = self.next_in_line(shove, level, target) {
                cost += self.cost_down_the_line(next, budget - cost, pieces_left)?;
            }
        }
        (cost < budget).then_some(cost)
    }

    /// Where the piece ends, unless it is pinned or a wall or a limit stops it first.
    fn target(&mut self, Shove { piece: id, edge, rightward }: Shove) -> Option<Spot> {
        if self.board[id].pinned {
            return None;
        }
        let (spot, width, run) = (self.board.spot(id), self.board[id].width, self.board.run_of(id));
        let x = match rightward {
            true => (edge <= run.last).then(|| run.round_up(edge))?,
            false => (edge - width >= run.first).then(|| run.round_down(edge - width))?,
        };
        Some(spot.with_x(x)).filter(|target| self.allows(id, target.at))
    }

    /// The push that the piece's neighbour on `level` needs, to make room for it at `target`.
    fn next_in_line(
        &self,
        Shove { piece: id, rightward, .. }: Shove,
        level: usize,
        target: Spot,
    ) -> Option<Shove> {
        let (x, width) = (self.board.spot(id).at.x, self.board[id].width);
        let (edge, neighbour) = if rightward {
            let edge = target.at.x + width;
            (
                edge,
                self.board
                    .rows
                    .spans_from(level, x + width)
                    .first()
                    .filter(|span| span.x1 < edge)?,
            )
        } else {
            (
                target.at.x,
                self.board.rows.span_before(level, x).filter(|span| span.x2 > target.at.x)?,
            )
        };
        Some(Shove { piece: neighbour.piece, edge, rightward })
    }
}
