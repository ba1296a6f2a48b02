//! Concrete timed runs.

use pitpn_polyhedra::Rational;

use super::ids::VariableId;
use super::{PlaceId, Tokens, TransitionId, Valuation};

/// A run under one valuation, or the part of it that matters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// What the run shows.
    pub kind: TraceKind,
    /// The parameters' values.
    pub valuation: Valuation,
    /// The firings, in order.
    pub steps: Vec<Step>,
    /// When the state of interest is reached: at the last step or later.
    pub end_time: Rational,
    /// How the run goes on.
    pub ending: Ending,
    /// In a run to a fault of the model, the transition whose firing at `end_time` meets it.
    pub failing: Option<TransitionId>,
}

impl Trace {
    /// A finite trace without steps, at time 0.
    pub fn new(kind: TraceKind, valuation: Valuation) -> Self {
        Self {
            kind,
            valuation,
            steps: Vec::new(),
            end_time: Rational::ZERO,
            ending: Ending::Finite,
            failing: None,
        }
    }
}

/// What a trace shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TraceKind {
    /// A run that an `exists` property asks for.
    Witness,
    /// A run that breaks a `forall` or `leadsto` property.
    Counterexample,
    /// Just a run.
    Simulation,
    /// A run that stops at a fault of the model.
    Fault,
}

/// One firing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// When, counted from the start.
    pub time: Rational,
    /// What fires.
    pub fire: TransitionId,
    /// The marking after it, in the order of places and without the empty ones.
    pub marking: Vec<(PlaceId, Tokens)>,
    /// The variables after it, in order and without those that are 0.
    pub variables: Vec<(VariableId, i32)>,
}

impl Step {
    /// The firing of `fire` at `time` that leads to `marking`, which has a count for every place.
    pub fn new(time: Rational, fire: TransitionId, marking: &[Tokens]) -> Self {
        let counts = marking.iter().enumerate().filter(|(_, tokens)| **tokens > 0);
        Self {
            time,
            fire,
            marking: counts.map(|(place, &tokens)| (PlaceId(place), tokens)).collect(),
            variables: Vec::new(),
        }
    }

    /// The same step, after which the variables have these values.
    pub fn with_variables(self, values: &[i32]) -> Self {
        let all = (0..).map(VariableId).zip(values.iter().copied());
        Self { variables: all.filter(|(_, value)| *value != 0).collect(), ..self }
    }
}

/// How a run goes on after its trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// It does not matter: the trace has made its point.
    Finite,
    /// Nothing fires again and time passes for ever.
    Rest,
    /// The steps from this index on repeat for ever, with the same delays in each round. A round
    /// lasts from the time of the step before it (0 if there is none) to that of the last step.
    Loop(usize),
    /// As [`Ending::Loop`], but a round takes no time: a Zeno run.
    ZenoLoop(usize),
    /// The firing sequence from this index on repeats for ever, but its delays may change from
    /// round to round. The steps show the first round.
    DriftingLoop(usize),
}

impl Ending {
    /// The index of the first step that repeats, if any does.
    pub fn loop_from(self) -> Option<usize> {
        match self {
            Self::Finite | Self::Rest => None,
            Self::Loop(from) | Self::ZenoLoop(from) | Self::DriftingLoop(from) => Some(from),
        }
    }
}
