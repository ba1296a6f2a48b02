//! State classes: their successor rule, the search for a run, and the whole graph.

mod classes;
mod graph;
mod keys;
mod points;
mod search;

pub use graph::{ClassGraph, GraphCounts, GraphEdge, count_graph, draw_graph};
pub(crate) use points::Points;
pub(crate) use search::{Components, Edge, NodeId, Search, Setup, conclude, start_search};
