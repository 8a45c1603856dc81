//! LEF and DEF: reads what placement needs, and writes by patching the input.
//!
//! One pass finds where each statement of the DEF lies, and a second reads those that matter.
//! The text is kept, so whatever a later state of the design has not changed comes back byte for
//! byte. Both reading and writing take time linear in the files.

mod areas;
mod changes;
mod components;
mod fences;
mod lef;
mod masters;
mod nets;
mod outline;
mod patch;
mod rows;
mod syntax;
mod tcl;
mod warnings;
mod writer;

use std::io::{self, Write};

use nudge_model::{Cell, Connection, Design, Floor, Status};

use self::changes::Changes;
use self::lef::Library;
use self::outline::{Kind, Outline};
use self::warnings::Warnings;
use crate::{ReadError, Text};

/// A DEF as it was read.
#[derive(Debug)]
pub struct Def {
    text: Text,
    outline: Outline,
    /// One for each entry of `COMPONENTS`.
    cells: Vec<Cell>,
    /// What `( * pin )` connects on every cell.
    global_pins: Vec<Connection>,
}

/// Reads a DEF with its LEFs, and says what in them is not enforced. Masters that match one of
/// `fillers` are fillers, as are those of class `CORE SPACER`.
pub fn read(
    text: Text,
    lefs: &[Text],
    fillers: &[String],
) -> Result<(Design, Def, Vec<String>), ReadError> {
    if lefs.is_empty() {
        return Err(ReadError::in_file(
            text.name(),
            "a DEF needs its LEF files: give each with --lef",
        ));
    }
    let mut warnings = Warnings::default();
    let outline = Outline::read(&text)?;
    let units = outline.units_per_micron;
    let mut library = Library::read(lefs, units, &mut warnings)?;
    library.mark_fillers(fillers, &mut warnings);

    let mut design = Design { units_per_micron: Some(units), ..Design::default() };
    let mut grid = rows::read(&text, &outline, &library, &mut warnings)?;
    design.masters = masters::build(&library, &mut grid);
    design.rows = grid.into_rows();
    areas::read(&text, &outline, &mut design, &mut warnings)?;
    let floor = Floor::new(&design).map_err(|fault| ReadError::in_file(text.name(), fault))?;

    let regions = fences::read_regions(&text, &outline, &mut design, &mut warnings)?;
    let index = components::read(&text, &outline, &library, &regions, &mut design, &mut warnings)?;
    fences::read_groups(&text, &outline, &regions, &index, &mut design, &mut warnings)?;
    let global_pins = nets::read(&text, &outline, &index, &mut design, &mut warnings)?;
    design.ports = nets::read_ports(&text, &outline)?;
    masters::choose_refills(&mut design);
    for filler in design.buried_fillers(&floor) {
        warnings.about(&filler.name, "a filler overlaps a cell until `nudge legalize` removes it");
    }
    if design.cells.iter().any(|cell| cell.status == Status::Unplaced) {
        design.hint_unplaced();
    }
    if let Some(entry) = outline.entries(&text, Kind::ScanChains).next() {
        warnings.at(&entry, "scan chains are saved as they are, even if their cells are replaced");
    }

    let cells = design.cells.clone();
    Ok((design, Def { text, outline, cells, global_pins }, warnings.into_messages()))
}

impl Def {
    /// Writes the DEF of `design`, a later state of the one that was read.
    pub fn write(&self, design: &Design, out: &mut dyn Write) -> io::Result<()> {
        let changes = Changes::between(self, design)?;
        writer::patch(self, &changes).map_err(io::Error::other)?.write(out)
    }

    /// Writes an OpenROAD script that turns the design that was read into `design`.
    pub fn write_tcl(&self, design: &Design, out: &mut dyn Write) -> io::Result<()> {
        tcl::write(self, &Changes::between(self, design)?, out)
    }
}
