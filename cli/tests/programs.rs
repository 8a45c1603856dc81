//! What all the programs have in common: help, usage, man pages, and `nudge check` for each kind of result.

mod common;

use std::process::Stdio;

use common::{Scratch, assert_says};

const CONTEST_PROGRAMS: [&str; 5] = ["Legalizer", "Lab3", "Lab4", "fp", "pa2"];

fn subcommands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run("nudge --help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .map(String::from)
        .collect()
}

#[test]
fn every_help_has_an_example_of_its_own_command() {
    let scratch = Scratch::new();
    let commands: Vec<_> =
        subcommands(&scratch).iter().map(|name| format!("nudge {name}")).collect();
    assert!(commands.len() > 15, "{commands:?}");
    for command in commands.iter().map(String::as_str).chain(CONTEST_PROGRAMS).chain(["nudge"]) {
        let help = scratch.run(&format!("{command} --help"));
        assert_says(help.split_once("Example").unwrap_or_default().1, &[command]);
    }
}

#[test]
fn a_contest_program_called_wrongly_prints_its_usage() {
    for program in CONTEST_PROGRAMS {
        for arguments in ["", "a b c d e"] {
            assert_says(
                &Scratch::new().fail(&format!("{program} {arguments}"), 2),
                &[&format!("Usage: {program}")],
            );
        }
    }
}

#[test]
fn man_pages_and_completions_cover_every_command() {
    let scratch = Scratch::new();
    scratch.run("nudge manpages man");
    let completions = scratch.run("nudge completions bash");
    for name in subcommands(&scratch) {
        assert_says(&scratch.read(&format!("man/nudge-{name}.1")), &[".SH SYNOPSIS"]);
        assert_says(&completions, &[&format!("nudge,{name})")]);
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let scratch = Scratch::new().with_samples("demo");
    let output = scratch
        .command("nudge check demo.lg")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
