//! Finds, loads and runs plugins, and checks what they return.
//!
//! A [`Catalog`] turns a name or a path into a [`Plugin`], which solves in this process.
//! [`Isolated`] does both in a child process, where a plugin can do no harm.

mod catalog;
mod child;
mod library;

use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

use nudge_abi::{Fault, Portable};
use nudge_model::{Kind, Options, Problem, Progress, SolveError};
use serde::{Deserialize, Serialize};

pub use catalog::{Catalog, Entry, Standing};
pub use child::{Isolated, Sendable, serve_parent, this_program};

/// A solver that is ready to run, from a library or linked in.
#[derive(Clone, Debug)]
pub struct Plugin {
    raw: &'static nudge_abi::Plugin,
    path: Option<PathBuf>,
}

/// A solution that the model's own checker has passed.
pub struct Checked<P: Problem> {
    pub solution: P::Solution,
    pub score: P::Score,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Error {
    /// There is no such plugin, its library is unusable, or it is of another kind.
    #[error("{0}")]
    Load(String),
    /// The plugin blames the problem.
    #[error(transparent)]
    Solve(SolveError),
    /// The plugin panicked, crashed or had to be stopped.
    #[error("{0}")]
    Failed(String),
    /// The plugin's answer breaks a rule.
    #[error("{0}")]
    Illegal(String),
}

impl Plugin {
    pub fn kind(&self) -> Kind {
        self.raw.kind()
    }

    pub fn version(&self) -> String {
        self.raw.version()
    }

    /// Solves `problem` and checks the answer. This starts no thread of its own.
    pub fn solve<P: Portable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Checked<P>, Error> {
        check(self, problem, self.solve_unchecked(problem, options, progress)?)
    }

    fn solve_unchecked<P: Portable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<P::Solution, Error> {
        if self.kind() != P::KIND {
            let (kind, wanted) = (self.kind().name(), P::KIND.name());
            return Err(Error::Load(format!("{self} is of the kind {kind}, not {wanted}")));
        }
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        self.raw.solve(problem, options, &Timed { progress, deadline }).map_err(|fault| match fault
        {
            Fault::Declined(error) => Error::Solve(error),
            Fault::Failed(cause) => Error::Failed(format!("{self} failed: {cause}")),
        })
    }
}

impl fmt::Display for Plugin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the plugin {}", self.raw.name())?;
        self.path.as_ref().map_or(Ok(()), |path| write!(out, " ({})", path.display()))
    }
}

fn check<P: Problem>(
    author: &dyn fmt::Display,
    problem: &P,
    solution: P::Solution,
) -> Result<Checked<P>, Error> {
    let score = problem
        .check(&solution)
        .map_err(|cause| Error::Illegal(format!("{author} gave an illegal answer: {cause}")))?;
    Ok(Checked { solution, score })
}

/// Adds the time limit to the reasons for stopping.
struct Timed<'a> {
    progress: &'a dyn Progress,
    deadline: Option<Instant>,
}

impl Progress for Timed<'_> {
    fn report(&self, done: f64, cost: Option<f64>) {
        self.progress.report(done, cost);
    }

    fn cancelled(&self) -> bool {
        self.progress.cancelled() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }
}
