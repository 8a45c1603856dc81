//! Replays a banking result against its ops, to check and score it.
