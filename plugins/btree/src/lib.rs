//! Fixed-outline floorplanning by annealing a B*-tree.
//!
//! A solve has up to five phases, and keeps the best floorplan that any of them meets:
//!
//! 1. `squeeze` packs tightly with no regard for wires, if area counts.
//! 2. `sketch` lays a large circuit out roughly by its wires.
//! 3. `anneal` runs a population of `chain`s, each on a `tree` and its `packing`.
//! 4. `anneal` reheats the best floorplan a little. If the chains did not fit, `squeeze` looks first.
//! 5. `slide` moves each block within its slack.

mod anneal;
mod chain;
mod filler;
mod nets;
mod packing;
mod plan;
mod population;
mod sketch;
mod skyline;
mod slide;
mod squeeze;
mod sweep;
mod task;
mod tension;
mod tree;

use nudge_model::floorplan::{Block, Circuit, Floorplan};
use nudge_model::{Options, Progress, Size, SolveError, Solver};
use nudge_toolkit::{Dice, Workshop};

use crate::filler::Filler;
use crate::plan::Plan;
use crate::population::Runner;
use crate::sweep::bounding_box;
use crate::task::{Candidate, Task};

/// The floorplanner.
#[derive(Clone, Copy, Debug)]
pub struct BTree;

impl Solver for BTree {
    type Problem = Circuit;
    const NAME: &'static str = "btree";

    fn solve(
        circuit: &Circuit,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Floorplan, SolveError> {
        let workshop = Workshop::new(options, progress);
        circuit.validate()?;
        refuse_the_impossible(circuit)?;
        if circuit.blocks.is_empty() {
            return Ok(Floorplan::default());
        }
        let task = Task::new(circuit);
        let plan = Plan::new(&task, options.effort);
        // One greedy packing comes first, so that even the shortest time limit has an answer.
        let greedy = Filler::tight(&task).pack_all(&task, task.strip(1.0));
        let runner = Runner::new(&task, &workshop, greedy, plan.total(), options.seed);
        let best = search(&task, &plan, runner);
        if !best.fits() {
            return Err(SolveError::Infeasible(format!(
                "found no floorplan that fits the outline of {}; the closest is {}",
                dimensions(circuit.outline),
                dimensions(bounding_box(&best.rects).size())
            )));
        }
        let best = slide::polish(&task, best, progress);
        progress.report(1.0, task.reported_cost(&best));
        Ok(Floorplan { blocks: best.rects })
    }
}

fn search(task: &Task, plan: &Plan, mut runner: Runner) -> Candidate {
    squeeze::shrink(task, &mut runner, plan.squeeze);
    let sketch = sketch::sketch(task, &mut runner, plan.sketch, task.frame(0.0));
    let start = sketch.as_ref().unwrap_or(&runner.best).rects.clone();
    // A window's shape freezes early, so chains that melt their start try many.
    let window = |dice: &mut Dice| {
        task.frame(if sketch.is_some() { 0.0 } else { 2.0 * f64::from(dice.unit()) - 1.0 })
    };
    let rounds = plan.rounds.iter();
    let stuck: Vec<_> = rounds
        .filter_map(|&round| anneal::anneal(task, &mut runner, &start, window, round))
        .collect();
    if stuck.len() == plan.rounds.len() || !runner.best.fits() {
        squeeze::rescue(task, &mut runner, plan.rescue, stuck.first().unwrap_or(&start));
    }
    if runner.best.fits() {
        let best = runner.best.rects.clone();
        anneal::anneal(task, &mut runner, &best, |_| bounding_box(&best), plan.reheat);
    }
    runner.best
}

fn refuse_the_impossible(circuit: &Circuit) -> Result<(), SolveError> {
    let outline = circuit.outline;
    let fits = |size: Size| size.width <= outline.width && size.height <= outline.height;
    let misfit =
        circuit.blocks.iter().find(|block| !fits(block.size) && !fits(block.size.turned()));
    Err(SolveError::Infeasible(if let Some(Block { name, size }) = misfit {
        format!(
            "block {name} of {} does not fit the outline of {}, turned or not",
            dimensions(*size),
            dimensions(outline)
        )
    } else if circuit.block_area() > outline.area() {
        format!(
            "the blocks have an area of {}, but the outline of {} has only {}",
            circuit.block_area(),
            dimensions(outline),
            outline.area()
        )
    } else {
        return Ok(());
    }))
}

fn dimensions(size: Size) -> String {
    format!("{} x {}", size.width, size.height)
}
