//! A hierarchy of ever coarser netlists, in which moving one cell moves a whole cluster.
//!
//! Each cell in turn joins the neighbouring cluster that it shares the most net weight with. A
//! level takes time linear in its pins, since only a window of a large net is looked at.

use nudge_toolkit::Dice;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::hypergraph::{Hypergraph, label_count, renumber};

/// A level has this many times fewer cells than the one below. More would skip scales at which to
/// refine, and less is not worth a level.
const MOST_SHRINKAGE: f64 = 2.5;
const LEAST_SHRINKAGE: f64 = 1.15;
/// The most pins of one net that a cell looks at.
const WINDOW: usize = 12;

pub(crate) struct Hierarchy<'a> {
    finest: &'a Hypergraph,
    levels: Vec<Level>,
}

struct Level {
    /// For each cell of the level below, its cell here.
    clusters: Vec<u32>,
    graph: Hypergraph,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// Coarsening stops at this many cells.
    pub(crate) cells: usize,
    /// No cluster grows beyond this area.
    pub(crate) area: i64,
}

impl<'a> Hierarchy<'a> {
    /// No cluster holds cells of two `zones`.
    pub(crate) fn new(
        finest: &'a Hypergraph,
        zones: &[u32],
        limits: Limits,
        dice: &mut Dice,
    ) -> Self {
        let mut hierarchy = Self { finest, levels: Vec::new() };
        let mut zones = zones.to_vec();
        while hierarchy.coarsest().cell_count() > limits.cells {
            let graph = hierarchy.coarsest();
            let clusters = cluster(graph, &zones, limits, dice);
            if label_count(&clusters) as f64 * LEAST_SHRINKAGE > graph.cell_count() as f64 {
                break;
            }
            zones = lift(&zones, &clusters);
            let graph = graph.contract(&clusters);
            hierarchy.levels.push(Level { clusters, graph });
        }
        hierarchy
    }

    pub(crate) fn coarsest(&self) -> &Hypergraph {
        self.levels.last().map_or(self.finest, |level| &level.graph)
    }

    /// The groups of the coarsest cells, given `groups` that split no zone.
    pub(crate) fn lift(&self, groups: &[u32]) -> Vec<u32> {
        self.levels.iter().fold(groups.to_vec(), |groups, level| lift(&groups, &level.clusters))
    }

    /// Carries the `groups` of the coarsest cells down to the finest. At each level, `refine` gets
    /// the netlist, its groups, and whether it is the finest.
    pub(crate) fn descend(
        mut self,
        mut groups: Vec<u32>,
        mut refine: impl FnMut(&Hypergraph, Vec<u32>, bool) -> Vec<u32>,
    ) -> Vec<u32> {
        while let Some(Level { clusters, graph }) = self.levels.pop() {
            let coarse = refine(&graph, groups, false);
            groups = clusters.iter().map(|&cluster| coarse[cluster as usize]).collect();
        }
        refine(self.finest, groups, true)
    }
}

fn lift(labels: &[u32], clusters: &[u32]) -> Vec<u32> {
    let mut lifted = vec![0; label_count(clusters)];
    for (&label, &cluster) in labels.iter().zip(clusters) {
        lifted[cluster as usize] = label;
    }
    lifted
}

/// A cluster as it grows, stored at the cell that leads it.
#[derive(Clone, Copy)]
struct Cluster {
    area: i64,
    zone: u32,
    /// Falls with the area, which keeps the clusters even.
    appeal: f32,
}

