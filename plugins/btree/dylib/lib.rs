//! The solver's own crate exports no symbol, so that programs can link in all four.

nudge_abi::export!(nudge_btree::BTree, nudge_fingerprint::VERSION);
