//! Filler cells: which ones a change displaces, and how the space it leaves is refilled.
