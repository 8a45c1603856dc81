//! Refinement by maximum flow, which finds the best cut in a wide band around the present one.
//!
//! The cells beyond the band are the two terminals. While the minimum cut between them is out of
//! balance, the lighter terminal takes in more of the band, from the outside in, and the flow is
//! topped up. Each step closes a share of the gap, so the steps are logarithmic in the band's area.

use nudge_toolkit::Dice;
use rand::seq::SliceRandom;

use super::bisection::Bisection;
use super::network::{Network, UNLIMITED};
use crate::hypergraph::NONE;
use crate::search::Search;

/// The share of each side's area that the band may hold.
const BAND_SHARE: f64 = 0.3;
/// A step takes in one part in this many of the area that its terminal lacks.
const STEP_DIVISOR: i64 = 4;

/// Moves to a lower balanced cut if it finds one, and returns whether it did.
pub(super) fn improve(bisection: &mut Bisection, search: &Search, dice: &mut Dice) -> bool {
    let band = band(bisection, dice);
    let (mut network, cut) = network(bisection, &band);
    let graph = bisection.graph;
    let node = |index: usize| index + 2;
    let mut beyond = [0, 1].map(|side| bisection.load(side));
    band.iter().for_each(|&cell| beyond[bisection.side(cell)] -= graph.area(cell));
    // What each side must hold for the other to be within its cap.
    let needs = [0, 1].map(|side| graph.total_area() - bisection.caps[1 - side]);
    let mut flow = 0;
    let mut side = 0;
    while !search.must_stop() {
        flow += network.saturate(side, cut - flow);
        if flow >= cut {
            return false;
        }
        let reached = [0, 1].map(|side| network.reach(side));
        let lacks = [0, 1].map(|side| {
            let inside = band.iter().enumerate().filter(|&(index, _)| reached[side][node(index)]);
            needs[side] - beyond[side] - inside.map(|(_, &cell)| graph.area(cell)).sum::<i64>()
        });
        let slack = graph.total_area() - needs[0] - needs[1];
        if let Some(side) = (0..2).find(|&side| (-slack..=0).contains(&lacks[side])) {
            for (index, &cell) in band.iter().enumerate() {
                if reached[side][node(index)] != (bisection.side(cell) == side) {
                    bisection.flip(cell, |_, _, _| {});
                }
            }
            return true;
        }
        side = usize::from(lacks[1] > lacks[0]);
        network.absorb(side, (0..reached[side].len()).filter(|&node| reached[side][node]));

        // Own cells from the outside in, then the other side's from the cut outward.
        let is_own = |index: &usize| bisection.side(band[*index]) == side;
        let own = (0..band.len()).rev().filter(is_own);
        let order = own.chain((0..band.len()).filter(|index| !is_own(index)));
        let open: Vec<usize> = order.filter(|&index| network.is_free(node(index))).collect();
        // Cells that neither terminal reaches add no flow.
        let mut taken: Vec<usize> =
            open.iter().copied().filter(|&index| !reached[1 - side][node(index)]).collect();
        let mut wanted = lacks[side] / STEP_DIVISOR;
        if taken.is_empty() {
            taken = open;
        }
        if taken.is_empty() {
            return false;
        }
        let fits = |&index: &usize| {
            let more = wanted >= 0;
            wanted -= graph.area(band[index]);
            more
        };
        network.absorb(side, taken.into_iter().take_while(fits).map(node));
    }
    false
}

/// The cells near the cut, nearest first.
fn band(bisection: &Bisection, dice: &mut Dice) -> Vec<usize> {
    let graph = bisection.graph;
    let mut room = [0, 1].map(|side| (bisection.load(side) as f64 * BAND_SHARE) as i64);
    let mut nets: Vec<usize> = bisection.cut_nets().collect();
    nets.shuffle(dice);
    let (mut net_seen, mut cell_seen) =
        (vec![false; graph.net_count()], vec![false; graph.cell_count()]);
    nets.iter().for_each(|&net| net_seen[net] = true);
    let mut band = Vec::new();
    let mut next = 0;
    while let Some(&net) = nets.get(next) {
        next += 1;
        for cell in graph.pins(net) {
            let room = &mut room[bisection.side(cell)];
            if graph.area(cell) <= *room && !std::mem::replace(&mut cell_seen[cell], true) {
                *room -= graph.area(cell);
                band.push(cell);
                let is_new = |&net: &usize| !std::mem::replace(&mut net_seen[net], true);
                nets.extend(graph.nets(cell).filter(is_new));
            }
        }
    }
    band
}

/// Lawler's network, in which cutting a net is cutting one arc, and the weight of its nets that are
/// cut now. Nodes 0 and 1 are the terminals, and the band follows.
fn network(bisection: &Bisection, band: &[usize]) -> (Network, i64) {
    let graph = bisection.graph;
    let mut nodes: Vec<u32> = graph.all_cells().map(|cell| bisection.side(cell) as u32).collect();
    band.iter().zip(2..).for_each(|(&cell, node)| nodes[cell] = node);
    let (mut count, mut cut) = (band.len() as u32 + 2, 0);
    let (mut links, mut ends) = (Vec::new(), Vec::new());
    for net in graph.all_nets() {
        let (mut terminal, mut sides) = ([NONE; 2], [false; 2]);
        ends.clear();
        for cell in graph.pins(net) {
            sides[bisection.side(cell)] = true;
            match nodes[cell] {
                node @ 0..2 => terminal[node as usize] = node,
                node => ends.push(node),
            }
        }
        if ends.is_empty() || terminal == [0, 1] {
            continue;
        }
        ends.extend(terminal.into_iter().filter(|&node| node != NONE));
        let weight = graph.toll(net).cut;
        cut += if sides == [true; 2] { weight } else { 0 };
        if let [a, b] = ends[..] {
            links.push(([a, b], [weight; 2]));
        } else {
            let (entry, exit) = (count, count + 1);
            count += 2;
            links.push(([entry, exit], [weight, 0]));
            let arcs = ends.iter().flat_map(|&node| [[node, entry], [exit, node]]);
            links.extend(arcs.map(|arc| (arc, [UNLIMITED, 0])));
        }
    }
    (Network::new(count as usize, &links), cut)
}

#[cfg(test)]
mod tests {
    use nudge_model::partition::Goal;
    use nudge_model::{Options, Unwatched};
    use nudge_testcases::partition::grid;

    use super::*;
    use crate::hypergraph::Hypergraph;

    #[test]
    fn a_jagged_cut_of_a_grid_becomes_straight() {
        let graph = Hypergraph::from_netlist(&grid(60, 10), Goal::Capped { cap: 1 });
        let search = Search::new(&Options { threads: 1, ..Options::default() }, &Unwatched);
        let sides = (0..600).map(|cell| u32::from(cell % 60 >= 28 + cell / 60 % 2 * 4)).collect();
        let mut bisection = Bisection::new(&graph, [310; 2], sides);
        assert!(improve(&mut bisection, &search, &mut search.dice()));
        assert_eq!((bisection.quality().overload, bisection.quality().cut), (0, 10));
        assert!(!improve(&mut bisection, &search, &mut search.dice()));
    }
}
