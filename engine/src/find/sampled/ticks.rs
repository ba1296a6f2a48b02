//! Intervals and clocks, counted in whole steps.

use std::collections::BTreeMap;

use pitpn_polyhedra::{Int, Rational};

use crate::concrete::{Bound, System};
use crate::model::{Linear, Var};

/// A number of steps. Clocks count up one by one, so the greatest is as good as infinity.
pub(super) type Ticks = u64;

/// What a clock may read, in steps.
#[derive(Clone, Copy)]
pub(super) struct Dial {
    /// The least reading at which its transition may fire.
    pub(super) ripe: Ticks,
    /// The greatest reading allowed.
    pub(super) due: Ticks,
    /// The greatest reading below its upper bound, if there is one.
    pub(super) early: Option<Ticks>,
    /// The reading at which it stops, because no later one can be told from it.
    pub(super) ceiling: Ticks,
}

/// The dial of each transition, and the ceiling of `time`, when the signs of `exprs` are watched.
pub(super) fn dials(system: &System, exprs: &[Linear], step: &Rational) -> (Vec<Dial>, Ticks) {
    let mut ceilings = BTreeMap::new();
    for expr in exprs {
        for (clock, horizon) in horizons(system, expr) {
            let past = |value| first_above(&Bound { value, open: true }, step);
            let ceiling = ceilings.entry(clock).or_insert(0);
            *ceiling = horizon.map_or(Ticks::MAX, past).max(*ceiling);
        }
    }
    // A pause must come out the same in every round of a loop.
    ceilings.extend(
        system.latched().exprs().iter().flat_map(Linear::vars).map(|var| (var, Ticks::MAX)),
    );
    let ceiling = |clock| ceilings.get(&clock).copied().unwrap_or(0);
    let dials = system.transitions().map(|transition| {
        let interval = system.interval(transition);
        let ripe = first_above(&interval.low, step);
        match &interval.high {
            Some(high) => {
                let early = last_below(&Bound { value: high.value.clone(), open: true }, step);
                Dial {
                    ripe,
                    due: last_below(high, step),
                    early: Some(early).filter(|_| !high.value.is_zero()),
                    ceiling: Ticks::MAX,
                }
            }
            None => Dial {
                ripe,
                due: Ticks::MAX,
                early: Some(Ticks::MAX),
                ceiling: ceiling(Var::Clock(transition)).max(ripe),
            },
        }
    });
    (dials.collect(), ceiling(Var::Time))
}

/// For each clock of `expr` that has no upper bound, a value above which it alone fixes the sign of
/// `expr`. There is none if something else without a bound pulls the other way.
fn horizons(system: &System, expr: &Linear) -> Vec<(Var, Option<Rational>)> {
    let greatest = |var| match var {
        Var::Clock(transition) => system.interval(transition).high.as_ref().map(|high| &high.value),
        _ => None,
    };
    let varying = || expr.terms().filter(|(var, _)| !matches!(var, Var::Param(_)));
    let horizon = |factor: &Rational| {
        let mut opposed = varying().filter(|(_, other)| other.sign() != factor.sign());
        let offset = system.valuation().evaluate(expr);
        let worst =
            opposed.try_fold(offset, |sum, (var, other)| Some(sum + other * greatest(var)?));
        worst.map(|worst| -worst / factor)
    };
    let unbounded = varying().filter(|(var, _)| greatest(*var).is_none());
    unbounded.map(|(var, factor)| (var, horizon(factor))).collect()
}

fn first_above(low: &Bound, step: &Rational) -> Ticks {
    let steps = &low.value / step;
    saturate(if low.open { steps.floor() + Int::ONE } else { steps.ceil() })
}

fn last_below(high: &Bound, step: &Rational) -> Ticks {
    let steps = &high.value / step;
    saturate(if high.open { steps.ceil() - Int::ONE } else { steps.floor() })
}

fn saturate(steps: Int) -> Ticks {
    Ticks::try_from(steps.max(Int::ZERO)).unwrap_or(Ticks::MAX)
}
