//! The `.shapes` file: the rectangles that make up each terminal that is not one itself.

use nudge_model::{Cell, Point, Rect, Size, Status};

use super::nodes::Index;
use super::{Claim, SCALE, body};
use crate::{ReadError, Text, Words};

/// The parts of the listed terminals. Those block from now on, in place of the outlines.
pub(super) fn read(text: &Text, cells: &mut [Cell], index: &Index) -> Result<Vec<Rect>, ReadError> {
    let (mut blockages, mut claim, mut nodes) = (Vec::new(), None, 0);
    let mut lines = body(text, "shapes")?;
    while let Some(mut line) = lines.next() {
        if claim.is_none() && line.eat("NumNonRectangularNodes") {
            claim = Some(Claim::read(&mut line)?);
            line.finish()?;
            continue;
        }
        let name = node_name(text, &mut line)?;
        let id = index.find(name, 0, &line)?;
        let count = Claim::read(&mut line)?;
        line.finish()?;
        let parts: Vec<Rect> =
            lines.by_ref().take(count.count).map(part).collect::<Result<_, _>>()?;
        count.check(parts.len(), "shapes")?;
        if cells[id].status == Status::Fixed && !parts.is_empty() {
            cells[id].status = Status::Ghost;
            blockages.extend(parts);
        }
        nodes += 1;
    }
    claim.map_or(Ok(()), |claim| claim.check(nodes, "nodes"))?;
    Ok(blockages)
}

/// Takes a name and the colon after it, which may touch it and the count.
fn node_name<'a>(text: &'a Text, line: &mut Words) -> Result<&'a str, ReadError> {
    let mut ahead = line.clone();
    ahead.word("a name")?;
    let word = &text.content()[ahead.span()];
    let name =
        if ahead.eat_colon() { word } else { word.rsplit_once(':').map_or(word, |split| split.0) };
    line.keyword(name)?;
    Ok(name)
}

fn part(mut line: Words) -> Result<Rect, ReadError> {
    line.word("the name of a shape")?;
    let corner = Point::new(line.rounded(SCALE, "an x")?, line.rounded(SCALE, "a y")?);
    let size = Size::new(line.rounded(SCALE, "a width")?, line.rounded(SCALE, "a height")?);
    if size.width.min(size.height) < 0 {
        return Err(line.error("a size cannot be negative"));
    }
    line.finish()?;
    Ok(Rect::at(corner, size))
}
