//! What the four batch problems, and the solvers for them, have in common.

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub trait Problem: Sync {
    const KIND: Kind;
    type Solution;
    /// The figures of a legal solution.
    type Score;

    /// Checks and scores a solution, whoever made it. No solution makes this panic.
    fn check(&self, solution: &Self::Solution) -> Result<Self::Score, Illegal>;
}

pub trait Solver {
    type Problem: Problem;
    const NAME: &'static str;

    /// The result depends on the problem, the effort and the seed alone, unless time runs out or
    /// `progress` cancels. Then it is the best legal one so far.
    fn solve(
        problem: &Self::Problem,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<<Self::Problem as Problem>::Solution, SolveError>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Legalize,
    Partition,
    Floorplan,
    Dies,
}

impl Kind {
    pub const fn name(self) -> &'static str {
        ["legalize", "partition", "floorplan", "dies"][self as usize]
    }
}

/// How hard to try, counted in work and not in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Effort {
    Fast,
    #[default]
    Default,
    Best,
}

impl Effort {
    pub const ALL: [Self; 3] = [Self::Fast, Self::Default, Self::Best];

    pub const fn name(self) -> &'static str {
        ["fast", "default", "best"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {
    pub effort: Effort,
    pub seed: u64,
    /// The most threads to use; 0 means one for each core.
    pub threads: usize,
    /// Counted from the start of the solve.
    pub time_limit: Option<Duration>,
}

/// A solver's line to whoever waits for it. Any thread may call it.
pub trait Progress: Sync {
    /// Tells the share of the work that is done, from 0 to 1, and the best cost if there is one yet.
    fn report(&self, done: f64, cost: Option<f64>);

    /// Whether to stop now, because of the user or the time limit.
    fn cancelled(&self) -> bool;
}

/// The [`Progress`] of a solve that nobody watches.
#[derive(Clone, Copy, Debug)]
pub struct Unwatched;

impl Progress for Unwatched {
    fn report(&self, _done: f64, _cost: Option<f64>) {}

    fn cancelled(&self) -> bool {
        false
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum SolveError {
    /// The problem makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// There is no legal solution, or none was found.
    #[error("{0}")]
    Infeasible(String),
}

/// A broken rule, in words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Illegal(pub String);
