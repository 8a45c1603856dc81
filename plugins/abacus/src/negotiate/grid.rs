//! The sites of one fence as a plain grid of levels and columns, and its cells as boxes on it.
//!
//! Where the rows share one grid of sites this is exact. Elsewhere it is near enough, as the
//! result is only a hint. Lengths here are counted in columns, whatever the design's units.

use std::ops::Range;

use foldhash::HashMap;
use nudge_model::{Lane, Point, Shape};

use super::band::SPOTS;
use super::trends::{BLOCK, Trends};
use crate::task::{Mover, Task};

/// The toll of a square that no cell may use; far above any price that bidding reaches.
const CLOSED: f32 = 1e4;
/// Sites are merged into columns if the average cell is wider than this many.
const MOST_COLUMNS_PER_CELL: i64 = 32;
/// A grid with more squares than this for each cell, over a small allowance, is mostly empty, and
/// not worth its memory or the time to sweep it.
const MOST_SQUARES_PER_CELL: usize = 128;
const FREE_SQUARES: usize = 1 << 18;
/// Repricing this many squares takes about as long as one cell's bid.
const SQUARES_PER_BID: f64 = 50.0;

pub(super) struct Grid {
    pub(super) map: Map,
    /// What one more cell would pay for each square, level after level.
    pub(super) tolls: Vec<f32>,
    /// How many cells are on each square. A closed one counts as full, so its toll stays.
    pub(super) loads: Vec<f32>,
    pub(super) trends: Trends,
    /// The height of a row over the width of the average cell.
    pub(super) unit_fine: f64,
    frame: Frame,
}

/// What bidding does not change.
pub(super) struct Map {
    /// The length of a level. It ends in closed columns, so that reads may run past a cell.
    pub(super) columns: usize,
    pub(super) open_columns: i32,
    /// The y of each level.
    pub(super) ys: Vec<f32>,
    /// For each kind of cell and each level, how many levels it covers from there; 0 if it may not
    /// stand there.
    pub(super) spans: Vec<Vec<u16>>,
}

#[derive(Clone, Copy)]
pub(super) struct Bidder {
    /// Its place among the fence's cells.
    pub(super) id: u32,
    /// An index into [`Map::spans`].
    pub(super) kind: u32,
    pub(super) level: i32,
    pub(super) column: i32,
    pub(super) width: i32,
    pub(super) home_level: i32,
    pub(super) home_x: f32,
    pub(super) home_y: f32,
    pub(super) reach: f32,
}

/// Where the grid lies in the design.
struct Frame {
    /// The x of column 0.
    origin: i64,
    /// The narrowest site, and the width of a column, which is a whole number of those.
    pitch: i64,
    unit: i64,
    ys: Vec<i64>,
}

impl Grid {
    /// The grid of `fence` with `cells` at their legal `positions`, unless it is too large.
    pub(super) fn new(
        task: &Task,
        fence: Option<u16>,
        cells: &[u32],
        positions: &[Point],
        limit: i64,
    ) -> Option<(Self, Vec<Bidder>)> {
        let (space, padding) = (&task.space, task.space.rules.padding);
        let lanes_of = |level: usize| {
            space.levels[level].iter().map(|s| s.lane).filter(move |lane| lane.fence == fence)
        };
        let used = |&level: &usize| lanes_of(level).next().is_some();
        let levels = (0..space.levels.len()).find(used)?..(0..space.levels.len()).rfind(used)? + 1;
        let lanes: Vec<Vec<Lane>> = levels.clone().map(|level| lanes_of(level).collect()).collect();
        let ys = space.floor.levels()[levels.clone()].iter().map(|level| level.y).collect();

        let padded = |cell: &u32| task.cells[*cell as usize].shape.size.width + 2 * padding;
        let total_width: i128 = cells.iter().map(|cell| i128::from(padded(cell))).sum();
        let mean_width = (total_width / cells.len() as i128) as i64;
        let most_squares = MOST_SQUARES_PER_CELL * cells.len() + FREE_SQUARES;
        let mut grid = Self::empty(&lanes, ys, padding, mean_width, most_squares)?;

        let span = |(level, lanes): (usize, &Vec<Lane>), shape: &Shape| {
            let hosted = lanes.iter().any(|lane| lane.hosts(shape).is_ok());
            let stack = space.stack(level, shape).filter(|stack| hosted && stack.end <= levels.end);
            stack.and_then(|stack| u16::try_from(stack.len()).ok()).unwrap_or(0)
        };
        let mut kinds = HashMap::default();
        let mut bidders = Vec::with_capacity(cells.len());
        for (id, cell) in (0..).zip(cells) {
            let mover @ &Mover { shape, home, .. } = &task.cells[*cell as usize];
            let Self { map, frame, loads, .. } = &mut grid;
            let kind =
                kinds.entry((shape.size.height, shape.rails, shape.site)).or_insert_with(|| {
                    map.spans
                        .push(levels.clone().zip(&lanes).map(|level| span(level, shape)).collect());
                    map.spans.len() as u32 - 1
                });
            let (at, columns) = (positions[*cell as usize], i64::from(map.open_columns));
            let width = frame.width(padded(cell)).clamp(1, columns);
            let bidder = Bidder {
                id,
                kind: *kind,
                level: frame.level(at.y),
                column: frame.column(at.x).clamp(0, columns - width) as i32,
                width: width as i32,
                home_level: frame.level(home.y),
                home_x: frame.length(home.x - frame.origin),
                home_y: frame.length(home.y - frame.ys[0]),
                reach: frame.length(mover.reach(limit)),
            };
            for squares in map.squares(&bidder) {
                loads[squares].iter_mut().for_each(|load| *load += 1.0);
            }
            bidders.push(bidder);
        }
        Some((grid, bidders))
    }