/// The cluster of each cell, numbered from 0.
fn cluster(graph: &Hypergraph, zones: &[u32], limits: Limits, dice: &mut Dice) -> Vec<u32> {
    let mut count = graph.cell_count();
    let enough = limits.cells.max((count as f64 / MOST_SHRINKAGE) as usize);
    let mean_area = (graph.total_area() as f32 / count as f32).max(1.0);
    let grown = |area, zone| Cluster { area, zone, appeal: 1.0 / (area as f32 + mean_area) };
    let mut clusters: Vec<_> =
        graph.areas().iter().zip(zones).map(|(&a, &z)| grown(a, z)).collect();
    let mut leaders: Vec<u32> = (0..count as u32).collect();
    let mut is_single = vec![true; count];
    let mut ratings = Ratings::new(count);
    // Cells with no neighbour in their zone gather too, or they would hold up coarsening.
    let mut loners = vec![None; label_count(zones)];
    for cell in scattered(count, dice) {
        if count <= enough {
            break;
        }
        if !is_single[cell] {
            continue;
        }
        rate_neighbours(graph, cell, &leaders, &mut ratings, dice);
        let Cluster { area, zone, .. } = clusters[cell];
        let fits = |other: Cluster| other.area + area <= limits.area;
        // No branch here: positive floats sort as their bits do, and 0 is no candidate.
        let (mut best, mut has_neighbour) = (0, false);
        ratings.drain(|leader, rating| {
            let other = clusters[leader];
            let is_neighbour = (leader != cell) & (other.zone == zone);
            let bid = u64::from((rating * other.appeal).to_bits()) << 32 | leader as u64;
            best = best.max(bid * u64::from(is_neighbour & fits(other)));
            has_neighbour |= is_neighbour;
        });
        let loner = &mut loners[zone as usize];
        let leader = match *loner {
            _ if best != 0 => best as u32 as usize,
            _ if has_neighbour => continue,
            Some(leader) if fits(clusters[leader]) => leader,
            _ => {
                *loner = Some(cell);
                continue;
            }
        };
        leaders[cell] = leader as u32;
        clusters[leader] = grown(clusters[leader].area + area, zone);
        is_single[leader] = false;
        count -= 1;
    }
    renumber(&mut leaders);
    leaders
}

/// Shares the weight of each net of `cell` among the clusters of its other pins.
fn rate_neighbours(
    graph: &Hypergraph,
    cell: usize,
    leaders: &[u32],
    ratings: &mut Ratings,
    dice: &mut Dice,
) {
    for net in graph.nets(cell) {
        let mut pins = graph.pin_list(net);
        let share = graph.toll(net).cut as f32 / (pins.len() - 1) as f32;
        if pins.len() > WINDOW {
            pins = &pins[dice.random_range(0..=pins.len() - WINDOW)..][..WINDOW];
        }
        ratings.add(pins.iter().map(|&pin| (leaders[pin as usize], share)));
    }
}

/// The numbers below `count` in a random order that stays within one cache-sized block at a time.
pub(crate) fn scattered(count: usize, dice: &mut Dice) -> impl Iterator<Item = usize> + use<> {
    const BLOCK: usize = 1 << 14;
    let mut order: Vec<u32> = (0..count as u32).collect();
    order.chunks_mut(BLOCK).for_each(|block| block.shuffle(dice));
    order.into_iter().map(|index| index as usize)
}

/// Positive sums for a few of many keys.
pub(crate) struct Ratings {
    sums: Vec<f32>,
    keys: Vec<u32>,
    used: usize,
}

impl Ratings {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { sums: vec![0.0; key_count], keys: vec![0; key_count + 1], used: 0 }
    }

    pub(crate) fn add(&mut self, amounts: impl Iterator<Item = (u32, f32)>) {
        let (sums, keys, mut used) = (&mut self.sums[..], &mut self.keys[..], self.used);
        for (key, amount) in amounts {
            keys[used] = key;
            used += usize::from(sums[key as usize].to_bits() == 0);
            sums[key as usize] += amount;
        }
        self.used = used;
    }

    pub(crate) fn drain(&mut self, mut visit: impl FnMut(usize, f32)) {
        for &key in &self.keys[..std::mem::take(&mut self.used)] {
            visit(key as usize, std::mem::take(&mut self.sums[key as usize]));
        }
    }
}
