//! The few kinds of random draw that the searches need, each from one step of the generator.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A new stream, for work that may run on another thread.
    pub(crate) fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64())
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    /// A number from `-reach` to `reach`.
    pub(crate) fn within(&mut self, reach: i64) -> i64 {
        self.below(2 * reach as usize + 1) as i64 - reach
    }

    /// A number above 0 and up to 1.
    pub(crate) fn share(&mut self) -> f64 {
        f64::from((self.0.next_u32() >> 8) + 1) / f64::from(1 << 24)
    }

    /// The rise in cost that the Metropolis rule allows the next move. Drawn before the move, it
    /// lets the evaluation stop early.
    pub(crate) fn allowance(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from((self.share() as f32).ln())
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}
