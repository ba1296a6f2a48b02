//! A state-class graph, and its size.

use crate::model::{Comparison, Obstacle, PlaceId, Tokens, TransitionId};

/// The size of a state-class graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphCounts {
    /// Distinct pairs of a marking and a firing domain.
    pub classes: u64,
    /// Firings between them.
    pub edges: u64,
    /// Distinct markings, each with the values of the variables.
    pub markings: u64,
    /// Why the graph is incomplete, if it is.
    pub obstacle: Option<Obstacle>,
    /// A place that was still growing when a limit was reached.
    pub growing_place: Option<PlaceId>,
}

/// A state-class graph, kept whole so that it can be drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClassGraph {
    /// Its size.
    pub counts: GraphCounts,
    /// Each class's marking and firing domain, in which `Var::Clock(t)` stands for the time left
    /// until `t` fires. The initial classes come first.
    pub classes: Vec<(Vec<Tokens>, Vec<Comparison>)>,
    /// The values of the variables in each class.
    pub variables: Vec<Vec<i32>>,
    /// The firings.
    pub edges: Vec<GraphEdge>,
}

/// A firing from one class to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphEdge {
    /// A position in [`ClassGraph::classes`].
    pub from: usize,
    /// What fires.
    pub fire: TransitionId,
    /// A position in [`ClassGraph::classes`].
    pub to: usize,
}
