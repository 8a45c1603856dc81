//! The `NETS`, `SPECIALNETS` and `PINS` of a DEF: which pin is on which net.

use std::ops::Range;

use nudge_model::{Connection, Design, Name, Port};

use super::components::Index;
use super::outline::{Kind, Outline};
use super::syntax::{is_pattern, next_option, point};
use super::warnings::Warnings;
use crate::{ReadError, Text, Words};

pub(super) struct Net<'a> {
    /// `None` for a `MUSTJOIN`, which only ties two pins of a cell together.
    pub(super) name: Option<&'a str>,
    /// Those of its subnets included.
    pub(super) terminals: Vec<Terminal<'a>>,
    /// Where its last own terminal, or else its name, ends.
    pub(super) terminals_end: usize,
    is_routed: bool,
}

/// `( owner pin )`. The owner is a cell, a pattern for cells, or `PIN` for the design itself.
pub(super) struct Terminal<'a> {
    pub(super) owner: &'a str,
    pub(super) pin: &'a str,
    pub(super) span: Range<usize>,
}

/// Gives each cell its pins, and returns the connections that hold for every cell.
pub(super) fn read(
    text: &Text,
    outline: &Outline,
    index: &Index,
    design: &mut Design,
    warnings: &mut Warnings,
) -> Result<Vec<Connection>, ReadError> {
    let mut pins: Vec<Vec<Connection>> = vec![Vec::new(); design.cells.len()];
    let mut global_pins = Vec::new();
    for kind in [Kind::SpecialNets, Kind::Nets] {
        for mut entry in outline.entries(text, kind) {
            let net = Net::read(&mut entry)?;
            let Some(name) = net.name.map(Name::from) else { continue };
            if net.is_routed && kind == Kind::Nets {
                warnings.about(&name, "routed wires are saved as they are, even if cells move");
            }
            for Terminal { owner, pin, span } in net.terminals {
                let connection = Connection { pin: pin.into(), net: name.clone() };
                match index.get(owner) {
                    Some(&id) if pins[id].contains(&connection) => {}
                    Some(&id) => {
                        if design.master_pin(&design.cells[id], pin).is_none() {
                            warnings.about(&name, "a net names a pin that the cell's master lacks");
                        }
                        pins[id].push(connection);
                    }
                    None if owner == "*" => global_pins.push(connection),
                    None if is_pattern(owner) || is_design_itself(owner) => {}
                    None => {
                        let cause = format!("the net {name} names {owner}, which is no component");
                        return Err(text.error_at(span.start, cause));
                    }
                }
            }
        }
    }
    for (cell, pins) in design.cells.iter_mut().zip(pins) {
        cell.pins = pins.into();
    }
    Ok(global_pins)
}

/// The placed signal pins of the design itself.
pub(super) fn read_ports(text: &Text, outline: &Outline) -> Result<Vec<Port>, ReadError> {
    let mut ports = Vec::new();
    for mut entry in outline.entries(text, Kind::Pins) {
        let (mut net, mut position, mut is_supply) = (None, None, false);
        while let Some(option) = next_option(&mut entry)? {
            match option.as_str() {
                "NET" => net = Some(entry.word("a net")?),
                "PLACED" | "FIXED" | "COVER" => position = position.or(Some(point(&mut entry)?)),
                "USE" => is_supply = entry.eat("POWER") || entry.eat("GROUND"),
                _ => {}
            }
        }
        if let (Some(net), Some(position), false) = (net, position, is_supply) {
            ports.push(Port { net: net.into(), position });
        }
    }
    Ok(ports)
}

impl<'a> Net<'a> {
    pub(super) fn read(entry: &mut Words<'a>) -> Result<Self, ReadError> {
        let name =
            Some(entry.word("a name")?).filter(|name| !name.eq_ignore_ascii_case("MUSTJOIN"));
        let mut terminals = Vec::new();
        read_terminals(entry, &mut terminals)?;
        let mut net = Self { name, terminals, terminals_end: entry.span().end, is_routed: false };
        if !matches!(entry.peek(), Some("+" | ";")) {
            return Err(entry.expected("`(`, `+` or `;`"));
        }
        while let Some(option) = next_option(entry)? {
            match option.as_str() {
                "ROUTED" | "FIXED" | "COVER" => net.is_routed = true,
                "SUBNET" => {
                    entry.word("a name")?;
                    read_terminals(entry, &mut net.terminals)?;
                }
                _ => {}
            }
        }
        Ok(net)
    }
}

fn read_terminals<'a>(
    entry: &mut Words<'a>,
    terminals: &mut Vec<Terminal<'a>>,
) -> Result<(), ReadError> {
    // A failed `eat` leaves the span of the last word as it was.
    while entry.eat("(") {
        let start = entry.span().start;
        let (owner, pin) = (entry.word("a component")?, entry.word("a pin")?);
        if entry.eat("+") {
            entry.keyword("SYNTHESIZED")?;
        }
        entry.keyword(")")?;
        terminals.push(Terminal { owner, pin, span: start..entry.span().end });
    }
    Ok(())
}

fn is_design_itself(owner: &str) -> bool {
    owner.eq_ignore_ascii_case("PIN") || owner.eq_ignore_ascii_case("VPIN")
}
