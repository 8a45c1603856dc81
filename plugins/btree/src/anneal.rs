//! The annealing schedule of a population of chains.
//!
//! The temperature falls and the weight of overflow rises, both geometrically. Each has a part for
//! area and a part for wires, in units of what a mean block costs, so one schedule suits any alpha
//! and any size. While most chains are further outside the outline than the schedule tolerates,
//! the weight of overflow rises faster.

use nudge_model::{Point, Rect};
use nudge_toolkit::Dice;

use crate::chain::{Chain, Climate};
use crate::population::{Population, Runner};
use crate::task::Task;
use crate::tree::Tree;

const STAGES: u64 = 200;
const STAGES_PER_SELECTION: u64 = 8;

/// From where the floorplan is molten to where it has frozen.
const AREA_TEMPERATURES: [f64; 2] = [0.25, 0.025];
const WIRE_TEMPERATURES: [f64; 2] = [1.2, 0.08];
/// From letting blocks stick out freely to hardly at all.
const AREA_PRESSURES: [f64; 2] = [3.3, 8.0];
const WIRE_PRESSURES: [f64; 2] = [2.2, 6.0];
/// From this age on the temperature drops fast, by this factor more for wires and by its cube for
/// area. That lets light wires choose among packings of equal area.
const QUENCH_AGE: f64 = 0.85;
const QUENCH: f64 = 0.3;
/// The tolerated excess shrinks from a block's side to nothing at this age, while blocks still move.
const FITTING_AGE: f64 = 0.7;
const URGENCY_STEP: f64 = 1.05;
const MAX_URGENCY: f64 = 100.0;

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(crate) work: u64,
    pub(crate) chains: usize,
    /// The share of the schedule to leave out: at 0 the start melts, and near 1 it is only refined.
    pub(crate) first_age: f64,
    /// Scales the weight of overflow.
    pub(crate) pressure: f64,
}

/// Anneals the floorplan `start`. Each chain begins in a window drawn by `window`. If all end
/// outside the outline, returns where the fittest is stuck.
pub(crate) fn anneal(
    task: &Task,
    runner: &mut Runner,
    start: &[Rect],
    window: impl Fn(&mut Dice) -> Rect,
    schedule: Schedule,
) -> Option<Vec<Rect>> {
    let Schedule { work, chains: count, first_age, pressure } = schedule;
    if work == 0 || runner.cancelled() {
        return None;
    }
    let tree = Tree::of(start);
    let chains: Vec<_> =
        (0..count).map(|_| Chain::new(task, tree.clone(), window(&mut runner.dice))).collect();
    let mut population = Population::new(chains, &mut runner.dice);
    let mut urgency = 1.0;
    for stage in 1..=STAGES {
        if runner.cancelled() {
            return None;
        }
        let age = first_age + (1.0 - first_age) * stage as f64 / STAGES as f64;
        let climate = climate(task, age, urgency * pressure);
        runner.stage(&mut population, work / STAGES, climate);
        population.walkers().for_each(Chain::recount);
        let tolerated = task.mean_side() * (1.0 - age / FITTING_AGE).max(0.0);
        let outside =
            population.walkers().filter(|chain| chain.excess() as f64 > tolerated).count();
        urgency *= if 2 * outside > count { URGENCY_STEP } else { URGENCY_STEP.recip() };
        urgency = urgency.clamp(1.0, MAX_URGENCY);
        if stage % STAGES_PER_SELECTION == 0 {
            population.select(climate);
        }
    }
    let stuck = population.walkers().all(|chain| chain.excess() > 0);
    stuck.then(|| population.fittest(climate(task, 1.0, urgency)).rects(Point::default()))
}

/// Geometric interpolation.
pub(crate) fn between([first, last]: [f64; 2], share: f64) -> f64 {
    first * (last / first).powf(share)
}

fn climate(task: &Task, age: f64, pressure: f64) -> Climate {
    let (area, wire) = (task.area_scale(), task.wire_scale());
    let quench = QUENCH.powf((age - QUENCH_AGE).max(0.0) / (1.0 - QUENCH_AGE));
    let block_overflow = area * between(AREA_PRESSURES, age) + wire * between(WIRE_PRESSURES, age);
    Climate {
        temperature: area * between(AREA_TEMPERATURES, age) * quench.powi(3)
            + wire * between(WIRE_TEMPERATURES, age) * quench,
        overflow_weight: pressure * block_overflow / task.mean_side().powi(2),
    }
}
