use nudge_model::{Orient, Point, Rails, Rect, Size, Status};
use proptest::prelude::*;

use crate::typos::{seeded, with_typos};
use crate::{Chip, DEF, LEF, edited};

#[test]
fn the_sample_has_its_rows_areas_and_cells() {
    let mut chip = Chip::new(DEF);
    assert_eq!(chip.warnings, [""; 0]);
    assert!(chip.design.rows.iter().map(|row| row.flipped).eq([false, true, false, true]));
    let (blockage, halo) = (Rect::new(3000, 0, 4000, 1000), Rect::new(3000, 2000, 4000, 4000));
    assert_eq!(chip.design.blockages, [blockage, halo]);
    assert_eq!((chip.cell("io/out").shape.fence, chip.cell("gate").shape.fence), (Some(0), None));
    assert_eq!(chip.cell(r"state\[1\]").pins.len(), 3);
    assert_eq!(chip.cell("ram").status, Status::Fixed);
}

#[test]
fn an_unplaced_cell_is_drawn_to_its_net() {
    // The net's other pins are at (3100, 2400) and (3250, 2300).
    let mut chip = Chip::new(DEF);
    assert_eq!(chip.cell("spare").status, Status::Unplaced);
    assert_eq!(chip.cell("spare").position, Point::new(3075, 1850));
}

#[test]
fn wirelength_follows_pins_through_every_orientation() {
    // The macro is 800 by 2000, and its pin Q[0] is at (150, 300).
    let pins = [
        (150, 300),
        (650, 1700),
        (300, 650),
        (1700, 150),
        (650, 300),
        (150, 1700),
        (1700, 650),
        (300, 150),
    ];
    for (orient, (x, y)) in Orient::ALL.into_iter().zip(pins) {
        let def = format!(
            "UNITS DISTANCE MICRONS 1000 ; ROW r core 0 0 N ;
             COMPONENTS 1 ; - m RAM + FIXED ( 10 0 ) {} ; END COMPONENTS
             PINS 1 ; - p + NET n + FIXED ( 0 5000 ) N ; END PINS
             NETS 1 ; - n ( PIN p ) ( m Q[0] ) ; END NETS END DESIGN",
            orient.name()
        );
        assert_eq!(Chip::new(&def).design.wirelength(), Some(10 + x + 5000 - y), "{orient:?}");
    }
}

#[test]
fn a_halo_turns_with_its_macro() {
    let mut chip = Chip::new(&edited(DEF, "( 3200 2000 ) N", "( 2000 3000 ) W"));
    assert_eq!(chip.cell("ram").shape.size, Size::new(2000, 800));
    assert_eq!(chip.design.blockages[1], Rect::new(2000, 2800, 4000, 3800));
}

#[test]
fn polygons_shape_the_die_and_a_macro() {
    let def = edited(DEF, "( 4000 4000 )", "( 4000 * ) ( * 4000 ) ( 500 * ) ( * 3000 ) ( 0 * )");
    let lef = edited(
        LEF,
        "END RAM",
        "OBS LAYER OVERLAP ; RECT 0 0 0.8 1 ; RECT 0.4 1 0.8 2 ; END END RAM",
    );
    let mut chip = Chip::read(&def, &lef).unwrap();
    assert_eq!(chip.design.blockages[0], Rect::new(0, 3000, 500, 4000));
    let with_halo = [Rect::new(3000, 2000, 4000, 3000), Rect::new(3400, 3000, 4000, 4000)];
    assert_eq!(chip.design.blockages[2..], with_halo);
    assert_eq!(chip.cell("ram").status, Status::Ghost);
}

#[test]
fn rails_are_relative_to_the_library_s_plain_cells() {
    let swapped = LEF.replace("GROUND", "@").replace("POWER", "GROUND").replace('@', "POWER");
    let odd_one = edited(
        LEF,
        "USE GROUND ; PORT LAYER m1 ; RECT 0 -0.05 0.5 0.05 ; RECT",
        "USE POWER ; PORT LAYER m1 ; RECT 0 -0.05 0.5 0.05 ; RECT",
    );
    for (lef, rails) in
        [(LEF, Rails::GroundGround), (&swapped, Rails::GroundGround), (&odd_one, Rails::PowerPower)]
    {
        let masters = Chip::read(DEF, lef).unwrap().design.masters;
        assert_eq!((masters[0].shape.rails, masters[5].shape.rails), (Rails::GroundPower, rails));
    }
}

