//! `nudge floorplan`.

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        Err(Failure::BadInput("not built yet".into()))
    }
}

/// The `fp` contest program.
pub fn fp() -> std::process::ExitCode {
    crate::program(|_: super::Nudge| Args {}.run())
}
