//! The one way in which the command and the language server word an answer.
//!
//! Text that describes numbers is in the language's own syntax, so it can be pasted into a model.
//! Nothing here escapes for a terminal, Markdown or HTML: that is up to whoever shows the text.

mod answer;
mod constraint;
mod expr;
mod json;
mod proof;
mod saved;
mod trace;
mod units;

#[cfg(test)]
mod tests;

pub use crate::names::spell_name as name;
pub use answer::{
    Frontend, contradiction, limit_name, obstacle, optimum, progress, remedy, summary,
    trace_given_up, verdict,
};
pub use constraint::{conjunction, domain, firing_domain, region};
pub use expr::{interval, linear, marking, valuation};
pub use json::{JSON_VERSION, answer_json, error_json, obstacle_json, trace_json};
pub use proof::{invariant, proof, proofs};
pub use saved::{SavedTrace, UnreadableTrace, parse_rational};
pub use trace::{TraceRow, step_change, trace, trace_ending, trace_kind, trace_rows, trace_title};
pub use units::{bytes, count, duration};
