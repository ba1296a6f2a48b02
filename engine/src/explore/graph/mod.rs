//! The whole state-class graph: markings with firing domains, compared by equality.

mod arrivals;
mod builder;
mod result;

pub use result::{ClassGraph, GraphCounts, GraphEdge};

use std::sync::Arc;

use crate::explore::classes::{Matrices, Polyhedra, Rules, System};
use crate::limits::{Budget, without_panic};
use crate::model::{Error, Latency, Net, Options, Path, Predicate, Property, Query};
use crate::problem::Problem;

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
    let problem = Arc::new(Problem::new(net, &anything, Latency::Longer)?);
    let rules = Rules::without_goal(Arc::clone(&problem));
    without_panic(|| match Matrices::new(&rules).filter(|_| !options.plain) {
        Some(matrices) => builder::build(System::new(rules, matrices), &budget, keep),
        None => builder::build(System::new(rules, Polyhedra::new(problem)), &budget, keep),
    })
}
