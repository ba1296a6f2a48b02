//! The class search, helped by proofs, abstractions and sample runs where it does not end.
#![allow(dead_code)]

use crate::budget::Budget;
use crate::findings::Findings;
use crate::problem::Problem;

/// Searches with every method that the problem turns out to need.
pub(crate) fn search(problem: &Problem, budget: &Budget) -> Findings {
    crate::search::search(problem, budget)
}
