//! Symbolic states as formulas, through Z3.
