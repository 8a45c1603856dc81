//! Seats one lifted piece: on the nearest free spot, or on a better one whose tenants are pushed
//! aside or evicted. The evicted are seated in turn, so evictions form chains.
//!
//! Offers are ranked by estimates, and the best few are tried out on the board for their exact cost.

use nudge_model::Point;

use super::breadth::Breadth;
use super::{Search, is_lesser};
use crate::board::{ANYWHERE, Mark, PieceId, Spot};

/// A spot with more tenants than this is not worth clearing.
pub(super) const MAX_TENANTS: usize = 96;

impl Search<'_> {
    /// Seats `id`, which is `depth` evictions away from the op's own piece, so that the board's
    /// cost ends below `ceiling`. If it cannot, the board stays as it is.
    pub(super) fn seat(&mut self, id: PieceId, around: Point, depth: usize, ceiling: f64) -> bool {
        self.seat_with(id, around, depth, self.profile.depths.get(depth).copied(), ceiling)
    }

    pub(super) fn seat_with(
        &mut self,
        id: PieceId,
        around: Point,
        depth: usize,
        breadth: Option<Breadth>,
        ceiling: f64,
    ) -> bool {
        let base = self.board.cost();
        let free = self.nearest_free(id, ceiling - base);
        let ceiling = free.map_or(ceiling, |spot| base + self.board.price(id, spot.at));
        let breadth = breadth.filter(|breadth| {
            breadth.trials > 0 && self.work > 0 && self.board.moves() < self.max_moves
        });
        if breadth
            .is_some_and(|breadth| self.seat_among_tenants(id, around, depth, breadth, ceiling))
        {
            return true;
        }
        free.map(|spot| self.board.put(id, spot)).is_some()
    }

    /// The cheapest free spot for a piece, if it costs less than `budget` and is within the limits.
    pub(super) fn nearest_free(&mut self, id: PieceId, budget: f64) -> Option<Spot> {
        self.work -= 1;
        let (chart, piece) = (self.board.chart_for(id), &self.board[id]);
        let (home, start, is_guest) = (piece.home, piece.start, piece.is_guest());
        if !is_guest && self.board.moves() >= self.max_moves {
            return None;
        }
        let reach = budget - if is_guest { 0.0 } else { self.board.alpha };
        let reach = (reach as i64).min(self.max_displacement + home.distance(start)).min(ANYWHERE);
        let mut spot = self.board.nearest_free(chart, home, reach)?;
        if !self.allows(id, spot.at) {
            spot = self.board.nearest_free(chart, start, self.max_displacement)?;
        }
        (self.board.price(id, spot.at) < budget).then_some(spot)
    }

    fn seat_among_tenants(
        &mut self,
        id: PieceId,
        around: Point,
        depth: usize,
        breadth: Breadth,
        mut ceiling: f64,
    ) -> bool {
        let (mark, base) = (self.board.mark(), self.board.cost());
        let (first_offer, first_kept) = (self.scratch.offers.len(), self.scratch.kept.len());
        self.scout(id, around, breadth, ceiling - base);
        let last_offer = self.scratch.offers.len();
        let mut is_best_on_board = false;
        for index in first_offer..last_offer {
            let offer = self.scratch.offers[index];
            if base + offer.estimate >= ceiling || index > first_offer && self.work <= 0 {
                break;
            }
            if is_best_on_board {
                self.keep(mark, first_kept);
            }
            self.board.rewind(mark);
            is_best_on_board = self.take(id, offer.spot, depth, ceiling);
            if is_best_on_board {
                ceiling = self.board.cost();
            }
        }
        let has_kept = self.scratch.kept.len() > first_kept;
        if !is_best_on_board {
            self.board.rewind(mark);
            if has_kept {
                self.replay(first_kept);
                self.board.charge(ceiling - self.board.cost());
            }
        }
        self.scratch.offers.truncate(first_offer);
        self.scratch.kept.truncate(first_kept);
        is_best_on_board || has_kept
    }

    /// Puts `id` on `spot` and finds places for its tenants, for a cost below `ceiling`. On failure
    /// the caller rewinds.
    fn take(&mut self, id: PieceId, spot: Spot, depth: usize, ceiling: f64) -> bool {
        let first = self.scratch.evicted.len();
        let mark = self.board.mark();
        let mut taken = self.clear(id, spot, first);
        if taken {
            self.board.put(id, spot);
            self.board[id].pinned = true;
            taken = !self.has_left_gaps(mark) && self.seat_evicted(id, first, depth, ceiling);
            self.board[id].pinned = false;
        }
        self.scratch.evicted.truncate(first);
        taken && self.board.cost() < ceiling && self.board.moves() <= self.max_moves
    }

    /// Pushes aside or lifts each tenant of `spot`, whichever looks cheaper.
    fn clear(&mut self, id: PieceId, spot: Spot, first: usize) -> bool {
        let (x1, x2) = (spot.at.x, spot.at.x + self.board[id].width);
        for _ in 0..MAX_TENANTS {
            let Some(&span) = self.board.rows.span_in(spot.levels(), x1, x2) else {
                let board = &*self.board;
                self.scratch.evicted[first..]
                    .sort_by_key(|&tenant| std::cmp::Reverse(board[tenant].shape.size.area()));
                return true;
            };
            self.work -= 1;
            let eviction = self.eviction_estimate(span.piece, id, f64::INFINITY);
            if let Some((shove, _)) = self.cheaper_shove(span, x1, x2, eviction) {
                self.shove(shove);
            } else if self.may_evict(span.piece) {
                self.board.lift(span.piece);
                self.scratch.evicted.push(span.piece);
            } else {
                break;
            }
        }
        false
    }

    fn seat_evicted(&mut self, evictor: PieceId, first: usize, depth: usize, ceiling: f64) -> bool {
        let last = self.scratch.evicted.len();
        (first..last).all(|index| {
            let tenant = self.scratch.evicted[index];
            let ceiling = ceiling - (last - index - 1) as f64 * self.board.alpha;
            let mut breadth = self.profile.depths.get(depth + 1).copied();
            if is_lesser(self.board, tenant, evictor) {
                breadth = breadth.map(|_| self.profile.lesser);
            }
            self.seat_with(tenant, self.board[tenant].home, depth + 1, breadth, ceiling)
        })
    }

    /// Whether a piece that was put down since `mark` stands beside a forbidden gap.
    fn has_left_gaps(&self, mark: Mark) -> bool {
        self.board.since(mark).iter().any(|&(id, _)| {
            let piece = &self.board[id];
            piece.spot.is_some_and(|spot| {
                self.board.rows.leaves_one_site_gap(spot.levels(), spot.at.x, piece.width)
            })
        })
    }

    /// Notes where the pieces touched since `mark` now stand, in place of the notes from `first` on.
    fn keep(&mut self, mark: Mark, first: usize) {
        self.scratch.kept.truncate(first);
        for &(id, _) in self.board.since(mark) {
            if self.scratch.kept[first..].iter().all(|&(kept, _)| kept != id) {
                self.scratch.kept.push((id, self.board.spot(id)));
            }
        }
    }

    fn replay(&mut self, first: usize) {
        for &(id, _) in &self.scratch.kept[first..] {
            if self.board[id].spot.is_some() {
                self.board.lift(id);
            }
        }
        for &(id, spot) in &self.scratch.kept[first..] {
            self.board.put(id, spot);
        }
    }
}
