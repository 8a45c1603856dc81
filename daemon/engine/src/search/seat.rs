//! Seats one lifted piece: on the nearest free spot, or on a better one whose tenants are pushed
//! aside or evicted. The evicted are seated in turn, so evictions form chains.
//!
//! Offers are ranked by estimates, and the best few are tried out on the board for their exact cost.

use std::cmp::Reverse;
use std::ops::Range;

use nudge_model::Point;

use super::Search;
use super::profile::Breadth;
use crate::board::{ANYWHERE, Mark, PieceId, Spot, is_lesser};

/// A spot with more tenants than this is not worth clearing.
pub(super) const MAX_TENANTS: usize = 96;

/// A search for a free spot is one more unit of work for each so many rows of its radius, up to a limit.
const ROWS_PER_WORK: i64 = 6;
const MAX_SEARCH_WORK: i64 = 8;

/// Where and how hard to look for one piece.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// A place to look close to, instead of outward from the piece's home.
    pub(super) hole: Option<Point>,
    pub(super) breadth: Breadth,
    /// How many more evictions long the chain may grow.
    pub(super) depth: usize,
}

impl Scope {
    pub(super) fn at_home(breadth: Breadth, depth: usize) -> Self {
        Self { hole: None, breadth, depth }
    }
}

/// The order in which evicted pieces of equal size are seated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    AsMet,
    Reversed,
}

