//! The local legalizer: finds room for an op's cells at the least cost, within a bounded amount of work.
//!
//! [`seat`] places one piece and, in turn, those it evicts. [`scout`] lists the spots worth
//! trying, [`shove`] pushes neighbours along their rows, and [`pull`] draws strays into the space
//! that the op has freed.

mod breadth;
mod pull;
mod scout;
mod seat;
mod shove;

use nudge_model::{Effort, Limits, Point};

use self::breadth::Profile;
use self::scout::{Near, Offer};
use crate::board::{ANYWHERE, Board, PieceId, Spot, Walk};

pub(crate) struct Search<'a> {
    board: &'a mut Board,
    scratch: &'a mut Scratch,
    profile: &'static Profile,
    /// How far any piece may end from its start.
    max_displacement: i64,
    max_moves: usize,
    /// The work that is left. Once it is spent, pieces take the nearest free spot.
    work: i64,
}

/// Buffers that outlive a search, so that none allocates. Nested calls use the lists as stacks.
#[derive(Default)]
pub(crate) struct Scratch {
    offers: Vec<Offer>,
    evicted: Vec<PieceId>,
    /// The final spots of the pieces that the best trial so far touched.
    kept: Vec<(PieceId, Spot)>,
    near: Vec<Near>,
    positions: Vec<i64>,
    ranked: Vec<(i64, Point, PieceId)>,
    walk: Walk,
    /// Counts scoutings, to tell which notes on pieces are current.
    scouting: u64,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        board: &'a mut Board,
        scratch: &'a mut Scratch,
        limits: Limits,
        effort: Effort,
    ) -> Self {
        let profile = Profile::of(effort);
        let max_displacement = limits.max_displacement.unwrap_or(ANYWHERE).min(ANYWHERE);
        Self {
            board,
            scratch,
            profile,
            max_displacement,
            max_moves: limits.max_moves.unwrap_or(usize::MAX),
            work: 0,
        }
    }

    /// Lifts `leaving` and places `guests`. On failure it names the piece that found no place,
    /// and leaves the board as that piece found it.
    pub(crate) fn run(&mut self, leaving: &[PieceId], guests: &[PieceId]) -> Result<(), PieceId> {
        let start = self.board.mark();
        let mut homeless = guests.to_vec();
        homeless.sort_by_key(|&guest| std::cmp::Reverse(self.board[guest].shape.size.area()));
        for &id in leaving {
            self.board.lift(id);
        }
        let mut seen = 0;
        while let Some(&(id, Some(spot))) = self.board.since(start).get(seen) {
            self.widen_one_site_hole(id, spot, &mut homeless)?;
            seen += 1;
        }
        for id in homeless {
            if !self.settle(id, self.profile) && !self.settle(id, Profile::last_resort()) {
                return Err(id);
            }
        }
        self.pull_strays(start);
        Ok(())
    }

    fn settle(&mut self, id: PieceId, profile: &'static Profile) -> bool {
        let usual = std::mem::replace(&mut self.profile, profile);
        self.work = profile.seating_work;
        let seated = self.seat(id, self.board[id].home, 0, f64::INFINITY);
        self.profile = usual;
        seated
    }

    /// Where a one-site cell has left a forbidden gap, lifts a neighbour, to be seated anew.
    fn widen_one_site_hole(
        &mut self,
        id: PieceId,
        spot: Spot,
        homeless: &mut Vec<PieceId>,
    ) -> Result<(), PieceId> {
        let padding = self.board.rows.padding();
        let (left, right) = (spot.at.x + padding, spot.at.x + self.board[id].width - padding);
        for level in spot.levels() {
            if !self.board.rows.is_one_site_hole(level, left, right) {
                continue;
            }
            let rows = &self.board.rows;
            let beside = [rows.span_before(level, left), rows.spans_from(level, right).first()]
                .into_iter()
                .flatten();
            let beside = beside.filter(|span| {
                rows.leaves_one_site_gap(level..level + 1, span.x1, span.x2 - span.x1)
            });
            let Some(neighbour) =
                beside.map(|span| span.piece).min_by_key(|&id| self.board[id].pinned)
            else {
                continue;
            };
            if self.board[neighbour].pinned {
                return Err(neighbour);
            }
            self.board.lift(neighbour);
            homeless.push(neighbour);
        }
        Ok(())
    }

    /// Whether the limit on displacement lets a piece stand at `at`.
    fn allows(&self, id: PieceId, at: Point) -> bool {
        self.board[id].start.distance(at) <= self.max_displacement
    }

    /// Whether a piece may be evicted. One that is a site wide could leave a forbidden gap.
    fn may_evict(&self, id: PieceId) -> bool {
        let piece = &self.board[id];
        let leaves_hole = |spot: Spot| {
            let padding = self.board.rows.padding();
            let (left, right) = (spot.at.x + padding, spot.at.x + piece.width - padding);
            spot.levels().any(|level| self.board.rows.is_one_site_hole(level, left, right))
        };
        !piece.pinned && !piece.spot.is_some_and(leaves_hole)
    }
}

/// Whether `other` is clearly smaller than `id`, and so has spots to go to that `id` has not.
fn is_lesser(board: &Board, other: PieceId, id: PieceId) -> bool {
    let area = |id: PieceId| {
        board[id].width as f64 * board[id].shape.size.height.max(board.row_height()) as f64
    };
    3.0 * area(other) < 2.0 * area(id)
}
