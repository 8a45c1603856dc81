//! The result of a stream of ops: for each, where the new cell went and which others moved.

use std::io::{self, Write};

use nudge_model::replay::Entry;
use nudge_model::{ChangeSet, Scale, Status};

use crate::{Dialect, ReadError, Text, Words};

/// Reads every entry, each with its first line to blame.
pub fn read(text: &Text, scale: Scale) -> Result<Vec<(Entry, Words<'_>)>, ReadError> {
    let mut entries = Vec::new();
    let mut lines = text.lines(Dialect::Plain);
    while let Some(first) = lines.next() {
        let mut next_line = |what: &str| {
            lines.next().ok_or_else(|| text.error_at_end(format!("the file ends before {what}")))
        };
        let (mut entry, mut line) = (Entry::default(), first.clone());
        while line.clone().nth(1).is_some() {
            entry.placed.push(line.point(scale)?);
            line.finish()?;
            line = next_line("the number of moved cells")?;
        }
        for _ in 0..line.quantity("the number of moved cells")? {
            let mut line = next_line("the last of the moved cells")?;
            entry.moved.push((line.word("a name")?.into(), line.point(scale)?));
            line.finish()?;
        }
        entries.push((entry, first));
    }
    Ok(entries)
}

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