impl Search<'_> {
    /// Seats `id` so that the board's cost ends below `ceiling`. If it cannot, the board stays as it is.
    pub(super) fn seat(&mut self, id: PieceId, scope: Scope, ceiling: f64) -> bool {
        let (mark, base) = (self.board.mark(), self.board.cost());
        if scope.breadth.trials == 0
            || scope.depth == 0
            || self.work <= 0
            || self.board.moves() >= self.max_moves
        {
            return self
                .nearest_free(id, ceiling - base)
                .map(|spot| self.board.put(id, spot))
                .is_some();
        }
        let (first_offer, first_kept) = (self.scratch.offers.len(), self.scratch.kept.len());
        // A far free spot is slow to find and seldom wins, so the offers bound the search for it.
        let searched = self.scout(id, scope, ceiling - base);
        let mut free = self.nearest_free(id, searched);
        let ceiling = free.map_or(ceiling, |spot| base + self.board.price(id, spot.at));
        let best =
            self.try_offers(id, first_offer..self.scratch.offers.len(), scope.depth, ceiling);
        self.scratch.offers.truncate(first_offer);

        let budget = best.unwrap_or(ceiling) - base;
        if free.is_none() && budget > searched {
            self.shelve(mark, first_kept);
            free = self.nearest_free(id, budget);
        } else if best.is_some() {
            free = None;
        }
        if let Some(spot) = free {
            self.board.put(id, spot);
        } else {
            self.replay(mark, first_kept);
        }
        self.scratch.kept.truncate(first_kept);
        free.is_some() || best.is_some()
    }

    /// The cheapest free spot for a piece, if it costs less than `budget` and is within the limits.
    pub(super) fn nearest_free(&mut self, id: PieceId, budget: f64) -> Option<Spot> {
        let (chart, piece) = (self.board.chart_for(id), &self.board[id]);
        let (home, start, is_guest) = (piece.home, piece.start, piece.is_guest());
        if !is_guest && self.board.moves() >= self.max_moves {
            return None;
        }
        let reach = budget - if is_guest { 0.0 } else { self.board.alpha };
        let reach = (reach as i64).min(self.max_displacement + home.distance(start)).min(ANYWHERE);
        let nearest = self.board.nearest_free(chart, home, reach);
        let searched = nearest.map_or(reach, |spot| spot.at.distance(home));
        self.work -=
            1 + (searched / (ROWS_PER_WORK * self.board.row_height())).clamp(0, MAX_SEARCH_WORK);
        let mut spot = nearest?;
        if !self.allows(id, spot.at) {
            spot = self.board.nearest_free(chart, start, self.max_displacement)?;
        }
        (self.board.price(id, spot.at) < budget).then_some(spot)
    }

    /// Returns the board's cost after the best of `offers`, if any beats `ceiling`. That trial is
    /// left on the board if it was the last, and is shelved otherwise.
    fn try_offers(
        &mut self,
        id: PieceId,
        offers: Range<usize>,
        depth: usize,
        ceiling: f64,
    ) -> Option<f64> {
        let (mark, base, first_kept) =
            (self.board.mark(), self.board.cost(), self.scratch.kept.len());
        let mut best = None;
        for index in offers {
            let offer = self.scratch.offers[index];
            // Tenants that count on the same gap cost more than was estimated, and then their order matters.
            for order in [Order::AsMet, Order::Reversed].into_iter().take(offer.tenants.max(1)) {
                let ceiling = best.unwrap_or(ceiling);
                if base + offer.estimate >= ceiling {
                    return best;
                }
                self.shelve(mark, first_kept);
                if self.take(id, offer.spot, order, depth, ceiling) {
                    best = Some(self.board.cost());
                } else {
                    self.board.rewind(mark);
                }
                if self.work <= 0 {
                    return best;
                }
            }
        }
        best
    }

    /// Puts `id` on `spot` and finds places for its tenants, for a cost below `ceiling`. On failure
    /// the caller rewinds.
    fn take(&mut self, id: PieceId, spot: Spot, order: Order, depth: usize, ceiling: f64) -> bool {
        let (mark, first) = (self.board.mark(), self.scratch.evicted.len());
        let mut taken = self.clear(id, spot, ceiling - self.board.cost());
        if taken {
            self.board.put(id, spot);
            self.board[id].pinned = true;
            if order == Order::Reversed {
                self.scratch.evicted[first..].reverse();
            }
            taken = !self.has_left_gaps(mark) && self.seat_evicted(id, first, depth - 1, ceiling);
            self.board[id].pinned = false;
        }
        self.scratch.evicted.truncate(first);
        taken && self.board.cost() < ceiling && self.board.moves() <= self.max_moves
    }

    /// Pushes aside or lifts each tenant of `spot`, whichever looks cheaper.
    fn clear(&mut self, id: PieceId, spot: Spot, budget: f64) -> bool {
        let x2 = spot.at.x + self.board[id].width;
        for _ in 0..=MAX_TENANTS {
            let Some(&span) = self.board.rows.span_in(spot.levels(), spot.at.x, x2) else {
                return true;
            };
            self.work -= 1;
            if let (_, Some(shove)) = self.way_out(span, id, spot, budget) {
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

    /// Seats the pieces on the stack from `first` up. The largest go first, as they have the least choice.
    fn seat_evicted(&mut self, evictor: PieceId, first: usize, depth: usize, ceiling: f64) -> bool {
        self.scratch.evicted[first..]
            .sort_by_key(|&tenant| Reverse(self.board[tenant].shape.size.area()));
        let last = self.scratch.evicted.len();
        (first..last).all(|index| {
            let tenant = self.scratch.evicted[index];
            let is_lesser = is_lesser(self.board[tenant].bulk, self.board[evictor].bulk);
            let scope = Scope::at_home(
                if is_lesser { self.profile.lesser } else { self.profile.peer },
                depth,
            );
            self.seat(tenant, scope, ceiling - (last - index - 1) as f64 * self.board.alpha)
        })
    }

    /// Whether a piece that was put down since `mark` stands beside a forbidden gap.
    fn has_left_gaps(&self, mark: Mark) -> bool {
        self.board.since(mark).iter().any(|&(id, _)| {
            let piece = &self.board[id];
            piece.spot.is_some_and(|spot| {
                self.board.rows.leaves_one_site_gap(
                    spot.levels(),
                    spot.at.x,
                    spot.at.x + piece.width,
                )
            })
        })
    }

    /// Takes back the trial since `mark`, if there is one, and keeps it in place of those from `first` on.
    fn shelve(&mut self, mark: Mark, first: usize) {
        if self.board.since(mark).is_empty() {
            return;
        }
        self.scratch.kept.truncate(first);
        for &(id, _) in self.board.since(mark) {
            if self.scratch.kept[first..].iter().all(|&(kept, _)| kept != id) {
                self.scratch.kept.push((id, self.board.spot(id)));
            }
        }
        self.board.rewind(mark);
    }

    /// Puts the shelved trial back, unless a better one is on the board.
    fn replay(&mut self, mark: Mark, first: usize) {
        if !self.board.since(mark).is_empty() {
            return;
        }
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
