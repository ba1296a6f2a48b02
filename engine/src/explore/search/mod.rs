//! The search of state classes for the run that a problem seeks.
//!
//! One breadth-first search serves every query. Where the automaton's state is transient, classes
//! are folded by inclusion and merged. Elsewhere they are compared by equality, and the graph of
//! those is searched for accepting cycles.

mod cycles;
mod expand;
mod explorer;
mod fold;
mod interface;
mod node;
mod path;
mod queue;
mod recurrence;
mod route;
mod scope;
mod seeds;
#[cfg(test)]
mod tests;

pub(crate) use cycles::{Components, Edge, NodeId};
pub(crate) use explorer::start_search;
pub(crate) use interface::{Search, Setup, conclude};
pub(super) use seeds::Seeds;
