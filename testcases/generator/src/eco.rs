//! Generated eco cases.
