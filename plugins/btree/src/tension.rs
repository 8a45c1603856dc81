//! Places points on a line, some kept in order and some pulled together, for the least total pull.
//!
//! This is the dual of a minimum-cost flow: positions are the potentials, and forces are the flow.
//! Successive shortest paths solve it. Each path takes one Dijkstra search, which ends at the
//! nearest point that can take up the force, so from a good start most searches are short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

/// The point that stays at 0.
pub(crate) const ORIGIN: usize = 0;
const RIGID: i64 = i64::MAX / 2;

pub(crate) struct Tension {
    positions: Vec<i64>,
    /// The force on each point that no link carries yet; positive is to the right.
    unbalanced: Vec<i64>,
    /// Each link is followed by its reverse.
    links: Vec<Link>,
    links_from: Vec<Vec<usize>>,
}

/// While it has strength left, a link keeps its head at least `gap` to the right of its tail.
struct Link {
    head: usize,
    gap: i64,
    strength: i64,
}

/// A point, and an offset from it.
pub(crate) type Pin = (usize, i64);

impl Tension {
    pub(crate) fn new() -> Self {
        Self {
            positions: vec![0],
            unbalanced: vec![0],
            links: Vec::new(),
            links_from: vec![Vec::new()],
        }
    }

    pub(crate) fn point(&mut self, position: i64) -> usize {
        self.positions.push(position);
        self.unbalanced.push(0);
        self.links_from.push(Vec::new());
        self.positions.len() - 1
    }

    /// The pins, less those on the origin that lie between others there.
    pub(crate) fn essential(pins: impl Iterator<Item = Pin>) -> Vec<Pin> {
        let (fixed, mut pins): (Vec<Pin>, _) = pins.partition(|&(point, _)| point == ORIGIN);
        pins.extend([fixed.iter().min(), fixed.iter().max()].into_iter().flatten());
        pins.dedup();
        pins
    }

    /// Keeps the first pin from passing the second, which it must not have yet.
    pub(crate) fn keep_in_order(&mut self, (left, left_offset): Pin, (right, right_offset): Pin) {
        if left != right {
            self.link(left, right, left_offset - right_offset, [RIGID, 0]);
        }
    }

    /// Adds a cost of `pull` times the distance between the outermost pins.
    pub(crate) fn pull_together(&mut self, pins: &[Pin], pull: i64) {
        let &[(first, first_offset), (second, second_offset)] = pins else {
            self.span(pins, pull);
            return;
        };
        let gap = first_offset - second_offset;
        let force = pull * (self.positions[second] - self.positions[first] - gap).signum();
        self.unbalanced[first] += force;
        self.unbalanced[second] -= force;
        self.link(first, second, gap, [pull + force, pull - force]);
    }

    /// Like [`Self::pull_together`], and returns two new points that enclose the pins.
    pub(crate) fn span(&mut self, pins: &[Pin], pull: i64) -> (usize, usize) {
        let places = pins.iter().map(|&(point, offset)| self.positions[point] + offset);
        let (least, most) = (places.clone().min().unwrap_or(0), places.max().unwrap_or(0));
        let (low, high) = (self.point(least), self.point(most));
        (self.unbalanced[low], self.unbalanced[high]) = (pull, -pull);
        for &pin in pins {
            self.keep_in_order((low, 0), pin);
            self.keep_in_order(pin, (high, 0));
        }
        (low, high)
    }

    /// The best position of each point. If `stop` ends the search early, they are still in order.
    pub(crate) fn relax(mut self, stop: impl Fn() -> bool) -> Vec<i64> {
        let mut search = Search::new(self.positions.len());
        for source in (ORIGIN + 1..self.positions.len()).rev() {
            while self.unbalanced[source] != 0 && !stop() {
                let Some(sink) = self.push(source, &mut search) else { break };
                self.carry(source, sink, &search.via);
            }
        }
        self.positions
    }

    /// Lets `source` follow its force, with all that it pushes, until it meets an opposite force or
    /// the origin, which can take up any.
    fn push(&mut self, source: usize, search: &mut Search) -> Option<usize> {
        let direction = self.unbalanced[source].signum();
        search.restart(source);
        while let Some((slack, point)) = search.nearest() {
            if point == ORIGIN || self.unbalanced[point].signum() == -direction {
                for &pushed in &search.reached {
                    self.positions[pushed] += direction * (slack - search.slack[pushed]).max(0);
                }
                return Some(point);
            }
            for &outward in &self.links_from[point] {
                let (next, loaded) =
                    (self.links[outward].head, outward ^ usize::from(direction < 0));
                let Link { gap, strength, .. } = self.links[loaded];
                if strength > 0 {
                    let apart = direction * (self.positions[next] - self.positions[point]);
                    search.offer(next, slack + apart - gap, (point, loaded));
                }
            }
        }
        None
    }

    /// Sends as much force as the links allow along the path that `via` records.
    fn carry(&mut self, source: usize, sink: usize, via: &[Hop]) {
        let path = successors(Some(via[sink]), |&(point, _)| (point != source).then(|| via[point]));
        let opposed = if sink == ORIGIN { RIGID } else { self.unbalanced[sink].abs() };
        let wanted = self.unbalanced[source].abs().min(opposed);
        let force =
            path.clone().fold(wanted, |force, (_, link)| force.min(self.links[link].strength));
        for (_, link) in path {
            self.links[link].strength -= force;
            self.links[link ^ 1].strength += force;
        }
        let force = force * self.unbalanced[source].signum();
        self.unbalanced[source] -= force;
        self.unbalanced[sink] += force;
    }

    fn link(&mut self, tail: usize, head: usize, gap: i64, [forward, backward]: [i64; 2]) {
        self.links_from[tail].push(self.links.len());
        self.links.push(Link { head, gap, strength: forward });
        self.links_from[head].push(self.links.len());
        self.links.push(Link { head: tail, gap: -gap, strength: backward });
    }
}

/// How a search came to a point: from which point, and loading which link.
type Hop = (usize, usize);

/// Dijkstra's search, reused so that each run takes time only in the points it reaches.
struct Search {
    slack: Vec<i64>,
    via: Vec<Hop>,
    reached: Vec<usize>,
    /// Slack, then order of arrival, which makes paths of equal slack short; then the point.
    queue: BinaryHeap<Reverse<(i64, usize, usize)>>,
}

impl Search {
    fn new(points: usize) -> Self {
        Self {
            slack: vec![i64::MAX; points],
            via: vec![(ORIGIN, 0); points],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    fn restart(&mut self, source: usize) {
        self.reached.drain(..).for_each(|point| self.slack[point] = i64::MAX);
        self.queue.clear();
        self.offer(source, 0, (source, 0));
    }

    fn offer(&mut self, point: usize, slack: i64, via: Hop) {
        if slack < self.slack[point] {
            if self.slack[point] == i64::MAX {
                self.reached.push(point);
            }
            (self.slack[point], self.via[point]) = (slack, via);
            self.queue.push(Reverse((slack, self.reached.len(), point)));
        }
    }

    fn nearest(&mut self) -> Option<(i64, usize)> {
        loop {
            let Reverse((slack, _, point)) = self.queue.pop()?;
            if slack == self.slack[point] {
                return Some((slack, point));
            }
        }
    }
}
