//! The sorted intervals of each row: walls, which never change, and the spans of movable cells.
//!
//! A cell's x here is that of its footprint, so padding is simply part of its width.

use std::ops::Range;

use nudge_model::{Cell, Design, Floor, Illegal, Lane, Level, Point, Rect, Rules, Shape, Status};

use super::spans::{Span, Spans};
use super::{PieceId, Run};

pub(crate) struct Rows {
    floor: Floor,
    die: Rect,
    rules: Rules,
    /// The y of each level, apart from the floor so that a search over them stays in the cache.
    pub(crate) bottoms: Vec<i64>,
    /// The merged extents of the fixed cells.
    walls: Vec<Vec<Range<i64>>>,
    spans: Vec<Spans>,
}

impl Rows {
    /// Rows with the fixed ones among `cells` as walls, and no spans yet.
    pub(super) fn new<'a>(
        frame: &Design,
        cells: impl Iterator<Item = &'a Cell>,
    ) -> Result<Self, Illegal> {
        let floor = Floor::new(frame)?;
        let mut walls = vec![Vec::new(); floor.levels().len()];
        for rect in cells.filter(|cell| cell.status == Status::Fixed).map(Cell::rect) {
            for level in floor.levels_under(rect) {
                walls[level].push(rect.x1..rect.x2);
            }
        }
        for walls in &mut walls {
            walls.sort_unstable_by_key(|wall| wall.start);
            walls.dedup_by(|next, kept| {
                let joins = next.start <= kept.end;
                kept.end = if joins { kept.end.max(next.end) } else { kept.end };
                joins
            });
            walls.shrink_to_fit();
        }
        let bottoms = floor.levels().iter().map(|level| level.y).collect();
        let extent = |level: &Level| {
            Spans::new(level.pieces[0].x, level.pieces[level.pieces.len() - 1].rect().x2)
        };
        Ok(Self {
            spans: floor.levels().iter().map(extent).collect(),
            walls,
            bottoms,
            floor,
            die: frame.die,
            rules: frame.rules,
        })
    }

    pub(crate) fn floor(&self) -> &Floor {
        &self.floor
    }

    /// The first level that is not below `y`, which may be one past the last.
    pub(super) fn first_level_from(&self, y: i64) -> usize {
        self.floor
            .levels_under(Rect::new(0, self.bottoms.first().map_or(y, |&lowest| lowest), 1, y))
            .end
    }

    pub(crate) fn padding(&self) -> i64 {
        self.rules.padding
    }

    pub(crate) fn width_of(&self, shape: &Shape) -> i64 {
        shape.size.width + 2 * self.rules.padding
    }

    /// The spans of `level` that end right of `x`, from left to right.
    #[inline]
    pub(crate) fn spans_from(&self, level: usize, x: i64) -> &[Span] {
        self.spans[level].split_at(x).1
    }

    /// The last span of `level` that ends at or left of `x`.
    pub(crate) fn span_before(&self, level: usize, x: i64) -> Option<&Span> {
        self.spans[level].split_at(x).0.last()
    }

    /// A span that overlaps `x1..x2` on one of `levels`: the leftmost of the lowest level with any.
    pub(crate) fn span_in(&self, mut levels: Range<usize>, x1: i64, x2: i64) -> Option<&Span> {
        levels.find_map(|level| self.spans_from(level, x1).first().filter(|span| span.x1 < x2))
    }

    pub(super) fn insert(&mut self, piece: PieceId, levels: Range<usize>, x1: i64, x2: i64) {
        let height = u16::try_from(levels.len()).unwrap_or(u16::MAX);
        for (index, spans) in self.spans[levels].iter_mut().enumerate() {
            spans.insert(Span { x1, x2, piece, height, is_foot: index == 0 });
        }
    }

    pub(super) fn remove(&mut self, levels: Range<usize>, x1: i64) {
        self.spans[levels].iter_mut().for_each(|spans| spans.remove(x1));
    }

    /// Whether a cell may stand at `at`, in the design's coordinates, as far as room goes.
    pub(crate) fn is_clear_for(&self, shape: &Shape, at: Point) -> bool {
        let Rect { x1, x2, .. } = Rect::at(at, shape.size).widened(self.rules.padding);
        let levels = self.floor.levels_under(Rect::at(at, shape.size));
        self.floor.fit(shape, at).is_ok()
            && self.span_in(levels.clone(), x1, x2).is_none()
            && levels
                .into_iter()
                .all(|level| self.walls_from(level, x1).first().is_none_or(|wall| wall.start >= x2))
    }

    /// Finds every run of `shape` on `bottom`, and returns the levels that it covers from there.
    pub(super) fn runs(&self, shape: &Shape, bottom: usize, runs: &mut Vec<Run>) -> Range<usize> {
        let stack = self.floor.stack(bottom, shape.size.height);
        let Some(levels) =
            stack.filter(|_| self.bottoms[bottom] + shape.size.height <= self.die.y2)
        else {
            return bottom..bottom;
        };
        let lanes = |level: usize| {
            self.floor.levels()[level].lanes.iter().filter(|lane| lane.fence == shape.fence)
        };
        let hosts = lanes(bottom).filter(|lane| lane.hosts(shape).is_ok());
        runs.extend(hosts.filter_map(|lane| self.run_along(lane, shape)));
        let (width, mut wider) = (self.width_of(shape), Vec::new());
        for level in levels.clone() {
            if level > bottom {
                std::mem::swap(runs, &mut wider);
                for own in lanes(level).filter_map(|lane| self.run_along(lane, shape)) {
                    let overlapping =
                        wider.iter().filter(|run| run.first <= own.last && own.first <= run.last);
                    let same_grid = |run: &Run| {
                        run.pitch == own.pitch && own.round_down(run.first) == run.first
                    };
                    runs.extend(overlapping.filter_map(|run| match same_grid(run) {
                        true => run.within(own.first, own.last),
                        false => run.shared_with(own),
                    }));
                }
                wider.clear();
            }
            std::mem::swap(runs, &mut wider);
            for run in wider.drain(..) {
                let mut low = run.first;
                for wall in self
                    .walls_from(level, low)
                    .iter()
                    .take_while(|wall| wall.start < run.last + width)
                {
                    if wall.start - width >= low {
                        runs.extend(run.within(low, wall.start - width));
                    }
                    low = wall.end;
                }
                runs.extend(run.within(low, run.last));
            }
        }
        levels
    }

    /// Whether the rules forbid a footprint at `x1..x2`, for being one site from a neighbour or a
    /// row's end. Gaps are measured between outlines, so without padding.
    pub(crate) fn leaves_one_site_gap(&self, levels: Range<usize>, x1: i64, x2: i64) -> bool {
        let (left, right) = (x1 + self.rules.padding, x2 - self.rules.padding);
        self.rules.no_one_site_gaps
            && levels
                .filter_map(|level| self.surroundings(level, left, right))
                .any(|(free, site)| left - free.start == site || free.end - right == site)
    }

    /// Whether the rules forbid the hole that a footprint at `x1..x2` leaves when it goes.
    pub(crate) fn is_one_site_hole(&self, levels: Range<usize>, x1: i64, x2: i64) -> bool {
        let (left, right) = (x1 + self.rules.padding, x2 - self.rules.padding);
        self.rules.no_one_site_gaps
            && levels
                .filter_map(|level| self.surroundings(level, left, right))
                .any(|(free, site)| free.end - free.start == site)
    }

    /// From the nearest outline or row's end before `left` to the nearest after `right`, and the site width there.
    fn surroundings(&self, level: usize, left: i64, right: i64) -> Option<(Range<i64>, i64)> {
        let (row, padding) = (self.floor.levels()[level].lane_at(left)?.row, self.rules.padding);
        let walls = &self.walls[level];
        let wall = walls.partition_point(|wall| wall.end <= left);
        let before = [
            walls[..wall].last().map(|wall| wall.end),
            self.span_before(level, left).map(|span| span.x2 - padding),
        ];
        let after = [
            walls.get(wall).map(|wall| wall.start),
            self.spans_from(level, right + padding).first().map(|span| span.x1 + padding),
        ];
        let start = before.into_iter().flatten().fold(row.x, i64::max);
        Some((start..after.into_iter().flatten().fold(row.rect().x2, i64::min), row.site_width))
    }

    fn run_along(&self, lane: &Lane, shape: &Shape) -> Option<Run> {
        let padding = self.rules.padding;
        let first = lane.site_at_or_after(lane.x1 + padding) - padding;
        let last = lane.site_at_or_before(lane.x2 - padding - shape.size.width) - padding;
        (first <= last).then_some(Run { first, last, pitch: lane.row.site_width })
    }

    fn walls_from(&self, level: usize, x: i64) -> &[Range<i64>] {
        let walls = &self.walls[level];
        &walls[walls.partition_point(|wall| wall.end <= x)..]
    }

    pub(super) fn has_same_intervals(&self, other: &Self) -> bool {
        self.walls == other.walls && self.spans == other.spans
    }
}
