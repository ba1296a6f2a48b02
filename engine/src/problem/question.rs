//! A query as every search sees it: for which valuations does the net have a certain run?

use crate::model::{
    Error, Latency, Linear, Net, Objective, ParamId, Path, Predicate, Property, Query, Region,
    TraceKind, try_domain, validate,
};
use crate::problem::Automaton;
use crate::step::Machine;

/// A net with its strategy applied, and the run that is sought in it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) net: Machine,
    pub(crate) goal: Goal,
    /// Whether such a run makes the property hold or fail.
    pub(crate) kind: TraceKind,
    pub(crate) domain: Region,
    /// If given, only the bound of this over the valuations that have the run is wanted.
    pub(crate) prize: Option<Objective>,
}

/// The run that is sought.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// One that satisfies the formula.
    Run(Path),
    /// One in which the wait from a `trigger` state to a `response` state is as `sought`: as a
    /// rule, longer than `within`.
    Overdue { trigger: Predicate, response: Predicate, within: Linear, sought: Latency },
}

impl Problem {
    /// The query is no measure.
    pub(crate) fn new(net: &Net, query: &Query, sought: Latency) -> Result<Self, Error> {
        validate(net, query)?;
        let domain = try_domain(net, Some(query))?;
        let (net, property) = Machine::new(net, &query.strategy, &query.property)?;
        let (goal, kind) = Goal::of(property, sought);
        if matches!(&goal, Goal::Run(path) if Automaton::new(path).is_too_large()) {
            return Err(Error::FormulaTooLarge);
        }
        Ok(Self { net, goal, kind, domain, prize: None })
    }

    /// The parameters of the initial marking that have no upper bound in the region.
    pub(crate) fn unbounded_counts(&self, region: &Region) -> Vec<ParamId> {
        self.net.counts().into_iter().filter(|&param| region.is_unbounded(param)).collect()
    }
}

impl Goal {
    /// The run that settles a property, and what that run then shows.
    pub(crate) fn of(property: Property, sought: Latency) -> (Self, TraceKind) {
        match property {
            Property::Exists(path) => (Self::Run(path), TraceKind::Witness),
            Property::Forall(path) => {
                (Self::Run(Path::Not(Box::new(path))), TraceKind::Counterexample)
            }
            Property::Responds { trigger, response, within } => {
                (Self::Overdue { trigger, response, within, sought }, TraceKind::Counterexample)
            }
            Property::Measure(..) => unreachable!("a measure is asked as other properties"),
        }
    }

    pub(crate) fn sought(&self) -> Latency {
        if let Self::Overdue { sought, .. } = self { *sought } else { Latency::Longer }
    }

    /// The states sought, if the goal is just to reach one. A window becomes bounds on `time`.
    pub(crate) fn target(&self) -> Option<Predicate> {
        fn state(path: &Path) -> Option<Predicate> {
            let all = |parts: &[Path]| parts.iter().map(state).collect::<Option<Vec<_>>>();
            match path {
                Path::State(predicate) => Some(predicate.clone()),
                Path::Not(inner) => state(inner).map(Predicate::negated),
                Path::And(parts) => all(parts).map(Predicate::And),
                Path::Or(parts) => all(parts).map(Predicate::Or),
                _ => None,
            }
        }
        fn reached(path: &Path, positive: bool) -> Option<Predicate> {
            let (window, target) = match path {
                Path::Not(inner) => return reached(inner, !positive),
                Path::Eventually(window, inner) if positive => (window, state(inner)?),
                Path::Always(window, inner) if !positive => (window, state(inner)?.negated()),
                _ => return None,
            };
            Some(match window {
                Some(window) => Predicate::And(vec![target, window.predicate()]),
                None => target,
            })
        }
        match self {
            Self::Run(path) => reached(path, true),
            Self::Overdue { .. } => None,
        }
    }
}
