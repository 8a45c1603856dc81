//! The netlist and partition files.
