//! Random changes to a design, and a plain listing to compare the outcome by.

use nudge_model::{Cell, Connection, Design, Orient, Point, Status};
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// Some are in the sample, some match its group's pattern, and some need quoting in Tcl.
const CELLS: [&str; 9] =
    ["gate", "io/in", "io/out", r"state\[0\]", "spare", "io/new", "new", "$x{", "[é]"];
const NETS: [&str; 5] = ["clk", "a", "q[0]", "fresh", r"bus\[1\]"];
/// The masters of the sample library that have signal pins and stand on rows.
const MASTERS: u32 = 6;

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    Remove,
    Move(Point, Orient),
    /// Adds the cell, in place of any with its name.
    Create {
        master: u32,
        is_fenced: bool,
        nets: Vec<Index>,
    },
}

pub(crate) fn edits() -> impl Strategy<Value = Vec<(&'static str, Edit)>> {
    let orient = select(&[Orient::N, Orient::S, Orient::FN, Orient::FS][..]);
    let edit = prop_oneof![
        Just(Edit::Remove),
        (-50..4000_i64, 0..4000_i64, orient)
            .prop_map(|(x, y, orient)| Edit::Move(Point::new(x, y), orient)),
        (0..MASTERS, any::<bool>(), prop::collection::vec(any::<Index>(), 0..5))
            .prop_map(|(master, is_fenced, nets)| Edit::Create { master, is_fenced, nets }),
    ];
    prop::collection::vec((select(&CELLS[..]), edit), 1..12)
}

pub(crate) fn apply(edits: &[(&str, Edit)], design: &mut Design) {
    for (name, edit) in edits {
        let old = design.cells.extract_if(.., |cell| cell.name == *name).next();
        design.cells.extend(match *edit {
            Edit::Remove => None,
            Edit::Move(position, orient) => {
                old.map(|old| Cell { position, orient, status: Status::Movable, ..old })
            }
            Edit::Create { master, is_fenced, ref nets } => {
                let source = &design.masters[master as usize];
                let mut cell =
                    Cell::new(*name, Point::new(700, 1000), source.shape.size, Status::Movable);
                let pins = source.pins.iter().filter(|pin| !pin.supply).zip(nets);
                cell.pins = pins
                    .map(|(pin, net)| Connection {
                        pin: pin.name.clone(),
                        net: (*net.get(&NETS)).into(),
                    })
                    .collect();
                (cell.master, cell.shape.fence) = (Some(master), is_fenced.then_some(0));
                Some(cell)
            }
        });
    }
}

/// A line for each cell, `name master x y orient fence pin=net...`, sorted. Unplaced cells are at 0 0.
pub(crate) fn listing(design: &Design) -> Vec<String> {
    let line = |cell: &Cell| {
        let mut pins: Vec<_> =
            cell.pins.iter().map(|to| format!(" {}={}", to.pin, to.net)).collect();
        pins.sort();
        let Point { x, y } =
            if cell.status == Status::Unplaced { Point::default() } else { cell.position };
        let (master, is_fenced) =
            (&design.master_of(cell).unwrap().name, cell.shape.fence.is_some());
        format!(
            "{} {master} {x} {y} {} {is_fenced}{}",
            cell.name,
            cell.orient.name(),
            pins.concat()
        )
    };
    let mut lines: Vec<String> = design.cells.iter().map(line).collect();
    lines.sort();
    lines
}
