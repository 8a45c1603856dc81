//! The threads, the clock and the audience of one solve.

use std::time::Instant;

use nudge_model::{Options, Progress};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) struct Workshop<'a> {
    /// Without one, all work is done on the caller's thread.
    pool: Option<ThreadPool>,
    start: Instant,
    time_limit: f64,
    pub(crate) progress: &'a dyn Progress,
}

impl<'a> Workshop<'a> {
    /// Starts the clock. Where the system gives no threads, the caller's finds the same result.
    pub(crate) fn new(options: &Options, progress: &'a dyn Progress) -> Self {
        let pool = || ThreadPoolBuilder::new().num_threads(options.threads).build().ok();
        Self {
            pool: if options.threads == 1 { None } else { pool() },
            start: Instant::now(),
            time_limit: options.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64()),
            progress,
        }
    }

    /// The results come in the order of the jobs.
    pub(crate) fn map<Job: Send, Done: Send>(
        &self,
        jobs: Vec<Job>,
        work: impl Fn(Job) -> Done + Send + Sync,
    ) -> Vec<Done> {
        match &self.pool {
            Some(pool) if jobs.len() > 1 => {
                pool.install(|| jobs.into_par_iter().with_max_len(1).map(work).collect())
            }
            _ => jobs.into_iter().map(work).collect(),
        }
    }

    pub(crate) fn seconds_spent(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Infinite if there is no time limit.
    pub(crate) fn seconds_left(&self) -> f64 {
        self.time_limit - self.seconds_spent()
    }

    /// Whether this share of the time limit has gone, or the solve is cancelled.
    pub(crate) fn has_spent(&self, share: f64) -> bool {
        self.progress.cancelled() || self.seconds_spent() >= share * self.time_limit
    }
}
