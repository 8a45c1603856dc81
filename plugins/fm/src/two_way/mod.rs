//! Two-way partitioning: a population of multilevel bisections that improve each other.
//!
//! A child is coarsened without crossing the cut of either parent, so a move at a coarse level
//! trades a whole piece of one parent for the other's. It replaces the most similar member that is
//! no better, which keeps the population varied. The effort sets the number of multilevel runs.

mod bisection;
mod buckets;
mod flow;
mod multilevel;
mod network;
mod refine;

use nudge_model::Effort;
use nudge_toolkit::Dice;
use rand::RngExt;

use self::bisection::{Bisection, Caps, Quality};
use self::multilevel::{Start, bisect};
use self::refine::Refiner;
use crate::community;
use crate::hypergraph::Hypergraph;
use crate::packing::{self, Bounds};
use crate::search::Search;

/// The splits of the coarsest netlist that a founder chooses from.
const TRIES: usize = 12;

/// The side of each cell, or `None` if no balanced split was found.
pub(crate) fn solve(graph: &Hypergraph, bounds: Bounds, search: &Search) -> Option<Vec<u32>> {
    let caps = [bounds.max.min(graph.total_area() - bounds.min); 2];
    let breeder = Breeder { graph, caps, effort: search.effort, search };
    let dice = &mut search.dice();
    let sides = breeder.evolve(dice, |done, cut| search.report(done, cut));
    if bounds.hold(&graph.loads(&sides, 2)) {
        return Some(sides);
    }
    let sides = packing::repack(graph, sides, 2, bounds, dice)?;
    Some(breeder.polish(sides, 1, dice).sides)
}

/// The sides from a single multilevel run, for a caller that will rework them anyway.
pub(crate) fn sketch(graph: &Hypergraph, caps: Caps, dice: &mut Dice) -> Vec<u32> {
    bisect(graph, caps, &vec![0; graph.cell_count()], Start::Fresh(TRIES / 3), dice)
}

#[derive(Clone, Copy)]
struct Plan {
    founders: usize,
    /// The community structures that the founders share out.
    zonings: usize,
    generations: usize,
    /// The children of a generation, which are bred in parallel.
    brood: usize,
    /// The most flow refinements of each member.
    flows: usize,
}

impl Plan {
    /// A small netlist gets more founders, as they cost little.
    fn new(effort: Effort, size: usize) -> Self {
        let afford = |work: usize| work / size.max(1);
        match effort {
            Effort::Fast => Self { founders: 2, zonings: 1, generations: 0, brood: 0, flows: 0 },
            Effort::Default => {
                let founders = afford(550_000).clamp(4, 6);
                Self {
                    founders,
                    zonings: founders / 2,
                    generations: founders / 3,
                    brood: 2,
                    flows: 0,
                }
            }
            Effort::Best => {
                // Founders past the fortieth add little, so they are bought only when cheap.
                let founders = afford(40_000_000).clamp(16, 40).max(afford(7_000_000).min(64));
                Self {
                    founders,
                    zonings: founders / 5,
                    generations: founders / 16 + 1,
                    brood: 8,
                    flows: 3,
                }
            }
        }
    }
}

struct Member {
    quality: Quality,
    sides: Vec<u32>,
    cut_nets: Vec<usize>,
}

impl Member {
    /// The number of nets that only one of the two cuts.
    fn distance(&self, other: &Self) -> usize {
        let shared = self.cut_nets.iter().filter(|net| other.cut_nets.binary_search(net).is_ok());
        self.cut_nets.len() + other.cut_nets.len() - 2 * shared.count()
    }
}

fn admit(population: &mut [Member], child: Member) {
    let no_better = population.iter_mut().filter(|member| member.quality >= child.quality);
    if let Some(member) = no_better.min_by_key(|member| member.distance(&child)) {
        *member = child;
    }
}

pub(crate) struct Breeder<'a> {
    pub(crate) graph: &'a Hypergraph,
    pub(crate) caps: Caps,
    pub(crate) effort: Effort,
    pub(crate) search: &'a Search<'a>,
}

impl Breeder<'_> {
    /// The best sides found, which may be over their caps. Tells `report` the share of the work
    /// that is done, and the best balanced cut.
    pub(crate) fn evolve(&self, dice: &mut Dice, report: impl Fn(f64, Option<i64>)) -> Vec<u32> {
        let plan = Plan::new(self.effort, self.graph.size());
        let runs = |generations| (plan.founders + generations * plan.brood) as f64;
        let mut population = self.found(plan, dice);
        for generation in 0.. {
            population.sort_by_key(|member| member.quality);
            let Quality { overload, cut } = population[0].quality;
            report(runs(generation) / runs(plan.generations), (overload == 0).then_some(cut));
            if generation == plan.generations || (overload, cut) == (0, 0) {
                break;
            }
            let children = self.search.map(0..plan.brood, dice, |index, dice| {
                let child = || self.breed(&population, index % 2 == 0, plan.flows, dice);
                (!self.search.must_stop()).then(child)
            });
            children.into_iter().flatten().for_each(|child| admit(&mut population, child));
        }
        population.swap_remove(0).sides
    }

    /// The first population, which has at least one member.
    fn found(&self, plan: Plan, dice: &mut Dice) -> Vec<Member> {
        let Self { graph, search, .. } = *self;
        let zonings = search.map(0..plan.zonings, dice, |_, dice| {
            (!search.must_stop()).then(|| community::detect(graph, dice))
        });
        let zonings: Vec<_> = zonings.into_iter().flatten().collect();
        let one_zone = vec![0; graph.cell_count()];
        let founders = search.map(0..plan.founders, dice, |index, dice| {
            // Communities mislead on some netlists, so every fourth founder does without.
            let zoning = zonings.get((index - index / 4) % plan.zonings).filter(|_| index % 4 < 3);
            let zones = zoning.unwrap_or(&one_zone);
            (index == 0 || !search.must_stop()).then(|| {
                let sides = bisect(graph, self.caps, zones, Start::Fresh(TRIES), dice);
                self.polish(sides, plan.flows, dice)
            })
        });
        founders.into_iter().flatten().collect()
    }

    /// A child of two of `population`, which is sorted best first. Good members are likelier.
    fn breed(
        &self,
        population: &[Member],
        from_best: bool,
        flows: usize,
        dice: &mut Dice,
    ) -> Member {
        let count = population.len();
        let mut pick = |count| dice.random_range(0..count).min(dice.random_range(0..count));
        let first = if from_best { 0 } else { pick(count) };
        let second = (first + 1 + pick((count - 1).max(1))) % count;
        let (better, worse) = (&population[first.min(second)], &population[first.max(second)]);
        let zones: Vec<u32> =
            better.sides.iter().zip(&worse.sides).map(|(a, b)| 2 * a + b).collect();
        let sides = bisect(self.graph, self.caps, &zones, Start::From(&better.sides), dice);
        self.polish(sides, flows, dice)
    }

    /// The refinements that are too dear for every level.
    fn polish(&self, sides: Vec<u32>, flows: usize, dice: &mut Dice) -> Member {
        let mut bisection = Bisection::new(self.graph, self.caps, sides);
        let mut refiner = Refiner::new(self.graph.cell_count());
        refiner.refine_locally(&mut bisection, dice);
        for _ in 0..flows {
            if !flow::improve(&mut bisection, self.search, dice) {
                break;
            }
            refiner.refine(&mut bisection, dice);
        }
        let (quality, cut_nets) = (bisection.quality(), bisection.cut_nets().collect());
        Member { quality, cut_nets, sides: bisection.into_sides() }
    }
}
