//! Runs a population of searches side by side, with the same result on any number of threads.
//!
//! Each place in the population has its own random stream, and the searches meet only between
//! stages, when the worst may be replaced by copies of the best.

use std::time::{Duration, Instant};

use nudge_model::{Options, Progress};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::random::Random;
use crate::task::{Candidate, Task};

pub(crate) const MAX_POPULATION: usize = 64;
/// The work between two looks at whether to stop: about a millisecond's.
const BATCH: u64 = 1 << 20;
/// The share of a time limit that the stages may fill. The rest is for the final slide.
const USABLE_TIME: f64 = 0.9;

/// A local search that can be paused and copied.
pub(crate) trait Walker: Clone + Send {
    /// What changes from stage to stage, such as the temperature.
    type Climate: Copy + Sync;

    /// Tries one move, and returns the work that took. A unit is about the reading of one pin.
    fn step(&mut self, climate: Self::Climate, random: &mut Random) -> usize;

    /// How good the present state is; less is better.
    fn energy(&self, climate: Self::Climate) -> f64;

    fn best(&self) -> Option<&Candidate>;
}

pub(crate) struct Population<W>(Vec<Member<W>>);

struct Member<W> {
    walker: W,
    random: Random,
    /// The work it may still do, which one long step can overdraw.
    credit: i64,
}

impl<W: Walker> Population<W> {
    pub(crate) fn new(walkers: impl IntoIterator<Item = W>, random: &mut Random) -> Self {
        Self(
            walkers
                .into_iter()
                .map(|walker| Member { walker, random: random.fork(), credit: 0 })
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
    pub(crate) random: Random,
    task: &'a Task<'a>,
    /// What the report would give for the best.
    cost: Option<f64>,
    progress: &'a dyn Progress,
    pool: Option<ThreadPool>,
    clock: Clock,
}

impl<'a> Runner<'a> {
    /// `planned` is the work of all the stages to come, and `start` is when the solve began.
    pub(crate) fn new(
        task: &'a Task,
        best: Candidate,
        planned: u64,
        options: &Options,
        start: Instant,
        progress: &'a dyn Progress,
    ) -> Self {
        let threads = match options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads.min(MAX_POPULATION));
        Self {
            task,
            cost: task.reported_cost(&best),
            best,
            random: Random::new(options.seed),
            progress,
            pool: (threads > 1).then(|| pool.build().ok()).flatten(),
            clock: Clock {
                start,
                limit: options.time_limit,
                planned,
                passed: 0,
                done: 0,
                busy: Duration::ZERO,
            },
        }
    }

    pub(crate) fn cancelled(&self) -> bool {
        self.progress.cancelled()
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
        self.clock.planned += work;
    }

    /// Shares `work` among the population, or less if time is short.
    pub(crate) fn stage<W: Walker>(
        &mut self,
        population: &mut Population<W>,
        work: u64,
        climate: W::Climate,
    ) {
        let (began, affordable) = (Instant::now(), self.clock.affordable(work));
        let share = affordable / population.0.len() as u64;
        let progress = self.progress;
        let walk = |Member { walker, random, credit }: &mut Member<W>| {
            *credit += share as i64;
            while *credit > 0 && !progress.cancelled() {
                let pause = (*credit - BATCH as i64).max(0);
                while *credit > pause {
                    *credit -= walker.step(climate, random) as i64;
                }
            }
        };
        match &self.pool {
            Some(pool) => pool.install(|| population.0.par_iter_mut().for_each(walk)),
            None => population.0.iter_mut().for_each(walk),
        }
        population
            .0
            .iter()
            .filter_map(|member| member.walker.best())
            .for_each(|found| self.offer(found));
        self.clock.passed += work;
        self.clock.done += affordable;
        self.clock.busy += began.elapsed();
        progress.report((self.clock.passed as f64 / self.clock.planned as f64).min(1.0), self.cost);
    }
}

/// Shrinks the stages to come when, at the pace so far, they would outlast the time limit.
struct Clock {
    start: Instant,
    limit: Option<Duration>,
    planned: u64,
    /// The planned work of the stages so far, the work they really did, and the time that took.
    passed: u64,
    done: u64,
    busy: Duration,
}

impl Clock {
    fn affordable(&self, work: u64) -> u64 {
        // A pace taken over less of the limit is mostly noise.
        const TELLING_SHARE: f64 = 0.02;
        let Some(limit) = self.limit.map(|limit| limit.as_secs_f64()) else { return work };
        let busy = self.busy.as_secs_f64();
        if busy <= TELLING_SHARE * limit {
            return work;
        }
        let time_left = USABLE_TIME * limit - self.start.elapsed().as_secs_f64();
        let work_left = self.planned.saturating_sub(self.passed).max(work);
        let share = self.done as f64 / busy * time_left / work_left as f64;
        work.min((share * work as f64) as u64)
    }
}
