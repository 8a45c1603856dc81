//! Ejection chains: a cell takes another's seat, that one takes a third's, and so on.
//!
//! A chain ends when the cell in hand slips in between two others, or fills the seat that the
//! first one left. The shortest chains are a plain move and a swap. A chain goes on only while it
//! has gained, so most end after one link.

use super::{Band, Seat};
use crate::lane::Slot;
use crate::layout::Figures;

/// The most cells that one chain moves.
const MAX_LINKS: usize = 4;

/// A cell that is put in another lane.
#[derive(Clone, Copy, Default)]
struct Link {
    slot: Slot,
    seat: Seat,
    /// Whether it puts out the cell at `seat`, or goes in before it.
    ejects: bool,
    price: f64,
}

/// The links so far, each into a lane of its own.
#[derive(Default)]
struct Chain {
    links: [Link; MAX_LINKS],
    length: usize,
    flipped: [u32; MAX_LINKS],
    flips: usize,
    change: Figures,
}

impl Band<'_> {
    pub(super) fn try_chain(&mut self, first: Seat, vacancy: f64) -> bool {
        let allowance = self.allowance();
        let mut chain =
            Chain { change: Figures { offset: vacancy, overlap: 0.0 }, ..Chain::default() };
        let mut from = first;
        while chain.length + 1 < MAX_LINKS {
            let Some(aim) = self.aim(from) else { break };
            if aim.lane == first.lane || chain.links().iter().any(|link| link.seat.lane == aim.lane)
            {
                break;
            }
            let slot = self.slot(from);
            let travel = self.travel(&chain, from, aim.lane);
            chain.add(travel, (from.lane ^ aim.lane) % 2 == 1, slot.cell);

            // Going in between two cells never helps them, so its price need not be asked yet.
            if self.figures.weigh(chain.change) < allowance {
                let seat = Seat { lane: aim.lane, index: self.lanes[aim.lane].rank(aim.x) };
                if let Some(link) = self.link(slot, seat, false)
                    && self.figures.weigh(chain.change_with(link.price)) < allowance
                {
                    chain.push(link);
                    self.lanes[first.lane].replace(first.index..first.index + 1, &[], vacancy);
                    return self.commit(&chain);
                }
            }

            let Some(index) = self.lanes[aim.lane].nearest(aim.x) else { break };
            from = Seat { lane: aim.lane, index };
            let Some(link) = self.link(slot, from, true) else { break };
            chain.push(link);

            let (slot, back) = (self.slot(from), self.travel(&chain, from, first.lane));
            let mut closed = chain.change;
            closed += back;
            if self.figures.weigh(closed) < allowance
                && let Some(link) = self.link(slot, first, true)
            {
                closed.offset += link.price - vacancy;
                if self.figures.weigh(closed) < allowance {
                    chain.add(back, (from.lane ^ first.lane) % 2 == 1, slot.cell);
                    chain.push(link);
                    chain.change = closed;
                    return self.commit(&chain);
                }
            }
            let relief = slot.rise(self.lanes[from.lane].y()) as f64;
            if self.figures.weigh(chain.change_with(-relief)) >= allowance {
                break;
            }
        }
        false
    }

    fn slot(&self, seat: Seat) -> Slot {
        self.lanes[seat.lane].slots()[seat.index]
    }

    /// The change in rise and overlap when, after `chain`, the cell at `from` goes to `lane`.
    #[inline]
    fn travel(&self, chain: &Chain, from: Seat, lane: usize) -> Figures {
        let slot = self.slot(from);
        let climb = slot.rise(self.lanes[lane].y()) - slot.rise(self.lanes[from.lane].y());
        let loss = match (from.lane ^ lane) % 2 {
            0 => 0.0,
            _ => self.cut.loss_after(slot.cell, chain.flipped()),
        };
        Figures { offset: climb as f64, overlap: loss.into() }
    }

    /// Prices the link, if the lane has room for it.
    #[inline]
    fn link(&mut self, slot: Slot, seat: Seat, ejects: bool) -> Option<Link> {
        let freed = if ejects { self.slot(seat).width } else { 0 };
        let lane = &mut self.lanes[seat.lane];
        (i64::from(slot.width - freed) <= lane.room()).then(|| {
            let old = seat.index..seat.index + usize::from(ejects);
            Link { slot, seat, ejects, price: lane.price(old, &[slot], &mut self.scratch) }
        })
    }

    fn commit(&mut self, chain: &Chain) -> bool {
        for &Link { slot, seat, ejects, price } in chain.links() {
            let old = seat.index..seat.index + usize::from(ejects);
            self.lanes[seat.lane].replace(old, &[slot], price);
        }
        chain.flipped().iter().for_each(|&cell| self.cut.flip(cell as usize));
        self.figures += chain.change;
        true
    }
}

impl Chain {
    fn links(&self) -> &[Link] {
        &self.links[..self.length]
    }

    fn flipped(&self) -> &[u32] {
        &self.flipped[..self.flips]
    }

    fn add(&mut self, travel: Figures, flips: bool, cell: u32) {
        self.change += travel;
        self.flipped[self.flips] = cell;
        self.flips += usize::from(flips);
    }

    fn push(&mut self, link: Link) {
        self.links[self.length] = link;
        self.length += 1;
        self.change.offset += link.price;
    }

    fn change_with(&self, offset: f64) -> Figures {
        Figures { offset: self.change.offset + offset, ..self.change }
    }
}
