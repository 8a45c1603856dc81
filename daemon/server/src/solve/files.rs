//! Solves a problem in files by running this program's own command for it, which knows the
//! formats, keeps the plugin in a further process, and checks its answer.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use nudge_formats::rpc::reply::Answer;
use nudge_formats::rpc::{Code, Error};
use nudge_host::Isolated;
use nudge_model::{Kind, Options, Progress};
use serde_json::value::RawValue;

/// How often to look at whether the command has ended, or is no longer wanted.
const TICK: Duration = Duration::from_millis(10);

pub(super) fn command(
    kind: Kind,
    inputs: &[PathBuf],
    output: &Path,
    flags: &[String],
    child: &Isolated,
    options: &Options,
) -> Result<Command, Error> {
    // Reading a pipe could go on for ever, outside the plugin's timeout.
    if let Some(odd) = inputs.iter().find(|input| !input.is_file()) {
        return Err(Error::new(Code::InvalidParams, format!("there is no file {}", odd.display())));
    }
    let mut command = nudge_host::this_program().map_err(failed)?;
    command
        .args([kind.name(), "--json", "--effort", options.effort.name(), "--output"])
        .arg(output)
        .arg(format!("--seed={}", options.seed))
        .arg(format!("--threads={}", options.threads))
        .arg(format!("--timeout={}", child.deadline.as_secs_f64()))
        .args(options.time_limit.map(|limit| format!("--time-limit={}", limit.as_secs_f64())))
        .args(child.plugin.as_ref().map(|plugin| format!("--plugin={plugin}")))
        .args(flags)
        .arg("--")
        .args(inputs);
    Ok(command)
}

/// The command's summary.
pub(super) fn run(command: Command, progress: &dyn Progress) -> Answer {
    let (status, stdout, stderr) = capture(command, progress).map_err(failed)?;
    let cause = stderr.rsplit_once("error: ").map(|(_, cause)| cause.split("\n\n").next());
    let cause = cause.flatten().map_or_else(|| status.to_string(), |cause| cause.trim().to_owned());
    match status.code() {
        Some(0) => {
            RawValue::from_string(stdout.lines().last().unwrap_or("").into()).map_err(failed)
        }
        Some(2) => Err(Error::new(Code::InvalidParams, cause)),
        _ => Err(failed(cause)),
    }
}

/// Output goes to files, as a pipe would need a thread to keep it from filling up.
fn capture(
    mut command: Command,
    progress: &dyn Progress,
) -> io::Result<(ExitStatus, String, String)> {
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = command.spawn()?;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if progress.cancelled() {
            child.kill()?;
        }
        thread::sleep(TICK);
    };
    Ok((status, text_of(stdout)?, text_of(stderr)?))
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    io::copy(&mut file, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn failed(cause: impl ToString) -> Error {
    Error::new(Code::SolverFailed, cause)
}
