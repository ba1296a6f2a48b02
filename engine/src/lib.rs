//! Exact analysis of parametric time Petri nets with inhibitor arcs. Nothing here knows of text.
//!
//! Build a [`Net`] and a [`Query`], and [`check`] returns the [`Answer`]: the parameter values
//! for which the query holds, those for which it fails, and those that a limit left unknown.

#![cfg_attr(not(feature = "z3"), allow(dead_code, unused_imports, reason = "only Z3 needs some"))]

pub mod concrete;
pub mod structure;

mod check;
mod explain;
mod explore;
mod find;
mod limits;
mod method;
mod model;
mod problem;
mod prove;
#[cfg_attr(not(feature = "z3"), path = "smt/absent.rs")]
mod smt;
mod solve;
mod step;

pub use check::check;
pub use explore::{ClassGraph, GraphCounts, GraphEdge, count_graph, draw_graph};
pub use model::{
    Action, Answer, Bounds, Cancel, Comparison, Direction, Ending, Endpoint, Engine, Error,
    Expectation, Expected, Interval, Linear, Lookup, Method, ModelFault, Net, Objective, Obstacle,
    Operator, Optimum, Options, Param, ParamId, ParamKind, Path, Place, PlaceId, Predicate,
    Priority, Progress, ProgressListener, Proof, Property, Quantity, Query, Region, Relation,
    RunRules, Statement, Stats, Step, Strategy, Term, Tokens, Trace, TraceKind, Transition,
    TransitionId, Valuation, Var, Variable, VariableId, VariableKind, Verdict, Weighted, Window,
    domain, try_domain,
};
pub use pitpn_polyhedra::{Int, Rational};
