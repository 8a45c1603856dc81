//! What the stock solvers share: threads, the clock and seeded random draws, arranged so that a
//! result depends on the seed and not on the threads.

mod dice;
mod workshop;

pub use dice::Dice;
pub use workshop::Workshop;
