//! The two-die design, and the placement that answers it.

use std::io::{self, Write};
use std::iter::Peekable;

use foldhash::HashSet;
use nudge_model::dies::{Item, MAX_LENGTH, Placement, Spot, Stack};
use nudge_model::{Illegal, Point, Scale, Size};

use crate::error::excerpt;
use crate::{Dialect, Format, ReadError, Text, Words};

pub fn read(text: &Text) -> Result<Stack, ReadError> {
    Format::expect(text, &[Format::Dies], "a two-die design")?;
    let mut reader = Reader { text, lines: text.lines(Dialect::Plain).peekable() };

    let mut line = reader.heading("DieSize")?;
    let die = line.size(Scale::WHOLE)?;
    if die.width.max(die.height) > MAX_LENGTH {
        return Err(line.error(format!("the die is larger than the limit of {MAX_LENGTH}")));
    }
    line.finish()?;

    let mut line = reader.heading("DieRows")?;
    let row_height = line.length(Scale::WHOLE, "a row height")?;
    let rows = line.length(Scale::WHOLE, "a row count")?;
    line.finish()?;
    let mut stack = Stack { die, row_height, rows, ..Stack::default() };
    stack.validate_rows().map_err(|fault| line.error(fault))?;

    stack.terminals = reader.section("Terminal", "terminal", Item::validate)?;
    stack.cells = reader.section("NumCell", "cell", |cell| stack.validate_cell(cell))?;
    if let Some(mut line) = reader.lines.next() {
        return Err(line.expected("nothing after the last cell"));
    }
    stack.validate().map_err(|fault| ReadError::in_file(text.name(), fault))?;
    Ok(stack)
}

pub fn write(stack: &Stack, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "DieSize {} {}", stack.die.width, stack.die.height)?;
    writeln!(out, "DieRows {} {}", stack.row_height, stack.rows)?;
    for (keyword, items) in [("Terminal", &stack.terminals), ("NumCell", &stack.cells)] {
        writeln!(out, "{keyword} {}", items.len())?;
        for Item { name, position: Point { x, y }, size: Size { width, height } } in items {
            writeln!(out, "{name} {x} {y} {width} {height}")?;
        }
    }
    Ok(())
}

/// Reads a line for each cell of `stack`, in its order. The file claims no figures.
pub fn read_placement(text: &Text, stack: &Stack) -> Result<Placement, ReadError> {
    Format::expect(text, &[], "a two-die placement")?;
    let mut lines = text.lines(Dialect::Plain);
    let mut spots = Vec::new();
    for Item { name, .. } in &stack.cells {
        let Some(mut line) = lines.next() else {
            let (found, cells) = (spots.len(), stack.cells.len());
            return Err(text.error_at_end(format!("the file ends after {found} of {cells} cells")));
        };
        if line.peek() != Some(name) {
            return Err(line.expected(format_args!("{}, the design's next cell", excerpt(name))));
        }
        line.next();
        let position = line.point(Scale::WHOLE)?;
        let die = match line.integer("a die")? {
            die @ (0 | 1) => die as u8,
            die => return Err(line.error(format!("a die must be 0 or 1, not {die}"))),
        };
        line.finish()?;
        spots.push(Spot { position, die });
    }
    match lines.next() {
        Some(mut line) => Err(line.expected(format_args!("no more than {} cells", spots.len()))),
        None => Ok(Placement { spots }),
    }
}

pub fn write_placement(
    stack: &Stack,
    placement: &Placement,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (cell, Spot { position, die }) in stack.cells.iter().zip(&placement.spots) {
        writeln!(out, "{} {} {} {die}", cell.name, position.x, position.y)?;
    }
    Ok(())
}

struct Reader<'a, Lines: Iterator> {
    text: &'a Text,
    lines: Peekable<Lines>,
}

impl<'a, Lines: Iterator<Item = Words<'a>>> Reader<'a, Lines> {
    /// The rest of the next line, which must start with `keyword`.
    fn heading(&mut self, keyword: &str) -> Result<Words<'a>, ReadError> {
        let missing = || self.text.error_at_end(format!("the file ends with no `{keyword}` line"));
        let mut line = self.lines.next().ok_or_else(missing)?;
        line.keyword(keyword)?;
        Ok(line)
    }

    /// A heading with a count, and the lines up to the next heading, which must be that many.
    fn section(
        &mut self,
        keyword: &str,
        noun: &str,
        validate: impl Fn(&Item) -> Result<(), Illegal>,
    ) -> Result<Vec<Item>, ReadError> {
        let mut heading = self.heading(keyword)?;
        let count = heading.quantity(&format!("a {noun} count"))?;
        heading.finish()?;
        let (mut items, mut names) = (Vec::new(), HashSet::default());
        while let Some(mut line) = self.lines.next_if(|line| !is_cell_heading(line.clone())) {
            let name = line.word("a name")?;
            let position = line.point(Scale::WHOLE)?;
            let size = Size::new(line.integer("a width")?, line.integer("a height")?);
            line.finish()?;
            let item = Item { name: name.into(), position, size };
            validate(&item).map_err(|fault| line.error(fault))?;
            if !names.insert(name) {
                return Err(line.error(format!("the name {} is used twice", excerpt(name))));
            }
            items.push(item);
        }
        if items.len() != count {
            let found = items.len();
            return Err(heading.error(format!("the {noun} count is {count}, but {found} follow")));
        }
        Ok(items)
    }
}

/// Tells `NumCell n` from an item that happens to have that name.
fn is_cell_heading(mut line: Words) -> bool {
    line.eat("NumCell") && line.count() != 4
}
