//! Whole-design legalization: Abacus, then local refinement.
