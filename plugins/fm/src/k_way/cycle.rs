//! One cycle of annealing: gather the groups into regions, and in each region, in parallel,
//! coarsen within the groups and anneal every level. So clusters move as well as cells, and no
//! table grows with the number of groups.

use nudge_toolkit::Dice;

use super::anneal::{Annealer, Climate, Tariff};
use super::piece::Piece;
use super::regions;
use crate::coarsen::{Hierarchy, Limits};
use crate::hypergraph::{Hypergraph, label_count};
use crate::search::Search;

/// Coarsening leaves a full group about this many clusters.
const CLUSTERS_PER_GROUP: u8 = 6;

/// A partition on its way. Its groups may be out of bounds.
pub(super) struct Draft<'a> {
    pub(super) graph: &'a Hypergraph,
    pub(super) tariff: Tariff,
    pub(super) groups: Vec<u32>,
    /// The rate of each group's fine, which lasts from cycle to cycle.
    pub(super) rates: Vec<f32>,
}

impl Draft<'_> {
    pub(super) fn loads(&self) -> Vec<i64> {
        self.graph.loads(&self.groups, self.rates.len())
    }

    pub(super) fn is_legal(&self) -> bool {
        self.tariff.bounds.hold(&self.loads())
    }

    pub(super) fn cycle(&mut self, climate: Climate, search: &Search, dice: &mut Dice) {
        let region_of = regions::gather(self.graph, &self.groups, self.rates.len(), dice);
        let mut regions = vec![Vec::new(); label_count(&region_of)];
        let mut numbers = Vec::with_capacity(region_of.len());
        for (group, &region) in region_of.iter().enumerate() {
            numbers.push(regions[region as usize].len() as u32);
            regions[region as usize].push(group);
        }
        let pieces = Piece::split(self.graph, &self.groups, &region_of);
        let annealed = search.map(pieces.iter().zip(&regions), dice, |(piece, region), dice| {
            let groups = piece.cells.iter().map(|&cell| numbers[self.groups[cell] as usize]);
            let mut groups: Vec<u32> = groups.collect();
            let mut rates: Vec<f32> = region.iter().map(|&group| self.rates[group]).collect();
            if !search.must_stop() {
                groups = self.anneal(&piece.graph(), &groups, &mut rates, climate, dice);
            }
            (groups, rates)
        });
        for ((piece, region), (groups, rates)) in pieces.iter().zip(&regions).zip(annealed) {
            for (&cell, group) in piece.cells.iter().zip(groups) {
                self.groups[cell] = region[group as usize] as u32;
            }
            region.iter().zip(rates).for_each(|(&group, rate)| self.rates[group] = rate);
        }
    }

    fn anneal(
        &self,
        region: &Hypergraph,
        groups: &[u32],
        rates: &mut [f32],
        climate: Climate,
        dice: &mut Dice,
    ) -> Vec<u32> {
        let limits = Limits {
            cells: rates.len() * usize::from(CLUSTERS_PER_GROUP),
            area: self.tariff.bounds.max / i64::from(CLUSTERS_PER_GROUP),
        };
        let coarse = Climate { sweeps: climate.sweeps / 2, ..climate };
        let hierarchy = Hierarchy::new(region, groups, limits, dice);
        let groups = hierarchy.lift(groups);
        hierarchy.descend(groups, |level, groups, is_finest| {
            let climate = if is_finest { climate } else { coarse };
            Annealer::new(level, self.tariff, groups, rates).run(climate, dice)
        })
    }
}
