//! Filler cells: which ones a change displaces, and how the space it leaves is refilled.
//!
//! Freed space is cut into gaps along each row, and a gap is packed with the fewest fillers that
//! cover the most of it, by dynamic programming over its sites.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashSet;

use crate::{Cell, Design, Floor, Illegal, Lane, Level, Name, Orient, Point, Rect, Shape, Status};

/// No real row is this many sites long; a longer gap is filled only so far.
const MAX_GAP_SITES: i64 = 1 << 20;

/// How many fillers went and came.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Refill {
    pub removed: usize,
    pub added: usize,
}

impl Design {
    /// Whether the space that cells leave is refilled.
    pub fn is_filled(&self) -> bool {
        self.masters.iter().any(|master| master.filler)
    }

    /// Removes the fillers that lie under other cells, and fills what is left of them and what
    /// cells have left since `before`, which has the same cells in the same order.
    pub fn refill(&mut self, before: &Self) -> Result<Refill, Illegal> {
        if !self.is_filled() {
            return Ok(Refill::default());
        }
        let floor = Floor::new(self)?;
        let moved =
            before.cells.iter().zip(&self.cells).filter(|(old, new)| old.position != new.position);
        let mut freed: Vec<Rect> =
            moved.filter(|(old, _)| old.status.blocks()).map(|(old, _)| old.rect()).collect();

        let is_buried = self.burial_test(&floor);
        let buried: Vec<Cell> = self.cells.extract_if(.., |cell| is_buried(cell)).collect();
        freed.extend(buried.iter().map(Cell::rect));
        let taken = self.cells.iter().filter(|cell| takes_room(cell)).map(Cell::rect);
        let names: HashSet<&str> = before.cells.iter().map(|cell| cell.name.as_str()).collect();
        let fillers = fill(self, &floor, freed, taken, |name| names.contains(name));
        let refill = Refill { removed: buried.len(), added: fillers.len() };
        self.cells.extend(fillers);
        Ok(refill)
    }

    /// The fillers that lie under a movable cell. That breaks no rule of placement, but the
    /// design is not finished until they are gone.
    pub fn buried_fillers(&self, floor: &Floor) -> Vec<&Cell> {
        if !self.is_filled() {
            return Vec::new();
        }
        let is_buried = self.burial_test(floor);
        self.cells.iter().filter(|cell| is_buried(cell)).collect()
    }

    fn burial_test<'a>(&self, floor: &'a Floor) -> impl Fn(&Cell) -> bool + use<'a> {
        let is_standing = |cell: &&Cell| cell.status.follows_rules() && cell.status.blocks();
        let standing = Cover::of(floor, self.cells.iter().filter(is_standing).map(Cell::rect));
        move |cell| cell.status == Status::Filler && standing.meets(floor, cell.rect())
    }
}

/// Whether a new filler has to keep clear of `cell`.
pub fn takes_room(cell: &Cell) -> bool {
    cell.status.blocks() || cell.status == Status::Filler
}

/// New fillers for the sites that `freed` touches and `taken` does not. They keep off blockages,
/// and are named after their position.
pub fn fill(
    frame: &Design,
    floor: &Floor,
    freed: impl IntoIterator<Item = Rect>,
    taken: impl IntoIterator<Item = Rect>,
    is_name_used: impl Fn(&str) -> bool,
) -> Vec<Cell> {
    let (freed, taken) = (Cover::of(floor, freed), Cover::of(floor, taken));
    let masters = frame.masters.iter().zip(0..).filter(|(master, _)| master.filler);
    let masters: Vec<(u32, Shape)> = masters.map(|(master, id)| (id, master.shape)).collect();
    let mut fillers = Vec::new();
    for (&index, stretches) in &freed.0 {
        let level = &floor.levels()[index];
        for lane in &level.lanes {
            let choices = choices_on(level, lane, &masters);
            for gap in gaps(lane, stretches, taken.on(index)) {
                let mut x = gap.start;
                for (master, shape) in pack(gap.end - gap.start, lane.row.site_width, &choices) {
                    let mut name = format!("FILLER_{x}_{}", level.y);
                    while is_name_used(&name) {
                        name.push('_');
                    }
                    fillers.push(Cell {
                        shape: Shape { fence: lane.fence, ..shape },
                        orient: shape.rails.orient(lane.row.flipped, Orient::N),
                        master: Some(master),
                        ..Cell::new(
                            Name::from(name),
                            Point::new(x, level.y),
                            shape.size,
                            Status::Filler,
                        )
                    });
                    x += shape.size.width;
                }
            }
        }
    }
    fillers
}

/// For each level, the stretches that some rectangles cover: disjoint, and left to right.
struct Cover(BTreeMap<usize, Vec<Range<i64>>>);

