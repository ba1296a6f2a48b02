//! A net with its strategy applied.

use std::collections::BTreeSet;
use std::ops::Index;

use pitpn_polyhedra::Rational;

use super::clause::Clause;
use super::rule::Rule;
use crate::model::{
    Obstacle, Param, ParamId, Place, PlaceId, Predicate, RunRules, Step, Tokens, TransitionId,
    Valuation, Var, VariableId, comparisons,
};

/// A net with its strategy applied.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub(crate) params: Vec<Param>,
    /// The net's own places, and then one for each cell.
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Rule>,
    /// Without orders, which the transitions have.
    pub(crate) liveness: RunRules,
    pub(super) cells: Vec<Cell>,
    /// The pause conditions that compare clocks, each with its transition and the cell that keeps
    /// its truth from one firing to the next.
    pub(super) latches: Vec<(TransitionId, Predicate, PlaceId)>,
    /// `None` if no run can meet a fault.
    pub(super) risks: Option<Risks>,
}

/// A place that holds a value, less its least value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub(super) low: i64,
    pub(super) high: i64,
    /// `None` for what the engine itself remembers.
    pub(super) variable: Option<VariableId>,
}

/// The conditions that may meet a fault.
#[derive(Clone, Debug)]
pub(super) struct Risks {
    /// Transitions whose guards or pause conditions may, each with its name.
    pub(super) transitions: Vec<(TransitionId, String)>,
    pub(super) asked: Vec<Predicate>,
}

impl Machine {
    /// How many of the places are the net's own.
    pub(crate) fn own_places(&self) -> usize {
        self.places.len() - self.cells.len()
    }

    /// How many of the places are the net's own or its variables.
    pub(crate) fn shown_places(&self) -> usize {
        self.own_places() + self.cells.partition_point(|cell| cell.variable.is_some())
    }

    pub(super) fn cell(&self, place: PlaceId) -> Option<&Cell> {
        self.cells.get(place.0.checked_sub(self.own_places())?)
    }

    /// The least and the greatest value that a cell's place stands for.
    pub(crate) fn range(&self, place: PlaceId) -> Option<(i64, i64)> {
        self.cell(place).map(|cell| (cell.low, cell.high))
    }

    /// The values of the net's variables, whose cells come first.
    pub(crate) fn variables(&self, marking: &[Tokens]) -> Vec<i32> {
        let cells = self.cells.iter().zip(&marking[self.own_places()..]);
        let own = cells.take_while(|(cell, _)| cell.variable.is_some());
        own.map(|(cell, held)| (cell.low + i64::from(*held)) as i32).collect()
    }

    /// The firing that leads to this marking, as a trace shows it.
    pub(crate) fn step(&self, time: Rational, fired: TransitionId, after: &[Tokens]) -> Step {
        Step::new(time, fired, &after[..self.own_places()]).with_variables(&self.variables(after))
    }

    /// What to say if the place keeps growing. A cell does not, unless its range is vast.
    pub(crate) fn growth(&self, place: PlaceId) -> Option<Obstacle> {
        const VAST: i64 = 1 << 24;
        let Some(cell) = self.cell(place) else { return Some(Obstacle::GrowingPlace(place)) };
        cell.variable.filter(|_| cell.high - cell.low > VAST).map(Obstacle::GrowingVariable)
    }

    /// What to say if the place's count does not fit.
    pub(crate) fn overflow(&self, place: PlaceId) -> Obstacle {
        match self.cell(place) {
            None => Obstacle::TokenOverflow(place),
            Some(_) => Obstacle::Unsupported(format!(
                "a condition needs `{}` below 2^32",
                self.places[place.0].name
            )),
        }
    }

    /// The clocks that pause conditions compare.
    pub(crate) fn latched_clocks(&self) -> BTreeSet<TransitionId> {
        let exprs = self.latches.iter().flat_map(|(_, condition, _)| comparisons(condition));
        let vars = exprs.flat_map(|it| it.expr.vars());
        vars.filter_map(|var| if let Var::Clock(id) = var { Some(id) } else { None }).collect()
    }

    /// The parameters that pause conditions compare clocks with.
    fn latched_params(&self) -> impl Iterator<Item = ParamId> {
        let exprs = self.latches.iter().flat_map(|(_, condition, _)| comparisons(condition));
        exprs.flat_map(|it| it.expr.params())
    }

    /// Whether a change of any clock can change this place.
    pub(crate) fn is_latch(&self, place: PlaceId) -> bool {
        self.latches.iter().any(|(_, _, cell)| *cell == place)
    }

    /// The parameters that the net itself mentions.
    pub(crate) fn own_params(&self) -> BTreeSet<ParamId> {
        let intervals = self.transitions.iter().map(|rule| &rule.interval);
        let ends = intervals.flat_map(|it| it.high.iter().chain([&it.low]));
        ends.flat_map(|end| end.value.params())
            .chain(self.counts())
            .chain(self.latched_params())
            .collect()
    }

    pub(crate) fn has_latches(&self) -> bool {
        !self.latches.is_empty()
    }

    pub(crate) fn may_fault(&self) -> bool {
        self.risks.is_some()
    }

    /// The net with just these places, in order, and these transitions. It has no latch or fault.
    pub(crate) fn part(&self, places: &BTreeSet<PlaceId>, transitions: Vec<Rule>) -> Self {
        Self {
            params: self.params.clone(),
            places: places.iter().map(|place| self.places[place.0].clone()).collect(),
            transitions,
            liveness: RunRules::default(),
            cells: places.iter().filter_map(|place| self.cell(*place).copied()).collect(),
            latches: Vec::new(),
            risks: None,
        }
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId)
    }

    /// Whether it uses no clause but these.
    pub(crate) fn uses_only(&self, allowed: &[Clause]) -> bool {
        let own = [
            (self.has_latches(), Clause::Latch),
            (self.may_fault(), Clause::Fault),
            (self.liveness != RunRules::default(), Clause::Liveness),
        ];
        let own = own.into_iter().filter_map(|(is_used, clause)| is_used.then_some(clause));
        self.transitions
            .iter()
            .flat_map(Rule::clauses)
            .chain(own)
            .all(|clause| allowed.contains(&clause))
    }

    /// The parameters that the initial marking mentions, in order.
    pub(crate) fn counts(&self) -> Vec<ParamId> {
        let params = self.places.iter().flat_map(|place| place.initial.params());
        params.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The initial marking under a valuation, or the place whose count does not fit.
    pub(crate) fn initial(&self, valuation: &Valuation) -> Result<Vec<Tokens>, PlaceId> {
        let tokens = |(index, place): (usize, &Place)| {
            Tokens::try_from(valuation.evaluate(&place.initial).floor()).map_err(|_| PlaceId(index))
        };
        self.places.iter().enumerate().map(tokens).collect()
    }
}

impl Index<TransitionId> for Machine {
    type Output = Rule;

    #[inline]
    fn index(&self, id: TransitionId) -> &Rule {
        &self.transitions[id.0]
    }
}
