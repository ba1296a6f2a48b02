//! The numbers that a valuation gives a net, and whether the net allows them.

use pitpn_polyhedra::Rational;

use super::{Bound, Fault, Span};
use crate::model::{
    Endpoint, Interval, Net, ParamKind, Predicate, Strategy, Tokens, Valuation, Variable,
};

/// The truth of a constraint on parameters.
pub(super) fn satisfies(constraint: &Predicate, valuation: &Valuation) -> bool {
    constraint.evaluate(&mut |atom| {
        matches!(atom, Predicate::Compare(comparison)
            if comparison.relation.accepts(valuation.evaluate(&comparison.expr).cmp(&Rational::ZERO)))
    })
}

fn span(interval: &Interval, valuation: &Valuation) -> Span {
    let bound = |end: &Endpoint| Bound { value: valuation.evaluate(&end.value), open: end.open };
    Span { low: bound(&interval.low), high: interval.high.as_ref().map(bound) }
}

/// Fails unless the valuation keeps to the parameters' kinds and ranges and to the assumptions.
pub(super) fn check_params(net: &Net, valuation: &Valuation) -> Result<(), Fault> {
    let (wanted, given) = (net.params.len(), valuation.values().len());
    if wanted != given {
        let complaint = format!("the valuation has {given} of the net's {wanted} parameters");
        return Err(Fault::Invalid(complaint));
    }
    for (param, value) in net.params.iter().zip(valuation.values()) {
        let mut range = span(&param.range, valuation);
        range.start_from(Bound::default());
        let name = &param.name;
        if !range.contains(value) {
            return Err(Fault::OutsideDomain(format!("`{name}` is {value}, outside {range}")));
        }
        if param.kind == ParamKind::Int && !value.is_int() {
            return Err(Fault::OutsideDomain(format!("`{name}` is {value}, not a whole number")));
        }
    }
    if !net.assumptions.iter().all(|assumption| satisfies(assumption, valuation)) {
        return Err(Fault::OutsideDomain("the parameters' values break an `assume`".to_owned()));
    }
    Ok(())
}

pub(super) fn initial_marking(net: &Net, valuation: &Valuation) -> Result<Vec<Tokens>, Fault> {
    let tokens = net.places.iter().map(|place| {
        let (name, count) = (&place.name, valuation.evaluate(&place.initial));
        if count < Rational::ZERO {
            return Err(Fault::OutsideDomain(format!("`{name}` would start with {count} tokens")));
        }
        Tokens::try_from(count.numerator()).map_err(|_| Fault::TokenOverflow(name.clone()))
    });
    tokens.collect()
}

pub(super) fn initial_variables(net: &Net, valuation: &Valuation) -> Result<Vec<i32>, Fault> {
    let values = net.variables.iter().map(|Variable { name, low, high, initial, .. }| {
        let value = valuation.evaluate(initial);
        let fitting = i32::try_from(value.numerator()).ok().filter(|it| (low..=high).contains(&it));
        fitting.ok_or_else(|| {
            Fault::OutsideDomain(format!(
                "`{name}` would start at {value}, outside [{low}, {high}]"
            ))
        })
    });
    values.collect()
}

/// The transitions' intervals, as `eager` and `lazy` leave them.
pub(super) fn intervals(
    net: &Net,
    strategy: &Strategy,
    valuation: &Valuation,
) -> Result<Vec<Span>, Fault> {
    let declared = net.transitions.iter().map(|transition| {
        let (name, interval) = (&transition.name, span(&transition.interval, valuation));
        let flaw = if interval.is_empty() {
            "is empty"
        } else if interval.low.value < Rational::ZERO {
            "starts before 0"
        } else {
            return Ok(interval);
        };
        Err(Fault::OutsideDomain(format!("the interval {interval} of `{name}` {flaw}")))
    });
    let mut intervals = declared.collect::<Result<Vec<_>, _>>()?;
    for transition in &strategy.eager {
        let interval = &mut intervals[transition.0];
        interval.end_by(interval.low.clone());
    }
    for transition in &strategy.lazy {
        let interval = &mut intervals[transition.0];
        interval.start_from(interval.high.clone().unwrap_or_default());
    }
    Ok(intervals)
}
