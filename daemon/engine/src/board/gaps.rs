//! The exact search for the nearest free position of a shape.
//!
//! Columns of the shape's tile map are scanned outward until they are too far to win. A tile that
//! turns out to be full is ruled out, so a full region costs one bit scan for each column.

use std::ops::Range;

use nudge_model::{Point, Shape};

use super::atlas::{Atlas, ChartId};
use super::rows::Rows;
use super::tiles::{Grade, Tile};
use super::{Board, Run, Span, Spot, is_lesser};

/// Further than any two points can be apart.
pub(crate) const ANYWHERE: i64 = i64::MAX / 4;

impl Board {
    /// The nearest free position in the design's coordinates.
    pub(crate) fn nearest_free_position(&mut self, shape: &Shape, wish: Point) -> Option<Point> {
        let (chart, padding) = (self.chart_of(shape), self.rows.padding());
        let spot = self.nearest_free(chart, Point::new(wish.x - padding, wish.y), ANYWHERE)?;
        Some(Point::new(spot.at.x + padding, spot.at.y))
    }

    /// Whether the shape would fit somewhere if no movable cell were there.
    pub(crate) fn fits_between_walls(&mut self, shape: &Shape) -> bool {
        let chart = self.chart_of(shape);
        let mut levels = 0..self.rows.bottoms.len();
        levels.any(|level| {
            self.atlas[chart]
                .shelf(level, &self.rows)
                .overlapping(-ANYWHERE, ANYWHERE)
                .next()
                .is_some()
        })
    }

    /// The spot on `level` that clears the walls nearest to `x`, if there is one within half a width.
    pub(crate) fn spot_near(&mut self, chart: ChartId, level: usize, x: i64) -> Option<Spot> {
        let leeway = self.atlas[chart].width / 2;
        let (spot, run) = self.first_run_in(chart, level, x - leeway, x + leeway)?;
        Some(spot.with_x(run.nearest(x)))
    }

    /// The first run of `level` that has positions from `low` to `high`, cut to those, and its first spot.
    pub(crate) fn first_run_in(
        &mut self,
        chart: ChartId,
        level: usize,
        low: i64,
        high: i64,
    ) -> Option<(Spot, Run)> {
        let shelf = self.atlas[chart].shelf(level, &self.rows);
        let run = shelf.overlapping(low, high).find_map(|run| run.within(low, high))?;
        Some((
            Spot::new(Point::new(run.first, self.rows.bottoms[level]), shelf.levels.clone()),
            run,
        ))
    }

    /// The free spot nearest to `wish`, if it is within `reach`; of equals, the lowest and then the leftmost.
    pub(crate) fn nearest_free(&mut self, chart: ChartId, wish: Point, reach: i64) -> Option<Spot> {
        let mut hunt =
            Hunt { rows: &self.rows, atlas: &mut self.atlas, chart, wish, reach, best: None };
        let middle = self.rows.first_level_from(wish.y);
        let own = hunt.atlas[chart].tiles.column_at(wish.x);
        let (mut right, mut left) = ((own..hunt.atlas[chart].tiles.columns()), (0..own).rev());
        let mut goes_on = [true, true];
        while goes_on != [false, false] {
            goes_on[0] = goes_on[0] && right.next().is_some_and(|column| hunt.scan(column, middle));
            goes_on[1] = goes_on[1] && left.next().is_some_and(|column| hunt.scan(column, middle));
        }
        hunt.best
    }
}

struct Hunt<'a> {
    rows: &'a Rows,
    atlas: &'a mut Atlas,
    chart: ChartId,
    wish: Point,
    /// The distance of the best spot so far, or the limit.
    reach: i64,
    best: Option<Spot>,
}

