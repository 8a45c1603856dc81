//! Generated partition cases.
