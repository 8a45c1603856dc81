//! Minimum cut, to choose a set of nodes at the least cost.
//!
//! A node may gain or cost by being chosen, and an arc costs when its tail is chosen and its head
//! is not. Gains flow towards costs by the push-relabel method, first in, first out, with all
//! labels renewed after each pass by a search back from the costs. The passes are limited, so the
//! time is linear.

use std::collections::VecDeque;

/// The label of a node from which no unpaid cost can be reached.
const STRANDED: u32 = u32::MAX;
const NO_ARC: usize = usize::MAX;
/// Only a huge crowd needs more. The gains that have further to flow are then left unused.
const MAX_PASSES: usize = 40;

pub(crate) struct Network {
    /// For each node, its gain that is not yet spent or, if negative, its cost that is unpaid.
    excess: Vec<f64>,
    first_arc: Vec<usize>,
    /// In pairs: each arc is next to its reverse.
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy)]
struct Arc {
    head: usize,
    /// The next arc with the same tail.
    next: usize,
    capacity: f64,
}

impl Network {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { excess: vec![0.0; nodes], first_arc: vec![NO_ARC; nodes], arcs: Vec::new() }
    }

    /// Choosing `node` costs this much more.
    pub(crate) fn charge(&mut self, node: usize, cost: f64) {
        self.excess[node] -= cost;
    }

    /// Choosing `a` without `b` costs the first of `costs`, and `b` without `a` the second.
    pub(crate) fn tie(&mut self, a: usize, b: usize, costs: [f64; 2]) {
        for (tail, head, capacity) in [(a, b, costs[0]), (b, a, costs[1])] {
            let next = std::mem::replace(&mut self.first_arc[tail], self.arcs.len());
            self.arcs.push(Arc { head, next, capacity });
        }
    }

    /// Which nodes are in the largest of the cheapest sets. If the passes run out, it is a set that
    /// costs no more than the empty one.
    pub(crate) fn choose(mut self) -> Vec<bool> {
        let nodes = self.excess.len();
        let mut labels = self.distances();
        for _ in 0..MAX_PASSES {
            let mut active: VecDeque<usize> = (0..nodes)
                .filter(|&node| self.excess[node] > 0.0 && labels[node] != STRANDED)
                .collect();
            if active.is_empty() {
                break;
            }
            for _ in 0..nodes {
                let Some(node) = active.pop_front() else { break };
                self.discharge(node, &mut labels, &mut active);
            }
            labels = self.distances();
        }
        labels.iter().map(|&label| label == STRANDED).collect()
    }

    /// Pushes the excess of `node` downhill, and lifts the node if some is left.
    fn discharge(&mut self, node: usize, labels: &mut [u32], active: &mut VecDeque<usize>) {
        let (mut arc, mut lowest) = (self.first_arc[node], STRANDED);
        while let Some(&Arc { head, next, capacity }) = self.arcs.get(arc) {
            if capacity > 0.0 && labels[head] < labels[node] {
                let (amount, was_idle) =
                    (capacity.min(self.excess[node]), self.excess[head] <= 0.0);
                self.arcs[arc].capacity -= amount;
                self.arcs[arc ^ 1].capacity += amount;
                self.excess[node] -= amount;
                self.excess[head] += amount;
                if was_idle && self.excess[head] > 0.0 {
                    active.push_back(head);
                }
                if self.excess[node] == 0.0 {
                    return;
                }
            } else if capacity > 0.0 {
                lowest = lowest.min(labels[head]);
            }
            arc = next;
        }
        labels[node] = lowest.saturating_add(1);
        if labels[node] != STRANDED {
            active.push_back(node);
        }
    }

    /// For each node, the fewest arcs with capacity that lead to an unpaid cost.
    fn distances(&self) -> Vec<u32> {
        let mut labels: Vec<u32> =
            self.excess.iter().map(|&it| if it < 0.0 { 0 } else { STRANDED }).collect();
        let mut queue: VecDeque<usize> =
            (0..labels.len()).filter(|&node| labels[node] == 0).collect();
        while let Some(node) = queue.pop_front() {
            let mut arc = self.first_arc[node];
            while let Some(&Arc { head, next, .. }) = self.arcs.get(arc) {
                if labels[head] == STRANDED && self.arcs[arc ^ 1].capacity > 0.0 {
                    labels[head] = labels[node] + 1;
                    queue.push_back(head);
                }
                arc = next;
            }
        }
        labels
    }
}

#[cfg(test)]
mod tests {
    use nudge_toolkit::Dice;

    use super::*;

    #[test]
    fn the_choice_is_the_cheapest_of_all_sets() {
        const NODES: usize = 8;
        let mut dice = Dice::new(1);
        for _ in 0..500 {
            let charges = [(); NODES].map(|()| dice.below(21) as f64 - 10.0);
            let ties = [(); 10].map(|()| {
                let costs = [(); 2].map(|()| [0.0, 1.0, 4.0, f64::INFINITY][dice.below(4)]);
                let a = dice.below(NODES);
                (a, (a + 1 + dice.below(NODES - 1)) % NODES, costs)
            });
            let cost = |chosen: &[bool]| {
                let broken = ties.iter().filter(|&&(a, b, _)| chosen[a] != chosen[b]);
                let own = (0..NODES).filter(|&node| chosen[node]).map(|node| charges[node]);
                broken.map(|&(_, b, costs)| costs[usize::from(chosen[b])]).chain(own).sum::<f64>()
            };
            let sets = (0..1 << NODES)
                .map(|mask| std::array::from_fn::<_, NODES, _>(|bit| mask >> bit & 1 == 1));
            let least = sets.map(|set| cost(&set)).fold(0.0, f64::min);

            let mut network = Network::new(NODES);
            (0..NODES).for_each(|node| network.charge(node, charges[node]));
            ties.iter().for_each(|&(a, b, costs)| network.tie(a, b, costs));
            assert_eq!(cost(&network.choose()), least);
        }
    }
}
