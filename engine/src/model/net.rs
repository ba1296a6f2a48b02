//! Nets: parameters, places, variables, transitions and priorities.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::ids::{PlaceId, Tokens, TransitionId};
use super::term::Statement;
use super::{Linear, Predicate};

/// A parametric time Petri net with inhibitor arcs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Net {
    /// The title, if it has one.
    pub name: Option<String>,
    /// The unknowns.
    pub params: Vec<Param>,
    /// The places.
    pub places: Vec<Place>,
    /// The transitions.
    pub transitions: Vec<Transition>,
    /// Constraints on the parameters, all of which are taken to hold.
    pub assumptions: Vec<Predicate>,
    /// Priorities that hold in every query. The engine closes them transitively.
    pub priorities: Vec<Priority>,
    /// The variables.
    pub variables: Vec<Variable>,
    /// Further rules that hold in every query.
    pub rules: RunRules,
}

/// An unknown number, at least 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Param {
    /// What results call it.
    pub name: String,
    /// Whether it is real or whole.
    pub kind: ParamKind,
    /// The values it may take.
    pub range: Interval,
}

impl Param {
    /// A parameter that may take any value from 0 up.
    pub fn new(name: impl Into<String>, kind: ParamKind) -> Self {
        Self { name: name.into(), kind, range: Interval::default() }
    }
}

/// The numbers a parameter ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParamKind {
    /// Real numbers.
    Time,
    /// Whole numbers.
    Int,
}

/// A place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// What results call it.
    pub name: String,
    /// Its tokens at the start: linear in `int` parameters, with whole coefficients.
    pub initial: Linear,
}

impl Place {
    /// A place that starts with `initial` tokens.
    pub fn new(name: impl Into<String>, initial: Linear) -> Self {
        Self { name: name.into(), initial }
    }
}

/// A whole number that is part of the state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    /// What results call it.
    pub name: String,
    /// How its values are written.
    pub kind: VariableKind,
    /// Its least value.
    pub low: i32,
    /// Its greatest value.
    pub high: i32,
    /// Its value at the start: linear in `int` parameters, with whole coefficients.
    pub initial: Linear,
}

/// How a variable's values are written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableKind {
    /// As numbers.
    Int,
    /// As `false` for 0 and `true` for 1.
    Bool,
    /// As these names, the first of which is 0.
    Enum(Arc<[String]>),
}

impl Variable {
    /// A variable of kind `int`.
    pub fn new(name: impl Into<String>, low: i32, high: i32, initial: Linear) -> Self {
        Self { name: name.into(), kind: VariableKind::Int, low, high, initial }
    }

    /// A value as it is written: `3`, `true` or `short`.
    pub fn spell(&self, value: i32) -> String {
        match (&self.kind, usize::try_from(value)) {
            (VariableKind::Bool, _) => (value != 0).to_string(),
            (VariableKind::Enum(names), Ok(index)) if index < names.len() => names[index].clone(),
            _ => value.to_string(),
        }
    }
}

/// The place and weight of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weighted {
    /// The place at the arc's other end.
    pub place: PlaceId,
    /// At least 1.
    pub weight: Tokens,
}

/// A transition. No list of arcs names a place twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Transition {
    /// What results call it.
    pub name: String,
    /// The clock values at which it may fire.
    pub interval: Interval,
    /// The tokens it takes.
    pub inputs: Vec<Weighted>,
    /// The tokens it gives.
    pub outputs: Vec<Weighted>,
    /// `read`: disabled unless all of these are covered.
    pub reads: Vec<Weighted>,
    /// `unless`: disabled while any of these is covered.
    pub disabled_by: Vec<Weighted>,
    /// `inhibit`: paused while any of these is covered.
    pub paused_by: Vec<Weighted>,
    /// `while`: paused unless all of these are covered.
    pub runs_while: Vec<Weighted>,
    /// `reset`: emptied after the inputs are taken and before the outputs are given.
    pub resets: Vec<PlaceId>,
    /// `when`: disabled unless all of these hold. They are tested in order, after the arcs, and may
    /// mention places, variables, `int` parameters and `bounded` with a constant.
    pub guards: Vec<Predicate>,
    /// Paused while any of these holds. They may also use `enabled`, and compare the difference of
    /// two clocks with parameters. They are evaluated at the start and after each firing.
    pub pauses: Vec<Predicate>,
    /// `do`: run in order once the outputs are given.
    pub updates: Vec<Statement>,
}

impl Transition {
    /// A transition with no arcs and the interval `[0, inf)`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Whether its inputs and `read` arcs are covered and no `unless` arc is. Its
    /// guards are not tested.
    pub fn is_enabled(&self, marking: &[Tokens]) -> bool {
        let covered = |arc: &Weighted| marking[arc.place.0] >= arc.weight;
        self.inputs.iter().all(covered)
            && self.reads.iter().all(covered)
            && !self.disabled_by.iter().any(covered)
    }

    /// Whether an `inhibit` or `while` arc stops its clock.
    pub fn is_paused(&self, marking: &[Tokens]) -> bool {
        let covered = |arc: &Weighted| marking[arc.place.0] >= arc.weight;
        self.paused_by.iter().any(covered) || !self.runs_while.iter().all(covered)
    }
}

/// One end of an interval.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Endpoint {
    /// Linear in parameters.
    pub value: Linear,
    /// Whether the value itself is left out.
    pub open: bool,
}

impl Endpoint {
    /// An end that belongs to its interval.
    pub fn closed(value: Linear) -> Self {
        Self { value, open: false }
    }

    /// An end that does not belong to its interval.
    pub fn open(value: Linear) -> Self {
        Self { value, open: true }
    }
}

/// An interval of numbers; by default `[0, inf)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    /// The lower end.
    pub low: Endpoint,
    /// The upper end, or `None` for infinity.
    pub high: Option<Endpoint>,
}

impl Interval {
    /// `[low, high]`.
    pub fn closed(low: Linear, high: Linear) -> Self {
        Self { low: Endpoint::closed(low), high: Some(Endpoint::closed(high)) }
    }
}

/// None of `lower` can fire at an instant when one of `higher` is firable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Priority {
    /// The preferred transitions.
    pub higher: Vec<TransitionId>,
    /// Those that give way.
    pub lower: Vec<TransitionId>,
}

/// Rules on the order of firings at one instant, and on which infinite runs count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RunRules {
    /// `order`: one of `lower` may fire only while each active one of `higher` has its clock below
    /// its upper bound, and each of those that keeps its clock must then run for some time before
    /// it fires. The engine closes them transitively.
    pub orders: Vec<Priority>,
    /// No run waits for ever while a transition is active.
    pub progress: bool,
    /// No run keeps one of these active for ever, from some point on, without firing it.
    pub fair: Vec<TransitionId>,
    /// No run fires for ever in finite time.
    pub nonzeno: bool,
}

impl RunRules {
    /// The rules of both.
    pub(crate) fn and(&self, other: &Self) -> Self {
        let fair: BTreeSet<_> = self.fair.iter().chain(&other.fair).copied().collect();
        Self {
            orders: [&self.orders[..], &other.orders].concat(),
            progress: self.progress || other.progress,
            fair: fair.into_iter().collect(),
            nonzeno: self.nonzeno || other.nonzeno,
        }
    }
}
