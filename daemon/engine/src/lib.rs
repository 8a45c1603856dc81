//! The resident layout and the local legalizer.
