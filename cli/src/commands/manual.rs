//! `nudge completions` and `nudge manpages`, both made from the definitions behind `--help`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::Nudge;
use crate::Failure;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(nudge completions bash)")]
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
    /// Write the man pages of nudge and its commands
    #[command(after_help = "Example:\n  nudge manpages ~/.local/share/man/man1")]
    Manpages {
        /// Where to put them; it is created if need be
        folder: PathBuf,
    },
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Completions { shell } => {
                // The generator panics on a closed pipe, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Nudge::command(), "nudge", &mut script);
                Ok(io::stdout().write_all(&script)?)
            }
            Self::Manpages { folder } => std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Nudge::command(), &folder))
                .map_err(|error| {
                    Failure::BadInput(format!("cannot write to {}: {error}", folder.display()))
                }),
        }
    }
}
