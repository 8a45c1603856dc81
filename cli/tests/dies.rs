//! `nudge dies`, its `nudge check`, and `Lab3`.

mod common;

use common::{Scratch, assert_says};
use serde_json::json;

fn scratch() -> Scratch {
    Scratch::new().with_samples("dies")
}

#[test]
fn check_prints_each_die_and_the_four_figures() {
    let figures = scratch().json("nudge check small.txt small_placed.txt");
    assert_eq!(figures["die_cells"], json!([4, 3]));
    assert_eq!(figures["die_area"], json!([320, 240]));
    assert_eq!(figures["die_utilization"][1], 0.25);
    let totals = ["initial_overlap", "same_die_overlap", "offset"].map(|key| figures[key].as_i64());
    assert_eq!(totals, [297, 91, 34].map(Some));
    assert_eq!(figures["cost"], 34.0 * 91.0 / 297.0);
}

#[test]
fn the_summary_is_that_of_the_written_file() {
    let scratch = scratch();
    let solved = scratch.json("nudge dies small.txt -o out.txt");
    assert_eq!(solved["cost"], scratch.json("nudge check small.txt out.txt")["cost"]);
    assert!(solved["cost"].as_f64().unwrap() < 10.0, "{solved}");
}

#[test]
fn lab3_is_the_best_effort_in_the_contest_form() {
    let scratch = scratch();
    scratch.run("Lab3 small.txt contest.txt");
    scratch.run("nudge dies small.txt -o best.txt --effort best --threads 1");
    let written = scratch.read("contest.txt");
    assert_eq!(written, scratch.read("best.txt"));
    assert!(written.ends_with('\n') && !written.contains('\r'));
    let names: Vec<&str> = written.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names, ["C0", "C1", "C2", "C3", "C4", "C5", "C6"]);
    assert_says(&scratch.fail("Lab3 small.txt", 2), &["Usage: Lab3 <INPUT> <OUTPUT>"]);
}

#[test]
fn failures_have_their_exit_codes_and_write_nothing() {
    let scratch = scratch();
    let design = scratch.read("small.txt");
    scratch.write("narrow.txt", design.replace("40 24", "20 8").replace("8 3", "8 1"));
    let refusal = scratch.fail("nudge dies narrow.txt -o out.txt", 1);
    assert_says(&refusal, &["need 70 units of row", "have 32 free"]);
    let swapped = scratch.fail("Lab3 small_placed.txt out.txt", 2);
    assert_says(&swapped, &["small_placed.txt:1", "expected `DieSize`"]);
    assert!(!scratch.path("out.txt").exists());

    scratch.write("clash.txt", scratch.read("small_placed.txt").replace("C2 9 8", "C2 9 0"));
    assert_says(&scratch.fail("nudge check small.txt clash.txt", 1), &["C0 overlaps C2 on die 0"]);
}
