//! What needs Z3: the engine whose symbolic states are formulas, and proofs from the net's arcs.

mod equation;
mod reasoning;
mod search;
mod solver;
mod state;

pub(crate) use equation::refute;
pub(crate) use search::with_search;
