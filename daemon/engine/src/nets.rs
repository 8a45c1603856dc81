//! Keeps nets whole: no op may leave a net pointing at a pin that is gone.
//!
//! Power and ground pins need no mapping, as a saved layout connects them like those of other cells.

use foldhash::HashSet;
use nudge_model::{Cause, Cell, Connection, Design, Name, Refusal};

/// The most pins that a message spells out. The refusal's list has them all.
const MAX_PINS_SPELLED: usize = 16;

/// Checks the pins of the `added` cells, and that they take over the nets of the `removed` ones.
pub(crate) fn check_replacement(
    frame: &Design,
    removed: &[&Cell],
    added: &[&Cell],
    disconnect: &[Name],
) -> Result<(), Refusal> {
    added.iter().try_for_each(|cell| check_new_cell(frame, cell))?;
    if removed.iter().all(|cell| cell.pins.is_empty()) {
        return Ok(());
    }
    let joined = added.iter().flat_map(|cell| &cell.pins).map(|connection| &connection.net);
    let settled: HashSet<&Name> = joined.chain(disconnect).collect();
    let pins = removed.iter().flat_map(|&cell| signal_pins(frame, cell));
    refuse_unmapped(
        pins.filter(|(_, connection)| !settled.contains(&connection.net)),
        "give each net to a new cell in `pins`, or name it in `disconnect`",
    )
}

/// Checks that a cell's new master has every pin that is connected.
pub(crate) fn check_resize(frame: &Design, before: &Cell, after: &Cell) -> Result<(), Refusal> {
    let pins = before.pins.iter().map(|connection| (before, connection));
    refuse_unmapped(
        pins.filter(|(_, connection)| frame.master_pin(after, &connection.pin).is_none()),
        "the new master has no such pins, so use `bank` and map them in `pins`",
    )
}

fn check_new_cell(frame: &Design, cell: &Cell) -> Result<(), Refusal> {
    let refuse = |cause, predicate: String| Err(Refusal::of_cell(cause, &cell.name, predicate));
    let Some(master) = frame.master_of(cell) else {
        return match *cell.pins {
            [] => Ok(()),
            _ => refuse(Cause::UnknownPin, "cannot have pins, as this layout has no nets".into()),
        };
    };
    if !is_plain_name(&cell.name) {
        return refuse(Cause::BadValue, "cannot be the name of a component in a DEF".into());
    }
    for (index, Connection { pin, net }) in cell.pins.iter().enumerate() {
        if frame.master_pin(cell, pin).is_none() {
            let known = listed(master.pins.iter().map(|pin| pin.name.to_string()).collect());
            return refuse(
                Cause::UnknownPin,
                format!("has no pin {pin}; {} has {known}", master.name),
            );
        }
        if cell.pins[..index].iter().any(|earlier| earlier.pin == *pin) {
            return refuse(Cause::BadValue, format!("connects its pin {pin} twice"));
        }
        if !is_plain_name(net) {
            return refuse(
                Cause::BadValue,
                format!("has {net:?} on its pin {pin}, which cannot name a net in a DEF"),
            );
        }
    }
    Ok(())
}

/// Whether a DEF would give `name` back as one name, and not take it for syntax or a pattern.
fn is_plain_name(name: &str) -> bool {
    const SYNTAX: [&str; 7] = ["-", "+", "(", ")", "PIN", "VPIN", "MUSTJOIN"];
    let is_syntax =
        name.starts_with(':') || SYNTAX.iter().any(|word| word.eq_ignore_ascii_case(name));
    let is_special =
        |c: char| c.is_whitespace() || c.is_control() || ";\"#*%?\u{200b}\u{feff}".contains(c);
    !(name.is_empty() || name.contains(is_special) || name.contains("//") || is_syntax)
}

fn signal_pins<'a>(
    frame: &Design,
    cell: &'a Cell,
) -> impl Iterator<Item = (&'a Cell, &'a Connection)> {
    let is_supply = |pin: &str| frame.master_pin(cell, pin).is_some_and(|pin| pin.supply);
    cell.pins
        .iter()
        .filter(move |connection| !is_supply(&connection.pin))
        .map(move |connection| (cell, connection))
}

fn refuse_unmapped<'a>(
    pins: impl Iterator<Item = (&'a Cell, &'a Connection)>,
    advice: &str,
) -> Result<(), Refusal> {
    let describe = |(cell, Connection { pin, net }): (&Cell, &Connection)| {
        (Name::from(format!("{}/{pin}", cell.name)), format!("{}/{pin} (net {net})", cell.name))
    };
    let (cells, with_nets): (Vec<Name>, Vec<String>) = pins.map(describe).unzip();
    if cells.is_empty() {
        return Ok(());
    }
    let message = format!("these pins would be lost: {}; {advice}", listed(with_nets));
    Err(Refusal { cells, ..Refusal::new(Cause::UnmappedPins, message) })
}

fn listed(mut pins: Vec<String>) -> String {
    if pins.len() > MAX_PINS_SPELLED {
        pins.truncate(MAX_PINS_SPELLED);
        pins.push("…".into());
    }
    if pins.is_empty() { "none".into() } else { pins.join(", ") }
}
