//! What follows the query along a sampled run.

use indexmap::IndexSet;
use pitpn_polyhedra::Rational;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::concrete::{Bound, Conditions, Future, State, Stretch, System};
use crate::model::{Latency, Path, Predicate};
use crate::problem::{Automaton, FormulaId, Letter, Obligations};

/// How far a run has come towards the goal, as numbered by its observer. It starts at 0.
pub(super) type Watch = usize;

/// Where a stretch leaves a run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Advance {
    /// At the goal, this long after the state that was shown.
    Goal(Rational),
    /// On its way, having put off these promises.
    To(Watch, Obligations),
}

pub(super) trait Observer {
    /// The conditions on clocks that it looks at.
    fn conditions(&self) -> Conditions;

    /// Whether a delay matters to it. If not, it looks at markings alone.
    fn sees_delays(&self) -> bool {
        true
    }

    /// The ways to go on after a stretch, of which `state` is one state.
    fn read(&mut self, watch: Watch, state: &State, stretch: &Stretch) -> Vec<Advance>;

    /// Whether a run that reaches the goal may have this watch for ever.
    fn may_last(&self, _: Watch) -> bool {
        false
    }

    /// Whether the goal is reached if all states from here on look like this one.
    fn accepts_for_ever(&self, _: Watch, _: &State) -> bool {
        false
    }

    /// Every promise that a run can put off.
    fn promises(&self) -> Obligations {
        Vec::new()
    }
}

/// Seeks a run that satisfies a path formula.
pub(super) struct FormulaObserver<'a> {
    system: &'a System,
    automaton: Automaton,
    owed: IndexSet<Box<[FormulaId]>, FxBuildHasher>,
    is_transient: Vec<bool>,
}

impl<'a> FormulaObserver<'a> {
    pub(super) fn new(system: &'a System, path: &Path) -> Self {
        let automaton = Automaton::new(path);
        let start = automaton.start();
        let mut observer =
            Self { system, automaton, owed: IndexSet::default(), is_transient: Vec::new() };
        observer.watch(&start);
        observer
    }

    fn watch(&mut self, owed: &[FormulaId]) -> Watch {
        let (watch, is_new) = self.owed.insert_full(owed.into());
        self.is_transient.extend(is_new.then(|| self.automaton.is_transient(owed)));
        watch
    }

    fn letter(&self, state: &State, opens: bool) -> Letter {
        let earliest = Bound { value: state.time().clone(), open: false };
        let future = Future { system: self.system, earliest, marking_of: None };
        let atoms = self.automaton.atoms();
        Letter {
            now: atoms.iter().map(|atom| self.system.satisfies(state, atom)).collect(),
            for_ever: atoms.iter().map(|atom| future.truth(atom)).collect(),
            opens,
        }
    }
}

impl Observer for FormulaObserver<'_> {
    fn conditions(&self) -> Conditions {
        Conditions::of(self.automaton.atoms())
    }

    fn sees_delays(&self) -> bool {
        self.automaton.watches_clocks()
    }

    fn read(&mut self, watch: Watch, state: &State, stretch: &Stretch) -> Vec<Advance> {
        let letter = self.letter(state, *stretch != Stretch::Instant);
        let readings = self.automaton.read(&self.owed[watch], letter);
        let advances = readings.iter().map(|reading| match reading.owed[..] {
            [] => Advance::Goal(Rational::ZERO),
            _ => Advance::To(self.watch(&reading.owed), reading.postponed.clone()),
        });
        advances.collect()
    }

    fn may_last(&self, watch: Watch) -> bool {
        !self.is_transient[watch]
    }

    fn accepts_for_ever(&self, watch: Watch, state: &State) -> bool {
        self.automaton.accepts_for_ever(&self.owed[watch], &self.letter(state, false))
    }

    fn promises(&self) -> Obligations {
        self.automaton.promises()
    }
}

/// Seeks a trigger whose response takes too long. Only the earliest that waits is timed.
pub(super) struct ResponseObserver<'a> {
    system: &'a System,
    trigger: &'a Predicate,
    response: &'a Predicate,
    within: Rational,
    sought: Latency,
    /// For each watch, how long a trigger has waited, if one does.
    waits: Vec<Option<Rational>>,
    watches: FxHashMap<Rational, Watch>,
}

impl<'a> ResponseObserver<'a> {
    const IDLE: Watch = 0;

    pub(super) fn new(
        system: &'a System,
        [trigger, response]: [&'a Predicate; 2],
        within: Rational,
        sought: Latency,
    ) -> Self {
        Self {
            system,
            trigger,
            response,
            within,
            sought,
            waits: vec![None],
            watches: FxHashMap::default(),
        }
    }
}

impl Observer for ResponseObserver<'_> {
    fn conditions(&self) -> Conditions {
        Conditions::of([self.trigger, self.response])
    }

    fn read(&mut self, watch: Watch, state: &State, stretch: &Stretch) -> Vec<Advance> {
        let holds = |predicate| self.system.satisfies(state, predicate);
        let wait =
            self.waits[watch].clone().or_else(|| holds(self.trigger).then_some(Rational::ZERO));
        let is_as_sought = |wait: &Rational| match self.sought {
            Latency::Longer => false,
            Latency::AtLeast => *wait >= self.within,
            Latency::AtMost => *wait <= self.within,
        };
        if wait.as_ref().is_some_and(is_as_sought) && holds(self.response) {
            return vec![Advance::Goal(Rational::ZERO)];
        }
        let Some(mut wait) = wait.filter(|_| !holds(self.response)) else {
            return vec![Advance::To(Self::IDLE, Vec::new())];
        };
        if let Stretch::Between { from, to: Some(to) } = stretch {
            let due = from + &self.within - &wait;
            if due < *to && self.sought != Latency::AtMost {
                return vec![Advance::Goal((due + to) / Rational::from(2) - state.time())];
            }
            // Past its bound, one wait is as good as another.
            wait = (wait + to - from).min(&self.within + Rational::ONE);
        }
        let watch = self.watches.entry(wait).or_insert_with_key(|wait| {
            self.waits.push(Some(wait.clone()));
            self.waits.len() - 1
        });
        vec![Advance::To(*watch, Vec::new())]
    }
}
