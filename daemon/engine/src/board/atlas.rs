//! What is known about where each shape fits: a bounded cache, filled as searches need it.
//!
//! What a trial move changes in the tile maps is taken back with it, so trials leave no stale bits
//! behind. What is learnt away from the trial's pieces stays.

use std::ops::Range;

use foldhash::HashMap;
use nudge_model::Shape;

use super::rows::Rows;
use super::tiles::{Edit, Grade, Tile, Tiles};
use super::{Run, is_lesser};

/// Freeing space updates every chart, so there are few, and idle ones go.
const MAX_CHARTS: usize = 48;
const MAX_IDLE_PLANS: u64 = 512;

/// Valid until the next [`Atlas::trim`].
pub(crate) type ChartId = usize;

#[derive(Default)]
pub(crate) struct Atlas {
    charts: Vec<Chart>,
    by_shape: HashMap<Shape, ChartId>,
    plans: u64,
    edits: Vec<(ChartId, Edit)>,
    /// The levels and the x extent of each piece that the plan under way has put down.
    trial_spots: Vec<(Range<usize>, Range<i64>)>,
}

/// A state of the tile maps to come back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    edits: usize,
    trial_spots: usize,
}

pub(crate) struct Chart {
    shape: Shape,
    /// The width of the shape's footprint.
    pub(crate) width: i64,
    pub(crate) tiles: Tiles,
    /// The most levels that the shape can cover.
    most_levels: usize,
    shelves: Vec<Option<Shelf>>,
    last_used: u64,
}

/// Where a shape clears the walls with its corner on one level.
pub(crate) struct Shelf {
    pub(crate) levels: Range<usize>,
    runs: Box<[Run]>,
}

impl Atlas {
    pub(crate) fn chart_of(&mut self, shape: &Shape, rows: &Rows, frame: Extent) -> ChartId {
        let id = *self.by_shape.entry(*shape).or_insert(self.charts.len());
        if id == self.charts.len() {
            self.charts.push(Chart::new(shape, rows, frame));
        }
        self.charts[id].last_used = self.plans;
        id
    }

    /// Drops the charts that are least worth keeping. It runs between plans.
    pub(crate) fn trim(&mut self) {
        self.plans += 1;
        let is_idle = |chart: &Chart| self.plans - chart.last_used > MAX_IDLE_PLANS;
        if self.charts.len() > MAX_CHARTS || self.charts.iter().any(is_idle) {
            self.charts.retain(|chart| !is_idle(chart));
            self.charts.sort_by_key(|chart| std::cmp::Reverse(chart.last_used));
            self.charts.truncate(MAX_CHARTS);
            self.by_shape.clear();
            self.by_shape.extend(self.charts.iter().map(|chart| chart.shape).zip(0..));
        }
    }

    /// Notes that a piece has freed `x1..x2` on `levels`, in a trial or for good.
    pub(super) fn reopen(&mut self, levels: Range<usize>, x1: i64, x2: i64, is_trial: bool) {
        let bulk = (x2 - x1) as f64 * levels.len() as f64;
        for (id, chart) in self.charts.iter_mut().enumerate() {
            let corners = (levels.start + 1).saturating_sub(chart.most_levels)..levels.end;
            let was_lesser = is_lesser(bulk, chart.bulk());
            let note = |edit| self.edits.extend(is_trial.then_some((id, edit)));
            chart.tiles.reopen(corners, x1 - chart.width + 1, x2 - 1, was_lesser, note);
        }
    }

    /// Notes that a trial has put a piece on `x1..x2` of `levels`.
    pub(super) fn occupy(&mut self, levels: Range<usize>, x1: i64, x2: i64) {
        self.trial_spots.push((levels, x1..x2));
    }

    /// Records that `tile` has no position of `grade` or better.
    pub(crate) fn rule_out(&mut self, id: ChartId, tile: Tile, grade: Grade) {
        let chart = &mut self.charts[id];
        let (low, high) = chart.tiles.extent(tile.column).into_inner();
        let is_provisional = grade != Grade::Possible
            && self.trial_spots.iter().any(|(levels, extent)| {
                (tile.level < levels.end)
                    & (levels.start < tile.level + chart.most_levels)
                    & (low < extent.end)
                    & (extent.start < high + chart.width)
            });
        chart
            .tiles
            .rule_out(tile, grade, |edit| self.edits.extend(is_provisional.then_some((id, edit))));
    }

    pub(super) fn bookmark(&self) -> Bookmark {
        Bookmark { edits: self.edits.len(), trial_spots: self.trial_spots.len() }
    }

    pub(super) fn rewind(&mut self, to: Bookmark) {
        for (id, edit) in self.edits.drain(to.edits..).rev() {
            self.charts[id].tiles.revert(edit);
        }
        self.trial_spots.truncate(to.trial_spots);
    }
}

impl std::ops::Index<ChartId> for Atlas {
    type Output = Chart;

    fn index(&self, id: ChartId) -> &Chart {
        &self.charts[id]
    }
}

impl std::ops::IndexMut<ChartId> for Atlas {
    fn index_mut(&mut self, id: ChartId) -> &mut Chart {
        &mut self.charts[id]
    }
}

/// The size of the floor, which decides that of a chart.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) left: i64,
    pub(crate) right: i64,
    /// The height of the lowest level.
    pub(crate) row_height: i64,
}

impl Extent {
    /// The most levels that `shape` can cover.
    pub(super) fn levels_of(self, shape: &Shape) -> usize {
        ((shape.size.height - 1) / self.row_height + 1) as usize
    }
}

impl Chart {
    fn new(shape: &Shape, rows: &Rows, frame: Extent) -> Self {
        let (width, levels) = (rows.width_of(shape), rows.bottoms.len());
        Self {
            shape: *shape,
            width,
            tiles: Tiles::new(frame.left..frame.right, width.max(frame.row_height), levels),
            most_levels: frame.levels_of(shape),
            shelves: (0..levels).map(|_| None).collect(),
            last_used: 0,
        }
    }

    /// The room that the shape takes: its width times its levels.
    pub(super) fn bulk(&self) -> f64 {
        self.width as f64 * self.most_levels as f64
    }

    pub(crate) fn shelf(&mut self, level: usize, rows: &Rows) -> &Shelf {
        self.shelves[level].get_or_insert_with(|| {
            let mut runs = Vec::new();
            Shelf { levels: rows.runs(&self.shape, level, &mut runs), runs: runs.into() }
        })
    }

    /// The levels that the shape covers from `tile`, and its runs inside that.
    pub(crate) fn runs_in(
        &mut self,
        tile: Tile,
        rows: &Rows,
    ) -> (Range<usize>, impl Iterator<Item = Run>) {
        let (low, high) = self.tiles.extent(tile.column).into_inner();
        let shelf = self.shelf(tile.level, rows);
        (
            shelf.levels.clone(),
            shelf.overlapping(low, high).filter_map(move |run| run.within(low, high)),
        )
    }
}

impl Shelf {
    /// The runs that reach into `low..=high`, whole.
    pub(crate) fn overlapping(&self, low: i64, high: i64) -> impl Iterator<Item = Run> {
        let from = self.runs.partition_point(|run| run.last < low);
        self.runs[from..].iter().copied().take_while(move |run| run.first <= high)
    }
}
