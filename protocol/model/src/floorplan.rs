//! Fixed-outline floorplanning.
