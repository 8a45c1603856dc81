//! Runs a batch solver for a command: its flags, and the check of its answer.

use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use nudge_model::{Effort, Options, Problem, Progress, Solver};

use crate::Failure;

/// The flags of every command that searches.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct SearchFlags {
    /// How hard to try
    #[arg(long, default_value = "default", value_parser = effort_parser())]
    pub(crate) effort: Effort,
    /// The same input, effort and seed give the same result
    #[arg(long, default_value_t = 0)]
    pub(crate) seed: u64,
    /// The most threads to use, with no effect on the result; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) threads: usize,
    /// Settle for the best result found in this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) time_limit: Option<Duration>,
}

/// The flags of the batch commands.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct SolverFlags {
    #[command(flatten)]
    pub(crate) search: SearchFlags,
}

pub(crate) struct Solved<P: Problem> {
    pub(crate) solution: P::Solution,
    pub(crate) score: P::Score,
    pub(crate) elapsed: Duration,
}

impl SolverFlags {
    /// The flags of a contest program, which takes none from its user.
    pub(crate) fn fixed(search: SearchFlags) -> Self {
        Self { search }
    }

    /// Solves `problem` with the plugin that the flags name, by default `Stock`, and checks the answer.
    pub(crate) fn solve<Stock: Solver>(
        &self,
        problem: &Stock::Problem,
    ) -> Result<Solved<Stock::Problem>, Failure> {
        let SearchFlags { effort, seed, threads, time_limit } = self.search;
        let clock = Clock { start: Instant::now(), time_limit };
        let solution =
            Stock::solve(problem, &Options { effort, seed, threads, time_limit }, &clock)?;
        let score = problem.check(&solution)?;
        Ok(Solved { solution, score, elapsed: clock.start.elapsed() })
    }
}

struct Clock {
    start: Instant,
    time_limit: Option<Duration>,
}

impl Progress for Clock {
    fn report(&self, _done: f64, _cost: Option<f64>) {}

    fn cancelled(&self) -> bool {
        self.time_limit.is_some_and(|limit| self.start.elapsed() >= limit)
    }
}

fn effort_parser() -> impl TypedValueParser<Value = Effort> {
    let by_name = |name: String| {
        Effort::ALL.into_iter().find(|effort| effort.name() == name).unwrap_or_default()
    };
    PossibleValuesParser::new(Effort::ALL.map(Effort::name)).map(by_name)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("expected a number of seconds, zero or more")
}
