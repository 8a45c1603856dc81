//! Decides roughly where every cell goes, by letting cells bid for sites.
//!
//! Cells may overlap here. Each site has a toll: a price, which rises while the site is shared and
//! falls while it is empty, and a fine for each cell already on it. Sweep after sweep, each cell
//! moves to where its displacement and its tolls add up to least. The prices are the Lagrange
//! multipliers of the transport problem, so a crowded region drains by the cheapest routes, and
//! through the cells that carry most area for their displacement. As the fine grows, overlaps die
//! out, those of large cells first. A sweep is linear in the cells and the sites.
//!
//! Best effort lets the fine fall and climb again many times, and keeps the best parts of each try.

mod band;
mod closure;
mod grid;
mod record;
mod trends;

use std::collections::BTreeMap;
use std::ops::Range;

use nudge_model::{Effort, Point};

use self::band::{Band, Terms};
use self::grid::{Bidder, Grid};
use self::record::Record;
use crate::crew::{Crew, bands};
use crate::task::Task;

/// The sweeps that a band makes before the borders move.
const SWEEPS_PER_ROUND: usize = 3;
/// The fine at the start and at the end of a climb. At 1, an average cell would as soon move by a
/// row as lie wholly on others.
const FINE: Range<f64> = 0.07..2.4;
/// The step of the prices, as a share of the fine. Large steps are quick but noisy.
const STEP: Range<f64> = 0.6..0.2;
/// What a shared square is reckoned to cost in the end, in the units of the fine. Settling it may
/// push a whole row of cells.
const PENALTY: f64 = 24.0;
/// The rounds of a short climb: each one after the first, at best effort.
const CLIMB: usize = 26;
/// The share of the rounds that best effort gives to its slow first climb.
const FIRST_CLIMB: f64 = 0.15;
/// From how far up a later climb its arrangements are worth recording.
const RECORD_FROM: f64 = 0.4;
/// The work of each effort, in cells times rounds, and its fewest and most rounds.
const DEFAULT_WORK: f64 = 4e6;
const DEFAULT_ROUNDS: Range<usize> = 15..CLIMB;
const BEST_WORK: f64 = 20e6;
const BEST_ROUNDS: Range<usize> = 105..680;

/// Positions that are nearly legal and within `limit`, starting from the legal ones of `start`.
pub(crate) fn negotiate(
    task: &Task,
    start: &[Point],
    limit: i64,
    effort: Effort,
    span: Range<f64>,
    crew: &mut Crew,
) -> Vec<Point> {
    // No cell can take a site of another fence, so each fence is a market of its own.
    let mut fences = BTreeMap::<_, Vec<u32>>::new();
    for (index, cell) in (0..).zip(&task.cells) {
        fences.entry(cell.shape.fence).or_default().push(index);
    }
    let mut positions = start.to_vec();
    let mut done = span.start;
    for (fence, cells) in fences {
        let share = cells.len() as f64 / task.cells.len() as f64;
        let span = done..done + share * (span.end - span.start);
        done = span.end;
        let Some((mut grid, bidders)) = Grid::new(task, fence, &cells, start, limit) else {
            continue;
        };
        let plan = Plan::new(effort, grid.work(&bidders) / share);
        for bidder in trade(&mut grid, bidders, plan, span, crew) {
            positions[cells[bidder.id as usize] as usize] = grid.position(&bidder);
        }
    }
    positions
}

/// The fine climbs from low to high once, and then perhaps many times more.
#[derive(Clone, Copy)]
struct Plan {
    rounds: usize,
    /// The share of the rounds that the first climb takes.
    first: f64,
}

impl Plan {
    fn new(effort: Effort, work_per_round: f64) -> Self {
        let (work, rounds, first) = match effort {
            Effort::Best => (BEST_WORK, BEST_ROUNDS, FIRST_CLIMB),
            Effort::Fast | Effort::Default => (DEFAULT_WORK, DEFAULT_ROUNDS, 1.0),
        };
        Self { rounds: ((work / work_per_round) as usize).clamp(rounds.start, rounds.end), first }
    }

    /// How far up its climb the fine is, from 0 to 1, when the plan is so far `along`.
    fn height(self, along: f64) -> f64 {
        if along <= self.first {
            return along / self.first;
        }
        let climbs = ((1.0 - self.first) * self.rounds as f64 / CLIMB as f64).floor();
        let climbs_left = climbs * (1.0 - along) / (1.0 - self.first);
        1.0 - climbs_left.fract()
    }
}

/// Runs the market, and returns the best arrangement of it.
fn trade(
    grid: &mut Grid,
    mut bidders: Vec<Bidder>,
    plan: Plan,
    span: Range<f64>,
    crew: &mut Crew,
) -> Vec<Bidder> {
    let (mut record, mut last_fine) = (None::<Record>, 0.0);
    for (round, along) in crew.schedule(plan.rounds, span) {
        if along > plan.first && record.is_none() {
            record = Some(Record::new(grid, &bidders, (PENALTY * grid.unit_fine) as f32));
        }
        let height = plan.height(along);
        let between = |ends: Range<f64>| ends.start * (ends.end / ends.start).powf(height);
        let fine = (between(FINE) * grid.unit_fine) as f32;
        let terms = Terms { fine, raise: fine - last_fine, step: fine * between(STEP) as f32 };
        last_fine = fine;

        bidders.sort_unstable_by_key(|bidder| (bidder.level as u64) << 32 | bidder.column as u64);
        let jobs = Band::split(grid, &mut bidders, |levels| bands(levels, round));
        crew.share(jobs, |mut band, dice| band.trade(SWEEPS_PER_ROUND, terms, dice));
        grid.trends.spread(terms.step);
        if let Some(record) = record.as_mut().filter(|_| height >= RECORD_FROM) {
            record.merge(grid, &bidders);
        }
    }
    record.map_or(bidders, Record::into_bidders)
}
