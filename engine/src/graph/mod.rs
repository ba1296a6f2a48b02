//! The whole state-class graph: markings with firing domains, compared by equality.

mod arrivals;
mod builder;

use std::sync::Arc;

use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::check::without_panic;
use crate::classes::{Matrices, Polyhedra, Rules, System};
use crate::error::Error;
use crate::model::{
    Comparison, Net, Path, PlaceId, Predicate, Property, Query, Tokens, TransitionId,
};
use crate::options::Options;
use crate::problem::Problem;

/// The size of a state-class graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphCounts {
    /// Distinct pairs of a marking and a firing domain.
    pub classes: u64,
    /// Firings between them.
    pub edges: u64,
    /// Distinct markings.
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

/// Counts the state classes, compared by equality.
pub fn count_graph(net: &Net, options: &Options) -> Result<GraphCounts, Error> {
    build(net, options, false).map(|graph| graph.counts)
}

/// Builds the graph that [`count_graph`] counts.
pub fn draw_graph(net: &Net, options: &Options) -> Result<ClassGraph, Error> {
    build(net, options, true)
}

fn build(net: &Net, options: &Options, keep: bool) -> Result<ClassGraph, Error> {
    let budget = Budget::start(options);
    let anything = Query::new(Property::Exists(Path::State(Predicate::Constant(true))));
    let problem = Arc::new(Problem::new(net, &anything)?);
    let rules = Rules::without_goal(Arc::clone(&problem));
    without_panic(|| match Matrices::new(&rules).filter(|_| !options.plain) {
        Some(matrices) => builder::build(System::new(rules, matrices), &budget, keep),
        None => builder::build(System::new(rules, Polyhedra::new(problem)), &budget, keep),
    })
}
