//! The real binary, as a person or a script uses it.

mod answers_arrive;
mod check;
mod convert;
mod fmt;
mod graph;
mod junit;
mod limits;
mod merge;
mod output;
mod parts;
mod sandbox;
mod simulate;
mod wording;
mod z3;