impl Hunt<'_> {
    /// Tries the levels of a column outward from `middle`. Returns whether the column was in reach.
    fn scan(&mut self, column: usize, middle: usize) -> bool {
        let across = self.atlas[self.chart].tiles.distance(column, self.wish.x);
        if across > self.reach {
            return false;
        }
        let mut up = self.atlas[self.chart].tiles.at_or_above(Grade::Free, column, middle);
        let mut down = self.atlas[self.chart].tiles.below(Grade::Free, column, middle);
        loop {
            let rise = |level: Option<usize>| {
                level.map_or(ANYWHERE + 1, |level| (self.rows.bottoms[level] - self.wish.y).abs())
            };
            let goes_up = rise(up) < rise(down);
            let nearer = if goes_up { up } else { down };
            let Some(level) = nearer.filter(|_| across + rise(nearer) <= self.reach) else {
                return true;
            };
            self.try_tile(Tile { level, column });
            if goes_up {
                up = self.atlas[self.chart].tiles.at_or_above(Grade::Free, column, level + 1);
            } else {
                down = self.atlas[self.chart].tiles.below(Grade::Free, column, level);
            }
        }
    }

    fn try_tile(&mut self, tile: Tile) {
        let (width, y) = (self.atlas[self.chart].width, self.rows.bottoms[tile.level]);
        let bulk = self.atlas[self.chart].bulk();
        let (levels, runs) = self.atlas[self.chart].runs_in(tile, self.rows);
        let mut probe =
            Probe { rows: self.rows, levels, width, bulk, saw_room: false, saw_lesser: false };
        let mut has_runs = false;
        for run in runs {
            has_runs = true;
            let start = run.nearest(self.wish.x);
            let rightward = probe.rightward(run, start);
            let leftward = if rightward == Some(start) {
                None
            } else {
                probe.leftward(run, start - run.pitch)
            };
            for at in [leftward, rightward].into_iter().flatten().map(|x| Point::new(x, y)) {
                let distance = at.distance(self.wish);
                let wins_tie = self.best.is_none_or(|best| (y, at.x) < (best.at.y, best.at.x));
                if distance < self.reach || distance == self.reach && wins_tie {
                    (self.reach, self.best) = (distance, Some(Spot::new(at, probe.levels.clone())));
                }
            }
        }
        if !probe.saw_room {
            let lacks = match (has_runs, probe.saw_lesser) {
                (false, _) => Grade::Possible,
                (true, false) => Grade::ManyLesser,
                (true, true) => Grade::Free,
            };
            self.atlas.rule_out(self.chart, tile, lacks);
        }
    }
}

/// Slides a footprint along a run, jumping over the spans in its way.
struct Probe<'a> {
    rows: &'a Rows,
    levels: Range<usize>,
    width: i64,
    bulk: f64,
    /// Whether any position was free, even one that the rule on one-site gaps forbids. That rule
    /// can turn with a neighbour's arrival, which reopens no tile.
    saw_room: bool,
    /// Whether any position was passed over for a lesser piece.
    saw_lesser: bool,
}

impl Probe<'_> {
    fn rightward(&mut self, run: Run, mut x: i64) -> Option<i64> {
        while x <= run.last {
            x = match self.obstacle(x) {
                Some(span) if span.x2 > run.last => return None,
                Some(span) => run.round_up(span.x2),
                None if self.accepts(x) => return Some(x),
                None => x + run.pitch,
            };
        }
        None
    }

    fn leftward(&mut self, run: Run, mut x: i64) -> Option<i64> {
        while x >= run.first {
            x = match self.obstacle(x) {
                Some(span) if span.x1 - self.width < run.first => return None,
                Some(span) => run.round_down(span.x1 - self.width),
                None if self.accepts(x) => return Some(x),
                None => x - run.pitch,
            };
        }
        None
    }

    fn obstacle(&mut self, x: i64) -> Option<Span> {
        let span = *self.rows.span_in(self.levels.clone(), x, x + self.width)?;
        self.saw_lesser |= is_lesser(span.bulk(), self.bulk);
        Some(span)
    }

    fn accepts(&mut self, x: i64) -> bool {
        self.saw_room = true;
        !self.rows.leaves_one_site_gap(self.levels.clone(), x, x + self.width)
    }
}
