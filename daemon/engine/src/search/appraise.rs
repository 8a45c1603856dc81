//! Estimates what an occupied spot would cost: its own distance, and for each tenant the cheapest
//! way out. Tenants are priced one by one, so two may count on the same gap; a trial finds that out.

use nudge_model::Point;

use super::Search;
use super::shove::Shove;
use crate::board::{ANYWHERE, Estimate, Grade, PieceId, Span, Spot, is_lesser};

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) spot: Spot,
    pub(super) estimate: f64,
    pub(super) tenants: usize,
}

/// A piece on or beside the spots under survey.
#[derive(Clone, Copy)]
pub(super) struct Near {
    pub(super) span: Span,
    is_lesser: bool,
}

/// The price of evicting a lesser piece that has no free spot: it may yet make room for itself.
const LONG_SHOT: f64 = (ANYWHERE >> 8) as f64;

/// How far a piece in the way of a sidestep is guessed to move.
const LESSER_DETOUR_ROWS: f64 = 2.0;
const PEER_DETOUR_ROWS: f64 = 4.0;

impl Search<'_> {
    /// Lists the pieces that reach into `x1..x2` on the levels of `spot`.
    pub(super) fn gather(&mut self, id: PieceId, spot: Spot, x1: i64, x2: i64) {
        self.scratch.near.clear();
        let bulk = self.board[id].bulk;
        for level in spot.levels() {
            for &span in
                self.board.rows.spans_from(level, x1).iter().take_while(|span| span.x1 < x2)
            {
                if span.is_foot || level == spot.levels().start {
                    self.scratch.near.push(Near { span, is_lesser: is_lesser(span.bulk(), bulk) });
                }
            }
        }
    }

    /// The grade of `x1..x2` among the gathered pieces, and how many of them stand in it.
    pub(super) fn grade(&self, x1: i64, x2: i64) -> (Grade, usize) {
        let (mut tenants, mut has_peer) = (0, false);
        for near in &self.scratch.near {
            let is_tenant = (near.span.x1 < x2) & (x1 < near.span.x2);
            tenants += usize::from(is_tenant);
            has_peer |= is_tenant & !near.is_lesser;
        }
        (if has_peer { Grade::Possible } else { Grade::with_lesser(tenants) }, tenants)
    }

    /// The offer of `spot`, whose tenants are among the gathered pieces, if its estimate is under `bar`.
    pub(super) fn appraise(
        &mut self,
        id: PieceId,
        spot: Spot,
        tenants: usize,
        bar: f64,
    ) -> Option<Offer> {
        let (x1, x2) = (spot.at.x, spot.at.x + self.board[id].width);
        // Until a tenant is priced, it counts as a move of no distance.
        let mut estimate = self.board.price(id, spot.at) + tenants as f64 * self.board.alpha;
        if estimate >= bar
            || !self.allows(id, spot.at)
            || tenants > self.max_moves - self.board.moves()
        {
            return None;
        }
        for index in 0..self.scratch.near.len() {
            let span = self.scratch.near[index].span;
            if span.x1 < x2 && x1 < span.x2 {
                estimate -= self.board.alpha;
                estimate += self.way_out(span, id, spot, bar - estimate).0;
                if estimate >= bar {
                    return None;
                }
            }
        }
        Some(Offer { spot, estimate, tenants })
    }

    /// What it may cost to get `tenant` off the `spot` that `id` wants, and the shove if that is
    /// the way. Any cost from `budget` up may come back as infinite.
    pub(super) fn way_out(
        &mut self,
        tenant: Span,
        id: PieceId,
        spot: Spot,
        budget: f64,
    ) -> (f64, Option<Shove>) {
        let shove = Shove::out_of(tenant, spot.at.x, spot.at.x + self.board[id].width);
        let shoving = self.shove_cost(shove, budget);
        let budget = shoving.unwrap_or(budget);
        let evicting = match self.may_evict(tenant.piece) {
            false => f64::INFINITY,
            true if is_lesser(tenant.bulk(), self.board[id].bulk) => {
                self.eviction(tenant.piece, budget).min(LONG_SHOT)
            }
            true => {
                let stepping = self.sidestep(tenant.piece, spot);
                stepping.min(self.eviction(tenant.piece, budget.min(stepping)))
            }
        };
        shoving
            .filter(|&cost| cost <= evicting)
            .map_or((evicting, None), |cost| (cost, Some(shove)))
    }

    /// What moving a piece to its nearest free spot would add to the cost.
    fn eviction(&mut self, id: PieceId, budget: f64) -> f64 {
        let Estimate { scouting, mut cost, mut is_exact } = self.board[id].eviction;
        if scouting != self.scratch.scouting || !is_exact && cost < budget {
            let now = self.board.price(id, self.board.spot(id).at);
            let free = self.nearest_free(id, now + budget);
            (cost, is_exact) =
                free.map_or((budget, false), |spot| (self.board.price(id, spot.at) - now, true));
            self.board[id].eviction = Estimate { scouting: self.scratch.scouting, cost, is_exact };
        }
        if is_exact { cost } else { f64::INFINITY }
    }

    /// What it may cost a tall piece to step up or down, just clear of `spot`. Most of the room that
    /// it needs is its own, which no search for a free spot sees while it stands there. Such steps
    /// join slivers into new spots, and so keep tall cells tightly packed.
    fn sidestep(&mut self, id: PieceId, spot: Spot) -> f64 {
        let (own, width, bulk) = (self.board.spot(id), self.board[id].width, self.board[id].bulk);
        let (levels, height) = (own.levels(), own.levels().len());
        let mut best = f64::INFINITY;
        for bottom in
            [Some(spot.levels().end), spot.levels().start.checked_sub(height)].into_iter().flatten()
        {
            if bottom.abs_diff(levels.start) >= height || bottom >= self.board.rows.bottoms.len() {
                continue;
            }
            let chart = self.board.chart_for(id);
            let Some(step) = self.board.spot_near(chart, bottom, own.at.x) else { continue };
            let entered = if bottom > levels.start {
                levels.end..step.levels().end
            } else {
                bottom..levels.start
            };
            let Point { x, .. } = step.at;
            let mut cost = self.board.price(id, step.at) - self.board.price(id, own.at);
            for span in
                entered.filter_map(|level| self.board.rows.span_in(level..level + 1, x, x + width))
            {
                let rows = if is_lesser(span.bulk(), bulk) {
                    LESSER_DETOUR_ROWS
                } else {
                    PEER_DETOUR_ROWS
                };
                cost += self.board.alpha + rows * self.board.row_height() as f64;
            }
            best = best.min(cost);
        }
        best
    }
}