impl Cover {
    fn of(floor: &Floor, rects: impl IntoIterator<Item = Rect>) -> Self {
        let mut levels: BTreeMap<usize, Vec<Range<i64>>> = BTreeMap::new();
        for rect in rects {
            for level in floor.levels_under(rect) {
                levels.entry(level).or_default().push(rect.x1..rect.x2);
            }
        }
        levels.values_mut().for_each(merge);
        Self(levels)
    }

    fn on(&self, level: usize) -> &[Range<i64>] {
        self.0.get(&level).map_or(&[], Vec::as_slice)
    }

    fn meets(&self, floor: &Floor, rect: Rect) -> bool {
        floor.levels_under(rect).any(|level| !within(self.on(level), rect.x1..rect.x2).is_empty())
    }
}

fn merge(stretches: &mut Vec<Range<i64>>) {
    stretches.sort_unstable_by_key(|stretch| stretch.start);
    stretches.dedup_by(|next, last| {
        let joins = next.start <= last.end;
        if joins {
            last.end = last.end.max(next.end);
        }
        joins
    });
}

/// Those of the merged `stretches` that overlap `range`.
fn within(stretches: &[Range<i64>], range: Range<i64>) -> &[Range<i64>] {
    let rest = &stretches[stretches.partition_point(|stretch| stretch.end <= range.start)..];
    &rest[..rest.partition_point(|stretch| stretch.start < range.end)]
}

/// The runs of whole sites on `lane` that are `freed`, at least in part, and not `taken` at all.
fn gaps(lane: &Lane, freed: &[Range<i64>], taken: &[Range<i64>]) -> Vec<Range<i64>> {
    let whole_sites = |stretch: &Range<i64>| {
        lane.site_at_or_before(stretch.start).max(lane.x1)
            ..lane.site_at_or_after(stretch.end).min(lane.x2)
    };
    let mut freed = within(freed, lane.x1..lane.x2).iter().map(whole_sites).collect();
    merge(&mut freed);
    let mut gaps = Vec::new();
    for stretch in freed {
        let mut left = stretch.start;
        for wall in within(taken, stretch.clone()).iter().chain([&(stretch.end..stretch.end)]) {
            gaps.push(lane.site_at_or_after(left)..lane.site_at_or_before(wall.start));
            left = wall.end;
        }
    }
    gaps.retain(|gap| !gap.is_empty());
    gaps
}

/// The masters that can stand on `lane` and fill whole sites of it.
fn choices_on(level: &Level, lane: &Lane, masters: &[(u32, Shape)]) -> Vec<(u32, Shape)> {
    let suits = |(_, shape): &&(u32, Shape)| {
        shape.size.height == level.top - level.y
            && shape.size.width > 0
            && shape.size.width % lane.row.site_width == 0
            && lane.hosts(shape).is_ok()
    };
    masters.iter().filter(suits).copied().collect()
}

/// The fewest of `choices` that cover as much of `length` as any can.
fn pack(length: i64, site_width: i64, choices: &[(u32, Shape)]) -> Vec<(u32, Shape)> {
    let sites_of = |choice: usize| (choices[choice].1.size.width / site_width) as usize;
    // For each number of sites that can be covered exactly: how many fillers it takes, and one of them.
    let mut best: Vec<Option<(usize, usize)>> = vec![Some((0, 0))];
    for sites in 1..=(length / site_width).min(MAX_GAP_SITES) as usize {
        let with = |choice| Some((best[sites.checked_sub(sites_of(choice))?]?.0 + 1, choice));
        best.push((0..choices.len()).filter_map(with).min());
    }
    let mut left = best.iter().rposition(Option::is_some).unwrap_or(0);
    let mut packed = Vec::new();
    while let Some((1.., choice)) = best[left] {
        packed.push(choices[choice]);
        left -= sites_of(choice);
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Size;

    fn packed_widths(length: i64, widths: &[i64]) -> Vec<i64> {
        let choices: Vec<_> =
            widths.iter().map(|&width| (0, Shape::plain(Size::new(width, 1)))).collect();
        pack(length, 10, &choices).iter().map(|(_, shape)| shape.size.width).collect()
    }

    #[test]
    fn a_gap_is_closed_where_widest_first_would_leave_a_hole() {
        assert_eq!(packed_widths(40, &[20, 30]), [20, 20]);
        assert_eq!(packed_widths(70, &[10, 20, 40]), [10, 20, 40]);
    }

    #[test]
    fn what_no_filler_fits_stays_empty() {
        assert_eq!(packed_widths(50, &[20, 40]), [40]);
        assert_eq!(packed_widths(10, &[20]), []);
    }
}
