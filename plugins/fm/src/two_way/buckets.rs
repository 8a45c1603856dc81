//! Gain buckets: the queue of cells waiting to move, with every operation in constant time.
//!
//! Small gains have a bucket each and large ones share, as floating-point numbers do, so any net
//! weight works. Within a bucket the last in is the first out, which keeps a search in one place.

use crate::hypergraph::NONE;

/// Gains are told apart by this many leading bits.
const PRECISION: u32 = 5;
const ZERO: usize = 64 << (PRECISION - 1);
const BUCKETS: usize = 2 * ZERO;

/// One queue for each side.
pub(super) struct Buckets {
    heads: Vec<u32>,
    links: Vec<Link>,
    /// A bit for each bucket that holds a cell, and for each side a bit for each word of those.
    filled: [u64; 2 * BUCKETS / 64],
    filled_words: [u32; 2],
}

#[derive(Clone, Copy)]
struct Link {
    bucket: u32,
    previous: u32,
    next: u32,
}

impl Buckets {
    pub(super) fn new(cells: usize) -> Self {
        Self {
            heads: vec![NONE; 2 * BUCKETS],
            links: vec![Link { bucket: NONE, previous: NONE, next: NONE }; cells],
            filled: [0; _],
            filled_words: [0; 2],
        }
    }

    /// The cell with the highest gain on `side`.
    pub(super) fn top(&self, side: usize) -> Option<usize> {
        let word = side * BUCKETS / 64 + self.filled_words[side].checked_ilog2()? as usize;
        Some(self.heads[word * 64 + self.filled[word].ilog2() as usize] as usize)
    }

    /// Adds `cell`, or moves it to the front of its new bucket.
    pub(super) fn set(&mut self, cell: usize, side: usize, gain: i64) {
        self.remove(cell);
        let bucket = side * BUCKETS + rank(gain);
        let next = std::mem::replace(&mut self.heads[bucket], cell as u32);
        self.links[cell] = Link { bucket: bucket as u32, previous: NONE, next };
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = cell as u32;
        }
        self.filled[bucket / 64] |= 1 << (bucket % 64);
        self.filled_words[side] |= 1 << (bucket % BUCKETS / 64);
    }

    pub(super) fn remove(&mut self, cell: usize) {
        let Link { bucket, previous, next } = self.links[cell];
        if bucket == NONE {
            return;
        }
        self.links[cell].bucket = NONE;
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
        }
        if let Some(link) = self.links.get_mut(previous as usize) {
            link.next = next;
            return;
        }
        let bucket = bucket as usize;
        self.heads[bucket] = next;
        self.filled[bucket / 64] ^= u64::from(next == NONE) << (bucket % 64);
        let word_is_empty = self.filled[bucket / 64] == 0;
        self.filled_words[bucket / BUCKETS] ^= u32::from(word_is_empty) << (bucket % BUCKETS / 64);
    }

    pub(super) fn clear(&mut self) {
        for side in 0..2 {
            while let Some(cell) = self.top(side) {
                self.remove(cell);
            }
        }
    }
}

fn rank(gain: i64) -> usize {
    let size = gain.unsigned_abs();
    let shift = (size | 1).ilog2().saturating_sub(PRECISION - 1);
    let steps = (shift << (PRECISION - 1)) as usize + (size >> shift) as usize;
    if gain < 0 { ZERO - steps } else { ZERO + steps }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_leave_by_gain_and_then_latest_first() {
        let mut buckets = Buckets::new(8);
        for (cell, gain) in [3, -i64::MAX, 3, 31, i64::MAX, -1, 1000, 0].into_iter().enumerate() {
            buckets.set(cell, 1, gain);
        }
        buckets.set(3, 1, -40);
        buckets.set(7, 0, 5);
        let pop = || buckets.top(1).inspect(|&cell| buckets.remove(cell));
        assert_eq!(std::iter::from_fn(pop).collect::<Vec<_>>(), [4, 6, 2, 0, 5, 3, 1]);
        assert_eq!(buckets.top(0), Some(7));
    }
}
