//! One firing time for each transition, in whole ticks.

use std::collections::BTreeSet;

use pitpn_polyhedra::{Rational, common_denominator};

use crate::model::{TransitionId, Valuation};
use crate::problem::Problem;
use crate::step::Rule;

/// A length of time.
pub(super) type Ticks = u64;

/// Longer intervals are refused, so that the times of a run cannot overflow.
const LONGEST: Ticks = 1 << 31;

/// The net under one valuation, with each interval cut down to one of its times.
///
/// Its runs are runs of the net. A preferred transition keeps its lower bound, so it is firable
/// just when it is in the net. An `order` asks of a run no less with an earlier upper bound.
pub(super) struct Pinned {
    pub(super) valuation: Valuation,
    pub(super) ticks_per_time: Rational,
    /// The clock at which each transition fires.
    pub(super) due: Vec<Ticks>,
    /// Whether no interval was cut, so that it has all the net's runs.
    pub(super) is_whole: bool,
}

impl Pinned {
    /// `None` unless each parameter of the net has one value. Work that can be paused takes its
    /// longest time and all else its shortest, which as a rule makes a response wait longest.
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let Problem { net, domain, .. } = problem;
        let valuation = domain.sample()?;
        net.own_params().into_iter().all(|param| domain.fixes(param, &valuation)).then_some(())?;
        let preferred: BTreeSet<_> =
            net.transitions.iter().flat_map(|it| &it.gives_way_to).collect();
        let mut is_whole = true;
        let pin = |(id, rule): (TransitionId, &Rule)| {
            let (low, high) = (&rule.interval.low, rule.interval.high.as_ref());
            let [earliest, latest] =
                [Some(low), high].map(|end| end.map(|end| valuation.evaluate(&end.value)));
            is_whole &= earliest == latest;
            let is_work = rule.as_server().is_some() || rule.may_pause();
            match high {
                _ if preferred.contains(&id) => earliest.filter(|_| !low.open),
                Some(high) if !high.open && (is_work || low.open) => latest,
                _ if !low.open => earliest,
                _ => Some(latest.map_or(earliest.clone()? + Rational::ONE, |it| {
                    (it + earliest.unwrap_or_default()) / Rational::from(2)
                })),
            }
        };
        let times: Vec<_> = net.ids().zip(&net.transitions).map(pin).collect::<Option<_>>()?;
        let ticks_per_time = Rational::from(common_denominator(&times));
        let ticks = |time: &Rational| {
            Ticks::try_from((time * &ticks_per_time).floor()).ok().filter(|it| *it < LONGEST)
        };
        let due = times.iter().map(ticks).collect::<Option<_>>()?;
        Some(Self { valuation, ticks_per_time, due, is_whole })
    }

    pub(super) fn time(&self, ticks: Ticks) -> Rational {
        Rational::from(ticks) / &self.ticks_per_time
    }
}