    /// The grid of the `lanes` at each of `ys`, with no cells on it.
    fn empty(
        lanes: &[Vec<Lane>],
        ys: Vec<i64>,
        padding: i64,
        mean_width: i64,
        most_squares: usize,
    ) -> Option<Self> {
        let all = || lanes.iter().flatten();
        let start = |lane: &Lane| lane.site_at_or_after(lane.x1 + padding);
        let end = |lane: &Lane| lane.site_at_or_before(lane.x2 + padding).max(start(lane));
        let pitch = all().map(|lane| lane.row.site_width).min()?;
        let unit = pitch * (1 + mean_width / pitch / MOST_COLUMNS_PER_CELL);
        let frame = Frame { origin: all().map(start).min()?, pitch, unit, ys };

        let open_columns = i32::try_from(frame.column(all().map(end).max()?) + 1).ok()?;
        let columns = (open_columns as usize + SPOTS).next_multiple_of(BLOCK);
        let squares = columns.checked_mul(lanes.len()).filter(|&count| count <= most_squares)?;
        let (mut tolls, mut loads) = (vec![CLOSED; squares], vec![1.0; squares]);
        for (level, lanes) in lanes.iter().enumerate() {
            let square = |x| level * columns + frame.column(x) as usize;
            for lane in lanes {
                tolls[square(start(lane))..square(end(lane))].fill(0.0);
                loads[square(start(lane))..square(end(lane))].fill(0.0);
            }
        }

        let row_height = all().map(|lane| lane.row.height).min()?;
        let ys = frame.ys.iter().map(|y| frame.length(y - frame.ys[0])).collect();
        Some(Self {
            map: Map { columns, open_columns, ys, spans: Vec::new() },
            tolls,
            loads,
            trends: Trends::new(lanes.len(), columns, frame.length(row_height)),
            unit_fine: row_height as f64 / mean_width as f64,
            frame,
        })
    }

    /// The work of one sweep, in bids of a cell one level tall.
    pub(super) fn work(&self, bidders: &[Bidder]) -> f64 {
        let bids: usize = bidders.iter().map(|bidder| self.map.squares(bidder).count()).sum();
        bids as f64 + self.tolls.len() as f64 / SQUARES_PER_BID
    }

    pub(super) fn position(&self, bidder: &Bidder) -> Point {
        let Frame { origin, unit, ys, .. } = &self.frame;
        Point::new(origin + i64::from(bidder.column) * unit, ys[bidder.level as usize])
    }
}

impl Map {
    /// The squares under a cell, level by level.
    pub(super) fn squares(&self, cell: &Bidder) -> impl Iterator<Item = Range<usize>> {
        let (bottom, width) = (cell.level as usize, cell.width as usize);
        let levels = bottom..bottom + usize::from(self.spans[cell.kind as usize][bottom]);
        let starts = levels.map(|level| level * self.columns + cell.column as usize);
        starts.map(move |start| start..start + width)
    }
}

impl Frame {
    fn level(&self, y: i64) -> i32 {
        self.ys.partition_point(|&level| level < y) as i32
    }

    fn column(&self, x: i64) -> i64 {
        (x - self.origin + self.unit / 2).div_euclid(self.unit)
    }

    /// The columns of a cell, which takes whole sites.
    fn width(&self, width: i64) -> i64 {
        self.column(self.origin + (width + self.pitch - 1) / self.pitch * self.pitch)
    }

    fn length(&self, length: i64) -> f32 {
        (length as f64 / self.unit as f64) as f32
    }
}
