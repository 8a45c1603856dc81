//! The floorplanning files.
