use nudge_formats::{Encoding, Text, lefdef};
use nudge_model::{Cell, Connection, Orient, Point, Status};
use proptest::prelude::*;

use crate::edits::{apply, edits, listing};
use crate::typos::seeded;
use crate::{Chip, DEF, LEF, edited};

#[test]
fn an_unchanged_design_comes_back_byte_for_byte_in_any_encoding() {
    let content = format!(
        "# café\r\n{}",
        edited(DEF, "COMPONENTS 9", "components  2").replace('\n', " \r\n")
    );
    for encoding in [Encoding::Utf8, Encoding::Latin1, Encoding::Utf16Le, Encoding::Utf16Be] {
        let bytes = encoding.encode(&content);
        let text = Text::decode("chip.def", bytes.clone()).unwrap();
        let (design, def, _) = lefdef::read(text, &[Text::new("cells.lef", LEF)], &[]).unwrap();
        let mut out = Vec::new();
        def.write(&design, &mut out).unwrap();
        assert_eq!(out, bytes, "{encoding:?}");
    }
}

#[test]
fn a_move_or_resize_changes_only_its_own_words() {
    let def = edited(DEF, "( 1310 1180 ) N", "(  1.31e3 # x\n 1180 )\tN + WEIGHT 2");
    let mut chip = Chip::new(&def);
    (chip.cell("gate").position.y, chip.cell("gate").orient) = (1000, Orient::FS);
    chip.cell("io/in").master = Some(2);
    (chip.cell("spare").position, chip.cell("spare").status) = (Point::new(5, 6), Status::Movable);
    let expected = edited(&def, "1180 )\tN", "1000 )\tFS")
        .replace("io/in BUF", "io/in BUF_X2")
        .replace("UNPLACED", "PLACED ( 5 6 ) N");
    assert_eq!(chip.saved(), expected);
}

#[test]
fn a_replaced_cell_leaves_its_nets_and_the_new_one_joins_them() {
    let mut chip = Chip::new(&DEF.replace('\n', "\r\n"));
    chip.cell("gate").name = "new".into();
    chip.cell("new").pins[0].net = "fresh".into();
    let expected = edited(DEF, "    - gate NAND + PLACED ( 1310 1180 ) N ;\n", "")
        .replace("END COMPONENTS", "    - new NAND + PLACED ( 1310 1180 ) N ;\nEND COMPONENTS")
        .replace("\nNETS 9", "\nNETS 10")
        .replace(" ( gate A )", "")
        .replace(r"( gate Y ) ( state\[0\] D )", r"( state\[0\] D ) ( new Y )")
        .replace("( gate B ) ( invert A )", "( invert A ) ( new B )")
        .replace("END NETS", "    - fresh ( new A ) ;\nEND NETS");
    assert_eq!(chip.saved(), expected.replace('\n', "\r\n"));
}

#[test]
fn a_new_cell_is_powered_like_the_others() {
    let mut chip = Chip::new(&edited(DEF, "( * VDD )", "( gate VDD ) ( invert VDD )"));
    let invert = chip.cell("invert");
    *invert = Cell { name: "new".into(), pins: Box::default(), ..invert.clone() };
    let saved = chip.saved();
    assert!(
        saved.contains("- VDD ( gate VDD ) ( new VDD ) + USE")
            && saved.contains("- VSS ( * VSS ) +")
    );
}

#[test]
fn subnets_and_mustjoins_forget_a_removed_cell() {
    let more = "( gate A ) + SUBNET s ( gate A ) ( io/in Y ) ;\n - MUSTJOIN ( gate B )";
    let mut chip = Chip::new(&edited(DEF, "( gate A )", more));
    chip.design.cells.retain(|cell| cell.name != "gate");
    let saved = chip.saved();
    assert!(
        !saved.contains("gate") && saved.contains("+ SUBNET s ( io/in Y ) ;\n    - d"),
        "{saved}"
    );
}

#[test]
fn missing_sections_are_made() {
    let mut chip =
        Chip::new("UNITS DISTANCE MICRONS 1000 ;\nROW r core 0 0 N DO 9 BY 1 ;\nEND DESIGN");
    let pins = Box::new([Connection { pin: "A".into(), net: "n".into() }]);
    let size = chip.design.masters[0].shape.size;
    let cell = Cell::new("a", Point::new(100, 0), size, Status::Movable);
    chip.design.cells.push(Cell { master: Some(0), pins, ..cell });
    assert!(chip.saved().ends_with(
        ";\nCOMPONENTS 1 ;\n    - a INV + PLACED ( 100 0 ) N ;\nEND COMPONENTS\n\
         NETS 1 ;\n    - n ( a A ) ;\nEND NETS\nEND DESIGN"
    ));
}

/// The sample, spelled in ways that each take another path through the writer.
fn spellings() -> impl Strategy<Value = String> {
    let body = DEF.split_once('\n').unwrap().1;
    prop::sample::select(vec![
        DEF.to_owned(),
        body.replace('\n', " "),
        body.replace(' ', "\r\n"),
        body.replace(" ;", ";").replace(" (", " # note\n  ("),
        edited(DEF, "io io/*", "io io/in\n io/out\n"),
        edited(DEF, "- io io/* + REGION io_area ;", "").replace("BUF +", "BUF + REGION io_area +"),
        edited(DEF, " + UNPLACED", ""),
    ])
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_later_state_is_read_back_as_it_was_saved(def in spellings(), edits in edits()) {
        let mut chip = Chip::new(&def);
        apply(&edits, &mut chip.design);
        let again = Chip::new(&chip.saved());
        prop_assert_eq!(listing(&again.design), listing(&chip.design), "{}", chip.saved());
        prop_assert_eq!(again.warnings, [""; 0]);
    }
}
