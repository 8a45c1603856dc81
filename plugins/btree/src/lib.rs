//! Fixed-outline floorplanning by annealing a B*-tree.
