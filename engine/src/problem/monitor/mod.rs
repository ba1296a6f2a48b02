//! Follows a path formula along a run.

mod automaton;
mod formula;

pub(crate) use automaton::{Automaton, Letter, Obligations, Reading};
pub(crate) use formula::FormulaId;
