//! Lists the occupied spots that a piece should try, with an estimate of what each would cost.
//!
//! They come from three places: the nearest tiles, whatever stands there; the nearest tiles with
//! only lesser pieces in the way, however far; and the places of strays that could go elsewhere.

use nudge_model::Point;

use super::breadth::Breadth;
use super::seat::MAX_TENANTS;
use super::{Search, is_lesser};
use crate::board::{ANYWHERE, ChartId, Grade, PieceId, Run, Span, Spot, Tile};

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) spot: Spot,
    pub(super) estimate: f64,
}

/// A piece in or beside the tile under survey.
#[derive(Clone, Copy)]
pub(super) struct Near {
    span: Span,
    is_lesser: bool,
}

/// One call of [`Search::scout`].
struct Quest {
    id: PieceId,
    chart: ChartId,
    /// Where this quest's offers start in the scratch list.
    first: usize,
    wanted: usize,
    /// The estimate that a further offer has to beat.
    bar: f64,
}

impl Search<'_> {
    /// Appends the best offers under `budget` to the scratch list, best first.
    pub(super) fn scout(&mut self, id: PieceId, around: Point, breadth: Breadth, budget: f64) {
        self.scratch.scouting += 1;
        let (chart, first) = (self.board.chart_for(id), self.scratch.offers.len());
        let mut quest = Quest { id, chart, first, wanted: breadth.trials, bar: budget };
        let [many, two, one] = breadth.lesser;
        let grades = [
            (Grade::OneLesser, one),
            (Grade::TwoLesser, two),
            (Grade::ManyLesser, many),
            (Grade::Possible, breadth.nearest),
        ];
        for (grade, tiles) in grades.into_iter().filter(|&(_, tiles)| tiles > 0) {
            self.scout_tiles(&mut quest, around, grade, tiles);
        }
        if breadth.swaps > 0 {
            self.scout_strays(&mut quest, breadth.swaps);
        }
    }

    /// What it may cost to evict `tenant` for `evictor`, or infinity.
    pub(super) fn eviction_estimate(
        &mut self,
        tenant: PieceId,
        evictor: PieceId,
        _budget: f64,
    ) -> f64 {
        if !self.may_evict(tenant) {
            return f64::INFINITY;
        }
        if self.board[tenant].eviction.0 != self.scratch.scouting {
            let now = self.board.price(tenant, self.board.spot(tenant).at);
            let then = match self.nearest_free(tenant, f64::INFINITY) {
                Some(spot) => self.board.price(tenant, spot.at),
                // A lesser piece may yet make room for itself, so it is dear but not hopeless.
                None if is_lesser(self.board, tenant, evictor) => now + (ANYWHERE >> 8) as f64,
                None => f64::INFINITY,
            };
            self.board[tenant].eviction = (self.scratch.scouting, then - now);
        }
        self.board[tenant].eviction.1
    }

    fn scout_tiles(&mut self, quest: &mut Quest, around: Point, grade: Grade, mut tiles: usize) {
        self.scratch.walk.start(
            &self.board.atlas[quest.chart].tiles,
            &self.board.rows.bottoms,
            around,
        );
        let piece = &self.board[quest.id];
        let (detour, leash) =
            (around.distance(piece.home), around.distance(piece.start) + self.max_displacement);
        let reach = if detour > 0 { piece.width + piece.shape.size.height } else { ANYWHERE }
            .min(leash + 1);
        while tiles > 0 && self.work > 0 {
            let reach = (quest.bar as i64).saturating_add(detour).min(reach);
            let map = &self.board.atlas[quest.chart].tiles;
            let Some(tile) = self.scratch.walk.next(map, &self.board.rows.bottoms, grade, reach)
            else {
                break;
            };
            tiles -= usize::from(self.survey(quest, tile, grade));
        }
    }

    /// Makes an offer of the best position of `grade` in `tile`. Returns whether there is any.
    fn survey(&mut self, quest: &mut Quest, tile: Tile, grade: Grade) -> bool {
        let (width, home) = (self.board[quest.id].width, self.board[quest.id].home);
        let y = self.board.rows.bottoms[tile.level];
        let (low, high) = self.board.atlas[quest.chart].tiles.extent(tile.column).into_inner();
        let (mut from, mut best_grade, mut best) = (low, None, None::<Offer>);
        loop {
            let shelf = self.board.atlas[quest.chart].shelf(tile.level, &self.board.rows);
            let Some(whole) = shelf.overlapping(from, high).next() else { break };
            let spot = Spot::new(Point::new(0, y), shelf.levels.clone());
            from = whole.last + 1;
            let Some(run) = whole.within(low, high) else { continue };
            self.gather(quest.id, spot, run.first, run.last + width);
            self.list_positions(run, home.x, width);
            for index in 0..self.scratch.positions.len() {
                let spot = spot.with_x(self.scratch.positions[index]);
                let own_grade = self.grade_at(spot.at.x, width);
                best_grade = Some(best_grade.map_or(own_grade, |best: Grade| best.min(own_grade)));
                if own_grade <= grade {
                    let bar = best.map_or(quest.bar, |best| best.estimate);
                    best = self.appraise(quest.id, spot, bar).or(best);
                }
            }
        }
        let lacks = match best_grade {
            None => Some(Grade::Possible),
            Some(Grade::Possible) => Some(Grade::ManyLesser),
            Some(Grade::ManyLesser) => Some(Grade::TwoLesser),
            Some(Grade::TwoLesser) => Some(Grade::OneLesser),
            Some(Grade::OneLesser) => Some(Grade::Free),
            Some(Grade::Free) => None,
        };
        if let Some(lacks) = lacks {
            self.board.atlas[quest.chart].tiles.rule_out(tile, lacks);
        }
        if let Some(offer) = best {
            self.record(quest, offer);
        }
        let has_grade = best_grade.is_some_and(|best| best <= grade);
        self.work -= i64::from(has_grade) * (1 + self.scratch.near.len() as i64 / 4);
        has_grade
    }

    /// Lists the pieces that reach into `x1..x2` on the levels of `spot`.
    fn gather(&mut self, id: PieceId, spot: Spot, x1: i64, x2: i64) {
        self.scratch.near.clear();
        for level in spot.levels() {
            for &span in
                self.board.rows.spans_from(level, x1).iter().take_while(|span| span.x1 < x2)
            {
                if level == spot.levels().start
                    || self.board.spot(span.piece).levels().start == level
                {
                    self.scratch
                        .near
                        .push(Near { span, is_lesser: is_lesser(self.board, span.piece, id) });
                }
            }
        }
    }

    /// Lists where on `run` the cost can be least: nearest to home, at the ends, or abutting a piece.
    fn list_positions(&mut self, run: Run, home: i64, width: i64) {
        let positions = &mut self.scratch.positions;
        positions.clear();
        positions.push(run.nearest(home));
        if self.scratch.near.len() > 2 * MAX_TENANTS {
            return;
        }
        positions.extend([run.first, run.last]);
        for Near { span, .. } in &self.scratch.near {
            positions.extend((span.x2 <= run.last).then(|| run.round_up(span.x2)));
            positions
                .extend((span.x1 - width >= run.first).then(|| run.round_down(span.x1 - width)));
        }
        positions.sort_unstable_by_key(|&x| ((x - home).abs(), x));
        positions.dedup();
    }

    fn grade_at(&self, x: i64, width: i64) -> Grade {
        let mut lesser = 0;
        for near in
            self.scratch.near.iter().filter(|near| near.span.x1 < x + width && x < near.span.x2)
        {
            if !near.is_lesser {
                return Grade::Possible;
            }
            lesser += 1;
        }
        [Grade::Free, Grade::OneLesser, Grade::TwoLesser, Grade::ManyLesser][lesser.min(3)]
    }

    /// The offer of `spot`, whose tenants are among the gathered pieces, if its estimate is under `bar`.
    fn appraise(&mut self, id: PieceId, spot: Spot, bar: f64) -> Option<Offer> {
        let (x1, x2) = (spot.at.x, spot.at.x + self.board[id].width);
        let mut estimate = self.board.price(id, spot.at);
        if estimate >= bar || !self.allows(id, spot.at) {
            return None;
        }
        let mut moves = self.board.moves();
        for index in 0..self.scratch.near.len() {
            let span = self.scratch.near[index].span;
            if span.x1 < x2 && x1 < span.x2 {
                let eviction = self.eviction_estimate(span.piece, id, bar - estimate);
                estimate += self
                    .cheaper_shove(span, x1, x2, eviction.min(bar - estimate))
                    .map_or(eviction, |(_, cost)| cost);
                moves += 1;
                if estimate >= bar || moves > self.max_moves {
                    return None;
                }
            }
        }
        Some(Offer { spot, estimate })
    }

    fn record(&mut self, quest: &mut Quest, offer: Offer) {
        let offers = &mut self.scratch.offers;
        if offers[quest.first..].iter().any(|known| known.spot == offer.spot) {
            return;
        }
        let rank = offers[quest.first..].partition_point(|known| known.estimate <= offer.estimate);
        offers.insert(quest.first + rank, offer);
        offers.truncate(quest.first + quest.wanted);
        if let Some(last) = offers.get(quest.first + quest.wanted - 1) {
            quest.bar = last.estimate;
        }
    }

    /// Asks strays of the piece's own size for their places. One that has come from another
    /// direction can go on to a free spot near its own home, and both gain.
    fn scout_strays(&mut self, quest: &mut Quest, wanted: usize) {
        let direct = self.scratch.offers.get(quest.first).map_or(quest.bar, |offer| offer.estimate);
        let (board, ranked) = (&*self.board, &mut self.scratch.ranked);
        let (home, alpha) = (board[quest.id].home, board.alpha as i64);
        let direct =
            (direct as i64).min(ANYWHERE) - if board[quest.id].is_guest() { 0 } else { alpha };
        ranked.clear();
        board.strays.standing_near(home, direct.min(self.max_displacement), |stray| {
            let distance = home.distance(stray.at);
            // The stray's next spot is no nearer than its present one, nor nearer than ours allows.
            let hope =
                distance + (direct - home.distance(stray.home) - stray.displacement).max(0) + alpha;
            if hope < direct && !is_lesser(board, stray.piece, quest.id) {
                ranked.push((hope, stray.at, stray.piece));
            }
        });
        if ranked.len() > wanted {
            ranked.select_nth_unstable(wanted);
            ranked.truncate(wanted);
        }
        ranked.sort_unstable();
        for index in 0..self.scratch.ranked.len() {
            let Some(spot) = self.board[self.scratch.ranked[index].2].spot else { continue };
            let width = self.board[quest.id].width;
            let shelf = self.board.atlas[quest.chart].shelf(spot.levels().start, &self.board.rows);
            let Some(run) = shelf.overlapping(spot.at.x - width / 2, spot.at.x + width / 2).next()
            else {
                continue;
            };
            let spot =
                Spot::new(Point::new(run.nearest(spot.at.x), spot.at.y), shelf.levels.clone());
            self.work -= 1;
            self.gather(quest.id, spot, spot.at.x, spot.at.x + width);
            if let Some(offer) = self.appraise(quest.id, spot, quest.bar) {
                self.record(quest, offer);
            }
        }
    }
}
