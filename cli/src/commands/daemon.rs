//! `nudge serve`, and the commands that talk to it.

mod apply;
mod connection;
mod rpc;
mod serve;
mod status;

use std::path::PathBuf;

use serde_json::{Value, json};

use self::connection::StateFlag;
use crate::Failure;
use crate::summary::{Summary, SummaryFlags};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Serve(serve::Args),
    Apply(apply::Args),
    /// Show the daemon's cost so far, its load and its watched files
    #[command(after_help = "Example:\n  nudge status --json")]
    Status(ClientFlags),
    /// Take back the daemon's latest commits
    #[command(after_help = "Example:\n  nudge undo 3")]
    Undo {
        /// How many
        #[arg(value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
        count: u64,
        #[command(flatten)]
        flags: ClientFlags,
    },
    /// Write the daemon's layout, in the format that it was read from
    #[command(
        after_help = "Examples:\n  nudge save final.lg\n  nudge save changes.tcl --format tcl"
    )]
    Save {
        /// Where to write it
        file: PathBuf,
        /// tcl writes the changes to a DEF layout as a script for OpenROAD
        #[arg(long, default_value = "layout", value_parser = ["layout", "tcl"])]
        format: String,
        #[command(flatten)]
        flags: ClientFlags,
    },
    /// Stop the daemon; the same `nudge serve` command resumes it
    #[command(after_help = "Example:\n  nudge stop --state run1")]
    Stop(ClientFlags),
    /// Join standard input and output to the daemon's JSON-RPC socket
    #[command(
        after_help = "Example:\n  echo '{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"hello\"}' | nudge rpc"
    )]
    Rpc(StateFlag),
}

#[derive(clap::Args)]
pub(crate) struct ClientFlags {
    #[command(flatten)]
    state: StateFlag,
    #[command(flatten)]
    summary: SummaryFlags,
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Serve(args) => args.run(),
            Self::Apply(args) => args.run(),
            Self::Status(flags) => status::run(&flags),
            Self::Undo { count, flags } => {
                let undone: Value = flags.state.connect()?.call("undo", json!({"count": count}))?;
                let summary =
                    Summary::default().with("undone", count).with("seq", undone["seq"].clone());
                summary.with("cost", undone["cost"].clone()).print(flags.summary)
            }
            Self::Save { file, format, flags } => {
                // The daemon may be running in another folder.
                let path = std::path::absolute(&file)?.into_os_string().into_string();
                let path = path.map_err(|_| {
                    Failure::BadInput(format!("the path {} is not UTF-8", file.display()))
                })?;
                flags.call_and_print("save", json!({"path": path, "format": format}))
            }
            Self::Stop(flags) => flags.call_and_print("stop", json!({})),
            Self::Rpc(state) => rpc::run(&state),
        }
    }
}

impl ClientFlags {
    fn call_and_print(&self, method: &str, params: Value) -> Result<(), Failure> {
        summary_of(self.state.connect()?.call(method, params)?).print(self.summary)
    }
}

fn summary_of(result: serde_json::Map<String, Value>) -> Summary {
    result.into_iter().fold(Summary::default(), |summary, (key, value)| summary.with(&key, value))
}
