//! The rows of a DEF, and which kinds of cell may start on each.
//!
//! A DEF lays rows of tall sites over the plain ones. Only the lowest rows of an area become rows
//! of the design; one that lies over them just lets its site start there.

use std::collections::BTreeMap;

use nudge_model::{Point, Rect, Row};

use super::lef::Library;
use super::outline::Outline;
use super::syntax::{MAX_DISTANCE, distance, orient, words_in};
use super::warnings::Warnings;
use crate::{ReadError, Text, Words};

/// One for each bit of [`Row::hosts`].
const MAX_KINDS: usize = u64::BITS as usize;

#[derive(Default)]
pub(super) struct Grid<'a> {
    /// By y, and then by x.
    levels: BTreeMap<i64, BTreeMap<i64, Row>>,
    kinds: Vec<SiteKind<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SiteKind<'a> {
    Named(&'a str),
    /// For masters whose site has no rows: any row that goes into this height a whole number of times.
    Height(i64),
}

pub(super) fn read<'a>(
    text: &'a Text,
    outline: &Outline,
    library: &Library,
    warnings: &mut Warnings,
) -> Result<Grid<'a>, ReadError> {
    let mut grid = Grid::default();
    let mut rows = Vec::new();
    for range in &outline.rows {
        let mut words = words_in(text, range);
        let Some((site, row)) = row(&mut words, library, warnings)? else { continue };
        let kind = grid.bit_for(SiteKind::Named(site));
        let kind =
            kind.ok_or_else(|| words.error(format!("rows can use {MAX_KINDS} sites at most")))?;
        rows.push((Row { hosts: 1 << kind, ..row }, words));
    }
    if rows.is_empty() {
        return Err(text.error_at_end("the design ends with no `ROW` for cells to stand on"));
    }
    rows.sort_by_key(|(row, _)| row.height);
    for (row, words) in rows {
        if !grid.add(row) {
            warnings
                .at(&words, "a row lies over others with another grid or extent; theirs are used");
        }
    }
    Ok(grid)
}

impl<'a> Grid<'a> {
    /// The kind of site that a master needs; `None` if any row will do.
    pub(super) fn kind_for(&mut self, site: Option<&str>, height: i64) -> Option<u8> {
        let is_site =
            |kind: &SiteKind| matches!(kind, SiteKind::Named(name) if Some(*name) == site);
        let bit = match self.kinds.iter().position(is_site) {
            Some(bit) => bit as u8,
            None => self.kind_by_height(height)?,
        };
        self.rows().any(|row| row.hosts >> bit & 1 == 0).then_some(bit)
    }

    /// Whether a master of this height covers one row.
    pub(super) fn is_row_height(&self, height: i64) -> bool {
        self.levels
            .values()
            .filter_map(|level| level.values().next())
            .any(|row| row.height >= height)
    }

    pub(super) fn into_rows(self) -> Vec<Row> {
        self.rows().copied().collect()
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.levels.values().flat_map(BTreeMap::values)
    }

    fn kind_by_height(&mut self, height: i64) -> Option<u8> {
        let suits = |row: &Row| height % row.height == 0;
        if self.rows().all(suits) || !self.rows().any(suits) {
            return None;
        }
        let bit = self.bit_for(SiteKind::Height(height))?;
        for row in self.levels.values_mut().flat_map(BTreeMap::values_mut).filter(|row| suits(row))
        {
            row.hosts |= 1 << bit;
        }
        Some(bit)
    }

    fn bit_for(&mut self, kind: SiteKind<'a>) -> Option<u8> {
        if !self.kinds.contains(&kind) && self.kinds.len() < MAX_KINDS {
            self.kinds.push(kind);
        }
        self.kinds.iter().position(|&known| known == kind).map(|bit| bit as u8)
    }

    /// Adds a row that is no lower than any before it, and says whether it is kept exactly.
    fn add(&mut self, row: Row) -> bool {
        let rect = row.rect();
        let (mut is_over_others, mut is_exact) = (false, false);
        for (_, level) in self.levels.range_mut(rect.y1 - row.height + 1..rect.y2) {
            let leftward = level.range_mut(..rect.x2).rev().map(|(_, below)| below);
            for below in leftward.take_while(|below| below.rect().x2 > rect.x1) {
                is_over_others |= below.rect().overlaps(rect);
                if below.y == row.y {
                    below.hosts |= row.hosts;
                    let extent = |rect: Rect| (rect.x1, rect.x2);
                    is_exact =
                        (extent(below.rect()), below.site_width) == (extent(rect), row.site_width);
                }
            }
        }
        if !is_over_others {
            self.levels.entry(row.y).or_default().insert(row.x, row);
        }
        is_exact || !is_over_others
    }
}

/// `name site x y orient [DO columns BY 1 [STEP x y]]`; `None` for a row that cells cannot use.
fn row<'a>(
    words: &mut Words<'a>,
    library: &Library,
    warnings: &mut Warnings,
) -> Result<Option<(&'a str, Row)>, ReadError> {
    words.word("a name")?;
    let name = words.word("a site")?;
    let site = library.sites.get(name);
    let site =
        site.ok_or_else(|| words.error(format!("the site {name} is in none of the LEF files")))?;
    let corner = Point::new(distance(words, "an x")?, distance(words, "a y")?);
    let orient = orient(words)?;
    let (mut columns, mut lines, mut step) = (1, 1, 0);
    if words.eat("DO") {
        columns = words.quantity("a site count")? as i64;
        words.keyword("BY")?;
        lines = words.quantity("a site count")?;
        if words.eat("STEP") {
            step = distance(words, "a step")?;
            distance(words, "a step")?;
        }
    }
    if !words.eat("+") {
        words.keyword(";")?;
    }
    if site.is_for_pads || columns == 0 || lines == 0 {
        return Ok(None);
    }
    if lines > 1 || orient.is_turned() {
        warnings.at(words, "vertical rows are not used");
        return Ok(None);
    }
    let pitch = if step == 0 { site.size.width } else { step };
    if pitch <= 0 || site.size.height == 0 {
        return Err(words.error("a row needs a positive step and height"));
    }
    if pitch.checked_mul(columns).is_none_or(|length| length > MAX_DISTANCE) {
        return Err(words.error(format!("the row is longer than the limit of {MAX_DISTANCE}")));
    }
    let row = Row::new(corner, pitch, site.size.height, columns);
    Ok(Some((name, Row { flipped: orient.is_upside_down(), ..row })))
}
