//! The two-die input and output.
