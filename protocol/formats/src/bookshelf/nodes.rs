//! The `.nodes` file: the name, size and kind of every node.

use foldhash::{HashMap, HashMapExt};
use nudge_model::{Cell, Point, Size, Status};

use super::{Claim, SCALE, body};
use crate::{ReadError, Text, Words};

/// Where each name is in the list of cells.
pub(super) struct Index<'a> {
    pub(super) names: Vec<&'a str>,
    ids: HashMap<&'a str, usize>,
}

impl<'a> Index<'a> {
    pub(super) fn of(cells: &'a [Cell]) -> Self {
        let names: Vec<&str> = cells.iter().map(|cell| cell.name.as_str()).collect();
        Self { ids: names.iter().copied().zip(0..).collect(), names }
    }

    /// The node that `line` names. Files mostly share one order, so a `guess` saves a cache miss.
    pub(super) fn find(&self, name: &str, guess: usize, line: &Words) -> Result<usize, ReadError> {
        if self.names.get(guess) == Some(&name) {
            return Ok(guess);
        }
        self.ids.get(name).copied().ok_or_else(|| line.error(format!("there is no node {name}")))
    }
}

/// About the length of a node's line, to size the index by.
const BYTES_PER_NODE: usize = 20;

/// The cells, all at the origin.
pub(super) fn read(text: &Text) -> Result<(Vec<Cell>, Index<'_>), ReadError> {
    let (mut cells, mut names) = (Vec::new(), Vec::new());
    let mut ids = HashMap::with_capacity(text.content().len() / BYTES_PER_NODE);
    let (mut nodes, mut terminals) = (None, None);
    for mut line in body(text, "nodes")? {
        if nodes.is_none() && line.eat("NumNodes") {
            nodes = Some(Claim::read(&mut line)?);
        } else if terminals.is_none() && line.eat("NumTerminals") {
            terminals = Some(Claim::read(&mut line)?);
        } else {
            let name = line.word("a name")?;
            if ids.insert(name, cells.len()).is_some() {
                return Err(line.error(format!("the name {name} is used twice")));
            }
            names.push(name);
            cells.push(node(name, &mut line)?);
        }
        line.finish()?;
    }
    let nodes = nodes.ok_or_else(|| text.error_at_end("the file has no `NumNodes` line"))?;
    nodes.check(cells.len(), "nodes")?;
    // Writers differ on whether a `terminal_NI` counts as a terminal.
    let count = |status| cells.iter().filter(|cell| cell.status == status).count();
    if let Some(claim) = terminals.filter(|claim| claim.count != count(Status::Fixed)) {
        claim.check(count(Status::Fixed) + count(Status::Ghost), "terminals")?;
    }
    Ok((cells, Index { names, ids }))
}

fn node(name: &str, line: &mut Words) -> Result<Cell, ReadError> {
    let size = Size::new(line.rounded(SCALE, "a width")?, line.rounded(SCALE, "a height")?);
    let status = if line.is_done() {
        Status::Movable
    } else if line.eat("terminal") {
        Status::Fixed
    } else if line.eat("terminal_NI") {
        Status::Ghost
    } else {
        return Err(line.expected("`terminal`, `terminal_NI` or nothing"));
    };
    match size.width.min(size.height) {
        ..0 => Err(line.error("a size cannot be negative")),
        0 if status == Status::Movable => Err(line.error("only a terminal can have no area")),
        _ => Ok(Cell::new(name, Point::default(), size, status)),
    }
}
