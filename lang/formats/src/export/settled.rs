//! A net without the parameters and fractions that a format lacks.

use pitpn_engine::{
    Comparison, Endpoint, Linear, Net, Param, ParamId, Predicate, Rational, Relation, Var,
};
use pitpn_lang::report;

use super::output::Output;
use crate::text::shown;

/// A net in which some parameters are replaced by their only value.
pub(super) struct Settled {
    /// Its list of parameters is unchanged, so that their ids stay valid.
    pub(super) net: Net,
    /// The value of each parameter that is replaced.
    pub(super) values: Vec<Option<Rational>>,
    /// The parameters that remain.
    pub(super) free: Vec<ParamId>,
    /// The assumptions on those, or `None` if they are more than a conjunction of comparisons.
    pub(super) constraints: Option<Vec<Comparison>>,
}

/// Replaces the parameters that the format cannot hold, and refuses those with several values.
pub(super) fn settle(net: &Net, can_hold: impl Fn(&Param) -> bool, output: &mut Output) -> Settled {
    let mut comparisons = Vec::new();
    let mut is_conjunction = true;
    for assumption in &net.assumptions {
        is_conjunction &= collect(assumption, true, &mut comparisons);
    }
    let mut values = only_values(net, &comparisons);
    let mut free = Vec::new();
    for (index, param) in net.params.iter().enumerate() {
        if can_hold(param) {
            values[index] = None;
            free.push(ParamId(index));
        } else if values[index].is_some() {
            // Its range can bound the parameters that remain.
            comparisons.extend(range_of(net, ParamId(index)));
        } else {
            output.refuse(format!(
                "the parameter {}; give it a value with `--set`",
                shown(&param.name)
            ));
        }
    }
    let substitute = |expr: &mut Linear| {
        *expr = expr.substitute(|var| match var {
            Var::Param(param) => values[param.0].clone(),
            _ => None,
        });
    };
    let mut net = net.clone();
    net.places.iter_mut().for_each(|place| substitute(&mut place.initial));
    net.variables.iter_mut().for_each(|variable| substitute(&mut variable.initial));
    let ranges = net.params.iter_mut().map(|param| &mut param.range);
    for interval in
        net.transitions.iter_mut().map(|transition| &mut transition.interval).chain(ranges)
    {
        interval
            .high
            .iter_mut()
            .chain([&mut interval.low])
            .for_each(|end| substitute(&mut end.value));
    }
    comparisons.iter_mut().for_each(|comparison| substitute(&mut comparison.expr));
    comparisons.retain(|comparison| comparison.expr.as_constant().is_none());
    refuse_fractions(&net, output);
    let constraints = (is_conjunction || free.is_empty()).then_some(comparisons);
    Settled { net, values, free, constraints }
}

/// That a parameter is within its range.
pub(super) fn range_of(net: &Net, param: ParamId) -> impl Iterator<Item = Comparison> {
    let range = &net.params[param.0].range;
    let bound = move |end: &Endpoint, closed, open| Comparison {
        expr: Linear::var(Var::Param(param)) - end.value.clone(),
        relation: if end.open { open } else { closed },
    };
    let high =
        range.high.iter().map(move |high| bound(high, Relation::LessOrEqual, Relation::Less));
    [bound(&range.low, Relation::GreaterOrEqual, Relation::Greater)].into_iter().chain(high)
}

/// Gathers the comparisons that hold if `predicate` is `wanted`. Returns whether they say it all.
fn collect(predicate: &Predicate, wanted: bool, found: &mut Vec<Comparison>) -> bool {
    match (predicate, wanted) {
        (Predicate::Constant(value), _) => *value == wanted,
        (Predicate::Not(inner), _) => collect(inner, !wanted, found),
        (Predicate::And(parts), true) | (Predicate::Or(parts), false) => {
            parts.iter().filter(|part| !collect(part, wanted, found)).count() == 0
        }
        (Predicate::Compare(Comparison { expr, relation }), _) => {
            let relation = if wanted { *relation } else { relation.negated() };
            found.push(Comparison { expr: expr.clone(), relation });
            true
        }
        _ => false,
    }
}

/// The value of each parameter that its range or an equation fixes, as `--set` does.
fn only_values(net: &Net, comparisons: &[Comparison]) -> Vec<Option<Rational>> {
    let point = |param: &Param| {
        let high = param.range.high.as_ref().filter(|high| **high == param.range.low)?;
        high.value.as_constant().cloned()
    };
    let mut values: Vec<_> = net.params.iter().map(point).collect();
    for Comparison { expr, relation } in comparisons {
        if let Some((Var::Param(param), factor)) = expr.terms().next()
            && expr.terms().len() == 1
            && *relation == Relation::Equal
        {
            values[param.0] = Some(-expr.offset() / factor);
        }
    }
    values
}

/// TINA and Roméo count time in whole units.
fn refuse_fractions(net: &Net, output: &mut Output) {
    for transition in &net.transitions {
        let interval = &transition.interval;
        let mut ends = interval.high.iter().chain([&interval.low]);
        if !ends.all(|end| numbers(&end.value).all(Rational::is_int)) {
            let (interval, name) = (report::interval(net, interval), shown(&transition.name));
            output.refuse(format!(
                "the fraction in {interval} of {name}; choose a smaller unit of time"
            ));
        }
    }
}

/// An expression's coefficients and its constant.
pub(super) fn numbers(expr: &Linear) -> impl Iterator<Item = &Rational> {
    expr.terms().map(|(_, factor)| factor).chain([expr.offset()])
}
