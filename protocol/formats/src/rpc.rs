//! The JSON-RPC form of ops and their outcomes.
