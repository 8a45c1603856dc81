//! Improves a legal placement by exchanging short runs of cells, and keeps it legal throughout.
//!
//! An exchange is between two nearby tracks, or two neighbouring runs of one track. A cheap
//! estimate turns most proposals away. For the rest, the few cells on either side are placed again
//! exactly, and the exchange stands if the total falls, or, while the temperature lasts, if it
//! rises by little. Pinned cells stay where they are. A sweep is linear in the cells.

mod exchange;
mod window;

use std::ops::Range;

use nudge_model::Point;

use self::exchange::Band;
use crate::crew::{Crew, bands};
use crate::settle::Layout;
use crate::task::Task;

/// What each unit of displacement past a cell's reach costs, on top of itself.
const OVERREACH: i64 = 32;
/// The first temperature, as a share of the mean displacement or, if that is less, of a row. It is
/// low because the placement is already good, and only needs to get over small ridges.
const HEAT: f64 = 0.03;

/// A cell on a track.
#[derive(Clone, Copy, Debug)]
struct Item {
    x: i64,
    stride: i64,
    home: Point,
    reach: i64,
    cell: u32,
}

impl Item {
    const fn end(&self) -> i64 {
        self.x + self.stride
    }

    /// What it costs for the cell to stand at (`x`, `y`).
    #[inline]
    fn cost(&self, x: i64, y: i64) -> i64 {
        let distance = self.home.distance(Point::new(x, y));
        distance + OVERREACH * (distance - self.reach).max(0)
    }
}

/// The improved positions. Moves past `limit` are undone wherever an exchange can do it.
pub(crate) fn anneal(
    task: &Task,
    layout: Layout,
    limit: i64,
    rounds: usize,
    span: Range<f64>,
    crew: &mut Crew,
) -> Vec<Point> {
    let Layout { mut positions, tracks, members } = layout;
    let mut runs: Vec<Vec<Item>> = (tracks.iter().zip(members))
        .map(|(track, cells)| {
            let item = |cell: u32| {
                let mover = &task.cells[cell as usize];
                let stride = track.stride(mover.shape).expect("the cell stands there");
                let (x, reach) = (positions[cell as usize].x, mover.reach(limit));
                Item { x, stride, home: mover.home, reach, cell }
            };
            cells.into_iter().map(item).collect()
        })
        .collect();
    let levels = task.space.levels.len();
    let starts: Vec<usize> =
        (0..=levels).map(|level| tracks.partition_point(|track| track.level < level)).collect();

    let row_height = task.space.floor.levels().iter().map(|l| l.top - l.y).min().unwrap_or(0);
    let mean = task.figures(&positions).total as f64 / task.cells.len() as f64;
    let heat = HEAT * mean.min(row_height as f64);
    for (round, along) in crew.schedule(rounds, span) {
        let mut rest = &mut runs[..];
        let band = |levels: Range<usize>| {
            let runs = rest.split_off_mut(..starts[levels.end] - starts[levels.start])?;
            Some(Band::new(task, &tracks, &starts, levels, runs))
        };
        let temperature = heat * (1.0 - along);
        crew.share(bands(levels, round).filter_map(band).collect(), |mut band, dice| {
            if round == 0 || along == 1.0 {
                band.relax();
            }
            band.sweep(temperature, dice);
        });
    }

    for (track, run) in tracks.iter().zip(runs) {
        for item in run {
            positions[item.cell as usize] = Point::new(item.x, track.segment.y);
        }
    }
    positions
}
