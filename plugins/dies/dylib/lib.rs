//! The solver's own crate exports no symbol, so that programs can link in all four.

nudge_abi::export!(nudge_dies::Dies, nudge_fingerprint::VERSION);
