//! Multilevel netlist partitioning.
