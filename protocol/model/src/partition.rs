//! Netlist partitioning.
