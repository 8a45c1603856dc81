//! How a command fails, and the exit code that says so.

use std::io::{self, Write};
use std::process::ExitCode;

use nudge_formats::ReadError;
use nudge_model::{Illegal, SolveError};

#[derive(Debug)]
pub(crate) enum Failure {
    /// Exit 1.
    NoLegalResult(String),
    /// Exit 2: bad usage or input.
    BadInput(String),
    /// Whoever read the output has had enough, which ends the program quietly.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::NoLegalResult(message) => (message, 1),
            Self::BadInput(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        // With stderr closed, the exit code is all that can be said.
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(code)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::BadInput(error.to_string())
        }
    }
}

impl From<Illegal> for Failure {
    fn from(Illegal(cause): Illegal) -> Self {
        Self::NoLegalResult(format!("illegal: {cause}"))
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Invalid(message) => Self::BadInput(message),
            SolveError::Infeasible(message) => Self::NoLegalResult(message),
        }
    }
}
