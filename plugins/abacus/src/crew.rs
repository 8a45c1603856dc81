//! How a stage's work is cut up: into bands of levels for the threads, and into rounds that fit the
//! time limit.

use std::ops::Range;

use nudge_toolkit::{Dice, Workshop};

/// The levels in a band: enough that few moves would cross its border, and few enough that a small
/// design still has one for each core.
const BAND: usize = 24;
/// The share of its time that a stage may use before the clock has any say in its schedule.
const GRACE: f64 = 0.3;

pub(crate) struct Crew<'a> {
    workshop: &'a Workshop<'a>,
    dice: Dice,
}

impl<'a> Crew<'a> {
    pub(crate) fn new(workshop: &'a Workshop<'a>, seed: u64) -> Self {
        Self { workshop, dice: Dice::new(seed) }
    }

    pub(crate) fn cancelled(&self) -> bool {
        self.workshop.progress.cancelled()
    }

    /// Does `work` on each job, with dice that do not depend on the thread.
    pub(crate) fn share<J: Send>(&mut self, jobs: Vec<J>, work: impl Fn(J, &mut Dice) + Sync) {
        let jobs = jobs.into_iter().map(|job| (job, self.dice.fork())).collect();
        self.workshop.map(jobs, |(job, mut dice)| work(job, &mut dice));
    }

    /// Counts through `rounds`, giving for each how far along the stage is, from 0 to 1. The stage
    /// is the part `span` of the whole solve, and skips rounds if it would overrun that part of the
    /// time limit.
    pub(crate) fn schedule(
        &self,
        rounds: usize,
        span: Range<f64>,
    ) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let (workshop, progress) = (self.workshop, self.workshop.progress);
        let begun = workshop.time_used();
        let mut next = 0;
        (0..).map_while(move |count| {
            let used = if begun < span.end {
                (workshop.time_used() - begun) / (span.end - begun)
            } else {
                f64::INFINITY
            };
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
