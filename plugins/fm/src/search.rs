//! What every part of a solve shares: its options, its threads and its watcher.

use std::time::Instant;

use nudge_model::{Effort, Options, Progress};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) struct Search<'a> {
    options: Options,
    progress: &'a dyn Progress,
    start: Instant,
    pool: Option<ThreadPool>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(options: &Options, progress: &'a dyn Progress) -> Self {
        // Where the system gives no threads, the caller's own finds the same result.
        let pool = || ThreadPoolBuilder::new().num_threads(options.threads).build().ok();
        let pool = (options.threads != 1).then(pool).flatten();
        Self { options: *options, progress, start: Instant::now(), pool }
    }

    pub(crate) fn effort(&self) -> Effort {
        self.options.effort
    }

    pub(crate) fn random(&self) -> Random {
        Random::seed_from_u64(self.options.seed)
    }

    /// Runs `work` on each job. Each has random numbers of its own, so threads change nothing.
    pub(crate) fn map<Job: Send, Done: Send>(
        &self,
        jobs: impl IntoIterator<Item = Job>,
        random: &mut Random,
        work: impl Fn(Job, &mut Random) -> Done + Sync,
    ) -> Vec<Done> {
        let jobs: Vec<(Job, u64)> = jobs.into_iter().map(|job| (job, random.random())).collect();
        let run = |(job, seed)| work(job, &mut Random::seed_from_u64(seed));
        match &self.pool {
            Some(pool) => pool.install(|| jobs.into_par_iter().with_max_len(1).map(run).collect()),
            None => jobs.into_iter().map(run).collect(),
        }
    }

    pub(crate) fn report(&self, done: f64, cost: Option<i64>) {
        self.progress.report(done, cost.map(|cost| cost as f64));
    }

    pub(crate) fn must_stop(&self) -> bool {
        self.progress.cancelled() || self.time_used() >= 1.0
    }

    /// The share of the time limit that has passed, or 0 if there is none.
    pub(crate) fn time_used(&self) -> f64 {
        let share = |limit| self.start.elapsed().div_duration_f64(limit).min(1.0);
        self.options.time_limit.map_or(0.0, share)
    }
}
