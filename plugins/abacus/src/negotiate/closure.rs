//! Which changes to make, when each has a gain or a loss and some need others: the closure problem.
//!
//! It is solved as a maximum flow. A change that gains pays for the losses of the nearest changes
//! that it needs, directly or not. If it still has something left when it has reached them all,
//! that whole set is worth making. Searches are cut short, so the time is linear in the changes, and
//! only very large sets are missed.

/// The most changes that the searches from one change may visit in all.
const MOST_VISITS: usize = 4096;

/// Which changes to make. Each of `needs` says that its first change requires its second.
pub(super) fn choose(gains: Vec<f32>, needs: &[(u32, u32)]) -> Vec<bool> {
    let mut network = Network::new(gains, needs);
    for change in 0..network.balances.len() {
        let mut visits = 0;
        while network.balances[change] > 0.0 && !network.chosen[change] && visits < MOST_VISITS {
            network.search(change);
            visits += network.queue.len();
        }
    }
    network.chosen
}

struct Network {
    /// What is left of each gain, or, below zero, what is unpaid of each loss.
    balances: Vec<f32>,
    chosen: Vec<bool>,
    /// Need `n` is arc `2n`, and its way back is arc `2n + 1`.
    arcs: Vec<Arc>,
    first_arcs: Vec<Option<u32>>,
    /// The changes that the last search reached, and for each change the arc that led to it.
    queue: Vec<u32>,
    reached_by: Vec<Option<u32>>,
}

struct Arc {
    to: u32,
    capacity: f32,
    next: Option<u32>,
}

impl Network {
    fn new(gains: Vec<f32>, needs: &[(u32, u32)]) -> Self {
        let (mut arcs, mut first_arcs) =
            (Vec::with_capacity(2 * needs.len()), vec![None; gains.len()]);
        for &(change, needed) in needs {
            for (from, to, capacity) in [(change, needed, f32::INFINITY), (needed, change, 0.0)] {
                let next = first_arcs[from as usize].replace(arcs.len() as u32);
                arcs.push(Arc { to, capacity, next });
            }
        }
        let (chosen, reached_by) = (vec![false; gains.len()], vec![None; gains.len()]);
        Self { balances: gains, chosen, arcs, first_arcs, queue: Vec::new(), reached_by }
    }

    /// Pays the losses that `source` can reach, nearest first. If there are none, chooses all that
    /// it reached.
    fn search(&mut self, source: usize) {
        for change in self.queue.drain(..) {
            self.reached_by[change as usize] = None;
        }
        self.queue.push(source as u32);
        let (mut head, mut any_loss) = (0, false);
        while let Some(&change) = self.queue.get(head) {
            head += 1;
            if self.balances[change as usize] < 0.0 {
                any_loss = true;
                self.pay(source, change as usize);
            }
            if self.balances[source] <= 0.0 || head > MOST_VISITS {
                return;
            }
            let mut next = self.first_arcs[change as usize];
            while let Some(index) = next {
                let arc = &self.arcs[index as usize];
                let to = arc.to as usize;
                let unseen = to != source && self.reached_by[to].is_none();
                if arc.capacity > 0.0 && unseen && !self.chosen[to] {
                    self.reached_by[to] = Some(index);
                    self.queue.push(arc.to);
                }
                next = arc.next;
            }
        }
        if !any_loss {
            self.queue.iter().for_each(|&change| self.chosen[change as usize] = true);
        }
    }

    /// Sends as much as it can from `source` to `loser`, along the path that the search found.
    fn pay(&mut self, source: usize, loser: usize) {
        let mut amount = self.balances[source].min(-self.balances[loser]);
        let mut change = loser;
        while let Some(arc) = self.reached_by[change] {
            amount = amount.min(self.arcs[arc as usize].capacity);
            change = self.arcs[arc as usize ^ 1].to as usize;
        }
        change = loser;
        while let Some(arc) = self.reached_by[change] {
            self.arcs[arc as usize].capacity -= amount;
            self.arcs[arc as usize ^ 1].capacity += amount;
            change = self.arcs[arc as usize ^ 1].to as usize;
        }
        self.balances[source] -= amount;
        self.balances[loser] += amount;
    }
}

#[cfg(test)]
mod tests {
    use nudge_toolkit::Dice;
    use rand::RngExt;

    use super::*;

    #[test]
    fn gains_as_much_as_the_best_of_all_subsets() {
        let mut random = Dice::new(1);
        for _ in 0..500 {
            let gains = [0; 9].map(|_| f32::from(random.random_range(-9_i8..9)));
            let needs = [0; 12].map(|_| (random.random_range(0..9), random.random_range(0..9)));
            let gain = |has: &dyn Fn(u32) -> bool| {
                let closed = needs.iter().all(|&(change, needed)| !has(change) || has(needed));
                closed.then(|| {
                    (0..9).filter(|&c| has(c)).map(|c| gains[c as usize] as i32).sum::<i32>()
                })
            };
            let best = (0..1 << 9).filter_map(|set| gain(&|change| set >> change & 1 == 1)).max();
            let chosen = choose(gains.to_vec(), &needs);
            assert_eq!(gain(&|change| chosen[change as usize]), best);
        }
    }
}
