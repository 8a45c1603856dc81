//! Netlists to partition, as `.in` or hMETIS `.hgr`, and the partitions of each.

use std::io::{self, Write};

use nudge_model::partition::{Goal, Netlist, Partition, Partitioning};

use crate::{Dialect, Format, ReadError, Text, Words};

/// Keeps the header of an `.hgr` from claiming memory that no line accounts for.
const MAX_UNLISTED_VERTICES: usize = 1_000_000;

/// What a netlist file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub netlist: Netlist,
    /// The area cap of an `.in`. An `.hgr` leaves the balance to its user.
    pub cap: Option<u64>,
}

/// Reads either format: an `.in` is told by its `.cell` keyword, or its lone first number.
pub fn read(text: &Text) -> Result<Input, ReadError> {
    let known = Format::expect(text, &[Format::Netlist], "a netlist to partition")?;
    let mut words = text.words(Dialect::Hmetis);
    if words.is_done() {
        return Err(text.error_at_end("the file is empty"));
    }
    let lone_number = text.lines(Dialect::Hmetis).next().is_some_and(|line| line.count() == 1);
    words.next();
    if known.is_some() || lone_number || words.eat(".cell") {
        read_in(text)
    } else {
        Ok(Input { netlist: read_hgr(text)?, cap: None })
    }
}

/// Writes an `.in`, which has no net weights, if there is a cap, and otherwise an `.hgr`.
pub fn write(Input { netlist, cap }: &Input, out: &mut dyn Write) -> io::Result<()> {
    match cap {
        Some(cap) => write_in(netlist, *cap, out),
        None => write_hgr(netlist, out),
    }
}

/// Reads a partition of `problem`, and the cost that the file claims if its format has one.
pub fn read_solution(
    text: &Text,
    problem: &Partitioning,
) -> Result<(Partition, Option<u64>), ReadError> {
    Format::expect(text, &[], "a partition")?;
    let mut lines = text.lines(Dialect::Hmetis);
    let mut next = |what: &str, read: fn(&mut Words, &str) -> Result<u64, ReadError>| {
        let missing = || text.error_at_end(format!("the file ends where {what} should be"));
        let mut line = lines.next().ok_or_else(missing)?;
        let value = read(&mut line, what)?;
        line.finish().map(|()| value)
    };
    let index = |line: &mut Words, what: &str| Ok(line.quantity(what)? as u64);
    let (cost, parts) = match problem.goal {
        Goal::Capped { .. } => {
            (Some(next("the cost", natural)?), next("the number of groups", index)? as u32)
        }
        Goal::Balanced { parts, .. } => (None, parts),
    };
    let cells = problem.netlist.areas.len();
    let what = format!("a group for each of the {cells} cells");
    let groups = (0..cells).map(|_| Ok(next(&what, index)? as u32)).collect::<Result<_, _>>()?;
    refuse_more(lines, &format!("the netlist has only {cells} cells"))?;
    Ok((Partition { parts, groups }, cost))
}

/// Writes one group a line, after the cost and the number of groups if the goal is an `.in`'s.
pub fn write_solution(
    goal: Goal,
    partition: &Partition,
    cost: u64,
    out: &mut dyn Write,
) -> io::Result<()> {
    if let Goal::Capped { .. } = goal {
        writeln!(out, "{cost}\n{}", partition.parts)?;
    }
    partition.groups.iter().try_for_each(|group| writeln!(out, "{group}"))
}

fn read_in(text: &Text) -> Result<Input, ReadError> {
    let mut words = text.words(Dialect::Hmetis);
    let cap = natural(&mut words, "the area cap of a group")?;
    words.keyword(".cell")?;
    let mut netlist = Netlist::new(read_cells(text, &mut words, cap)?);
    let (cells, nets) = (netlist.areas.len(), words.quantity("the number of nets")?);
    let mut pins = Vec::new();
    for net in 0..nets {
        if words.is_done() {
            return Err(words.error(format!("the file ends after {net} of its {nets} nets")));
        }
        let size = words.quantity("the size of a net")?;
        let size_is_alone = ends_line(text, &words);
        for _ in 0..size {
            pins.push(cell_id(&mut words, cells)?);
        }
        if size_is_alone && !ends_line(text, &words) {
            return Err(words.error(format!("the cells of a net do not match its size of {size}")));
        }
        netlist.add_net(1, pins.drain(..));
    }
    if words.next().is_some() {
        return Err(words.error(format!("there is more here than the {nets} nets declared")));
    }
    Ok(Input { netlist, cap: Some(cap) })
}

/// The area of each cell. Takes the `.net` that ends the list.
fn read_cells(text: &Text, words: &mut Words, cap: u64) -> Result<Vec<u64>, ReadError> {
    let count = words.quantity("the number of cells")?;
    let mut listed = Vec::new();
    while listed.len() < count {
        if words.eat(".net") {
            return Err(words.error(format!("{count} cells are declared, {} listed", listed.len())));
        }
        let id = cell_id(words, count)?;
        let area = natural(words, "an area")?;
        if area > cap {
            return Err(words.error(format!("cell {id} has area {area}, above the cap of {cap}")));
        }
        listed.push((id, area, words.span().start));
    }
    if !words.eat(".net") {
        return Err(words.expected(format_args!("`.net` after the {count} cells declared")));
    }
    let mut areas = vec![None; count];
    for (id, area, offset) in listed {
        if areas[id as usize].replace(area).is_some() {
            return Err(text.error_at(offset, format!("cell {id} is listed twice")));
        }
    }
    Ok(areas.into_iter().flatten().collect())
}

