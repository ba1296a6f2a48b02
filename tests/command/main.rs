//! The real binary, as a person or a script uses it.

mod check;
mod convert;
mod fmt;
mod graph;
mod limits;
mod output;
mod sandbox;
mod simulate;
mod z3;
