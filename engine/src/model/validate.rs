//! Checks that a net and a query keep the rules that their types document.

use pitpn_polyhedra::Rational;

use super::ids::ParamId;
use super::net::Weighted;
use super::predicate::Comparison;
use super::query::Quantity;
use super::relation::Relation;
use super::term::Term;
use super::{
    Error, Interval, Linear, Net, ParamKind, Path, Predicate, Priority, Property, Query,
    TransitionId, Var,
};

/// What an expression may mention.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Params,
    Guard,
    Pause,
    State,
}

pub(crate) fn validate(net: &Net, query: &Query) -> Result<(), Error> {
    let rules = [
        (has_valid_nodes(net), "a place, an arc or an interval of the net is malformed"),
        (
            net.assumptions.iter().chain([&query.restriction]).all(|c| fits(net, c, Scope::Params)),
            "a constraint mentions more than parameters",
        ),
        (has_valid_data(net), "a variable, a condition or a statement of the net is malformed"),
        (has_valid_strategy(net, query), "a priority or a rule of the strategy is malformed"),
        (has_valid_property(net, query), "the property is malformed"),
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
    net.params.iter().all(|param| interval_fits(&param.range))
        && net.places.iter().all(|place| is_whole(net, &place.initial))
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

fn is_int(net: &Net, param: ParamId) -> bool {
    net.params.get(param.0).is_some_and(|param| param.kind == ParamKind::Int)
}

/// Whether it is linear in `int` parameters, with whole coefficients.
fn is_whole(net: &Net, expr: &Linear) -> bool {
    let is_whole = |(var, factor): (Var, &Rational)| {
        matches!(var, Var::Param(param) if is_int(net, param)) && factor.is_int()
    };
    expr.offset().is_int() && expr.terms().all(is_whole)
}

fn has_valid_data(net: &Net) -> bool {
    let mut valid = net.variables.iter().all(|it| it.low <= it.high && is_whole(net, &it.initial));
    for transition in &net.transitions {
        valid &= transition.guards.iter().all(|guard| fits(net, guard, Scope::Guard));
        valid &= transition.pauses.iter().all(|pause| fits(net, pause, Scope::Pause));
        for statement in &transition.updates {
            statement.for_each_term(&mut |term| valid &= exists(net, term));
            statement.for_each_target(&mut |it| {
                valid &= matches!(it, Term::Place(_) | Term::Variable(_))
            });
        }
    }
    valid
}

fn exists(net: &Net, leaf: &Term) -> bool {
    match leaf {
        Term::Param(param) => is_int(net, *param),
        Term::Place(place) => place.0 < net.places.len(),
        Term::Variable(variable) => variable.0 < net.variables.len(),
        _ => true,
    }
}

fn term_fits(net: &Net, term: &Term) -> bool {
    let mut valid = true;
    term.for_each_part(&mut |part| valid &= exists(net, part));
    valid
}

fn has_valid_strategy(net: &Net, query: &Query) -> bool {
    let strategy = &query.strategy;
    let interval = |t: &TransitionId| net.transitions.get(t.0).map(|t| &t.interval);
    let exists = |t: &TransitionId| interval(t).is_some();
    let is_valid = |rule: &Priority| rule.higher.iter().chain(&rule.lower).all(exists);
    let rules = net.rules.and(&strategy.rules);
    net.priorities.iter().chain(&strategy.priorities).chain(&rules.orders).all(is_valid)
        && rules.fair.iter().all(exists)
        && strategy.eager.iter().all(|t| interval(t).is_some_and(|i| !i.low.open))
        && strategy.lazy.iter().all(|t| {
            !strategy.eager.contains(t)
                && interval(t).and_then(|i| i.high.as_ref()).is_some_and(|high| !high.open)
        })
        && strategy.suspended.iter().all(|(t, when)| exists(t) && fits(net, when, Scope::Pause))
}

fn has_valid_property(net: &Net, query: &Query) -> bool {
    match &query.property {
        Property::Measure(_, quantity) => {
            let is_valid = match quantity {
                Quantity::Linear(expr, _) => {
                    let compared = Comparison { expr: expr.clone(), relation: Relation::Equal };
                    fits(net, &Predicate::Compare(compared), Scope::State)
                }
                Quantity::Term(term, _) => term_fits(net, term),
                Quantity::Delay(..) => true,
            };
            let mut predicates = query.property.predicates().into_iter();
            is_valid
                && query.objective.is_none()
                && predicates.all(|it| fits(net, it, Scope::State))
        }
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
            Predicate::Compare(Comparison { expr, .. }) if atom.mentions_clocks() => {
                let mut clocks = expr.terms().filter(|(var, _)| var.is_clock());
                let is_difference = matches!([clocks.next(), clocks.next(), clocks.next()],
                    [Some((_, one)), Some((Var::Clock(_), other)), None] if *one == -other);
                (scope == Scope::State || scope == Scope::Pause && is_difference)
                    && mentions_only(net, expr, Scope::State)
                    && !expr.vars().any(|var| matches!(var, Var::Place(_) | Var::Variable(_)))
            }
            Predicate::Compare(comparison) => mentions_only(net, &comparison.expr, scope),
            Predicate::Condition(term) => scope != Scope::Params && term_fits(net, term),
            Predicate::Bounded(bound) if scope == Scope::State => {
                mentions_only(net, bound, Scope::Params)
            }
            Predicate::Bounded(bound) => scope != Scope::Params && bound.as_constant().is_some(),
            Predicate::Deadlock => scope == Scope::State,
            Predicate::Enabled(t) => {
                matches!(scope, Scope::Pause | Scope::State) && t.0 < net.transitions.len()
            }
            Predicate::Active(t) | Predicate::Fired(t) => {
                scope == Scope::State && t.0 < net.transitions.len()
            }
            _ => true,
        };
    });
    valid
}

fn mentions_only(net: &Net, expr: &Linear, scope: Scope) -> bool {
    expr.vars().all(|var| match var {
        Var::Param(param) if matches!(scope, Scope::Guard | Scope::Pause) => is_int(net, param),
        Var::Param(param) => param.0 < net.params.len(),
        Var::Variable(variable) => scope != Scope::Params && variable.0 < net.variables.len(),
        Var::Place(place) => scope != Scope::Params && place.0 < net.places.len(),
        Var::Clock(t) => scope == Scope::State && t.0 < net.transitions.len(),
        Var::Time => scope == Scope::State,
    })
}
