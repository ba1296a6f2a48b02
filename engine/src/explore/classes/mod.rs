//! State classes and their one successor rule.
//!
//! A class is a *mode* and a *zone*. The mode is all that is discrete: the marking, the sign of
//! each gauge, and what the run still owes the query. The zone is a convex set over the parameters
//! and the mode's variables: the time left to each enabled transition, and the negated age of
//! each clock that a gauge still needs. All running variables fall at the same rate.
//!
//! [`Rules`] says what can happen in a mode, as plain constraints. [`System`] remembers that in
//! the form that a [`Representation`] wants, and applies it to zones.

mod caps;
mod compiled;
mod draft;
mod gauge;
mod layout;
mod liveness;
mod matrices;
mod polyhedra;
mod reached;
mod representation;
mod rules;
mod symmetry;
mod system;
mod test;
mod watch;

pub(crate) use layout::{Layout, Variable};
pub(crate) use matrices::Matrices;
pub(crate) use polyhedra::Polyhedra;
pub(crate) use reached::Reached;
pub(crate) use representation::Representation;
pub(crate) use rules::{Event, Rules};
pub(crate) use system::{JumpId, Location, LocationId, Outcome, System};
