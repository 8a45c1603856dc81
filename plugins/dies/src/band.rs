//! One round of annealing in a band of rows, on both dies.
//!
//! The round sweeps along x and tries a few moves at each cell. Moves change only the order of
//! cells, and are priced with every cell at its best position. Staying near one x keeps that
//! cheap: what is known about the lanes to the left and right stays true.

mod chain;
mod runs;

use std::ops::Range;

use nudge_model::dies::MAX_LENGTH;
use nudge_toolkit::Dice;

use crate::cut::Cut;
use crate::lane::{Lane, OpenLane, Scratch};
use crate::layout::Figures;
use crate::task::Task;

/// The moves that a round tries at each cell: enough to pay for opening and settling the lanes.
const TRIES: usize = 12;
/// Lanes deeper than this get fewer tries, so that a round takes little longer on a pile.
const USUAL_DEPTH: usize = 48;
/// The shares of the moves; the rest are chains.
const REORDER_SHARE: f32 = 0.15;
const TRADE_SHARE: f32 = 0.08;
/// The shares of the aims; the rest are near where the cell is.
const HOMEWARD_SHARE: f32 = 0.35;
const AROUND_HOME_SHARE: f32 = 0.35;
/// An aim strays by the sum of two draws of up to this many rows.
const ROW_JITTER: f32 = 1.2;
/// A cell whose change of die costs this many grains of offset aims at the other die only rarely.
const HIGH_TOLL: f32 = 3.0;
const RARE_FLIP_SHARE: f32 = 0.1;

/// What all the bands of a round start from. Each sees only its own changes until the round ends.
pub(crate) struct Round<'a> {
    pub(crate) task: &'a Task,
    pub(crate) cut: Cut<'a>,
    pub(crate) figures: Figures,
    pub(crate) temperature: f32,
}

impl Round<'_> {
    /// Anneals `lanes`, which are those of `rows`, and leaves them settled.
    pub(crate) fn anneal(&self, rows: Range<usize>, lanes: &mut [Lane], dice: Dice) {
        let mut band = Band {
            task: self.task,
            first_lane: 2 * self.task.segments.in_rows(rows.clone()).start,
            rows,
            lanes: lanes.iter_mut().map(OpenLane::new).collect(),
            cut: self.cut.clone(),
            figures: self.figures,
            temperature: self.temperature,
            dice,
            scratch: Scratch::default(),
        };
        band.sweep();
        lanes.iter_mut().for_each(Lane::settle);
    }
}

struct Band<'a> {
    task: &'a Task,
    rows: Range<usize>,
    /// The index in the layout of the first of `lanes`. It is even, so parity still gives the die.
    first_lane: usize,
    lanes: Vec<OpenLane<'a>>,
    cut: Cut<'a>,
    figures: Figures,
    temperature: f32,
    dice: Dice,
    scratch: Scratch,
}

/// A cell, by its lane and its index there.
#[derive(Clone, Copy, Default)]
struct Seat {
    lane: usize,
    index: usize,
}

/// A lane, and an x in it for a cell's centre.
#[derive(Clone, Copy)]
struct Aim {
    lane: usize,
    x: i32,
}

impl Band<'_> {
    fn sweep(&mut self) {
        let mut stops = Vec::new();
        for (lane, open) in self.lanes.iter().enumerate() {
            stops.extend(open.slots().iter().map(|slot| (slot.centre(), lane as u32)));
        }
        stops.sort_unstable();
        if self.dice.below(2) == 0 {
            stops.reverse();
        }
        for (x, lane) in stops {
            let lane = lane as usize;
            let mut tries = 0..TRIES.min(TRIES * USUAL_DEPTH / self.lanes[lane].depth());
            while let Some(index) = self.lanes[lane].nearest(x) {
                let seat = Seat { lane, index };
                let vacancy = self.lanes[lane].price(index..index + 1, &[], &mut self.scratch);
                if !tries.any(|_| self.try_move(seat, vacancy)) {
                    break;
                }
            }
        }
    }

    /// Says whether the move was made. `vacancy` is the price of taking the cell out of its lane.
    fn try_move(&mut self, seat: Seat, vacancy: f64) -> bool {
        let choice = self.dice.unit();
        if choice < REORDER_SHARE {
            self.try_reorder(seat)
        } else if choice < REORDER_SHARE + TRADE_SHARE {
            self.try_trade(seat)
        } else {
            self.try_chain(seat, vacancy)
        }
    }

    /// The most that the next move may cost, by the Metropolis rule.
    fn allowance(&mut self) -> f64 {
        (self.temperature * self.dice.exponential()).into()
    }

    /// A random place in another lane that the cell might like: near where it is, on its way home,
    /// or as far from home as it is now but in another direction.
    #[inline]
    fn aim(&mut self, seat: Seat) -> Option<Aim> {
        let (lane, segments) = (&self.lanes[seat.lane], &self.task.segments);
        let slot = lane.slots()[seat.index];
        let (mut dx, mut dy) =
            ((slot.x - slot.home_x) as f32, (lane.y() - i64::from(slot.home_y)) as f32);
        let choice = self.dice.unit();
        if choice < HOMEWARD_SHARE {
            (dx, dy) = (dx * self.dice.unit(), dy * self.dice.unit());
        } else if choice < HOMEWARD_SHARE + AROUND_HOME_SHARE {
            let distance = dx.abs() + dy.abs();
            dx = distance * self.dice.signed();
            dy = (distance - dx.abs()).copysign(self.dice.signed());
        }
        let x = (slot.home_x + slot.width / 2) as f32 + dx + self.dice.signed() * self.task.grain;
        let x = (x as i32).clamp(0, MAX_LENGTH as i32);
        let row = (slot.home_y as f32 + dy) / segments.row_height as f32 + 0.5;
        let row = (row + (self.dice.signed() + self.dice.signed()) * ROW_JITTER) as i32;
        let row = row.clamp(self.rows.start as i32, self.rows.end as i32 - 1) as usize;

        let loss = self.cut.loss(slot.cell as usize).into();
        let toll = self.figures.weigh(Figures { offset: 0.0, overlap: loss }) as f32;
        let flips = self.dice.unit()
            < if toll < HIGH_TOLL * self.task.grain { 0.5 } else { RARE_FLIP_SHARE };
        let same_die = 2 * segments.nearest(row, x.into())? - self.first_lane + seat.lane % 2;
        Some(Aim { lane: same_die ^ usize::from(flips || same_die == seat.lane), x })
    }
}
