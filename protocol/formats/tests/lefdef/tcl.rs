//! Runs exported scripts under `tclsh`, against a mock of OpenROAD's database.

use std::io::ErrorKind;
use std::process::Command;

use proptest::prelude::*;

use crate::edits::{apply, edits, listing};
use crate::typos::seeded;
use crate::{Chip, DEF, edited};

fn script(chip: &Chip) -> String {
    let mut out = Vec::new();
    chip.def.write_tcl(&chip.design, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The mock, holding the design of `chip`.
fn mock(chip: &Chip) -> String {
    let mut mock = include_str!("mock_openroad.tcl").to_owned();
    for master in &chip.design.masters {
        let pins: Vec<_> = master.pins.iter().map(|pin| pin.name.as_str()).collect();
        mock += &format!("dict set masters {} {{{}}}\n", master.name, pins.join(" "));
    }
    mock + &format!("load_listing [split {{{}}} \\n]\n", listing(&chip.design).join("\n"))
}

#[test]
fn the_script_has_one_line_for_each_change() {
    let mut chip = Chip::new(DEF);
    assert!(script(&chip).ends_with("set nudge_eco::units 1000\n\n"));
    chip.cell("io/in").master = Some(2);
    chip.design.cells.retain(|cell| cell.name != r"state\[0\]");
    assert!(script(&chip).ends_with(
        r"

nudge_eco::remove_cell state\\\[0\\\]
nudge_eco::swap_master io/in BUF_X2
nudge_eco::place_cell io/in 130 2240 R0
"
    ));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_script_turns_the_loaded_design_into_the_later_one(edits in edits(), has_group: bool) {
        let ungrouped = edited(DEF, "- io io/* + REGION io_area ;", "");
        let mut chip = Chip::new(if has_group { DEF } else { &ungrouped });
        let mock = mock(&chip);
        apply(&edits, &mut chip.design);
        let file = tempfile::NamedTempFile::new().unwrap();
        let ending = "fconfigure stdout -encoding utf-8; print_listing";
        std::fs::write(&file, mock + &script(&chip) + ending).unwrap();

        let output = match Command::new("tclsh").args(["-encoding", "utf-8"]).arg(file.path()).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                eprintln!("skipped: tclsh is not installed");
                return Ok(());
            }
            output => output.unwrap(),
        };
        prop_assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let mut lines: Vec<&str> = str::from_utf8(&output.stdout).unwrap().lines().collect();
        lines.sort_unstable();
        prop_assert_eq!(lines, listing(&chip.design));
    }
}
