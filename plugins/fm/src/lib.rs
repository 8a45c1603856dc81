//! Multilevel netlist partitioning.

use nudge_model::partition::{Partition, Partitioning};
use nudge_model::{Options, Problem, Progress, SolveError, Solver};

pub struct Fm;

impl Solver for Fm {
    type Problem = Partitioning;
    const NAME: &'static str = "fm";

    /// Puts each cell, largest first, in the lightest group.
    fn solve(
        problem: &Partitioning,
        _: &Options,
        _: &dyn Progress,
    ) -> Result<Partition, SolveError> {
        problem.validate()?;
        let areas = &problem.netlist.areas;
        let parts = problem.required_parts().unwrap_or(areas.len() as u32);
        let mut cells: Vec<usize> = (0..areas.len()).collect();
        cells.sort_by_key(|&cell| std::cmp::Reverse(areas[cell]));
        let mut loads: std::collections::BTreeSet<_> = (0..parts).map(|group| (0, group)).collect();
        let mut partition = Partition { parts, groups: vec![0; areas.len()] };
        for cell in cells {
            let (load, group) = loads.pop_first().unwrap_or_default();
            loads.insert((load + areas[cell], group));
            partition.groups[cell] = group;
        }
        problem.check(&partition).map_err(|fault| SolveError::Infeasible(fault.0))?;
        Ok(partition)
    }
}