#[test]
fn a_row_of_tall_sites_only_says_where_its_cells_start() {
    let lef = edited(LEF, "BY 2 ;\n  SYMMETRY X Y ;\n  SITE core", "BY 2 ; SITE tall")
        + "SITE tall SIZE 0.1 BY 2 ; END tall";
    let def = edited(DEF, "ROW row0", "ROW upper tall 0 2000 N DO 40 BY 1 STEP 100 0 ; ROW row0");
    let design = Chip::read(&def, &lef).unwrap().design;
    let site = design.masters[5].shape.site.unwrap();
    assert!(design.rows.iter().map(|row| row.hosts >> site & 1).eq([0, 0, 1, 0]));
    // With no row of its site, a master may start on any.
    assert_eq!(Chip::read(DEF, &lef).unwrap().design.masters[5].shape.site, None);
}

#[test]
fn each_rule_that_is_not_enforced_is_warned_of_once() {
    let soft = "- PLACEMENT + SOFT RECT ( 0 0 ) ( 9 9 ) ;\n- PLACEMENT + PARTIAL 50 RECT ( 0 0 ) ( 9 9 ) ;\nEND BLOCKAGES";
    let def =
        edited(&edited(DEF, "END BLOCKAGES", soft), "FENCE", "GUIDE").replace("HALO", "HALO SOFT");
    let lef = edited(LEF, "END INV", "PROPERTY LEF58_EDGETYPE \"EDGETYPE LEFT a ;\" ; END INV");
    let chip = Chip::read(&def, &lef).unwrap();
    assert_eq!(
        chip.warnings,
        [
            "chip.def:33 and 1 more: soft and partial blockages are not enforced",
            "chip.def:13: regions that are not of TYPE FENCE are not enforced",
            "ram: soft halos, and halos of movable cells, are not enforced",
            "INV: the spacing of cell edges (LEF58_EDGETYPE) is not enforced",
        ]
    );
    assert_eq!((chip.design.blockages.len(), chip.design.fences.len()), (1, 0));
}

#[test]
fn a_filler_under_a_cell_is_warned_of() {
    let def = edited(DEF, "END COMP", "- under FILL1 + PLACED ( 1400 1000 ) FS ; END COMP");
    let warning = "under: a filler overlaps a cell until `nudge legalize` removes it";
    assert_eq!(Chip::new(&def).warnings, [warning]);
}

#[test]
fn faults_are_named_with_their_line() {
    let faults = [
        ("row2 core", "row2 wide", "chip.def:10: the site wide is in none of the LEF files"),
        ("- invert INV", "- gate INV", "chip.def:23: the name gate is used twice"),
        ("1180 ) N ;", "1180 ) N", "chip.def:21: the entry before this one has no `;`"),
        ("( 1310", "( 1310.5", "chip.def:20: an x must be a whole number, not 1310.5"),
        ("PLACED ( 1310", "PLACE ( 1310", "chip.def:20: a component has no option `PLACE`"),
        ("( gate A )", "( gait A )", "chip.def:42: the net a names gait, which is no component"),
        ("REGION io_area", "REGION io", "chip.def:50: there is no region io"),
        ("MICRONS 1000", "MICRONS 0", "chip.def:6: a micron must be from 1 to"),
    ];
    for (old, new, expected) in faults {
        let message = Chip::read(&edited(DEF, old, new), LEF).err().unwrap().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    let swapped = Chip::read(DEF, DEF).err().unwrap();
    assert!(swapped.cause.starts_with("expected a LEF library, but this is a DEF layout"));
}

#[test]
fn a_def_cut_off_anywhere_is_refused() {
    for end in 0..DEF.trim_end().len() {
        assert!(Chip::read(&DEF[..end], LEF).is_err(), "cut at {end}");
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_files_are_refused_or_come_back_unchanged(
        (def, lef) in prop_oneof![
            (with_typos(DEF), Just(LEF.to_owned())),
            (Just(DEF.to_owned()), with_typos(LEF)),
        ]
    ) {
        match Chip::read(&def, &lef) {
            Ok(chip) => {
                prop_assert!(chip.design.violations().is_ok() && chip.design.wirelength().is_some());
                prop_assert_eq!(chip.saved(), def);
            }
            Err(error) => prop_assert!(error.line.is_some() || error.cause.contains("row"), "{error}"),
        }
    }
}
