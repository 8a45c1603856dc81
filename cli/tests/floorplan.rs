//! `nudge floorplan`, `fp`, and `nudge check` on their reports.

mod common;

use common::{Scratch, assert_says};

fn scratch() -> Scratch {
    Scratch::new().with_samples("floorplan")
}

#[test]
fn alpha_trades_area_for_wirelength_and_check_agrees() {
    let scratch = scratch();
    let [wires, area] = [0, 1].map(|alpha| {
        let files = format!("soc.block soc.nets --alpha {alpha}");
        let solved =
            scratch.json(&format!("nudge floorplan {files} -o out --effort fast --objective raw"));
        let checked = scratch.json(&format!("nudge check {files} out"));
        for figure in ["cost", "wirelength", "area", "width", "height"] {
            assert_eq!(solved[figure], checked[figure]);
        }
        solved
    });
    assert!(wires["wirelength"].as_f64() < area["wirelength"].as_f64());
    assert!(area["area"].as_f64() < wires["area"].as_f64());
}

#[test]
fn gsrc_blocks_get_their_outline_from_the_dead_space() {
    let scratch = scratch();
    let command = "nudge floorplan soc.hardblocks soc.nets -o out --effort fast";
    assert_says(&scratch.fail(command, 2), &["soc.hardblocks", "--dead-space"]);
    let summary = scratch.json(&format!("{command} --dead-space 15"));
    assert_eq!(summary["outline"], serde_json::json!([331, 331]));
    scratch.run("nudge check soc.hardblocks soc.nets soc.pl out --dead-space 15");
}

#[test]
fn fp_writes_the_report_or_shows_its_usage() {
    let scratch = Scratch::new();
    scratch.write(
        "in.block",
        "Outline: 5 3\nNumBlocks: 2\nNumTerminals: 1\na 3 2\nb 3 3\np terminal 9 1\n",
    );
    scratch.write("in.nets", "NumNets: 1\nNetDegree: 2\na\np\n");
    scratch.run("fp 0.5 in.block in.nets out");
    let report = scratch.read("out");
    assert!(
        report.starts_with("10.25\n5.5\n15\n5 3\n") && report.ends_with("\na 3 0 5 3\nb 0 0 3 3\n"),
        "{report}"
    );
    for wrong in ["fp", "fp in.block in.nets out 0.5", "fp 1.5 in.block in.nets out"] {
        assert_says(&scratch.fail(wrong, 2), &["Usage: fp"]);
    }
    assert_says(&scratch.fail("fp 0.5 in.nets in.block out", 2), &["in.nets:1", "in order"]);
}

#[test]
fn no_fit_exits_1_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("in.block", "Outline: 10 10\nNumBlocks: 2\nNumTerminals: 0\na 6 6\nb 6 6\n");
    scratch.write("in.nets", "NumNets: 0\n");
    let message = scratch.fail("nudge floorplan in.block in.nets -o out", 1);
    assert_says(&message, &["outline of 10 x 10", "the closest is 6 x 12"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn no_time_at_all_still_gives_a_legal_floorplan() {
    let scratch = scratch();
    scratch.run("nudge floorplan soc.block soc.nets -o out --effort best --time-limit 0");
    assert_eq!(scratch.json("nudge check soc.block soc.nets out")["legal"], true);
}
