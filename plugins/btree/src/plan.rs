//! How much work each phase gets. A unit of work is about the reading of one pin.

use nudge_model::Effort;
use nudge_model::floorplan::MAX_BLOCKS;

use crate::anneal::{Schedule, between};
use crate::task::Task;

/// The work of the default effort, by the number of blocks; geometric in between. It rises steeply
/// while more work finds better optima, then slowly, to keep the wait short.
const WORK_BY_BLOCKS: [(f64, f64); 5] =
    [(1.0, 1e5), (9.0, 3e8), (32.0, 2.4e9), (1000.0, 1.2e10), (MAX_BLOCKS as f64, 3e10)];
/// Up to this many blocks, annealing finds the rough order by itself, and packs the tightest.
const MELTING_BLOCKS: f64 = 60.0;
/// At the default effort, beyond this work times the cube of the blocks, another chain gains more
/// than a longer one.
const CHAIN_WORK: f64 = 4000.0;
/// Fewer chains would leave cores idle, and selection no choice.
const MIN_CHAINS: usize = 4;
const MAX_CHAINS: usize = 64;
/// Work for more chains than this gains more from a restart.
const CHAINS_PER_ROUND: f64 = 50.0;
/// The larger the circuit, the less of its start can be melted and frozen again in the time.
const AGE_PER_DOUBLING: f64 = 0.3;
const MAX_FIRST_AGE: f64 = 0.75;
/// The most of the work that squeezing or sketching may take, and the least left for annealing.
const MAX_PREPARING_SHARE: f64 = 0.5;
const MIN_ANNEALING_SHARE: f64 = 0.25;
/// The reheat is short and cool, and does not let the floorplan swell.
const REHEAT_SHARE: f64 = 0.08;
const REHEAT_AGE: f64 = 0.65;
const REHEAT_PRESSURE: f64 = 3.0;
/// Restarts differ in how hard the window presses, since that decides what shapes they find.
const ROUND_PRESSURES: [f64; 4] = [1.0, 0.6, 1.6, 0.4];
/// The share of sketching grows with the blocks up to this many, as moves on a tree get dearer.
const MOSTLY_SKETCHED_BLOCKS: f64 = 1500.0;

pub(crate) struct Plan {
    pub(crate) squeeze: u64,
    pub(crate) sketch: u64,
    pub(crate) rounds: Vec<Schedule>,
    /// Spent only if annealing ends outside the outline.
    pub(crate) rescue: u64,
    pub(crate) reheat: Schedule,
}

impl Plan {
    pub(crate) fn new(task: &Task, effort: Effort) -> Self {
        let blocks = task.sizes.len() as f64;
        let (factor, chain_length) = match effort {
            Effort::Fast => (0.1, 1.0),
            Effort::Default => (1.0, 1.0),
            Effort::Best => (10.0, 5.0),
        };
        let work = factor * default_work(blocks);
        let preparing = if blocks > MELTING_BLOCKS { MAX_PREPARING_SHARE * work } else { 0.0 };
        let has_wires = task.wire_weight > 0.0;
        // A packing that is blind to wires wins only if they count for very little.
        let area_share = task.area_scale() / (task.area_scale() + task.wire_scale());
        let squeeze = preparing * area_share.powi(8);
        let sketch =
            if has_wires { preparing * (blocks / MOSTLY_SKETCHED_BLOCKS).min(1.0) } else { 0.0 };
        let reheat = REHEAT_SHARE * work;
        let rest = (work - squeeze - sketch - reheat).max(MIN_ANNEALING_SHARE * work);
        let annealing = if has_wires || blocks <= 2.0 * MELTING_BLOCKS { rest } else { 0.0 };
        let chain_work = chain_length * CHAIN_WORK * blocks.powi(3);
        let schedule = |work: f64, first_age, pressure| Schedule {
            work: work as u64,
            chains: ((work / chain_work) as usize).clamp(MIN_CHAINS, MAX_CHAINS),
            first_age,
            pressure,
        };
        let rounds = (annealing / (CHAINS_PER_ROUND * chain_work)).floor().max(1.0);
        let first_age =
            (AGE_PER_DOUBLING * (blocks / MELTING_BLOCKS).log2()).clamp(0.0, MAX_FIRST_AGE);
        let pressures = ROUND_PRESSURES.into_iter().cycle().take(rounds as usize);
        Self {
            squeeze: squeeze as u64,
            sketch: sketch as u64,
            rounds: pressures
                .map(|pressure| schedule(annealing / rounds, first_age, pressure))
                .collect(),
            rescue: work as u64,
            reheat: schedule(reheat, REHEAT_AGE, REHEAT_PRESSURE),
        }
    }

    /// The work of all phases but the rescue.
    pub(crate) fn total(&self) -> u64 {
        let annealing: u64 = self.rounds.iter().map(|round| round.work).sum();
        self.squeeze + self.sketch + annealing + self.reheat.work
    }
}

fn default_work(blocks: f64) -> f64 {
    let above = WORK_BY_BLOCKS.partition_point(|&(count, _)| count < blocks).max(1);
    let ((fewer, less), (more, most)) = (WORK_BY_BLOCKS[above - 1], WORK_BY_BLOCKS[above]);
    between([less, most], (blocks / fewer).log(more / fewer))
}
