//! Runs a population of searches side by side, with the same result on any number of threads.
//!
//! Each place in the population has its own random stream, and the searches meet only between
//! stages, when the worst may be replaced by copies of the best.

use nudge_toolkit::{Dice, Workshop};

use crate::task::{Candidate, Task};

/// The work between two looks at whether to stop: about a millisecond's.
const BATCH: u64 = 1 << 20;
/// The share of a time limit that the stages may fill. The rest is for the final slide.
const USABLE_TIME: f64 = 0.9;
/// A pace taken over less of the limit is mostly noise.
const TELLING_TIME: f64 = 0.02;

/// A local search that can be paused and copied.
pub(crate) trait Walker: Clone + Send {
    /// What changes from stage to stage, such as the temperature.
    type Climate: Copy + Sync;

    /// Tries one move, and returns the work that took. A unit is about the reading of one pin.
    fn step(&mut self, climate: Self::Climate, dice: &mut Dice) -> usize;

    /// How good the present state is; less is better.
    fn energy(&self, climate: Self::Climate) -> f64;

    fn best(&self) -> Option<&Candidate>;
}

pub(crate) struct Population<W>(Vec<Member<W>>);

struct Member<W> {
    walker: W,
    dice: Dice,
    /// The work it may still do, which one long step can overdraw.
    credit: i64,
}

impl<W: Walker> Population<W> {
    pub(crate) fn new(walkers: impl IntoIterator<Item = W>, dice: &mut Dice) -> Self {
        Self(
            walkers
                .into_iter()
                .map(|walker| Member { walker, dice: dice.fork(), credit: 0 })
                .collect(),
        )
    }

    pub(crate) fn walkers(&mut self) -> impl ExactSizeIterator<Item = &mut W> {
        self.0.iter_mut().map(|member| &mut member.walker)
    }

    /// Replaces the worst quarter by copies of the best quarter.
    pub(crate) fn select(&mut self, climate: W::Climate) {
        self.rank(climate);
        let count = self.0.len();
        for rank in 0..count.div_ceil(4) {
            self.0[count - 1 - rank].walker = self.0[rank].walker.clone();
        }
    }

    pub(crate) fn fittest(&mut self, climate: W::Climate) -> &W {
        self.rank(climate);
        &self.0[0].walker
    }

    fn rank(&mut self, climate: W::Climate) {
        self.0.sort_by(|a, b| a.walker.energy(climate).total_cmp(&b.walker.energy(climate)));
    }
}

/// Holds what all phases of a solve share: the threads, the clock and the best floorplan so far.
pub(crate) struct Runner<'a> {
    pub(crate) best: Candidate,
    pub(crate) dice: Dice,
    task: &'a Task<'a>,
    /// What the report would give for the best.
    cost: Option<f64>,
    workshop: &'a Workshop<'a>,
    pace: Pace,
}

impl<'a> Runner<'a> {
    /// `planned` is the work of all the stages to come.
    pub(crate) fn new(
        task: &'a Task,
        workshop: &'a Workshop,
        best: Candidate,
        planned: u64,
        seed: u64,
    ) -> Self {
        let pace = Pace { planned, passed: 0, done: 0, busy: 0.0 };
        Self { task, cost: task.reported_cost(&best), best, dice: Dice::new(seed), workshop, pace }
    }

    pub(crate) fn cancelled(&self) -> bool {
        self.workshop.progress.cancelled()
    }

    /// Keeps `found` if it is the best so far.
    pub(crate) fn offer(&mut self, found: &Candidate) {
        if found.merit < self.best.merit {
            self.best.clone_from(found);
            self.cost = self.task.reported_cost(found);
        }
    }

    /// Adds work that the plan did not foresee.
    pub(crate) fn extend_plan(&mut self, work: u64) {
        self.pace.planned += work;
    }

    /// Shares `work` among the population, or less if time is short.
    pub(crate) fn stage<W: Walker>(
        &mut self,
        population: &mut Population<W>,
        work: u64,
        climate: W::Climate,
    ) {
        let began = self.workshop.seconds_spent();
        let affordable = self.pace.affordable(work, self.workshop);
        let share = affordable / population.0.len() as u64;
        let progress = self.workshop.progress;
        let walk = |Member { walker, dice, credit }: &mut Member<W>| {
            *credit += share as i64;
            while *credit > 0 && !progress.cancelled() {
                let pause = (*credit - BATCH as i64).max(0);
                while *credit > pause {
                    *credit -= walker.step(climate, dice) as i64;
                }
            }
        };
        self.workshop.map(population.0.iter_mut().collect(), walk);
        population
            .0
            .iter()
            .filter_map(|member| member.walker.best())
            .for_each(|found| self.offer(found));
        self.pace.passed += work;
        self.pace.done += affordable;
        self.pace.busy += self.workshop.seconds_spent() - began;
        progress.report((self.pace.passed as f64 / self.pace.planned as f64).min(1.0), self.cost);
    }
}

/// Shrinks the stages to come when, at the pace so far, they would outlast the time limit.
struct Pace {
    planned: u64,
    /// The planned work of the stages so far, the work they really did, and the seconds that took.
    passed: u64,
    done: u64,
    busy: f64,
}

impl Pace {
    fn affordable(&self, work: u64, workshop: &Workshop) -> u64 {
        let limit = workshop.seconds_spent() + workshop.seconds_left();
        if self.busy <= TELLING_TIME * limit {
            return work;
        }
        let time_left = USABLE_TIME * limit - workshop.seconds_spent();
        let work_left = self.planned.saturating_sub(self.passed).max(work);
        let share = self.done as f64 / self.busy * time_left / work_left as f64;
        work.min((share * work as f64) as u64)
    }
}

/// The rise in cost that the Metropolis rule allows the next move. Drawn before the move, it lets
/// the evaluation stop early.
pub(crate) fn allowance(dice: &mut Dice, temperature: f64) -> f64 {
    let above_zero = dice.unit() + f32::EPSILON / 2.0;
    -temperature * f64::from(above_zero.ln())
}
