//! Symbolic states as formulas, and proofs, through Z3.
#![allow(dead_code)]

use crate::budget::Budget;
use crate::findings::Findings;
use crate::problem::Problem;

/// Searches with symbolic states as formulas.
pub(crate) fn search(_problem: &Problem, _budget: &Budget) -> Findings {
    todo!()
}
