//! Two-die partition and legalization, minimising the product of offset and same-die overlap.
//!
//! 1. `graph` lists the overlapping pairs, and `cut` parts as many of them as it can.
//! 2. `spread` gives each cell the nearest free space, leaving the long trips to wide cells.
//! 3. `anneal` then works on the product itself. `band` moves cells across rows and dies,
//!    `pressure` prices each move with all the pushing that it causes, `recut` flips whole runs,
//!    and `cross` keeps the better of two layouts cell by cell.

mod anneal;
mod band;
mod cross;
mod cut;
mod flow;
mod graph;
mod lane;
mod layout;
mod plan;
mod pressure;
mod recut;
mod segments;
mod spread;
mod task;

use nudge_model::dies::{Placement, Stack};
use nudge_model::{Options, Progress, SolveError, Solver};
use nudge_toolkit::{Dice, Workshop};

use crate::anneal::Annealer;
use crate::cross::cross;
use crate::layout::Layout;
use crate::plan::Plan;
use crate::task::Task;

/// The share of a time limit after which no further entrant starts.
const ENTRY_TIME_SHARE: f64 = 0.5;

/// The two-die solver.
#[derive(Clone, Copy, Debug)]
pub struct Dies;

impl Solver for Dies {
    type Problem = Stack;
    const NAME: &'static str = "dies";

    fn solve(
        stack: &Stack,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Placement, SolveError> {
        let workshop = Workshop::new(options, progress);
        stack.validate().map_err(|fault| SolveError::Invalid(fault.0))?;
        if stack.cells.is_empty() {
            return Ok(Placement::default());
        }
        let task = Task::new(stack)?;
        let plan = Plan::new(&task, options.effort);
        let winner = knockout(&task, plan, &workshop, Dice::new(options.seed));
        Ok(winner.ok_or_else(|| task.too_tight(stack))?.placement(&task))
    }
}

/// Anneals the entrants, then crosses them in pairs and anneals those, until one is left.
fn knockout(task: &Task, plan: Plan, workshop: &Workshop, mut dice: Dice) -> Option<Layout> {
    let annealer = Annealer::new(task, plan, workshop);
    let entries = (0..plan.entrants).map(|number| (number, dice.fork())).collect();
    let entrants = workshop.map(entries, |(number, mut dice)| {
        if number > 0 && workshop.has_spent(ENTRY_TIME_SHARE) {
            return None;
        }
        let cut = cut::maximize(&task.graph, plan.cuts, &mut dice, workshop);
        let layout = spread::legalize(task, &cut, number, &mut dice)?;
        Some(annealer.improve(layout, &mut dice))
    });

    let mut field: Vec<Layout> = entrants.into_iter().flatten().collect();
    while field.len() > 1 {
        let challengers = field.split_off(field.len().div_ceil(2));
        let bye = (field.len() > challengers.len()).then(|| field.remove(0));
        let matches = field.into_iter().zip(challengers).map(|pair| (pair, dice.fork())).collect();
        field = workshop.map(matches, |((a, b), mut dice)| {
            // Which die is which is arbitrary, so the two may agree in places only as mirror images.
            let mirror = b.mirrored();
            annealer.improve(cross(task, cross(task, a, b), mirror), &mut dice)
        });
        field.extend(bye);
    }
    field.pop()
}
