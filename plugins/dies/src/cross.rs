//! Takes the better of two layouts, patch by patch.
//!
//! A cell's place in one layout may be another cell's in the other. Such cells, and overlapping
//! cells that both change die, are joined into a patch. Patches then have no effect on each other,
//! so each can come from either layout. It costs about as much as reading both.

use crate::lane::{Lane, Slot};
use crate::layout::{Figures, Layout, spots};
use crate::task::Task;

/// A layout that is no worse than either.
pub(crate) fn cross(task: &Task, a: Layout, b: Layout) -> Layout {
    let (base, donor) = if b.figures.beats(a.figures) { (b, a) } else { (a, b) };
    let mut patches = Patches((0..task.cells.len()).collect());
    for (old, new) in base.lanes.iter().zip(&donor.lanes) {
        patches.join_rivals(&old.slots, &new.slots);
    }

    let mut changes = vec![Figures::default(); task.cells.len()];
    for (layout, sign) in [(&base, -1.0), (&donor, 1.0)] {
        for (slot, spot) in spots(&layout.lanes) {
            changes[slot.cell as usize].offset += sign * slot.offset(spot.position.y) as f64;
        }
    }
    let flips = |cell: usize| base.dies[cell] != donor.dies[cell];
    for cell in (0..task.cells.len()).filter(|&cell| flips(cell)) {
        for edge in task.graph.edges(cell) {
            let (other, area) = (edge.to as usize, f64::from(edge.area));
            if flips(other) {
                patches.join(cell, other);
            } else {
                changes[cell].overlap +=
                    if donor.dies[cell] == base.dies[other] { area } else { -area };
            }
        }
    }

    let leaders: Vec<usize> = (0..task.cells.len()).map(|cell| patches.leader(cell)).collect();
    let mut totals = vec![Figures::default(); task.cells.len()];
    for (&leader, change) in leaders.iter().zip(changes) {
        totals[leader] += change;
    }
    // Ties go to the donor, which lets the search drift across plateaus.
    let donated = |slot: &Slot| base.figures.weigh(totals[leaders[slot.cell as usize]]) <= 0.0;
    let lanes = base.lanes.iter().zip(&donor.lanes).map(|(old, new)| {
        let kept = old.slots.iter().filter(|slot| !donated(slot));
        let slots = kept.chain(new.slots.iter().filter(|slot| donated(slot))).copied().collect();
        let mut lane = Lane { segment: old.segment, slots };
        lane.slots.sort_by_key(|slot| slot.x);
        lane.settle();
        lane
    });
    let child = Layout::new(task, lanes.collect());
    if base.figures.beats(child.figures) { base } else { child }
}

/// Disjoint sets of cells: each points towards the leader of its patch.
struct Patches(Vec<usize>);

impl Patches {
    fn leader(&mut self, mut cell: usize) -> usize {
        while self.0[cell] != cell {
            self.0[cell] = self.0[self.0[cell]];
            cell = self.0[cell];
        }
        cell
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// Joins the cells that share some length in two versions of one lane.
    fn join_rivals(&mut self, mut old: &[Slot], mut new: &[Slot]) {
        while let ([a, old_rest @ ..], [b, new_rest @ ..]) = (old, new) {
            let (a_end, b_end) = (a.x + a.width, b.x + b.width);
            if a.x < b_end && b.x < a_end {
                self.join(a.cell as usize, b.cell as usize);
            }
            if a_end < b_end { old = old_rest } else { new = new_rest }
        }
    }
}
