//! A flow network whose two terminals can grow, with Dinic's algorithm to top the flow up.
//!
//! Flow runs from terminal 0 to terminal 1. Either can lead a search: terminal 1 sees every arc
//! reversed. A phase is linear in the arcs, and netlists need few phases.

use crate::hypergraph::NONE;

/// More than any cut, with room to add flow to it.
pub(super) const UNLIMITED: i64 = i64::MAX / 2;

pub(super) struct Network {
    starts: Vec<usize>,
    arcs: Vec<Arc>,
    /// The terminal that each node is part of.
    owners: Vec<Option<u8>>,
}

#[derive(Clone, Copy, Default)]
struct Arc {
    head: u32,
    twin: u32,
    /// The capacity left along the arc, and against it.
    room: [i64; 2],
}

impl Network {
    /// A link is two nodes, and the capacity from each to the other. Nodes 0 and 1 are terminals.
    pub(super) fn new(nodes: usize, links: &[([u32; 2], [i64; 2])]) -> Self {
        let mut starts = vec![0; nodes + 1];
        links.iter().flat_map(|link| link.0).for_each(|node| starts[node as usize] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut arcs = vec![Arc::default(); 2 * links.len()];
        for &(ends, [along, against]) in links {
            let [out, back] = ends.map(|node| {
                starts[node as usize] -= 1;
                starts[node as usize]
            });
            arcs[out] = Arc { head: ends[1], twin: back as u32, room: [along, against] };
            arcs[back] = Arc { head: ends[0], twin: out as u32, room: [against, along] };
        }
        let owners = (0..nodes).map(|node| (node < 2).then_some(node as u8)).collect();
        Self { starts, arcs, owners }
    }

    pub(super) fn is_free(&self, node: usize) -> bool {
        self.owners[node].is_none()
    }

    pub(super) fn absorb(&mut self, side: usize, nodes: impl Iterator<Item = usize>) {
        nodes.for_each(|node| self.owners[node] = Some(side as u8));
    }

    /// Whether terminal `side` could still exchange flow with each node.
    pub(super) fn reach(&self, side: usize) -> Vec<bool> {
        self.distances(side).into_iter().map(|distance| distance != NONE).collect()
    }

    /// Adds flow until no more fits or `enough` is added, and returns how much.
    pub(super) fn saturate(&mut self, side: usize, enough: i64) -> i64 {
        let mut added = 0;
        while added < enough {
            match self.phase(side) {
                0 => break,
                flow => added += flow,
            }
        }
        added
    }

    fn nodes_of(&self, side: usize) -> Vec<usize> {
        (0..self.owners.len()).filter(|&node| self.owners[node] == Some(side as u8)).collect()
    }

    /// The distance from terminal `side` over arcs with room, not passing through the other.
    fn distances(&self, side: usize) -> Vec<u32> {
        let mut distances = vec![NONE; self.owners.len()];
        let mut queue = self.nodes_of(side);
        queue.iter().for_each(|&node| distances[node] = 0);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            for arc in &self.arcs[self.starts[node]..self.starts[node + 1]] {
                let head = arc.head as usize;
                if (arc.room[side] > 0) & (distances[head] == NONE) {
                    distances[head] = distances[node] + 1;
                    if self.is_free(head) {
                        queue.push(head);
                    }
                }
            }
        }
        distances
    }

    /// Fills the shortest paths from terminal `side` to each node of the other. It walks them from
    /// their far end, where nearly every step leads somewhere.
    fn phase(&mut self, side: usize) -> i64 {
        let (distances, far) = (self.distances(side), 1 - side);
        let mut untried = self.starts.clone();
        let (mut added, mut path) = (0, Vec::<usize>::new());
        for root in self.nodes_of(far).into_iter().filter(|&node| distances[node] != NONE) {
            loop {
                let node = path.last().map_or(root, |&arc| self.arcs[arc].head as usize);
                if distances[node] == 0 {
                    added += self.fill(&path, far);
                    path.clear();
                    continue;
                }
                let leads_on = |&arc: &usize| {
                    let Arc { head, room, .. } = self.arcs[arc];
                    room[far] > 0
                        && distances[head as usize] == distances[node] - 1
                        && self.owners[head as usize] != Some(far as u8)
                };
                let step = (untried[node]..self.starts[node + 1]).find(leads_on);
                untried[node] = step.unwrap_or(self.starts[node + 1]);
                if let Some(arc) = step {
                    path.push(arc);
                } else if path.pop().is_some() {
                    untried[path.last().map_or(root, |&arc| self.arcs[arc].head as usize)] += 1;
                } else {
                    break;
                }
            }
        }
        added
    }

    /// Sends what fits over a path that leaves terminal `side`.
    fn fill(&mut self, path: &[usize], side: usize) -> i64 {
        let flow = path.iter().map(|&arc| self.arcs[arc].room[side]).min().unwrap_or(0);
        for &arc in path {
            let Arc { twin, room, .. } = &mut self.arcs[arc];
            room[side] -= flow;
            room[1 - side] += flow;
            let (twin, [along, against]) = (*twin as usize, *room);
            self.arcs[twin].room = [against, along];
        }
        flow
    }
}

#[cfg(test)]
mod tests {
    use nudge_toolkit::Dice;
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_flow_equals_the_least_cut_as_the_terminals_grow() {
        let dice = &mut Dice::new(1);
        for _ in 0..200 {
            let mut link = |_| {
                ([0; 2].map(|_| dice.random_range(0..8)), [0; 2].map(|_| dice.random_range(0..5)))
            };
            let links: Vec<([u32; 2], [i64; 2])> = (0..20).map(&mut link).collect();
            // Bit `i` of `sides` is the side of node `i`.
            let cut = |sides: u32| -> i64 {
                let ends =
                    links.iter().map(|(ends, room)| (ends.map(|node| sides >> node & 1), room));
                ends.filter(|([a, b], _)| a != b).map(|([a, _], room)| room[a as usize]).sum()
            };
            let (mut network, mut flow) = (Network::new(8, &links), 0);
            for fixed in 2..6 {
                flow += network.saturate(dice.random_range(0..2), UNLIMITED);
                let allowed = (0..256).filter(|sides| (sides ^ 0b1010_1010) % (1 << fixed) == 0);
                assert_eq!(Some(flow), allowed.map(cut).min());
                network.absorb(fixed % 2, [fixed].into_iter());
            }
        }
    }
}
