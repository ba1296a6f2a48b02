//! The part of a mode that follows the query along a run.

use super::gauge::Gauge;
use super::test::{Scene, Test};
use crate::model::{Latency, Linear, Predicate, Truth};
use crate::problem::{Automaton, Goal, Letter, Obligations, Problem, Reading};

/// How far a run has come towards the goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Watch {
    /// What the rest of the run must satisfy.
    Owing(Obligations),
    /// No trigger of a bounded `leadsto` waits for its response.
    Idle,
    /// One does. Only the earliest is timed, since it is the first to be overdue.
    Waiting,
    /// Its response has just come, and all that is left is to look at how long that took.
    Answered,
    /// Its response has just come while the trigger still holds. If any time passes, the next
    /// latency starts and ends in one state.
    Lingering,
}

/// Where a letter leaves a run: at the goal if `watch` is `None`.
pub(super) struct Advance {
    pub(super) watch: Option<Watch>,
    pub(super) postponed: Obligations,
}

pub(super) enum Watcher {
    Formula(Automaton, Vec<Test>),
    Response { trigger: Test, response: Test, within: Linear, sought: Latency },
}

impl Watcher {
    pub(super) fn new(problem: &Problem, gauges: &mut Vec<Gauge>) -> Self {
        let mut compile =
            |predicate: &Predicate, wanted| Test::of(predicate, wanted, &problem.net, gauges);
        match &problem.goal {
            Goal::Run(path) => {
                let automaton = Automaton::new(path);
                let atoms = automaton.atoms().iter().map(|atom| compile(atom, true)).collect();
                Self::Formula(automaton, atoms)
            }
            Goal::Overdue { trigger, response, within, sought } => {
                // Where a latency must end, neither truth of either predicate favours the goal.
                if *sought != Latency::Longer {
                    drop([compile(trigger, false), compile(response, true)]);
                }
                let (trigger, response) = (compile(trigger, true), compile(response, false));
                Self::Response { trigger, response, within: within.clone(), sought: *sought }
            }
        }
    }

    /// One that never reaches a goal.
    pub(super) fn indifferent() -> Self {
        Self::Response {
            trigger: Test::Constant(false),
            response: Test::Constant(true),
            within: Linear::default(),
            sought: Latency::Longer,
        }
    }

    pub(super) fn start(&self) -> Watch {
        match self {
            Self::Formula(automaton, _) => Watch::Owing(automaton.start()),
            Self::Response { .. } => Watch::Idle,
        }
    }

    /// Whether a change of sign during a delay is a letter. For `next` it must not be.
    pub(super) fn reads_delays(&self) -> bool {
        match self {
            Self::Formula(automaton, _) => automaton.watches_clocks(),
            Self::Response { .. } => true,
        }
    }

    /// All that the goal asks of states, unless it can need a cycle.
    pub(super) fn atoms_of_finite_goal<'a>(&'a self, goal: &'a Goal) -> Option<Vec<&'a Predicate>> {
        match (self, goal) {
            (Self::Formula(automaton, _), _) => {
                automaton.has_no_cycles().then(|| automaton.atoms().iter().collect())
            }
            (_, Goal::Overdue { trigger, response, .. }) => Some(vec![trigger, response]),
            (_, Goal::Run(_)) => None,
        }
    }

    /// The longest wait that a bounded `leadsto` allows.
    pub(super) fn deadline(&self) -> Option<&Linear> {
        match self {
            Self::Formula(..) => None,
            Self::Response { within, .. } => Some(within),
        }
    }

    pub(super) fn seeks(&self, latency: Latency) -> bool {
        matches!(self, Self::Response { sought, .. } if *sought == latency)
    }

    /// Whether a run may reach the goal only by going on for ever.
    pub(super) fn needs_cycles(&self) -> bool {
        matches!(self, Self::Formula(automaton, _) if !automaton.has_no_cycles())
    }

    /// A test that caps leave undecided is taken the way that favours the goal.
    pub(super) fn read(&self, watch: &Watch, scene: &Scene<'_>, opens: bool) -> Vec<Advance> {
        match (self, watch) {
            (Self::Formula(automaton, atoms), Watch::Owing(owed)) => {
                let advance = |Reading { owed, postponed }: &Reading| Advance {
                    watch: (!owed.is_empty()).then(|| Watch::Owing(owed.clone())),
                    postponed: postponed.clone(),
                };
                automaton.read(owed, letter(atoms, scene, opens)).iter().map(advance).collect()
            }
            (Self::Response { trigger, response, sought, .. }, _) => {
                let was_waiting = *watch == Watch::Waiting;
                let is_under_way = was_waiting || trigger.now(scene) != Truth::False;
                let ends = is_under_way && response.now(scene) == Truth::True;
                // In a stretch without a first state, the clock is already past the latency's end.
                let is_timed = match sought {
                    Latency::Longer => false,
                    Latency::AtLeast => !(opens && was_waiting),
                    Latency::AtMost => true,
                };
                let next = if is_under_way && !ends { Watch::Waiting } else { Watch::Idle };
                let lingers =
                    *sought == Latency::AtMost && was_waiting && trigger.now(scene) != Truth::False;
                let ended = [(is_timed, Watch::Answered), (lingers, Watch::Lingering)].into_iter();
                let all = ended.filter_map(|(may, it)| (ends && may).then_some(it)).chain([next]);
                all.map(|watch| Advance { watch: Some(watch), postponed: Vec::new() }).collect()
            }
            (Self::Formula(..), _) => unreachable!("a formula is watched by what it owes"),
        }
    }

    /// Every promise that a run can postpone.
    pub(super) fn promises(&self) -> Obligations {
        match self {
            Self::Formula(automaton, _) => automaton.promises(),
            Self::Response { .. } => Vec::new(),
        }
    }

    /// Whether the goal is reached by staying in this scene for ever.
    pub(super) fn accepts_rest(&self, watch: &Watch, scene: &Scene<'_>) -> bool {
        match (self, watch) {
            (Self::Formula(automaton, atoms), Watch::Owing(owed)) => {
                automaton.accepts_for_ever(owed, &letter(atoms, scene, false))
            }
            _ => false,
        }
    }

    /// Whether a run that reaches the goal is in this state only finitely often.
    pub(super) fn is_transient(&self, watch: &Watch) -> bool {
        match (self, watch) {
            (Self::Formula(automaton, _), Watch::Owing(owed)) => automaton.is_transient(owed),
            _ => true,
        }
    }
}

fn letter(atoms: &[Test], scene: &Scene<'_>, opens: bool) -> Letter {
    Letter {
        now: atoms.iter().map(|atom| atom.now(scene) != Truth::False).collect(),
        for_ever: atoms.iter().map(|atom| atom.for_ever(scene)).collect(),
        opens,
    }
}
