//! A legal placement, as an order of cells in each lane, with its figures.

use nudge_model::Point;
use nudge_model::dies::{Placement, Spot};

use crate::lane::{Lane, Slot};
use crate::task::Task;

#[derive(Clone)]
pub(crate) struct Layout {
    /// All settled. A lane's index is twice its segment's, plus its die.
    pub(crate) lanes: Vec<Lane>,
    pub(crate) dies: Vec<u8>,
    pub(crate) figures: Figures,
}

/// The two factors of the cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub(crate) offset: f64,
    pub(crate) overlap: f64,
}

impl Layout {
    pub(crate) fn new(task: &Task, lanes: Vec<Lane>) -> Self {
        let (mut dies, mut offset) = (vec![0; task.cells.len()], 0);
        for (slot, spot) in spots(&lanes) {
            dies[slot.cell as usize] = spot.die;
            offset += slot.offset(spot.position.y);
        }
        let figures = Figures { offset: offset as f64, overlap: task.overlap(&dies) };
        Self { lanes, dies, figures }
    }

    /// The same layout with the two dies exchanged.
    pub(crate) fn mirrored(&self) -> Self {
        let mut mirror = self.clone();
        mirror.lanes.chunks_mut(2).for_each(<[Lane]>::reverse);
        mirror.dies.iter_mut().for_each(|die| *die ^= 1);
        mirror
    }

    pub(crate) fn placement(&self, task: &Task) -> Placement {
        let mut placement = Placement { spots: vec![Spot::default(); task.cells.len()] };
        for (slot, spot) in spots(&self.lanes) {
            placement.spots[task.origins[slot.cell as usize]] = spot;
        }
        placement
    }
}

impl Figures {
    /// The lower cost wins and, as all costs are 0 with no same-die overlap, then the lower offset.
    pub(crate) fn beats(self, other: Self) -> bool {
        (self.offset * self.overlap, self.offset) < (other.offset * other.overlap, other.offset)
    }

    /// What `change` does to the cost, as the offset that would do the same:
    /// Δoffset + (offset ÷ overlap) × Δoverlap.
    #[inline]
    pub(crate) fn weigh(self, change: Self) -> f64 {
        change.offset + (self.offset + change.offset) * change.overlap / self.overlap.max(1.0)
    }
}

impl std::ops::AddAssign for Figures {
    fn add_assign(&mut self, change: Self) {
        self.offset += change.offset;
        self.overlap += change.overlap;
    }
}

/// Each cell of settled `lanes`, and where it is.
pub(crate) fn spots(lanes: &[Lane]) -> impl Iterator<Item = (&Slot, Spot)> {
    lanes.iter().enumerate().flat_map(|(index, lane)| {
        let spot = move |x: i32| Spot {
            position: Point::new(x.into(), lane.segment.y),
            die: index as u8 % 2,
        };
        lane.slots.iter().map(move |slot| (slot, spot(slot.x)))
    })
}