fn cell_id(words: &mut Words, cells: usize) -> Result<u32, ReadError> {
    match words.integer("a cell id")? {
        id if (0..cells as i64).contains(&id) => Ok(id as u32),
        id => Err(words.error(format!("unknown cell {id}: there are {cells}, numbered from 0"))),
    }
}

/// Whether the last word taken is the last of its line.
fn ends_line(text: &Text, words: &Words) -> bool {
    let mut ahead = words.clone();
    ahead.next().is_none()
        || text.content()[words.span().end..ahead.span().start].contains(['\n', '\r'])
}

fn read_hgr(text: &Text) -> Result<Netlist, ReadError> {
    let mut lines = text.lines(Dialect::Hmetis);
    let mut header = lines.next().ok_or_else(|| text.error_at_end("the file is empty"))?;
    let nets = header.quantity("the number of nets")?;
    let cells = header.quantity("the number of vertices")?;
    let format = if header.is_done() { 0 } else { header.integer("a format")? };
    if ![0, 1, 10, 11].contains(&format) {
        return Err(header.error(format!("the format must be 0, 1, 10 or 11, not {format}")));
    }
    header.finish()?;
    let (has_areas, has_weights) = (format >= 10, format % 10 == 1);
    let mut line = |index: usize, count: usize, what: &str| {
        let cut_off = || format!("the file ends after {index} of its {count} {what}");
        lines.next().ok_or_else(|| text.error_at_end(cut_off()))
    };

    let mut netlist = Netlist::new(Vec::new());
    let mut pins = Vec::new();
    for net in 0..nets {
        let mut line = line(net, nets, "nets")?;
        let weight = if has_weights { natural(&mut line, "a net's weight")? } else { 1 };
        while !line.is_done() {
            let vertex = line.integer("a vertex")?;
            if !(1..=cells as i64).contains(&vertex) {
                let cause = format!("unknown vertex {vertex}: there are {cells}, numbered from 1");
                return Err(line.error(cause));
            }
            pins.push(vertex as u32 - 1);
        }
        netlist.add_net(weight, pins.drain(..));
    }
    if has_areas {
        for cell in 0..cells {
            let mut line = line(cell, cells, "vertex weights")?;
            netlist.areas.push(natural(&mut line, "a vertex's weight")?);
            if !line.is_done() {
                return Err(line.error(format!("expected one vertex weight after {nets} nets")));
            }
        }
    } else if cells > netlist.pins.len() + MAX_UNLISTED_VERTICES {
        let cause = format!("more than {MAX_UNLISTED_VERTICES} of the vertices are on no line");
        return Err(header.error(cause));
    }
    refuse_more(lines, "there are more lines than the header declares")?;
    netlist.areas.resize(cells, 1);
    Ok(netlist)
}

fn write_in(netlist: &Netlist, cap: u64, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{cap}\n.cell\n{}", netlist.areas.len())?;
    for (id, area) in netlist.areas.iter().enumerate() {
        writeln!(out, "{id} {area}")?;
    }
    writeln!(out, ".net\n{}", netlist.weights.len())?;
    for (_, pins) in netlist.nets() {
        writeln!(out, "{}", pins.len())?;
        write_line(pins.iter().map(|&cell| cell.into()), out)?;
    }
    Ok(())
}

fn write_hgr(netlist: &Netlist, out: &mut dyn Write) -> io::Result<()> {
    let has_areas = netlist.areas.iter().any(|&area| area != 1);
    // Without its weight, a net with no pins would be a blank line.
    let has_weights = netlist.nets().any(|(weight, pins)| weight != 1 || pins.is_empty());
    let format = 10 * u64::from(has_areas) + u64::from(has_weights);
    let counts = [netlist.weights.len() as u64, netlist.areas.len() as u64];
    write_line(counts.into_iter().chain((format != 0).then_some(format)), out)?;
    for (weight, pins) in netlist.nets() {
        let vertices = pins.iter().map(|&cell| u64::from(cell) + 1);
        write_line(has_weights.then_some(weight).into_iter().chain(vertices), out)?;
    }
    if has_areas {
        netlist.areas.iter().try_for_each(|area| writeln!(out, "{area}"))?;
    }
    Ok(())
}

fn write_line(numbers: impl Iterator<Item = u64>, out: &mut dyn Write) -> io::Result<()> {
    for (index, number) in numbers.enumerate() {
        write!(out, "{}{number}", if index == 0 { "" } else { " " })?;
    }
    writeln!(out)
}

fn natural(words: &mut Words, what: &str) -> Result<u64, ReadError> {
    let value = words.integer(what)?;
    value.try_into().map_err(|_| words.error(format!("{what} cannot be negative")))
}

fn refuse_more<'a>(
    mut lines: impl Iterator<Item = Words<'a>>,
    cause: &str,
) -> Result<(), ReadError> {
    lines.next().map_or(Ok(()), |line| Err(line.error(cause)))
}
