//! Two-die partition and legalization.
