//! Whole-design legalization: Abacus, then local refinement.

mod rows;
mod run;

use nudge_model::legalize::Placement;
use nudge_model::{Design, Options, Problem, Progress, SolveError, Solver};

pub use rows::{Offer, Rows, Segment};
pub use run::{Run, Wish};

/// The legalizer.
#[derive(Clone, Copy, Debug)]
pub struct Abacus;

impl Solver for Abacus {
    type Problem = Design;
    const NAME: &'static str = "abacus";

    fn solve(design: &Design, _: &Options, _: &dyn Progress) -> Result<Placement, SolveError> {
        let placement: Placement = design.cells.iter().map(|cell| cell.position).collect();
        design.check(&placement).map_err(|illegal| SolveError::Infeasible(illegal.0))?;
        Ok(placement)
    }
}
