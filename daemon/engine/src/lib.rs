//! The resident layout and the local legalizer. Nothing here does I/O, starts a thread or reads a clock.
//!
//! [`Layout::plan`] turns an op into a change set and leaves no trace; [`Layout::commit`] applies
//! one. A plan depends only on what a [`Snapshot`](nudge_model::Snapshot) holds: never on slab keys,
//! on caches, or on the order in which the layout came to be as it is.

mod audit;
mod board;
mod commit;
mod fillers;
mod layout;
mod nets;
mod plan;
mod refuse;
mod request;
mod search;
mod store;
mod transaction;
mod tree;

pub use layout::{Layout, LoadError};
