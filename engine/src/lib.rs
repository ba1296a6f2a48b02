//! Exact analysis of parametric time Petri nets with inhibitor arcs. Nothing here knows of text.
//!
//! Build a [`Net`] and a [`Query`], and [`check`] returns the [`Answer`]: the parameter values
//! for which the query holds, those for which it fails, and those that a limit left unknown.

pub mod concrete;
pub mod structure;

mod answer;
mod auto;
mod budget;
mod check;
mod classes;
mod closest;
mod error;
mod findings;
mod graph;
mod keys;
mod memory;
mod model;
mod monitor;
mod options;
mod problem;
mod region;
mod search;
mod smt;
mod trace;
mod truth;
mod validate;
mod witness;
mod workers;

pub use answer::{Answer, Expectation, Method, Obstacle, Optimum, Proof, Stats, Verdict};
pub use check::check;
pub use error::Error;
pub use graph::{ClassGraph, GraphCounts, GraphEdge, count_graph, draw_graph};
pub use model::{
    Comparison, Direction, Endpoint, Interval, Linear, Net, Objective, Param, ParamId, ParamKind,
    Path, Place, PlaceId, Predicate, Priority, Property, Query, Relation, Strategy, Tokens,
    Transition, TransitionId, Valuation, Var, Weighted, Window,
};
pub use options::{Cancel, Engine, Options, Progress, ProgressListener};
pub use pitpn_polyhedra::{Int, Rational};
pub use region::{Region, domain, try_domain};
pub use trace::{Ending, Step, Trace, TraceKind};
