//! The C interface between Nudge and a solver, from both sides. `include/nudge.h` declares the
//! same for C, and a test holds the two together.
//!
//! A plugin in Rust implements [`nudge_model::Solver`] and adds one line, [`export!`]. The host
//! runs any plugin with [`Plugin::solve`]. Crossing copies the problem once, in linear time.
//!
//! Within one [`ABI_VERSION`] nothing changes. A later one may only add fields to the ends of
//! [`Plugin`], [`Call`] and the problems, and new values to the constants, so that a host can run
//! the plugins of every earlier version.
#![allow(unsafe_code, reason = "this is the plugin boundary")]

mod call;
pub mod dies;
pub mod floorplan;
mod guest;
#[cfg(test)]
mod header_test;
pub mod legalize;
pub mod partition;
mod plain;

use nudge_model::{Problem, SolveError};

pub use call::{Call, Fault, Plugin};
pub use plain::{Bounds, Slice, Text, Xy};

/// The newest version of the interface. The first is 1.
pub const ABI_VERSION: u32 = 1;

/// The one function that a library exports. It returns the address of its [`Plugin`].
pub const ENTRY_SYMBOL: &str = "nudge_plugin";

/// Exports a [`Solver`](nudge_model::Solver) from a `cdylib`, as `export!(MySolver)`. The version
/// is the package's, unless a second argument gives one.
#[macro_export]
macro_rules! export {
    ($solver:ty) => {
        $crate::export!($solver, env!("CARGO_PKG_VERSION"));
    };
    ($solver:ty, $version:expr) => {
        /// The entry point of this Nudge plugin.
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        pub extern "C" fn nudge_plugin() -> &'static $crate::Plugin {
            static PLUGIN: $crate::Plugin = $crate::Plugin::of::<$solver>($version);
            &PLUGIN
        }
    };
}

/// A problem that can cross the interface. There is one for each [`Kind`](nudge_model::Kind).
pub trait Portable: Problem + Sized + sealed::Sealed {
    /// The problem as C sees it.
    type Raw<'a>;
    /// The part of a solution that concerns one cell or block. Any bits are a valid value.
    type Answer: Copy;

    /// Fails unless the problem keeps the promises that `nudge.h` makes to a plugin.
    fn vet(&self) -> Result<(), SolveError>;

    /// Flattens the problem for as long as `borrower` runs.
    fn lend<R>(&self, borrower: impl FnOnce(&Self::Raw<'_>) -> R) -> R;

    fn from_raw(raw: &Self::Raw<'_>) -> Self;

    /// The answers as a plugin first finds them.
    fn blank_answers(&self) -> Vec<Self::Answer>;

    fn to_answers(solution: Self::Solution) -> Vec<Self::Answer>;

    fn to_solution(&self, answers: Vec<Self::Answer>) -> Self::Solution;
}

/// The kind alone says what a plugin's pointers lead to, so no other type may claim one.
mod sealed {
    pub trait Sealed {}
}
