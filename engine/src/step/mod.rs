//! One step of a net: what a transition needs, reads and writes, what firing does, and which clocks
//! survive.
//!
//! Every analysis asks here, and none can do otherwise, since a [`Rule`] keeps its arcs to itself.
//! A [`Machine`] holds the whole discrete state as a marking: variables, and all else that a run
//! must remember, are places after the net's own.
//!
//! Only `concrete` has a firing rule of its own, because it is the judge of the others.

mod build;
mod clause;
mod evaluate;
mod firing;
mod formula;
mod machine;
mod rename;
mod rule;
mod safety;

pub(crate) use clause::Clause;
pub(crate) use evaluate::{Halt, Oracle, assuming, unasked};
pub(crate) use firing::{Firing, Status, holds};
pub(crate) use machine::Machine;
pub(crate) use rename::{Renumbering, tested_value};
pub(crate) use rule::Rule;
