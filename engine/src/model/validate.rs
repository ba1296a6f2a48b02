//! Checks that a net and a query keep the rules that their types document.

use super::net::Weighted;
use super::{
    Error, Interval, Linear, Net, ParamKind, Path, Predicate, Priority, Property, Query,
    TransitionId, Var,
};

/// What an expression may mention.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Params,
    Marking,
    State,
}

pub(crate) fn validate(net: &Net, query: &Query) -> Result<(), Error> {
    let rules = [
        (has_valid_nodes(net), "a place, an arc or an interval of the net is malformed"),
        (
            net.assumptions.iter().chain([&query.restriction]).all(|c| fits(net, c, Scope::Params)),
            "a constraint mentions more than parameters",
        ),
        (has_valid_strategy(net, query), "a priority or a rule of the strategy is malformed"),
        (has_valid_property(net, &query.property), "the property is malformed"),
        (
            query
                .objective
                .iter()
                .all(|objective| mentions_only(net, &objective.expr, Scope::Params)),
            "the objective mentions more than parameters",
        ),
        (query.sampled.iter().all(|step| *step > 0.into()), "the sampling step is not positive"),
    ];
    match rules.iter().find(|(kept, _)| !kept) {
        Some((_, complaint)) => Err(Error::Invalid((*complaint).to_owned())),
        None => Ok(()),
    }
}

fn has_valid_nodes(net: &Net) -> bool {
    let interval_fits = |interval: &Interval| {
        interval
            .high
            .iter()
            .chain([&interval.low])
            .all(|end| mentions_only(net, &end.value, Scope::Params))
    };
    let is_whole = |(var, factor): (Var, &pitpn_polyhedra::Rational)| {
        matches!(var, Var::Param(param) if net.params[param.0].kind == ParamKind::Int)
            && factor.is_int()
    };
    net.params.iter().all(|param| interval_fits(&param.range))
        && net.places.iter().all(|place| {
            mentions_only(net, &place.initial, Scope::Params)
                && place.initial.offset().is_int()
                && place.initial.terms().all(is_whole)
        })
        && net.transitions.iter().all(|t| {
            let lists =
                [&t.inputs, &t.outputs, &t.reads, &t.disabled_by, &t.paused_by, &t.runs_while];
            let names_each_once = |arcs: &&Vec<Weighted>| {
                let mut places: Vec<_> = arcs.iter().map(|arc| arc.place).collect();
                places.sort_unstable();
                places.windows(2).all(|pair| pair[0] != pair[1])
            };
            interval_fits(&t.interval)
                && lists.iter().all(names_each_once)
                && lists
                    .into_iter()
                    .flatten()
                    .all(|arc| arc.weight > 0 && arc.place.0 < net.places.len())
                && t.resets.iter().all(|place| place.0 < net.places.len())
        })
}

fn has_valid_strategy(net: &Net, query: &Query) -> bool {
    let strategy = &query.strategy;
    let interval = |t: &TransitionId| net.transitions.get(t.0).map(|t| &t.interval);
    let exists = |t: &TransitionId| interval(t).is_some();
    let is_valid = |rule: &Priority| rule.higher.iter().chain(&rule.lower).all(exists);
    net.priorities.iter().chain(&strategy.priorities).all(is_valid)
        && strategy.eager.iter().all(|t| interval(t).is_some_and(|i| !i.low.open))
        && strategy.lazy.iter().all(|t| {
            !strategy.eager.contains(t)
                && interval(t).and_then(|i| i.high.as_ref()).is_some_and(|high| !high.open)
        })
        && strategy.suspended.iter().all(|(t, when)| exists(t) && fits(net, when, Scope::Marking))
}

fn has_valid_property(net: &Net, property: &Property) -> bool {
    match property {
        Property::Exists(path) | Property::Forall(path) => {
            let (mut valid, mut has_next, mut has_clocks) = (true, false, false);
            path.for_each_part(&mut |part| {
                has_next |= matches!(part, Path::Next(_));
                if let Some(window) = part.window() {
                    has_clocks = true;
                    valid &= window
                        .to
                        .iter()
                        .chain([&window.from])
                        .all(|end| mentions_only(net, end, Scope::Params));
                }
                if let Path::State(predicate) = part {
                    valid &= fits(net, predicate, Scope::State);
                    has_clocks |= predicate.mentions_clocks();
                }
            });
            valid && !(has_next && has_clocks)
        }
        Property::Responds { trigger, response, within } => {
            fits(net, trigger, Scope::State)
                && fits(net, response, Scope::State)
                && mentions_only(net, within, Scope::Params)
        }
    }
}

fn fits(net: &Net, predicate: &Predicate, scope: Scope) -> bool {
    let mut valid = true;
    predicate.for_each_atom(&mut |atom| {
        valid &= match atom {
            Predicate::Compare(comparison) => {
                let counts_tokens = comparison.expr.vars().any(|var| matches!(var, Var::Place(_)));
                mentions_only(net, &comparison.expr, scope)
                    && !(counts_tokens && atom.mentions_clocks())
            }
            Predicate::Bounded(bound) if scope == Scope::State => {
                mentions_only(net, bound, Scope::Params)
            }
            Predicate::Bounded(bound) => scope == Scope::Marking && bound.as_constant().is_some(),
            Predicate::Deadlock => scope == Scope::State,
            Predicate::Enabled(t) => scope != Scope::Params && t.0 < net.transitions.len(),
            Predicate::Active(t) => scope == Scope::State && t.0 < net.transitions.len(),
            _ => true,
        };
    });
    valid
}

fn mentions_only(net: &Net, expr: &Linear, scope: Scope) -> bool {
    expr.vars().all(|var| match var {
        Var::Param(param) => scope != Scope::Marking && param.0 < net.params.len(),
        Var::Place(place) => scope != Scope::Params && place.0 < net.places.len(),
        Var::Clock(t) => scope == Scope::State && t.0 < net.transitions.len(),
        Var::Time => scope == Scope::State,
    })
}
