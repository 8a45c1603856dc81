//! `nudge eco`.

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        Err(Failure::BadInput("not built yet".into()))
    }
}

/// The `Legalizer` contest program.
pub fn legalizer() -> std::process::ExitCode {
    crate::program(|_: super::Nudge| Args {}.run())
}
