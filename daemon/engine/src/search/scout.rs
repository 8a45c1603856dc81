//! Lists the spots that a piece should try, best estimate first.
//!
//! They come from three places: the nearest tiles, whatever stands there; the nearest tiles with
//! only lesser pieces in the way, however far; and the places of strays that could go elsewhere.

use nudge_model::Point;

use super::Search;
use super::appraise::{Near, Offer};
use super::seat::{MAX_TENANTS, Scope};
use crate::board::{ANYWHERE, ChartId, Grade, PieceId, Run, Tile, is_lesser};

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
    /// Appends the best offers under `budget` to the scratch list. Returns the cost from which a
    /// spot was no longer worth a look.
    pub(super) fn scout(
        &mut self,
        id: PieceId,
        Scope { hole, breadth, .. }: Scope,
        budget: f64,
    ) -> f64 {
        self.scratch.scouting += 1;
        let (chart, first) = (self.board.chart_for(id), self.scratch.offers.len());
        let mut quest = Quest { id, chart, first, wanted: breadth.trials, bar: budget };
        self.scout_tiles(&mut quest, hole, Grade::Possible, breadth.nearest);
        for grade in [Grade::ManyLesser, Grade::TwoLesser, Grade::OneLesser] {
            self.scout_tiles(&mut quest, hole, grade, breadth.graded);
        }
        if breadth.swaps > 0 {
            self.scout_strays(&mut quest, breadth.swaps);
        }
        quest.bar
    }

    fn scout_tiles(
        &mut self,
        quest: &mut Quest,
        hole: Option<Point>,
        grade: Grade,
        mut tiles: usize,
    ) {
        let piece = &self.board[quest.id];
        let centre = hole.unwrap_or(piece.home);
        // A tile at some distance from the centre costs at least that distance, less this.
        let allowance = centre.distance(piece.home) as f64
            - if piece.is_guest() { 0.0 } else { self.board.alpha };
        let leash = centre.distance(piece.start) + self.max_displacement + 1;
        let reach = hole.map_or(ANYWHERE, |_| piece.width + piece.shape.size.height).min(leash);
        self.scratch.walk.start(&self.board.atlas[quest.chart].tiles, &self.board.rows, centre);
        while tiles > 0 {
            let (map, reach) =
                (&self.board.atlas[quest.chart].tiles, reach.min((quest.bar + allowance) as i64));
            let Some(tile) = self.scratch.walk.next(map, &self.board.rows.bottoms, grade, reach)
            else {
                break;
            };
            tiles -= usize::from(self.survey(quest, tile, grade));
        }
    }

    /// Makes an offer of the best position of `grade` in `tile`. Returns whether there is any. A
    /// tile that has none counts as no work, since a warmer map would have skipped it.
    fn survey(&mut self, quest: &mut Quest, tile: Tile, grade: Grade) -> bool {
        let width = self.board[quest.id].width;
        let (mut low, high) = self.board.atlas[quest.chart].tiles.extent(tile.column).into_inner();
        let (mut best_grade, mut best, mut is_thorough) = (None::<Grade>, None::<Offer>, true);
        while let Some((spot, run)) = self.board.first_run_in(quest.chart, tile.level, low, high) {
            low = run.last + 1;
            self.gather(quest.id, spot, run.first, run.last + width);
            is_thorough &= self.list_positions(quest.id, run, grade == Grade::Possible);
            for index in 0..self.scratch.positions.len() {
                let x = self.scratch.positions[index];
                let (own_grade, tenants) = self.grade(x, x + width);
                best_grade = Some(best_grade.map_or(own_grade, |best| best.min(own_grade)));
                if own_grade <= grade {
                    let bar = best.map_or(quest.bar, |best| best.estimate);
                    best = self.appraise(quest.id, spot.with_x(x), tenants, bar).or(best);
                }
            }
        }
        if is_thorough
            && let Some(lacking) = best_grade.map_or(Some(Grade::Possible), Grade::better)
        {
            self.board.atlas.rule_out(quest.chart, tile, lacking);
        }
        if let Some(offer) = best {
            self.record(quest, offer);
        }
        let has_grade = best_grade.is_some_and(|best| best <= grade);
        self.work -= i64::from(has_grade) * (1 + self.scratch.near.len() as i64 / 4);
        has_grade
    }

    /// Lists where on `run` the cost can be least: nearest to home, at either end, against a
    /// gathered piece, or, `with_limits`, against one that is pushed as far as it goes. In a crowd
    /// it lists only the first, and returns false.
    fn list_positions(&mut self, id: PieceId, run: Run, with_limits: bool) -> bool {
        let (positions, width) = (&mut self.scratch.positions, self.board[id].width);
        positions.clear();
        positions.push(run.nearest(self.board[id].home.x));
        if self.scratch.near.len() > 2 * MAX_TENANTS {
            return false;
        }
        let mut add = |x: i64| {
            if !positions.contains(&x) {
                positions.push(x);
            }
        };
        add(run.first);
        add(run.last);
        for Near { span, .. } in &self.scratch.near {
            let limits = with_limits.then(|| self.board.run_of(span.piece));
            let inside = |x: &i64| run.first < *x && *x < run.last;
            let after = [Some(span.x2), limits.map(|own| own.first + (span.x2 - span.x1))];
            let before = [Some(span.x1 - width), limits.map(|own| own.last - width)];
            after.into_iter().flatten().filter(inside).for_each(|x| add(run.round_up(x)));
            before.into_iter().flatten().filter(inside).for_each(|x| add(run.round_down(x)));
        }
        true
    }

    /// Asks strays of the piece's own size for their places. One that has come from another
    /// direction can go on to a free spot near its own home, and both gain.
    fn scout_strays(&mut self, quest: &mut Quest, wanted: usize) {
        let direct = self.scratch.offers.get(quest.first).map_or(quest.bar, |offer| offer.estimate);
        let (piece, alpha, swaps) =
            (&self.board[quest.id], self.board.alpha as i64, &mut self.scratch.swaps);
        let direct = (direct as i64).min(ANYWHERE) - if piece.is_guest() { 0 } else { alpha };
        let width = piece.width;
        swaps.clear();
        self.board.strays.standing_near(piece.home, direct.min(self.max_displacement), |stray| {
            // The stray's next spot is no nearer than its present one, nor than our own best allows.
            let onward = (direct - piece.home.distance(stray.home) - stray.displacement).max(0);
            let hope = piece.home.distance(stray.at) + onward + alpha;
            if hope < direct && !is_lesser(stray.bulk, piece.bulk) {
                swaps.push((hope, stray.at, stray.piece));
            }
        });
        if swaps.len() > wanted {
            swaps.select_nth_unstable(wanted);
            swaps.truncate(wanted);
        }
        swaps.sort_unstable();
        for index in 0..self.scratch.swaps.len() {
            let Some(place) = self.board[self.scratch.swaps[index].2].spot else { continue };
            let Some(spot) = self.board.spot_near(quest.chart, place.levels().start, place.at.x)
            else {
                continue;
            };
            self.work -= 1;
            self.gather(quest.id, spot, spot.at.x, spot.at.x + width);
            if let Some(offer) = self.appraise(quest.id, spot, self.scratch.near.len(), quest.bar) {
                self.record(quest, offer);
            }
        }
    }

    fn record(&mut self, quest: &mut Quest, offer: Offer) {
        let offers = &mut self.scratch.offers;
        if offers[quest.first..].iter().any(|known| known.spot == offer.spot) {
            return;
        }
        let rank = offers[quest.first..].partition_point(|known| known.estimate <= offer.estimate);
        offers.insert(quest.first + rank, offer);
        offers.truncate(quest.first + quest.wanted);
        let last =
            offers.get(quest.first + quest.wanted - 1).map_or(quest.bar, |last| last.estimate);
        quest.bar =
            quest.bar.min(last).min(offer.estimate + self.profile.tolerance * offer.estimate.abs());
    }
}
