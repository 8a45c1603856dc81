//! Whole-design legalization: Abacus, then local refinement.

mod refusal;
mod rows;
mod run;
mod settle;
mod space;
mod task;
mod track;

use nudge_model::legalize::Placement;
use nudge_model::{Design, Floor, Options, Point, Problem, Progress, SolveError, Solver, Status};
pub use rows::{Offer, Rows, Segment};
pub use run::{Run, Wish};

use crate::settle::settle;
use crate::task::Task;

/// The legalizer.
#[derive(Clone, Copy, Debug)]
pub struct Abacus;

impl Solver for Abacus {
    type Problem = Design;
    const NAME: &'static str = "abacus";

    fn solve(design: &Design, _: &Options, _: &dyn Progress) -> Result<Placement, SolveError> {
        let floor = Floor::new(design).map_err(|illegal| SolveError::Invalid(illegal.0))?;
        let mut placement: Placement = design.cells.iter().map(|cell| cell.position).collect();
        let task = Task::new(design, &floor);
        let on_sites = task.cells.iter().all(|cell| floor.fit(cell.shape, cell.home).is_ok());
        if on_sites && design.check(&placement).is_ok() {
            return Ok(placement);
        }
        refusal::rule_out(design, &task)?;

        let homes: Vec<Point> = task.cells.iter().map(|cell| cell.home).collect();
        let layout = settle(&task, &homes, task.limit())
            .map_err(|cell| refusal::no_room(design, &task, cell))?;
        let positions = layout.positions;
        if task.figures(&positions).largest > task.limit() {
            return Err(refusal::too_far(design, &task, &positions));
        }

        let slots = placement.iter_mut().zip(&design.cells).filter(|(_, c)| c.status.is_movable());
        for ((slot, _), position) in slots.zip(positions) {
            *slot = position;
        }
        // Nothing above tries to fill a one-site gap that a locked cell leaves.
        if design.rules.no_one_site_gaps && design.cells.iter().any(|c| c.status == Status::Locked)
        {
            design.check(&placement).map_err(|illegal| {
                SolveError::Infeasible(format!("{illegal}, beside a locked cell"))
            })?;
        }
        Ok(placement)
    }
}
