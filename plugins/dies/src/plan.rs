//! How much work an effort buys, and how it is spent.
//!
//! Work is counted in rounds of annealing. A large design spends them all on one layout. A small
//! one gets many more, and uses them best as a knockout: layouts from different cuts are annealed,
//! crossed in pairs, and annealed again, until one is left.

use nudge_model::Effort;

use crate::task::Task;

/// A cycle with fewer rounds than this is too short to cool.
const SHORT_CYCLE: usize = 8;
/// More cycles than this add little to one layout.
const MAX_CYCLES: usize = 8;
/// The most cells in all the entrants together. Large layouts differ everywhere, and cross badly.
const FIELD_CELLS: usize = 100_000;
/// Opening this many lanes costs about as much as trying the moves of one cell.
const LANES_PER_CELL: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    /// The layouts that the knockout starts with.
    pub(crate) entrants: usize,
    /// The cuts that are crossed to start each of them.
    pub(crate) cuts: usize,
    /// The cycles that each entrant, and each winner, is annealed for.
    pub(crate) cycles: usize,
    /// The rounds of one cycle.
    pub(crate) rounds: usize,
}

impl Plan {
    pub(crate) fn new(task: &Task, effort: Effort) -> Self {
        // Between the two bounds, the total work grows with the square root of the size.
        let (scale, fewest, most, cuts): (usize, _, _, usize) = match effort {
            Effort::Fast => (600, 3, 200, 1),
            Effort::Default => (3_500, 21, 900, 5),
            Effort::Best => (72_000, 184, 8_000, 24),
        };
        let cells = task.cells.len();
        let size = cells + (2 * task.segments.all.len() + task.segments.rows()) / LANES_PER_CELL;
        // On a die that is mostly empty rows, rounds are dear and few are needed.
        let fewest = (2 * fewest * cells / size).clamp(2, fewest);
        let total = (scale / size.isqrt()).clamp(fewest, most);

        let stages = total / (SHORT_CYCLE * MAX_CYCLES);
        let entrants = match stages.div_ceil(2).min(FIELD_CELLS / size) {
            entrants @ 4.. => entrants,
            _ => 1,
        };
        let rounds = total / (2 * entrants - 1);
        let cycles = if entrants > 1 {
            MAX_CYCLES
        } else {
            (rounds / (4 * SHORT_CYCLE)).clamp(1, MAX_CYCLES)
        };
        Self { entrants, cuts: cuts.div_ceil(entrants), cycles, rounds: rounds / cycles }
    }

    pub(crate) fn total_rounds(&self) -> usize {
        (2 * self.entrants - 1) * self.cycles * self.rounds
    }
}
