//! Tells one build of the stock solvers from another. `cargo build -p nudge` rebuilds the program
//! and leaves the libraries beside it as they were, and this is how the program finds out.

/// The package version, then `+` and a hash of all that decides what the solvers do.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("SOURCE_HASH"));
