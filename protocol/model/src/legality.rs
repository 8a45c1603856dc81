//! The one definition of a legal placement: each cell fits the [`Floor`], and cells keep clear of
//! each other.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Cell, Design, Floor, Illegal, Level, Name, Point, Rect, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Unplaced,
    Die,
    Row,
    Site,
    SiteKind,
    Rails,
    Flip,
    Blockage,
    Fence,
    Overlap,
    Padding,
    OneSiteGap,
}

impl Rule {
    /// The rule's name in reports and on the wire.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unplaced => "unplaced",
            Self::Die => "die",
            Self::Row => "row",
            Self::Site => "site",
            Self::SiteKind => "site_kind",
            Self::Rails => "rails",
            Self::Flip => "flip",
            Self::Blockage => "blockage",
            Self::Fence => "fence",
            Self::Overlap => "overlap",
            Self::Padding => "padding",
            Self::OneSiteGap => "one_site_gap",
        }
    }
}

impl fmt::Display for Rule {
    /// What a cell that breaks the rule does.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Unplaced => "is not placed",
            Self::Die => "leaves the die",
            Self::Row => "is not on the rows",
            Self::Site => "is not on a site",
            Self::SiteKind => "is on a row of another site",
            Self::Rails => "is on the wrong power rail",
            Self::Flip => "is not flipped to suit its row",
            Self::Blockage => "is on a blockage",
            Self::Fence => "is on the wrong side of a fence",
            Self::Overlap => "overlaps",
            Self::Padding => "lacks its padding",
            Self::OneSiteGap => "leaves a one-site gap",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Violation {
    pub rule: Rule,
    pub cell: Name,
    /// The second cell, for a rule between two.
    pub other: Option<Name>,
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.cell, self.rule)?;
        match (&self.other, self.rule) {
            (None, Rule::Overlap) => write!(out, " a cell"),
            (None, _) => Ok(()),
            (Some(other), Rule::Overlap) => write!(out, " {other}"),
            (Some(other), _) => write!(out, " beside {other}"),
        }
    }
}

impl Design {
    /// Every violation, grouped by rule. Fails if the rows themselves make no sense.
    pub fn violations(&self) -> Result<Vec<Violation>, Illegal> {
        Ok(self.violations_among(&Floor::new(self)?, &self.cells))
    }

    /// The violations of `cells`, which stand in for the design's own, on the design's `floor`.
    /// A pile of cells gives one overlap for each cell, not for each pair.
    pub fn violations_among<'a>(
        &self,
        floor: &Floor,
        cells: impl IntoIterator<Item = &'a Cell>,
    ) -> Vec<Violation> {
        self.violations_when(floor, cells.into_iter().map(|cell| (cell, None)))
    }

    /// As above, but a cell that comes with a position stands there, flipped to suit its row.
    pub fn violations_when<'a>(
        &self,
        floor: &Floor,
        cells: impl Iterator<Item = (&'a Cell, Option<Point>)>,
    ) -> Vec<Violation> {
        let mut found = Vec::new();
        let per_level = cells.size_hint().0 / floor.levels().len().max(1);
        let mut by_level: Vec<Vec<Extent>> =
            floor.levels().iter().map(|_| Vec::with_capacity(per_level)).collect();
        for (cell, moved_to) in cells {
            let verdict = moved_to.map_or_else(
                || stands_well(floor, cell),
                |at| floor.fit(&cell.shape, at).map(drop),
            );
            if let Err(rule) = verdict {
                found.push(Violation { rule, cell: cell.name.clone(), other: None });
            }
            if cell.status.blocks() || moved_to.is_some() {
                let outline = Rect::at(moved_to.unwrap_or(cell.position), cell.shape.size);
                let follows_rules = cell.status.follows_rules();
                for level in floor.levels_under(outline) {
                    by_level[level].push(Extent {
                        x1: outline.x1,
                        x2: outline.x2,
                        follows_rules,
                        cell,
                    });
                }
            }
        }
        for (level, extents) in floor.levels().iter().zip(&mut by_level) {
            extents.sort_unstable_by_key(|extent| extent.footprint(self.rules.padding).start);
            find_overlaps(extents, self.rules.padding, &mut found);
            if self.rules.no_one_site_gaps {
                find_one_site_gaps(level, extents, &mut found);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// A cell's outline along one level.
struct Extent<'a> {
    x1: i64,
    x2: i64,
    /// A copy, so that the sweep need not visit the cell.
    follows_rules: bool,
    cell: &'a Cell,
}

impl Extent<'_> {
    fn footprint(&self, padding: i64) -> Range<i64> {
        let padding = if self.follows_rules { padding } else { 0 };
        self.x1 - padding..self.x2 + padding
    }
}

fn stands_well(floor: &Floor, cell: &Cell) -> Result<(), Rule> {
    if cell.status == Status::Unplaced {
        return Err(Rule::Unplaced);
    }
    if cell.status.follows_rules() {
        let lane = floor.fit(&cell.shape, cell.position)?;
        if cell.shape.rails.orient(lane.row.flipped, cell.orient) != cell.orient {
            return Err(Rule::Flip);
        }
    }
    Ok(())
}

/// A violation between two cells, laid at the door of one that has to follow the rules.
fn between(rule: Rule, first: &Cell, second: &Cell) -> Violation {
    let (cell, other) =
        if first.status.follows_rules() { (first, second) } else { (second, first) };
    Violation { rule, cell: cell.name.clone(), other: Some(other.name.clone()) }
}

fn find_overlaps(extents: &[Extent], padding: i64, found: &mut Vec<Violation>) {
    // Of the fixed cells so far, and of the others, the one that reaches furthest right.
    let (mut fixed, mut ruled): (Option<&Extent>, Option<&Extent>) = (None, None);
    for extent in extents {
        let (follows_rules, footprint) = (extent.follows_rules, extent.footprint(padding));
        for earlier in [ruled, fixed.filter(|_| follows_rules)].into_iter().flatten() {
            if footprint.start < earlier.footprint(padding).end {
                let rule = if earlier.x1 < extent.x2 && extent.x1 < earlier.x2 {
                    Rule::Overlap
                } else {
                    Rule::Padding
                };
                found.push(between(rule, earlier.cell, extent.cell));
            }
        }
        let furthest = if follows_rules { &mut ruled } else { &mut fixed };
        if furthest.is_none_or(|earlier| earlier.x2 < extent.x2) {
            *furthest = Some(extent);
        }
    }
}

/// Gaps are measured between outlines, as a filler would have to fit between those.
fn find_one_site_gaps(level: &Level, extents: &[Extent], found: &mut Vec<Violation>) {
    for piece in &level.pieces {
        let row = piece.rect();
        let inside = extents.iter().filter(|extent| extent.x1 < row.x2 && row.x1 < extent.x2);
        let (mut edge, mut left): (i64, Option<&Extent>) = (row.x1, None);
        for right in inside.map(Some).chain([None]) {
            if let Some(ruled) =
                [left, right].into_iter().flatten().find(|extent| extent.follows_rules)
                && right.map_or(row.x2, |extent| extent.x1) - edge == piece.site_width
            {
                found.push(match left.zip(right) {
                    Some((left, right)) => between(Rule::OneSiteGap, left.cell, right.cell),
                    None => Violation {
                        rule: Rule::OneSiteGap,
                        cell: ruled.cell.name.clone(),
                        other: None,
                    },
                });
            }
            if let Some(extent) = right.filter(|extent| extent.x2 > edge) {
                (edge, left) = (extent.x2, Some(extent));
            }
        }
    }
}
