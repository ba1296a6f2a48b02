//! The one way in which the command and the language server word an answer.
//!
//! Text that describes numbers is in the language's own syntax, so it can be pasted into a model.
//! Nothing here escapes for a terminal, Markdown or HTML: that is up to whoever shows the text.

mod answer;
mod condition;
mod constraint;
mod expr;
mod fractions;
mod json;
mod obstacle;
mod optimum;
mod proof;
mod saved;
mod trace;
mod units;
mod wording;

#[cfg(test)]
mod tests;

pub use crate::names::spell_name as name;
pub use answer::{trace_given_up, verdict};
pub use expr::{marking, variables};
pub use fractions::{
    conjunction, contradiction, domain, firing_domain, interval, linear, optimum, progress, region,
    summary, trace, trace_ending, trace_rows, trace_title, valuation,
};
pub use json::{JSON_VERSION, answer_json, error_json, obstacle_json, trace_json};
pub use obstacle::{Frontend, limit_name, model_fault, obstacle, remedy};
pub use proof::{invariant, proof, proofs};
pub use saved::{SavedTrace, UnreadableTrace, parse_rational};
pub use trace::{TraceRow, exclusion, step_change, trace_kind};
pub use units::{bytes, count, duration};
pub use wording::{Wording, decimal};
