//! Runs the real programs in a scratch folder.
#![allow(dead_code, reason = "each test program uses its own part of this")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use assert_cmd::assert::OutputAssertExt;
use serde_json::Value;

pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies the files of `testcases/TOPIC` here.
    pub(crate) fn with_samples(self, topic: &str) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../testcases").join(topic);
        for entry in
            fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file())
        {
            fs::copy(entry.path(), self.0.path().join(entry.file_name())).unwrap();
        }
        self
    }

    /// One of our programs, from a command line with no quoting.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(
            Path::new(env!("CARGO_BIN_EXE_nudge")).with_file_name(words.next().unwrap()),
        );
        command.args(words).current_dir(self.0.path()).env_remove("NUDGE_PLUGIN_PATH");
        command
    }

    /// The stdout of a command that must succeed.
    pub(crate) fn run(&self, line: &str) -> String {
        String::from_utf8(self.command(line).assert().success().get_output().stdout.clone())
            .unwrap()
    }

    /// The `--json` summary of a command that must succeed.
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// The stdout and stderr of a command that must exit with `code`.
    pub(crate) fn fail(&self, line: &str, code: i32) -> String {
        let output = self.command(line).assert().code(code).get_output().clone();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    }
}

#[track_caller]
pub(crate) fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
