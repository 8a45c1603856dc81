//! Two-die partition and legalization.

use nudge_model::dies::{Placement, Stack};
use nudge_model::{Options, Progress, SolveError, Solver};

#[derive(Clone, Copy, Debug)]
pub struct Dies;

impl Solver for Dies {
    type Problem = Stack;
    const NAME: &'static str = "dies";

    fn solve(stack: &Stack, _: &Options, _: &dyn Progress) -> Result<Placement, SolveError> {
        stack.validate().map_err(|fault| SolveError::Invalid(fault.0))?;
        Err(SolveError::Infeasible("the two-die search is not built yet".into()))
    }
}
