//! A query as one question, for which valuations the net has a certain run, and what is known of it.

mod findings;
mod milestone;
mod monitor;
mod plan;
mod question;

pub(crate) use findings::{Findings, Lead, Mishap};
pub(crate) use milestone::milestone;
pub(crate) use monitor::{Automaton, FormulaId, Letter, Obligations, Reading};
pub(crate) use plan::{Act, Clock, Plan, Round, Sequel};
pub(crate) use question::{Goal, Problem};
