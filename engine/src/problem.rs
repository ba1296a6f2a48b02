//! A query as every search sees it: for which valuations does the net have a certain run?

use crate::error::Error;
use crate::model::{
    Linear, Net, Path, Predicate, Priority, Property, Query, Relation, Tokens, TransitionId, Var,
    Window,
};
use crate::monitor::Automaton;
use crate::region::{Region, try_domain};
use crate::trace::TraceKind;

/// A net with its strategy applied, and the run that is sought in it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Has the intervals that `eager` and `lazy` leave. Read `preferred`, not its priorities.
    pub(crate) net: Net,
    /// For each transition, the marking predicates that pause it.
    pub(crate) suspended: Vec<Vec<Predicate>>,
    /// For each transition, all those that it gives way to, transitively.
    pub(crate) preferred: Vec<Vec<TransitionId>>,
    pub(crate) goal: Goal,
    /// Whether such a run makes the property hold or fail.
    pub(crate) kind: TraceKind,
    pub(crate) domain: Region,
}

/// The run that is sought.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    /// One that satisfies the formula.
    Run(Path),
    /// One in which more than `within` passes after a `trigger` state with no `response` state.
    Overdue { trigger: Predicate, response: Predicate, within: Linear },
}

impl Problem {
    pub(crate) fn new(net: &Net, query: &Query) -> Result<Self, Error> {
        crate::validate::validate(net, query)?;
        let domain = try_domain(net, Some(query))?;
        let strategy = &query.strategy;
        let priorities = net.priorities.iter().chain(&strategy.priorities);
        let preferred = close_priorities(net, priorities)?;

        let mut net = net.clone();
        for transition in &strategy.eager {
            let interval = &mut net.transitions[transition.0].interval;
            interval.high = Some(interval.low.clone());
        }
        for transition in &strategy.lazy {
            let interval = &mut net.transitions[transition.0].interval;
            if let Some(high) = &interval.high {
                interval.low = high.clone();
            }
        }
        let mut suspended = vec![Vec::new(); net.transitions.len()];
        for (transition, condition) in &strategy.suspended {
            suspended[transition.0].push(condition.clone());
        }
        let (goal, kind) = Goal::of(&query.property);
        if matches!(&goal, Goal::Run(path) if Automaton::new(path).is_too_large()) {
            return Err(Error::FormulaTooLarge);
        }
        Ok(Self { net, suspended, preferred, goal, kind, domain })
    }

    /// Whether the transition is enabled, and paused by neither an arc nor the strategy.
    pub(crate) fn is_active(&self, transition: TransitionId, marking: &[Tokens]) -> bool {
        self.net.transitions[transition.0].is_enabled(marking)
            && !self.is_paused(transition, marking)
    }

    pub(crate) fn is_paused(&self, transition: TransitionId, marking: &[Tokens]) -> bool {
        let mut conditions = self.suspended[transition.0].iter();
        self.net.transitions[transition.0].is_paused(marking)
            || conditions.any(|condition| self.marking_satisfies(condition, marking))
    }

    /// The truth of a predicate that depends on the marking alone.
    pub(crate) fn marking_satisfies(&self, predicate: &Predicate, marking: &[Tokens]) -> bool {
        let value_of = |var| match var {
            Var::Place(place) => marking[place.0].into(),
            _ => unreachable!("the predicate depends on the marking alone"),
        };
        predicate.evaluate(&mut |atom| match atom {
            Predicate::Compare(comparison) => {
                comparison.relation.accepts(comparison.expr.evaluate(value_of).cmp(&0.into()))
            }
            Predicate::Bounded(bound) => {
                let most = marking.iter().max();
                most.is_none_or(|&most| bound.evaluate(value_of) >= most.into())
            }
            Predicate::Deadlock => {
                (0..self.net.transitions.len()).all(|t| !self.is_active(TransitionId(t), marking))
            }
            Predicate::Enabled(t) => self.net.transitions[t.0].is_enabled(marking),
            Predicate::Active(t) => self.is_active(*t, marking),
            _ => unreachable!("`evaluate` handles the connectives"),
        })
    }
}

impl Goal {
    /// The run that settles a property, and what that run then shows.
    pub(crate) fn of(property: &Property) -> (Self, TraceKind) {
        match property.clone() {
            Property::Exists(path) => (Self::Run(path), TraceKind::Witness),
            Property::Forall(path) => {
                (Self::Run(Path::Not(Box::new(path))), TraceKind::Counterexample)
            }
            Property::Responds { trigger, response, within } => {
                (Self::Overdue { trigger, response, within }, TraceKind::Counterexample)
            }
        }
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
                Some(window) => Predicate::And(vec![target, within(window)]),
                None => target,
            })
        }
        match self {
            Self::Run(path) => reached(path, true),
            Self::Overdue { .. } => None,
        }
    }
}

/// The states whose time lies in the window.
pub(crate) fn within(window: &Window) -> Predicate {
    let time = |relation, bound: &Linear| {
        Predicate::compare(Linear::var(Var::Time), relation, bound.clone())
    };
    let from =
        (window.from != Linear::default()).then(|| time(Relation::GreaterOrEqual, &window.from));
    let to = window.to.as_ref().map(|to| time(Relation::LessOrEqual, to));
    Predicate::And(from.into_iter().chain(to).collect())
}

fn close_priorities<'a>(
    net: &Net,
    priorities: impl Iterator<Item = &'a Priority>,
) -> Result<Vec<Vec<TransitionId>>, Error> {
    let mut direct = vec![Vec::new(); net.transitions.len()];
    for priority in priorities {
        priority.lower.iter().for_each(|lower| direct[lower.0].push(&priority.higher));
    }
    let mut seen_from = vec![None; direct.len()];
    let above = |lower: usize| {
        let mut found = vec![TransitionId(lower)];
        let mut next = 0;
        while let Some(&TransitionId(current)) = found.get(next) {
            next += 1;
            for &higher in direct[current].iter().copied().flatten() {
                if higher.0 == lower {
                    let name = &net.transitions[lower].name;
                    return Err(Error::Invalid(format!("`{name}` is preferred over itself")));
                }
                if seen_from[higher.0].replace(lower) != Some(lower) {
                    found.push(higher);
                }
            }
        }
        Ok(found.split_off(1))
    };
    (0..direct.len()).map(above).collect()
}
