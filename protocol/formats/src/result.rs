//! The result of a stream of ops: for each, where the new cell went and which others moved.

use std::io::{self, Write};

use nudge_model::{ChangeSet, Scale, Status};

/// Writes one op's entry: `x y` for each cell that it placed, then the number of other cells
/// moved, then `NAME x y` for each of those.
pub fn write_step(change: &ChangeSet, scale: Scale, out: &mut dyn Write) -> io::Result<()> {
    let placed = change.added.iter().chain(change.updated.iter().map(|update| &update.after));
    for cell in placed.map(|resident| &resident.cell).filter(|cell| cell.status != Status::Filler) {
        writeln!(out, "{} {}", scale.show(cell.position.x), scale.show(cell.position.y))?;
    }
    writeln!(out, "{}", change.moved.len())?;
    for step in &change.moved {
        writeln!(out, "{} {} {}", step.name, scale.show(step.to.x), scale.show(step.to.y))?;
    }
    Ok(())
}
