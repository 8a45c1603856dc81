//! Moves of whole runs of neighbours: turning one within its lane, and trading two between lanes.
//!
//! A trade is how one wide cell changes places with several narrow ones in rows that are full, and
//! how a run flips to the other die.

use std::ops::Range;

use super::{Band, Seat};
use crate::lane::{Slot, width_of};
use crate::layout::Figures;

/// The most cells in a run: enough narrow ones to match a flip-flop.
const MAX_RUN: usize = 12;

/// How often a run grows though the widths already match, which makes some trades long.
const OVERSHOOT_SHARE: f32 = 0.25;

/// Neighbouring cells of one lane.
struct Run {
    lane: usize,
    slots: Range<usize>,
}

impl Band<'_> {
    /// Carries a cell past a few of its neighbours.
    pub(super) fn try_reorder(&mut self, Seat { lane, index }: Seat) -> bool {
        let steps = 1 + (self.dice.exponential() as usize).min(MAX_RUN - 2);
        let rightward = self.dice.below(2) == 0;
        let span =
            if rightward { index..index + steps + 1 } else { index.wrapping_sub(steps)..index + 1 };
        let Some(old) = self.lanes[lane].slots().get(span.clone()) else { return false };
        let mut new = [Slot::default(); MAX_RUN];
        let new = &mut new[..old.len()];
        let (head, tail) = old.split_at(if rightward { 1 } else { steps });
        new.iter_mut().zip(tail.iter().chain(head)).for_each(|(to, from)| *to = *from);

        let price = self.lanes[lane].price(span.clone(), new, &mut self.scratch);
        let accepted = price < self.allowance();
        if accepted {
            self.lanes[lane].replace(span, new, price);
            self.figures.offset += price;
        }
        accepted
    }

    /// Trades a run around the cell for one of about its width in another lane.
    pub(super) fn try_trade(&mut self, seat: Seat) -> bool {
        let Some(aim) = self.aim(seat) else { return false };
        let Some(index) = self.lanes[aim.lane].nearest(aim.x) else { return false };
        let [a, b] = self.matching_runs([seat, Seat { lane: aim.lane, index }]);

        let mut moved = [Slot::default(); 2 * MAX_RUN];
        let moved = &mut moved[..a.slots.len() + b.slots.len()];
        let slots_of = |run: &Run| &self.lanes[run.lane].slots()[run.slots.clone()];
        moved
            .iter_mut()
            .zip(slots_of(&a).iter().chain(slots_of(&b)))
            .for_each(|(to, from)| *to = *from);
        let (from_a, from_b) = moved.split_at(a.slots.len());
        let growth = width_of(from_b) - width_of(from_a);
        if growth > self.lanes[a.lane].room() || -growth > self.lanes[b.lane].room() {
            return false;
        }

        let (y_a, y_b) = (self.lanes[a.lane].y(), self.lanes[b.lane].y());
        let climb =
            |slots: &[Slot]| slots.iter().map(|it| it.rise(y_b) - it.rise(y_a)).sum::<i64>();
        let mut change = Figures { offset: (climb(from_a) - climb(from_b)) as f64, overlap: 0.0 };
        let mut flipped = [0; 2 * MAX_RUN];
        let flipped = &mut flipped[..moved.len() * ((a.lane ^ b.lane) % 2)];
        for done in 0..flipped.len() {
            flipped[done] = moved[done].cell;
            change.overlap += f64::from(self.cut.loss_after(flipped[done], &flipped[..done]));
        }
        let price_a = self.lanes[a.lane].price(a.slots.clone(), from_b, &mut self.scratch);
        let price_b = self.lanes[b.lane].price(b.slots.clone(), from_a, &mut self.scratch);
        change.offset += price_a + price_b;

        let accepted = self.figures.weigh(change) < self.allowance();
        if accepted {
            self.lanes[a.lane].replace(a.slots, from_b, price_a);
            self.lanes[b.lane].replace(b.slots, from_a, price_b);
            flipped.iter().for_each(|&cell| self.cut.flip(cell as usize));
            self.figures += change;
        }
        accepted
    }

    /// Grows a run from each seat, always the narrower, until they are about as wide.
    fn matching_runs(&mut self, seats: [Seat; 2]) -> [Run; 2] {
        let mut runs = seats.map(|Seat { lane, index }| Run { lane, slots: index..index + 1 });
        let mut widths = seats.map(|seat| self.lanes[seat.lane].slots()[seat.index].width);
        // Two single cells would be a swap, which chains already try.
        let mut must_grow = true;
        loop {
            let side = usize::from(widths[1] < widths[0]);
            let lack = widths[1 - side] - widths[side];
            let Run { lane, slots: run } = &mut runs[side];
            let next = if self.dice.below(2) == 0 { run.start.wrapping_sub(1) } else { run.end };
            let Some(slot) = self.lanes[*lane].slots().get(next) else { return runs };
            let wanted = must_grow || slot.width / 2 < lack || self.dice.unit() < OVERSHOOT_SHARE;
            if !wanted || run.len() == MAX_RUN {
                return runs;
            }
            must_grow = false;
            widths[side] += slot.width;
            *run = run.start.min(next)..run.end.max(next + 1);
        }
    }
}
