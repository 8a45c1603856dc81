//! What every part of a solve shares: its effort, its seed and its workshop.

use nudge_model::{Effort, Options, Progress};
use nudge_toolkit::{Dice, Workshop};

pub(crate) struct Search<'a> {
    pub(crate) effort: Effort,
    pub(crate) workshop: Workshop<'a>,
    seed: u64,
}

impl<'a> Search<'a> {
    pub(crate) fn new(options: &Options, progress: &'a dyn Progress) -> Self {
        Self {
            effort: options.effort,
            workshop: Workshop::new(options, progress),
            seed: options.seed,
        }
    }

    pub(crate) fn dice(&self) -> Dice {
        Dice::new(self.seed)
    }

    /// Runs `work` on each job with dice of its own, so that threads change nothing.
    pub(crate) fn map<Job: Send, Done: Send>(
        &self,
        jobs: impl IntoIterator<Item = Job>,
        dice: &mut Dice,
        work: impl Fn(Job, &mut Dice) -> Done + Sync,
    ) -> Vec<Done> {
        let jobs = jobs.into_iter().map(|job| (job, dice.fork())).collect();
        self.workshop.map(jobs, |(job, mut dice)| work(job, &mut dice))
    }

    pub(crate) fn report(&self, done: f64, cost: Option<i64>) {
        self.workshop.progress.report(done, cost.map(|cost| cost as f64));
    }

    pub(crate) fn must_stop(&self) -> bool {
        self.workshop.has_spent(1.0)
    }
}
