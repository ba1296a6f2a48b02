//! `pitpn_lang::report`.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::time::Duration;

use pitpn_engine::structure::Invariant;
use pitpn_engine::{
    Answer, Comparison, Expectation, Interval, Linear, Net, Obstacle, PlaceId, Progress, Proof,
    Query, Rational, Region, Trace, TraceKind, Valuation, Verdict,
};
use pitpn_lang::report::{self, Frontend, SavedTrace, TraceRow, UnreadableTrace};
use serde_json::Value;

traits! {
    [Clone + Copy + Debug + PartialEq + Eq] for Frontend;
    [Clone + Debug + PartialEq + Eq] for SavedTrace, UnreadableTrace, TraceRow;
}

fields! {
    SavedTrace { trace: Trace, query: Option<String>, strategy: Option<String> }
    TraceRow { number: usize, time: String, event: String, effect: String, in_loop: bool }
}

variants! {
    Frontend { Command, Editor }
}

functions! {
    report::name(name: &'a str) -> Cow<'a, str>;
    report::verdict(verdict: Verdict) -> &'static str;
    report::summary(net: &Net, query: &Query, answer: &Answer) -> String;
    report::progress(net: &Net, progress: &Progress, domain: &Region) -> String;
    report::optimum(net: &Net, query: &Query, answer: &Answer) -> Option<String>;
    report::contradiction(net: &Net, answer: &Answer, at: &Valuation) -> String;
    report::limit_name(obstacle: &Obstacle) -> &'static str;
    report::obstacle(net: &Net, obstacle: &Obstacle) -> String;
    report::remedy(obstacle: &Obstacle, frontend: Frontend) -> Option<String>;
    report::region(net: &Net, region: &Region, domain: &Region) -> String;
    report::domain(net: &Net, domain: &Region) -> String;
    report::conjunction(net: &Net, comparisons: &[Comparison]) -> String;
    report::firing_domain(net: &Net, comparisons: &[Comparison]) -> Vec<String>;
    report::linear(net: &Net, expr: &Linear) -> String;
    report::interval(net: &Net, interval: &Interval) -> String;
    report::valuation(net: &Net, valuation: &Valuation) -> String;
    report::marking(net: &Net, tokens: impl IntoIterator<Item = (PlaceId, impl Display)>) -> String;
    report::answer_json(
        net: &Net, name: &str, query: &Query, answer: &Answer, expectation: Option<&Expectation>,
    ) -> Value;
    report::error_json(name: &str, has_expect: bool, message: &str) -> Value;
    report::obstacle_json(net: &Net, which: &Obstacle) -> Value;
    report::trace_json(net: &Net, trace: &Trace) -> Value;
    report::proofs(net: &Net, answer: &Answer) -> Option<String>;
    report::proof(net: &Net, proof: &Proof) -> String;
    report::invariant(net: &Net, invariant: &Invariant) -> String;
    SavedTrace::new(trace: Trace) -> SavedTrace;
    SavedTrace::write(this: &SavedTrace, net: &Net) -> String;
    SavedTrace::json(this: &SavedTrace, net: &Net) -> Value;
    SavedTrace::read(net: &Net, text: &str) -> Result<Vec<SavedTrace>, UnreadableTrace>;
    report::parse_rational(text: &str) -> Option<Rational>;
    report::trace_kind(kind: TraceKind) -> &'static str;
    report::trace_title(net: &Net, trace: &Trace) -> String;
    report::step_change(net: &Net, trace: &Trace, index: usize) -> String;
    report::trace_rows(net: &Net, trace: &Trace) -> Vec<TraceRow>;
    report::trace_ending(trace: &Trace) -> Option<String>;
    report::trace(net: &Net, trace: &Trace) -> String;
    TraceRow::align(rows: &[TraceRow]) -> Vec<[String; 4]>;
    report::count(number: u64, one: &str, many: &str) -> String;
    report::duration(duration: Duration) -> String;
    report::bytes(bytes: u64) -> String;
}

const _: u32 = report::JSON_VERSION;

traits! {
    [std::error::Error] for UnreadableTrace;
}
