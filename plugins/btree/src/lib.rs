//! Fixed-outline floorplanning.

use nudge_model::floorplan::{Circuit, Floorplan};
use nudge_model::{Options, Point, Problem, Progress, Rect, SolveError, Solver};

#[derive(Clone, Copy, Debug)]
pub struct BTree;

impl Solver for BTree {
    type Problem = Circuit;
    const NAME: &'static str = "btree";

    /// Fills shelves from the bottom up.
    fn solve(circuit: &Circuit, _: &Options, _: &dyn Progress) -> Result<Floorplan, SolveError> {
        circuit.validate()?;
        let (mut corner, mut top) = (Point::default(), 0);
        let mut floorplan = Floorplan::default();
        for block in &circuit.blocks {
            if corner.x + block.size.width > circuit.outline.width {
                corner = Point::new(0, top);
            }
            let rect = Rect::at(corner, block.size);
            (corner.x, top) = (rect.x2, top.max(rect.y2));
            floorplan.blocks.push(rect);
        }
        circuit.check(&floorplan).map_err(|fault| SolveError::Infeasible(fault.0))?;
        Ok(floorplan)
    }
}
