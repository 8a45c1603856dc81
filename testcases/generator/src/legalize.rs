//! Generated legalize cases.
