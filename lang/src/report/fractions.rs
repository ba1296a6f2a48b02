//! What [`Wording`] says, with every number as a fraction and no unit.

use pitpn_engine::{
    Answer, Comparison, Interval, Linear, Net, Progress, Query, Region, Trace, Valuation,
};

use super::trace::TraceRow;
use super::wording::Wording;

/// The answer on one line: `holds if a < 4 · fails if a >= 4`, with the limit and the optimum.
pub fn summary(net: &Net, query: &Query, answer: &Answer) -> String {
    Wording::fractions(net).summary(query, answer)
}

/// What a running search knows so far.
pub fn progress(net: &Net, progress: &Progress, domain: &Region) -> String {
    Wording::fractions(net).progress(progress, domain)
}

/// `minimum of b is 96` or `sup is 16`.
pub fn optimum(net: &Net, query: &Query, answer: &Answer) -> Option<String> {
    Wording::fractions(net).optimum(query, answer)
}

/// How a region differs from its `expect`, at a valuation where it does.
pub fn contradiction(net: &Net, answer: &Answer, at: &Valuation) -> String {
    Wording::fractions(net).wrong_verdict(answer, at)
}

/// A constraint that holds, within `domain`, exactly on `region`.
pub fn region(net: &Net, region: &Region, domain: &Region) -> String {
    Wording::fractions(net).region(region, domain)
}

/// A domain on its own, which says that a parameter is at least 0.
pub fn domain(net: &Net, domain: &Region) -> String {
    Wording::fractions(net).domain(domain)
}

/// `x == 0 and 30 <= a <= 48`, or `true` for no comparison.
pub fn conjunction(net: &Net, comparisons: &[Comparison]) -> String {
    Wording::fractions(net).conjunction(comparisons)
}

/// A class's firing domain, a clause an item.
pub fn firing_domain(net: &Net, comparisons: &[Comparison]) -> Vec<String> {
    Wording::fractions(net).firing_domain(comparisons)
}

/// `2*a + b - 1/2`.
pub fn linear(net: &Net, expr: &Linear) -> String {
    Wording::fractions(net).linear(expr)
}

/// `[2, a]`, `(1/3, inf)`.
pub fn interval(net: &Net, interval: &Interval) -> String {
    Wording::fractions(net).interval(interval)
}

/// `a = 4, b = 7/2`; empty for a net without parameters.
pub fn valuation(net: &Net, valuation: &Valuation) -> String {
    Wording::fractions(net).valuation(valuation)
}

/// `counterexample for a = 4 (4 steps)`.
pub fn trace_title(net: &Net, trace: &Trace) -> String {
    Wording::fractions(net).trace_title(trace)
}

/// The start, then each step.
pub fn trace_rows(net: &Net, trace: &Trace) -> Vec<TraceRow> {
    Wording::fractions(net).trace_rows(trace)
}

/// The whole trace as plain text.
pub fn trace(net: &Net, trace: &Trace) -> String {
    Wording::fractions(net).trace(trace)
}

/// What happens after the last step, if that matters.
pub fn trace_ending(trace: &Trace) -> Option<String> {
    Wording::fractions(&Net::default()).trace_ending(trace)
}
