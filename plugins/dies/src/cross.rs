//! Takes the best of two layouts, cell by cell.
//!
//! Each cell keeps its place in the base, or takes its place in the donor. If it takes that, so
//! must the cells that stand there in the base. Two overlapping cells that both change die stay
//! parted only if they choose alike. These are the terms of a minimum cut, which makes all the
//! choices at once.

use crate::flow::Network;
use crate::lane::{Lane, Slot};
use crate::layout::{Figures, Layout, spots};
use crate::task::Task;

/// A layout that is no worse than either.
pub(crate) fn cross(task: &Task, a: Layout, b: Layout) -> Layout {
    let (base, donor) = if b.figures.beats(a.figures) { (b, a) } else { (a, b) };
    let mut network = Network::new(task.cells.len());
    for (layout, sign) in [(&base, -1.0), (&donor, 1.0)] {
        for (slot, spot) in spots(&layout.lanes) {
            network.charge(slot.cell as usize, sign * slot.offset(spot.position.y) as f64);
        }
    }
    charge_overlaps(&mut network, task, &base, &donor);
    for (old, new) in base.lanes.iter().zip(&donor.lanes) {
        tie_rivals(&mut network, &old.slots, &new.slots);
    }

    // Ties go to the donor, which lets the search drift across plateaus.
    let chosen = network.choose();
    let donated = |slot: &Slot| chosen[slot.cell as usize];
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

/// A pair on one die that both change die would gain by choosing differently. A minimum cut cannot
/// express that, so the gain is left out, and the child can only be better than it seems.
fn charge_overlaps(network: &mut Network, task: &Task, base: &Layout, donor: &Layout) {
    let flips = |cell: usize| base.dies[cell] != donor.dies[cell];
    for cell in (0..task.cells.len()).filter(|&cell| flips(cell)) {
        for edge in task.graph.edges(cell) {
            let other = edge.to as usize;
            let cost = base.figures.weigh(Figures { offset: 0.0, overlap: edge.area.into() });
            let parted = base.dies[cell] != base.dies[other];
            if !flips(other) {
                network.charge(cell, if parted { cost } else { -cost });
            } else if parted && cell < other {
                network.tie(cell, other, [cost; 2]);
            }
        }
    }
}

/// Forbids a cell its `new` place in a lane while another keeps an `old` one that overlaps it.
fn tie_rivals(network: &mut Network, mut old: &[Slot], mut new: &[Slot]) {
    while let ([holder, old_rest @ ..], [taker, new_rest @ ..]) = (old, new) {
        let (holder_end, taker_end) = (holder.x + holder.width, taker.x + taker.width);
        if holder.cell != taker.cell && holder.x < taker_end && taker.x < holder_end {
            network.tie(taker.cell as usize, holder.cell as usize, [f64::INFINITY, 0.0]);
        }
        if holder_end < taker_end { old = old_rest } else { new = new_rest }
    }
}
