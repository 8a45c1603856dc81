//! Half-perimeter wirelength of a design.
