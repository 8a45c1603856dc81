//! Generated dies cases.
