//! K-way partitioning: recursive bisection, then annealing of the true cost in ever colder cycles.
//!
//! Under a cap the number of groups is left to the annealing: it starts with more than the area
//! needs, always has a few to spare, and drops those that end up empty. The effort sets the number
//! of cycles, each near linear in the pins.

mod anneal;
mod cycle;
mod piece;
mod plan;
mod recursive;
mod regions;
mod spans;

use std::sync::atomic::{AtomicUsize, Ordering};

use nudge_model::partition::Goal;
use nudge_toolkit::Dice;

use self::anneal::{Climate, PROHIBITIVE_RATE, Tariff};
use self::cycle::Draft;
use self::plan::Plan;
use crate::hypergraph::{Hypergraph, label_count, renumber};
use crate::packing::{self, Bounds};
use crate::search::Search;

/// The cycles that bring the groups within bounds, and how many there may be.
const QUENCH: Climate = Climate { heat: 0.05, sweeps: 12, rise: 1.2, fall: 1.0 };
const MOST_QUENCHES: usize = 6;
/// The last cycles, in which only ties are left to chance.
const POLISH: Climate = Climate { heat: 0.01, sweeps: 8, rise: 1.0, fall: 1.0 };
/// Under a cap, one group in this many is kept nearly empty.
const GROUPS_PER_SPARE: usize = 25;

/// The group of each cell, or `None` if no way to meet the bounds was found.
pub(crate) fn solve(
    graph: &Hypergraph,
    goal: Goal,
    bounds: Bounds,
    search: &Search,
) -> Option<Vec<u32>> {
    let mut weights: Vec<i64> = graph.all_nets().map(|net| graph.toll(net).cut).collect();
    weights.sort_unstable();
    let unit = weights.get(weights.len() / 2).map_or(1.0, |&median| median as f32);
    let job = Job {
        graph,
        search,
        plan: Plan::new(graph, goal, search.effort),
        tariff: Tariff::new(graph, bounds, unit),
        unit,
        is_capped: matches!(goal, Goal::Capped { .. }),
        cycles_done: AtomicUsize::new(0),
    };
    let runs = search.map(0..job.plan.runs, &mut search.dice(), |run, dice| {
        if run > 0 && search.must_stop() {
            None
        } else {
            job.run(job.plan.hot * job.plan.reheat.powi(run as i32), dice)
        }
    });
    let mut groups = runs.into_iter().flatten().min_by_key(|groups| graph.cost(groups))?;
    if job.is_capped {
        renumber(&mut groups);
    }
    Some(groups)
}

struct Job<'a> {
    graph: &'a Hypergraph,
    search: &'a Search<'a>,
    plan: Plan,
    tariff: Tariff,
    /// The weight of a typical net.
    unit: f32,
    is_capped: bool,
    cycles_done: AtomicUsize,
}

impl Job<'_> {
    fn run(&self, hot: f32, dice: &mut Dice) -> Option<Vec<u32>> {
        let Self { graph, search, tariff, plan: Plan { parts, bisections, .. }, .. } = *self;
        let first = recursive::partition(graph, parts, tariff.bounds, bisections, search, dice);
        let rates = vec![2.0 * tariff.least_rate; parts];
        let mut draft = Draft { graph, tariff, groups: first.clone(), rates };
        self.anneal(&mut draft, hot, dice);
        for _ in 0..MOST_QUENCHES {
            self.add_spares(&mut draft);
            self.cycle(&mut draft, QUENCH, dice);
            if draft.is_legal() {
                break;
            }
        }
        // Annealing that was cut short may be worse than its start.
        let legal = [draft.groups, first].map(|groups| self.legalize(groups, dice));
        let groups = legal.into_iter().flatten().min_by_key(|groups| graph.cost(groups))?;
        Some(self.polish(groups, dice))
    }

    fn anneal(&self, draft: &mut Draft, hot: f32, dice: &mut Dice) {
        let Plan { runs, cycles, sweeps, cold, .. } = self.plan;
        for cycle in 0..cycles {
            // A time limit takes over the schedule once the work falls well behind it, and ends it
            // with a fifth of the time left.
            let done =
                (cycle as f64 / cycles as f64).max((self.search.workshop.time_used() - 0.2) / 0.6);
            if done >= 1.0 || self.search.must_stop() {
                break;
            }
            let heat = hot * (cold / hot).powf(done as f32);
            self.add_spares(draft);
            // The rates settle where a group in demand is over its cap a third of the time.
            self.cycle(draft, Climate { heat, sweeps, rise: 1.06, fall: 0.975 }, dice);
            let cycles_done = self.cycles_done.fetch_add(1, Ordering::Relaxed) + 1;
            self.search.report(done.max(cycles_done as f64 / cycles as f64) / runs as f64, None);
        }
    }

    fn cycle(&self, draft: &mut Draft, climate: Climate, dice: &mut Dice) {
        if !self.search.must_stop() {
            let heat = climate.heat * self.unit.sqrt();
            draft.cycle(Climate { heat, ..climate }, self.search, dice);
        }
    }

    /// Makes sure that an overloaded group has somewhere to put a cell.
    fn add_spares(&self, draft: &mut Draft) {
        if self.is_capped {
            let (loads, Bounds { max, .. }) = (draft.loads(), self.tariff.bounds);
            let roomy = loads.iter().filter(|&&load| load <= max / 8).count();
            let missing = loads.len().div_ceil(GROUPS_PER_SPARE).saturating_sub(roomy);
            draft.rates.resize(loads.len() + missing, self.tariff.least_rate);
        }
    }

    fn legalize(&self, groups: Vec<u32>, dice: &mut Dice) -> Option<Vec<u32>> {
        if self.is_capped {
            Some(packing::spill(self.graph, groups, self.tariff.bounds.max))
        } else {
            packing::repack(self.graph, groups, self.plan.parts, self.tariff.bounds, dice)
        }
    }

    /// Greedy cycles under hard bounds. Regions that change one net at once can still do harm, so
    /// only improvements are kept.
    fn polish(&self, mut groups: Vec<u32>, dice: &mut Dice) -> Vec<u32> {
        let Self { graph, tariff, .. } = *self;
        let rates = vec![PROHIBITIVE_RATE; label_count(&groups).max(self.plan.parts)];
        let mut draft = Draft { graph, tariff, groups: groups.clone(), rates };
        for _ in 0..1 + self.plan.cycles / 32 {
            self.cycle(&mut draft, POLISH, dice);
            if draft.is_legal() && graph.cost(&draft.groups) < graph.cost(&groups) {
                groups.clone_from(&draft.groups);
            }
        }
        groups
    }
}
