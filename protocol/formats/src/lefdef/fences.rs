//! The `REGIONS` and `GROUPS` of a DEF: fences, and the cells that belong in each.

use std::ops::Range;

use foldhash::HashMap;
use nudge_model::{Design, Fence};

use super::components::Index;
use super::outline::{Kind, Outline};
use super::syntax::{is_pattern, matches, next_option, point, spanned};
use super::warnings::Warnings;
use crate::{ReadError, Text, Words};

/// For each region, the fence that it is, if any.
pub(super) struct Regions<'a>(HashMap<&'a str, Option<u16>>);

pub(super) struct Group<'a> {
    pub(super) name: &'a str,
    /// Names and patterns, each with its span.
    pub(super) members: Vec<(&'a str, Range<usize>)>,
    /// Where the last member, or else the name, ends.
    pub(super) members_end: usize,
    /// The word after `+ REGION`, which is `(` for a box given in place.
    pub(super) region: Option<&'a str>,
}

pub(super) fn read_regions<'a>(
    text: &'a Text,
    outline: &Outline,
    design: &mut Design,
    warnings: &mut Warnings,
) -> Result<Regions<'a>, ReadError> {
    let mut regions = HashMap::default();
    for mut entry in outline.entries(text, Kind::Regions) {
        let name = entry.word("a name")?;
        let (mut rects, mut fence) = (Vec::new(), None);
        while rects.is_empty() || !matches!(entry.peek(), Some("+" | ";")) {
            rects.push(spanned(point(&mut entry)?, point(&mut entry)?));
        }
        while let Some(option) = next_option(&mut entry)? {
            if option == "TYPE" && !entry.eat("GUIDE") {
                entry.keyword("FENCE")?;
                let too_many = |_| entry.error(format!("more than {} fences", u16::MAX));
                fence = Some(u16::try_from(design.fences.len()).map_err(too_many)?);
            }
        }
        match fence {
            Some(_) => design.fences.push(Fence { name: name.into(), rects }),
            None => warnings.at(&entry, "regions that are not of TYPE FENCE are not enforced"),
        }
        if regions.insert(name, fence).is_some() {
            return Err(entry.error(format!("the region {name} is defined twice")));
        }
    }
    Ok(Regions(regions))
}

/// Puts the members of each group in its fence.
pub(super) fn read_groups(
    text: &Text,
    outline: &Outline,
    regions: &Regions,
    index: &Index,
    design: &mut Design,
    warnings: &mut Warnings,
) -> Result<(), ReadError> {
    for mut entry in outline.entries(text, Kind::Groups) {
        let group = Group::read(&mut entry)?;
        if group.region == Some("(") {
            warnings.at(&entry, "regions that are not of TYPE FENCE are not enforced");
            continue;
        }
        let fence = group.region.map(|region| regions.fence(region, &entry)).transpose()?;
        let Some(fence) = fence.flatten() else { continue };
        for (member, _) in group.members {
            let cells = match index.get(member) {
                Some(&id) => &mut design.cells[id..=id],
                None if is_pattern(member) => &mut design.cells,
                None => {
                    warnings.about(member, "a group names a component that does not exist");
                    continue;
                }
            };
            for cell in cells.iter_mut().filter(|cell| matches(member, &cell.name)) {
                if cell.shape.fence.replace(fence).is_some_and(|earlier| earlier != fence) {
                    warnings.about(&cell.name, "a component is in two fences; the last holds");
                }
            }
        }
    }
    Ok(())
}

impl Regions<'_> {
    /// The fence that `region` is, for an `entry` that names it.
    pub(super) fn fence(&self, region: &str, entry: &Words) -> Result<Option<u16>, ReadError> {
        self.0
            .get(region)
            .copied()
            .ok_or_else(|| entry.error(format!("there is no region {region}")))
    }
}

impl<'a> Group<'a> {
    pub(super) fn read(entry: &mut Words<'a>) -> Result<Self, ReadError> {
        let name = entry.word("a name")?;
        let mut members = Vec::new();
        while !matches!(entry.peek(), Some("+" | ";")) {
            members.push((entry.word("`;`")?, entry.span()));
        }
        let mut group = Self { name, members, members_end: entry.span().end, region: None };
        while let Some(option) = next_option(entry)? {
            if option == "REGION" {
                group.region = Some(entry.word("a region")?);
            }
        }
        Ok(group)
    }
}
