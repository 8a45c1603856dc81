//! Pictures of designs and results.
