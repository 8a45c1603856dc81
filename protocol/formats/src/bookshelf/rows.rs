//! The `.scl` file: the rows, each in one or more pieces.

use nudge_model::{MAX_COORDINATE, Point, Row};

use super::{Claim, SCALE, body};
use crate::{ReadError, Text, Words};

pub(super) fn read(text: &Text) -> Result<Vec<Row>, ReadError> {
    let (mut rows, mut claim, mut closed) = (Vec::new(), None, 0);
    let mut open: Option<CoreRow> = None;
    for mut line in body(text, "scl")? {
        while !line.is_done() {
            if let Some(row) = &mut open {
                if line.eat("End") {
                    row.add_pieces(&line, &mut rows)?;
                    (open, closed) = (None, closed + 1);
                } else {
                    row.read_field(&mut line)?;
                }
            } else if claim.is_none() && line.eat("NumRows") {
                claim = Some(Claim::read(&mut line)?);
            } else {
                line.keyword("CoreRow")?;
                line.keyword("Horizontal")?;
                open = Some(CoreRow::default());
            }
        }
    }
    if open.is_some() {
        return Err(text.error_at_end("the file ends inside a row"));
    }
    claim
        .ok_or_else(|| text.error_at_end("the file has no `NumRows` line"))?
        .check(closed, "rows")?;
    if rows.is_empty() { Err(text.error_at_end("the design has no rows")) } else { Ok(rows) }
}

/// The fields of one `CoreRow`, which come in any order.
#[derive(Default)]
struct CoreRow {
    y: Option<i64>,
    height: Option<i64>,
    site_width: Option<i64>,
    site_spacing: Option<i64>,
    origins: Vec<i64>,
    site_counts: Vec<i64>,
}

impl CoreRow {
    fn read_field(&mut self, line: &mut Words) -> Result<(), ReadError> {
        let mut earlier = None;
        if line.eat("Coordinate") {
            earlier = self.y.replace(line.coordinate(SCALE, "a y")?);
        } else if line.eat("Height") {
            earlier = self.height.replace(line.length(SCALE, "a height")?);
        } else if line.eat("Sitewidth") {
            earlier = self.site_width.replace(line.length(SCALE, "a site width")?);
        } else if line.eat("Sitespacing") {
            earlier = self.site_spacing.replace(line.length(SCALE, "a site spacing")?);
        } else if line.eat("Siteorient") || line.eat("Sitesymmetry") {
            line.word("a value")?;
        } else if line.eat("SubrowOrigin") {
            self.origins.push(line.coordinate(SCALE, "an x")?);
        } else if line.eat("NumSites") {
            self.site_counts.push(line.quantity("a site count")? as i64);
        } else {
            return Err(line.expected("a field of the row, or `End`"));
        }
        earlier.map_or(Ok(()), |_| Err(line.error("this is given twice in one row")))
    }

    fn add_pieces(&self, end: &Words, rows: &mut Vec<Row>) -> Result<(), ReadError> {
        let missing = |field: &str| end.error(format!("the row ends with no `{field}`"));
        let y = self.y.ok_or_else(|| missing("Coordinate"))?;
        let height = self.height.ok_or_else(|| missing("Height"))?;
        let pitch = self.site_spacing.or(self.site_width).ok_or_else(|| missing("Sitespacing"))?;
        if self.origins.is_empty() || self.origins.len() != self.site_counts.len() {
            return Err(end.error("a row needs one `NumSites` for each `SubrowOrigin`"));
        }
        for (&x, &sites) in self.origins.iter().zip(&self.site_counts) {
            if pitch.checked_mul(sites).is_none_or(|length| length > MAX_COORDINATE) {
                let limit = SCALE.show(MAX_COORDINATE);
                return Err(end.error(format!("the row is longer than the limit of {limit}")));
            }
            rows.extend((sites > 0).then(|| Row::new(Point::new(x, y), pitch, height, sites)));
        }
        Ok(())
    }
}
