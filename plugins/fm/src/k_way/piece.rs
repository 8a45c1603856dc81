//! Cuts a partitioned netlist into pieces that can be worked on apart, each holding whole groups.
//!
//! A net's toll in a piece allows for the groups that it spans elsewhere, so a change within one
//! piece costs exactly what it costs the whole. All pieces together take time linear in the pins.

use crate::hypergraph::{Builder, Hypergraph, Toll, label_count};

pub(super) struct Piece {
    /// The cell of the whole that each cell of the piece stands for.
    pub(super) cells: Vec<usize>,
    areas: Vec<i64>,
    /// The toll and the size of each net.
    nets: Vec<(Toll, usize)>,
    pins: Vec<u32>,
}

impl Piece {
    /// One piece for each label in `piece_of`, which has a label for each group.
    pub(super) fn split(graph: &Hypergraph, groups: &[u32], piece_of: &[u32]) -> Vec<Self> {
        let empty = |_| Self { cells: vec![], areas: vec![], nets: vec![], pins: vec![] };
        let mut pieces: Vec<Self> = (0..label_count(piece_of)).map(empty).collect();
        let mut local = Vec::with_capacity(groups.len());
        for (cell, &group) in groups.iter().enumerate() {
            let piece = &mut pieces[piece_of[group as usize] as usize];
            local.push(piece.cells.len() as u32);
            piece.cells.push(cell);
            piece.areas.push(graph.area(cell));
        }
        let mut last_net_in = vec![usize::MAX; piece_of.len()];
        // The pins and the groups of the present net in each piece.
        let (mut shares, mut touched) = (vec![(0, 0); pieces.len()], Vec::new());
        for net in graph.all_nets() {
            let mut span = 0;
            for cell in graph.pins(net) {
                let group = groups[cell] as usize;
                let piece = piece_of[group] as usize;
                let (size, span_here) = &mut shares[piece];
                if *size == 0 {
                    touched.push(piece);
                }
                let is_new = u32::from(std::mem::replace(&mut last_net_in[group], net) != net);
                (*size, *span_here, span) = (*size + 1, *span_here + is_new, span + is_new);
                pieces[piece].pins.push(local[cell]);
            }
            let toll = graph.toll(net);
            for piece in touched.drain(..) {
                let (size, span_here) = std::mem::take(&mut shares[piece]);
                let piece = &mut pieces[piece];
                if size > 1 {
                    piece.nets.push((Toll { cut: toll.step(span - span_here + 1), ..toll }, size));
                } else {
                    piece.pins.pop();
                }
            }
        }
        pieces
    }

    pub(super) fn graph(&self) -> Hypergraph {
        let mut builder = Builder::new(self.areas.clone(), self.nets.len());
        let mut pins = self.pins.iter().copied();
        for &(toll, size) in &self.nets {
            builder.add_net(toll, pins.by_ref().take(size));
        }
        builder.finish()
    }
}

#[cfg(test)]
mod tests {
    use nudge_model::partition::Goal;
    use nudge_testcases::partition::tangle;
    use nudge_toolkit::Dice;
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_change_costs_a_piece_what_it_costs_the_whole() {
        let dice = &mut Dice::new(1);
        for seed in 0..100 {
            let goals = [Goal::Capped { cap: 1 }, Goal::Balanced { parts: 6, min: 0, max: 1 }];
            let graph = Hypergraph::from_netlist(&tangle(30, seed), goals[seed as usize % 2]);
            let mut groups: Vec<u32> = (0..30).map(|_| dice.random_range(0..6)).collect();
            let piece = Piece::split(&graph, &groups, &[0, 0, 0, 0, 1, 2]).swap_remove(0);
            let rest = |groups: &[u32]| {
                let inside: Vec<u32> = piece.cells.iter().map(|&cell| groups[cell]).collect();
                graph.cost(groups) - piece.graph().cost(&inside)
            };
            let before = rest(&groups);
            piece.cells.iter().for_each(|&cell| groups[cell] = dice.random_range(0..4));
            assert_eq!(rest(&groups), before);
        }
    }
}
