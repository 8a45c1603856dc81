//! Decides which block fills each gap of a skyline: the one that wastes least, and, if the blocks
//! have places that they wish for, comes nearest to its own.

use std::cmp::Reverse;

use nudge_model::{Point, Size};

use crate::skyline::{self, Gap, Packed};
use crate::task::{Candidate, Task};

/// The blocks tried for each gap when only the fit counts: enough that most find a close one.
const CHOICES: usize = 400;
/// With wishes, the blocks tried are about this many rows of the floorplan.
const GUIDED_ROWS: usize = 4;
/// What a wide leftover will waste in the end, as a share of the widest sliver. It is more with
/// wishes, since fewer blocks can then fill it.
const LATER_WASTE: f64 = 0.15;
const GUIDED_LATER_WASTE: f64 = 0.45;
/// What a top level with the wall beside it saves of that, by widening a later gap.
const LEVEL_CREDIT: f64 = 0.15;

#[derive(Clone)]
pub(crate) struct Filler<'a> {
    sizes: &'a [Size],
    /// Earlier blocks win ties, and only the first few are tried.
    order: Vec<usize>,
    choices: usize,
    /// A leftover narrower than this counts as lost.
    sliver: i64,
    later_waste: f64,
    /// A centre for each block, or none at all.
    wishes: Vec<Point>,
    /// The wasted width that is worth a unit of distance from a wish.
    pull: f64,
}

impl<'a> Filler<'a> {
    /// Minds only the fit, and takes large blocks first.
    pub(crate) fn tight(task: &'a Task) -> Self {
        let sizes = &task.sizes;
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by_key(|&block| Reverse(sizes[block].width + sizes[block].height));
        let mut short_sides: Vec<i64> =
            sizes.iter().map(|size| size.width.min(size.height)).collect();
        let sliver = *short_sides.select_nth_unstable(sizes.len() / 2).1;
        Self {
            sizes,
            order,
            choices: CHOICES,
            sliver,
            later_waste: LATER_WASTE,
            wishes: Vec::new(),
            pull: 0.0,
        }
    }

    pub(crate) fn guided(task: &'a Task, wishes: &[Point], pull: f64) -> Self {
        let choices = GUIDED_ROWS * wishes.len().isqrt();
        let mut filler = Self {
            choices,
            later_waste: GUIDED_LATER_WASTE,
            wishes: wishes.to_vec(),
            pull,
            ..Self::tight(task)
        };
        let long_side = |block: usize| task.sizes[block].width.max(task.sizes[block].height);
        filler.order.sort_by_key(|&block| wishes[block].y - long_side(block) / 2);
        filler
    }

    /// Exchanges the blocks at two ranks of the order, with their wishes. A second call undoes it.
    pub(crate) fn swap(&mut self, [first, second]: [usize; 2]) {
        self.order.swap(first, second);
        if !self.wishes.is_empty() {
            self.wishes.swap(self.order[first], self.order[second]);
        }
    }

    pub(crate) fn pack(&self, window: Size) -> Packed {
        skyline::pack(self.sizes, &self.order, window, self.choices, |block, size, gap| {
            let detour = self.wishes.get(block).map_or(0, |wish| {
                let rect = gap.place(size);
                // Signed in y, so that a block that has been passed over grows more urgent, and
                // doubled, since one left behind ends up furthest from its place.
                ((rect.x1 + rect.x2) / 2 - wish.x).abs() + 2 * wish.y - (rect.y1 + rect.y2)
            });
            self.waste(size, gap) + self.pull * detour as f64
        })
    }

    /// Packs into `window` if all blocks find room, and else between its sides.
    pub(crate) fn pack_all(&self, task: &Task, window: Size) -> Candidate {
        let mut packed = self.pack(window);
        if !packed.left_out.is_empty() {
            packed = self.pack(skyline::unroofed(window.width));
        }
        task.candidate(packed.rects)
    }

    /// The width that a block loses.
    fn waste(&self, size: Size, gap: Gap) -> f64 {
        let level = gap.walls.map(|wall| f64::from(wall == gap.room.y1 + size.height));
        match gap.spare(size) {
            0 => -1.0 - level[0] - level[1],
            spare if spare < self.sliver => spare as f64,
            _ => {
                self.sliver as f64
                    * (self.later_waste
                        - LEVEL_CREDIT * level[usize::from(gap.walls[0] < gap.walls[1])])
            }
        }
    }
}
