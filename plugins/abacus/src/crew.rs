//! The threads, the clock and the random numbers of one solve, arranged so that the result does
//! not depend on the threads, nor on the clock until time runs short.

use std::ops::Range;
use std::time::{Duration, Instant};

use nudge_model::{Options, Progress};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) type Random = Xoshiro256PlusPlus;

/// The levels in a band: enough that few moves would cross its border, and few enough that a small
/// design still has one for each core.
const BAND: usize = 24;
/// The share of its time that a stage may use before the clock has any say in its schedule.
const GRACE: f64 = 0.3;

pub(crate) struct Crew<'a> {
    pool: Option<ThreadPool>,
    progress: &'a dyn Progress,
    start: Instant,
    time_limit: Option<Duration>,
    random: Random,
}

impl<'a> Crew<'a> {
    pub(crate) fn new(options: &Options, progress: &'a dyn Progress, start: Instant) -> Self {
        // Without threads to be had, the caller's own does the same work.
        let pool = (options.threads != 1)
            .then(|| ThreadPoolBuilder::new().num_threads(options.threads).build().ok());
        let random = Random::seed_from_u64(options.seed);
        Self { pool: pool.flatten(), progress, start, time_limit: options.time_limit, random }
    }

    pub(crate) fn cancelled(&self) -> bool {
        self.progress.cancelled()
    }

    /// Does `work` on each job, with a random stream that does not depend on the thread.
    pub(crate) fn share<J: Send>(&mut self, jobs: Vec<J>, work: impl Fn(J, Random) + Sync) {
        let jobs: Vec<_> =
            jobs.into_iter().map(|job| (job, Random::from_rng(&mut self.random))).collect();
        let work = |(job, random)| work(job, random);
        match &self.pool {
            Some(pool) => pool.install(|| jobs.into_par_iter().with_max_len(1).for_each(work)),
            None => jobs.into_iter().for_each(work),
        }
    }

    /// Counts through `rounds`, giving for each how far along the stage is, from 0 to 1. The stage
    /// is the part `span` of the whole solve, and skips rounds if it would overrun that part of the
    /// time limit.
    pub(crate) fn schedule(
        &self,
        rounds: usize,
        span: Range<f64>,
    ) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let (progress, begun) = (self.progress, Instant::now());
        let allowed = self.time_limit.map(|limit| {
            (limit.as_secs_f64() * span.end - (begun - self.start).as_secs_f64()).max(0.0)
        });
        let mut next = 0;
        (0..).map_while(move |count| {
            let used = allowed.map_or(0.0, |allowed| begun.elapsed().as_secs_f64() / allowed);
            let round = next.max(((used - GRACE) / (1.0 - GRACE) * rounds as f64) as usize);
            if round >= rounds || progress.cancelled() {
                return None;
            }
            next = round + 1;
            let along = round as f64 / (rounds - 1).max(1) as f64;
            progress.report(span.start + along * (span.end - span.start), None);
            Some((count, along))
        })
    }
}

/// Cuts `levels` into bands that share nothing, at other places in each `round`.
pub(crate) fn bands(levels: usize, round: usize) -> impl Iterator<Item = Range<usize>> {
    // This stride has no factor in common with the band, and leaves successive cuts far apart.
    let shift = if levels > BAND { round * 11 % BAND } else { 0 };
    (0..levels + shift)
        .step_by(BAND)
        .map(move |start| start.saturating_sub(shift)..levels.min(start + BAND - shift))
}

/// Small random numbers, cut from one large one.
pub(crate) struct Dice(u64);

impl Dice {
    #[inline]
    pub(crate) fn new(random: &mut Random) -> Self {
        Self(random.next_u64())
    }

    /// A number below `sides`.
    #[inline]
    pub(crate) fn roll(&mut self, sides: usize) -> usize {
        let product = u128::from(self.0) * sides as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }
}
