//! The local legalizer: finds room for an op's cells at the least cost, within a bounded amount of work.
//!
//! [`seat`] places one piece and, in turn, those it evicts. [`scout`] lists the spots worth
//! trying, [`appraise`] estimates what each would cost, [`shove`] pushes neighbours along their
//! rows, and [`pull`] draws strays into the space that the op has freed.

mod appraise;
mod profile;
mod pull;
mod scout;
mod seat;
mod shove;

use std::cmp::Reverse;

use nudge_model::{Effort, Limits, Point};

use self::appraise::{Near, Offer};
use self::profile::Profile;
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

/// Buffers that outlive a search, so that its loops allocate nothing. Nested calls use the first
/// three as stacks.
#[derive(Default)]
pub(crate) struct Scratch {
    offers: Vec<Offer>,
    evicted: Vec<PieceId>,
    /// The final spots of the pieces that the best trial so far touched.
    kept: Vec<(PieceId, Spot)>,
    near: Vec<Near>,
    positions: Vec<i64>,
    swaps: Vec<Ranked>,
    suitors: Vec<Ranked>,
    walk: Walk,
    /// Counts scoutings, to tell which estimates on pieces are current.
    scouting: u64,
}

/// A stray and its rank. Its position breaks ties, as its id must not.
type Ranked = (i64, Point, PieceId);

impl<'a> Search<'a> {
    pub(crate) fn new(
        board: &'a mut Board,
        scratch: &'a mut Scratch,
        limits: Limits,
        effort: Effort,
    ) -> Self {
        let max_displacement = limits.max_displacement.unwrap_or(ANYWHERE).clamp(0, ANYWHERE);
        let max_moves = limits.max_moves.unwrap_or(usize::MAX);
        Self { board, scratch, profile: Profile::of(effort), max_displacement, max_moves, work: 0 }
    }

    /// Lifts `leaving` and places `guests`. On failure it names the piece that found no place,
    /// and leaves the board as that piece found it.
    pub(crate) fn run(&mut self, leaving: &[PieceId], guests: &[PieceId]) -> Result<(), PieceId> {
        let start = self.board.mark();
        let mut homeless = guests.to_vec();
        homeless.sort_by_key(|&guest| Reverse(self.board[guest].shape.size.area()));
        for &id in leaving {
            self.board.lift(id);
        }
        let mut seen = 0;
        while let Some(&(id, Some(spot))) = self.board.since(start).get(seen) {
            self.widen_one_site_hole(id, spot, &mut homeless)?;
            seen += 1;
        }
        for id in homeless {
            if !self.profile.and_wider().any(|profile| self.settle(id, profile)) {
                return Err(id);
            }
        }
        self.pull_strays(start);
        Ok(())
    }

    fn settle(&mut self, id: PieceId, profile: &'static Profile) -> bool {
        let usual = std::mem::replace(&mut self.profile, profile);
        self.work = profile.seating_work;
        let seated = self.seat(id, seat::Scope::at_home(profile.own, profile.depth), f64::INFINITY);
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
        let (x1, x2) = (spot.at.x, spot.at.x + self.board[id].width);
        for level in spot.levels() {
            let rows = &self.board.rows;
            if !rows.is_one_site_hole(level..level + 1, x1, x2) {
                continue;
            }
            let beside = [rows.span_before(level, x1), rows.spans_from(level, x2).first()]
                .into_iter()
                .flatten();
            let at_fault =
                beside.filter(|span| rows.leaves_one_site_gap(level..level + 1, span.x1, span.x2));
            match at_fault.map(|span| span.piece).min_by_key(|&id| self.board[id].pinned) {
                Some(neighbour) if self.board[neighbour].pinned => return Err(neighbour),
                Some(neighbour) => {
                    self.board.lift(neighbour);
                    homeless.push(neighbour);
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Whether the limit on displacement lets a piece stand at `at`.
    fn allows(&self, id: PieceId, at: Point) -> bool {
        self.board[id].start.distance(at) <= self.max_displacement
    }

    /// Whether a placed piece may be lifted. One that is a site wide could leave a forbidden gap.
    fn may_evict(&self, id: PieceId) -> bool {
        let (piece, spot) = (&self.board[id], self.board.spot(id));
        !piece.pinned
            && !self.board.rows.is_one_site_hole(spot.levels(), spot.at.x, spot.at.x + piece.width)
    }
}
