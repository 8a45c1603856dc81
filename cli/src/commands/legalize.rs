//! `nudge legalize`.

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        Err(Failure::BadInput("not built yet".into()))
    }
}

/// The `Lab4` contest program.
pub fn lab4() -> std::process::ExitCode {
    crate::program(|_: super::Nudge| Args {}.run())
}
