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
/// Beyond this work times the cube of the blocks, a restart gains more than a longer round.
const ROUND_WORK: f64 = 2e5;
/// The larger the circuit, the less of its start can be melted and frozen again in the time.
const AGE_PER_DOUBLING: f64 = 0.3;
const MAX_FIRST_AGE: f64 = 0.75;
/// The most of the work that squeezing or sketching may take, and the least left for annealing.
const MAX_PREPARING_SHARE: f64 = 0.5;
const MIN_ANNEALING_SHARE: f64 = 0.25;
const REHEAT_SHARE: f64 = 0.08;
/// The share of sketching grows with the blocks up to this many, as moves on a tree get dearer.
const MOSTLY_SKETCHED_BLOCKS: f64 = 1500.0;

pub(crate) struct Plan {
    pub(crate) squeeze: u64,
    pub(crate) sketch: u64,
    pub(crate) rounds: u64,
    pub(crate) round: u64,
    /// Spent only if annealing ends outside the outline.
    pub(crate) rescue: u64,
    pub(crate) reheat: u64,
    first_age: f64,
}

impl Plan {
    pub(crate) fn new(task: &Task, effort: Effort) -> Self {
        let blocks = task.sizes.len() as f64;
        let factor = match effort {
            Effort::Fast => 0.1,
            Effort::Default => 1.0,
            Effort::Best => 10.0,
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
        let rounds = (annealing / (ROUND_WORK * blocks.powi(3))).max(1.0) as u64;
        Self {
            squeeze: squeeze as u64,
            sketch: sketch as u64,
            rounds,
            round: annealing as u64 / rounds,
            rescue: work as u64,
            reheat: reheat as u64,
            first_age: (AGE_PER_DOUBLING * (blocks / MELTING_BLOCKS).log2())
                .clamp(0.0, MAX_FIRST_AGE),
        }
    }

    /// The work of all phases but the rescue.
    pub(crate) fn total(&self) -> u64 {
        self.squeeze + self.sketch + self.rounds * self.round + self.reheat
    }

    /// Restarts differ in how hard the window presses, since that decides what shapes they find.
    pub(crate) fn schedule(&self, round: u64) -> Schedule {
        const PRESSURES: [f64; 4] = [1.0, 0.6, 1.6, 0.4];
        Schedule {
            first_age: self.first_age,
            pressure: PRESSURES[round as usize % PRESSURES.len()],
        }
    }
}

fn default_work(blocks: f64) -> f64 {
    let above = WORK_BY_BLOCKS.partition_point(|&(count, _)| count < blocks).max(1);
    let ((fewer, less), (more, most)) = (WORK_BY_BLOCKS[above - 1], WORK_BY_BLOCKS[above]);
    between([less, most], (blocks / fewer).log(more / fewer))
}
