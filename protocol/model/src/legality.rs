//! The one definition of a legal placement: each cell fits the [`Floor`], and cells keep clear of
//! each other.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Cell, Design, Floor, Illegal, Level, Name, Status};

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
        let mut found = Vec::new();
        let mut by_level: Vec<Vec<Extent>> = floor.levels().iter().map(|_| Vec::new()).collect();
        for cell in cells {
            if let Err(rule) = stands_well(floor, cell) {
                found.push(Violation { rule, cell: cell.name.clone(), other: None });
            }
            if cell.status.blocks() {
                let footprint = cell.footprint(self.rules.padding);
                for level in floor.levels_under(cell.rect()) {
                    by_level[level].push(Extent {
                        x1: footprint.x1,
                        x2: footprint.x2,
                        follows_rules: cell.status.follows_rules(),
                        cell,
                    });
                }
            }
        }
        for (level, extents) in floor.levels().iter().zip(&mut by_level) {
            extents.sort_unstable_by_key(|extent| extent.x1);
            find_overlaps(extents, &mut found);
            if self.rules.no_one_site_gaps {
                find_one_site_gaps(level, extents, &mut found);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// A cell's footprint along one level.
struct Extent<'a> {
    x1: i64,
    x2: i64,
    /// A copy, so that the sweep need not visit the cell.
    follows_rules: bool,
    cell: &'a Cell,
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

fn find_overlaps(extents: &[Extent], found: &mut Vec<Violation>) {
    // Of the fixed cells so far, and of the others, the one that reaches furthest right.
    let (mut fixed, mut ruled): (Option<&Extent>, Option<&Extent>) = (None, None);
    for extent in extents {
        let follows_rules = extent.follows_rules;
        for earlier in [ruled, fixed.filter(|_| follows_rules)].into_iter().flatten() {
            if extent.x1 < earlier.x2 {
                let (a, b) = (earlier.cell.rect(), extent.cell.rect());
                let rule = if a.x1 < b.x2 && b.x1 < a.x2 { Rule::Overlap } else { Rule::Padding };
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
        let (mut edge, mut left): (i64, Option<&Cell>) = (row.x1, None);
        for right in inside.map(|extent| Some(extent.cell)).chain([None]) {
            let ruled =
                [left, right].into_iter().flatten().find(|cell| cell.status.follows_rules());
            if let Some(cell) = ruled
                && right.map_or(row.x2, |cell| cell.position.x) - edge == piece.site_width
            {
                found.push(match left.zip(right) {
                    Some((left, right)) => between(Rule::OneSiteGap, left, right),
                    None => {
                        Violation { rule: Rule::OneSiteGap, cell: cell.name.clone(), other: None }
                    }
                });
            }
            if let Some(cell) = right.filter(|cell| cell.rect().x2 > edge) {
                (edge, left) = (cell.rect().x2, Some(cell));
            }
        }
    }
}
