//! The seeded random draws of the inner loops, each a few instructions and the same on any machine.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// An independent stream, for work that another thread may do.
    pub(crate) fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64())
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        (((self.0.next_u64() >> 32) * bound as u64) >> 32) as usize
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// From 0 to 1.
    pub(crate) fn unit(&mut self) -> f32 {
        (self.0.next_u64() >> 40) as i32 as f32 / (1 << 24) as f32
    }

    /// From -1 to 1.
    pub(crate) fn signed(&mut self) -> f32 {
        (self.0.next_u64() as i64 >> 39) as i32 as f32 / (1 << 24) as f32
    }

    /// Close to −ln of a uniform draw: the bits of a float are a broken line along its logarithm.
    /// The Metropolis rule takes a move that costs less than the temperature times this.
    pub(crate) fn exponential(&mut self) -> f32 {
        let halvings = (1.0_f32.to_bits() - self.unit().to_bits()) as i32;
        halvings as f32 * (std::f32::consts::LN_2 / (1 << 23) as f32)
    }
}
