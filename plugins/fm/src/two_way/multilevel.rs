//! One multilevel bisection: coarsen, split the coarsest netlist in many ways, and refine the best
//! split at every level on the way back. It takes time near linear in the pins.

use nudge_toolkit::Dice;
use rand::RngExt;

use super::bisection::{Bisection, Caps};
use super::refine::Refiner;
use crate::coarsen::{Hierarchy, Limits};
use crate::hypergraph::Hypergraph;

/// Where the coarsest netlist gets its split from.
#[derive(Clone, Copy)]
pub(super) enum Start<'a> {
    /// The best of this many tries.
    Fresh(usize),
    /// These sides, which split no zone. This is a V-cycle.
    From(&'a [u32]),
}

/// The side of each cell. No cluster holds cells of two `zones`.
pub(super) fn bisect(
    graph: &Hypergraph,
    caps: Caps,
    zones: &[u32],
    start: Start,
    dice: &mut Dice,
) -> Vec<u32> {
    // No one depth or evenness of clusters suits every netlist, so each run draws its own.
    let cells = (64 << dice.random_range(0..4)).min(graph.cell_count() / 4).max(16);
    let area = graph.total_area() / cells as i64 * dice.random_range(1..=3);
    let area = area.max(2);
    let hierarchy = Hierarchy::new(graph, zones, Limits { cells, area }, dice);
    let mut refiner = Refiner::new(graph.cell_count());
    let coarsest = hierarchy.coarsest();
    let sides = match start {
        Start::From(sides) => hierarchy.lift(sides),
        Start::Fresh(tries) => {
            let is_finest = coarsest.cell_count() == graph.cell_count();
            let caps = if is_finest { caps } else { loosen(caps, coarsest) };
            let splits = (0..tries).map(|_| first_split(coarsest, caps, &mut refiner, dice));
            splits.min_by_key(Bisection::quality).map_or_else(Vec::new, Bisection::into_sides)
        }
    };
    hierarchy.descend(sides, |level, sides, is_finest| {
        let caps = if is_finest { caps } else { loosen(caps, level) };
        let mut bisection = Bisection::new(level, caps, sides);
        refiner.refine(&mut bisection, dice);
        bisection.into_sides()
    })
}

/// Leaves room for a cluster or two to move, however tight the balance. Finer levels restore it.
fn loosen(caps: Caps, level: &Hypergraph) -> Caps {
    let total = level.total_area();
    let wanted = 2 * total / level.cell_count() as i64;
    let slack = caps[0] + caps[1] - total;
    caps.map(|cap| cap + ((wanted - slack) / 2).max(0))
}

/// A refined split that was either grown around one cell or drawn at random.
fn first_split<'a>(
    graph: &'a Hypergraph,
    caps: Caps,
    refiner: &mut Refiner,
    dice: &mut Dice,
) -> Bisection<'a> {
    let cells = graph.cell_count();
    let mut bisection;
    if cells > 0 && dice.random() {
        bisection = Bisection::new(graph, caps, vec![dice.random_range(0..2); cells]);
        refiner.grow(&mut bisection, dice.random_range(0..cells));
    } else {
        let sides = (0..cells).map(|_| dice.random_range(0..2)).collect();
        bisection = Bisection::new(graph, caps, sides);
    }
    refiner.refine(&mut bisection, dice);
    bisection
}
