//! `nudge dies`.

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        Err(Failure::BadInput("not built yet".into()))
    }
}

/// The `Lab3` contest program.
pub fn lab3() -> std::process::ExitCode {
    crate::program(|_: super::Nudge| Args {}.run())
}
