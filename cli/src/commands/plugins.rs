//! `nudge plugins`.

use crate::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        Err(Failure::BadInput("not built yet".into()))
    }
}
