//! Intervals whose ends are numbers.

use pitpn_engine::{Endpoint, Interval, Rational};

/// Cuts `interval` down to the part that is also in `other`. Neither has parameters.
pub(in crate::import) fn narrow(interval: &mut Interval, other: Interval) {
    let lower = |end: &Endpoint| (end.value.offset().clone(), end.open);
    let upper = |end: &Endpoint| (end.value.offset().clone(), !end.open);
    if lower(&other.low) > lower(&interval.low) {
        interval.low = other.low;
    }
    interval.high = interval.high.take().into_iter().chain(other.high).min_by_key(upper);
}

/// Whether it starts below 0 or has no value, whatever the parameters are.
pub(in crate::import) fn is_empty(interval: &Interval) -> bool {
    let low = &interval.low;
    let ends_too_soon = interval.high.iter().any(|high| {
        let length = high.value.clone() - low.value.clone();
        length.as_constant().is_some_and(|length| {
            *length < Rational::ZERO || (length.is_zero() && (low.open || high.open))
        })
    });
    ends_too_soon || low.value.as_constant().is_some_and(|start| *start < Rational::ZERO)
}
