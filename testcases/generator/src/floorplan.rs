//! Generated floorplan cases.
