//! The subcommands of `nudge`, one module for each. A contest program lives beside the command it runs.

mod check;
mod daemon;
pub(crate) mod dies;
pub(crate) mod eco;
pub(crate) mod floorplan;
mod inputs;
pub(crate) mod legalize;
pub(crate) mod partition;
mod plot;
mod plugins;

use crate::Failure;

/// Keeps a chip placement in memory and makes each change legal at once
#[derive(clap::Parser)]
#[command(name = "nudge", version)]
pub(crate) enum Nudge {
    Eco(eco::Args),
    #[command(flatten)]
    Daemon(daemon::Command),
    Legalize(legalize::Args),
    Partition(partition::Args),
    Floorplan(floorplan::Args),
    Dies(dies::Args),
    Check(check::Args),
    Plot(plot::Args),
    Plugins(plugins::Args),
}

impl Nudge {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Eco(args) => args.run(),
            Self::Daemon(command) => command.run(),
            Self::Legalize(args) => args.run(),
            Self::Partition(args) => args.run(),
            Self::Floorplan(args) => args.run(),
            Self::Dies(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Plugins(args) => args.run(),
        }
    }
}
