//! From the behaviours of all transitions to places, variables, arcs and clauses.

use pitpn_engine::{PlaceId, Rational, Tokens, TransitionId, Weighted};

use super::action::Action;
use super::behaviour::{Behaviour, Threshold};
use super::scope::{Scope, within};
use super::speed;
use super::spelling::{Binding, Speller};
use super::store::{Cell, INT, Role, Scalar};
use super::term::{Form, Term};
use crate::arc::ArcKind;
use crate::import::draft::Node;
use crate::import::{Parsed, number, unsupported};

/// A net that lacks only what depends on Roméo's mode of analysis.
pub(super) struct Model {
    /// For each store.
    pub(super) is_place: Vec<bool>,
    /// For each store: whether no guard but an arc tests it.
    only_arcs_test: Vec<bool>,
    /// For each store that is a place, the place of its first member.
    first_places: Vec<usize>,
    pub(super) speller: Speller,
    /// For each transition that can be paused, the condition under which its clock runs.
    pub(super) stopwatches: Vec<(TransitionId, Term)>,
    pub(super) priorities: Vec<(TransitionId, Option<Rational>)>,
}

impl Model {
    pub(super) fn new(scope: &mut Scope, behaviours: Vec<Behaviour>) -> Parsed<Self> {
        let mut model = Self::classify(scope, &behaviours);
        model.first_places = scope.declare_state(&model.is_place)?;
        for behaviour in behaviours {
            let owner = Node::Transition(behaviour.transition);
            let outcome = model.add(scope, behaviour);
            let outcome = outcome.map_err(|error| within(&scope.draft.describe(owner), error));
            scope.draft.recover(outcome)?;
        }
        scope.pausable = model.stopwatches.iter().map(|(transition, _)| *transition).collect();
        Ok(model)
    }

    /// An `int` is a place if arcs say all that is done with it and, in a net that has variables
    /// anyway, something adds to it. So is one that an `intermediate` changes, since only places
    /// have an intermediate value.
    fn classify(scope: &Scope, behaviours: &[Behaviour]) -> Self {
        let stores = &scope.stores;
        let can_be_place = stores.iter().map(|store| {
            let is_counted =
                store.scalar == INT && store.values.iter().all(|value| value.range.0 >= 0);
            store.role == Role::State && (is_counted || store.scalar == Scalar::Tokens)
        });
        let can_be_place: Vec<_> = can_be_place.collect();
        let mut must_be_place: Vec<_> =
            stores.iter().map(|store| store.scalar == Scalar::Tokens).collect();
        let (mut only_arcs_test, mut only_arcs_use) =
            (vec![true; stores.len()], vec![true; stores.len()]);
        let mut is_filled = vec![false; stores.len()];
        let strike = |flags: &mut [bool], term: &Term| {
            if let Form::Member(store, _) = term.form {
                flags[store] = false;
            }
        };
        for behaviour in behaviours {
            let Ok(split) = behaviour.split(stores, &can_be_place) else { continue };
            for ((store, _), usage) in &split.usages {
                is_filled[*store] |= usage.adds_tokens();
                must_be_place[*store] |= usage.has_intermediate();
                only_arcs_use[*store] &= usage.arcs(true).is_some_and(|arcs| arcs.rest.is_none());
            }
            split
                .conditions
                .iter()
                .for_each(|test| test.walk(&mut |term| strike(&mut only_arcs_test, term)));
            split
                .actions
                .iter()
                .for_each(|action| action.walk(&mut |term| strike(&mut only_arcs_use, term)));
        }
        let fits = |store: usize| {
            can_be_place[store]
                && (must_be_place[store] || (only_arcs_test[store] && only_arcs_use[store]))
        };
        let has_variables =
            (0..stores.len()).any(|store| stores[store].role == Role::State && !fits(store));
        let is_place =
            |store| fits(store) && (must_be_place[store] || is_filled[store] || !has_variables);
        Self {
            is_place: (0..stores.len()).map(is_place).collect(),
            only_arcs_test,
            first_places: Vec::new(),
            speller: Speller::default(),
            stopwatches: Vec::new(),
            priorities: Vec::new(),
        }
    }

    fn place(&self, (store, position): Cell) -> PlaceId {
        PlaceId(self.first_places[store] + position)
    }

    fn add(&mut self, scope: &mut Scope, behaviour: Behaviour) -> Parsed<()> {
        let Behaviour { transition, span, .. } = behaviour;
        let split = behaviour.split(&scope.stores, &self.is_place)?;
        self.priorities.push((transition, behaviour.priority));
        for (kind, cell, weight) in split.drawn {
            scope.draft.add_arc(
                transition,
                kind,
                Weighted { place: self.place(cell), weight },
                span,
            )?;
        }
        let mut actions: Vec<Action> = Vec::new();
        for (cell, usage) in split.usages {
            let place = self.place(cell);
            let Some(arcs) = usage.arcs(self.only_arcs_test[cell.0]) else {
                let place = scope.draft.describe(Node::Place(place));
                return Err(unsupported(
                    span,
                    format!("an `intermediate` that fits no arc of {place}"),
                )
                .with_hint(
                    "it can take what the guard asks for, or empty a place that the body sets",
                ));
            };
            for (kind, weight) in arcs.weights {
                let weight = Tokens::try_from(weight).map_err(|_| number::too_many_tokens(span))?;
                scope.draft.add_arc(transition, kind, Weighted { place, weight }, span)?;
            }
            actions.extend(arcs.rest.map(|count| count.as_action(&scope.stores, cell)));
        }
        actions.extend(split.actions);
        if !split.conditions.is_empty() {
            let guard =
                self.speller.term(scope, &Term::join(true, split.conditions), Binding::Implies);
            scope.draft.add_clause(transition, format!("when {guard}"), span)?;
        }
        if !actions.is_empty() {
            let updates = self.speller.updates(scope, &actions);
            scope.draft.add_clause(transition, format!("do {updates}"), span)?;
        }
        if !speed::is_stopwatch(&behaviour.speed, &self.is_place) {
            return Err(unsupported(span, "a speed that can be other than 0 and 1").with_hint(
                "a clock here runs at rate 1 or is paused, as with `min(1,max(0,k-P))`",
            ));
        }
        let runs = speed::runs(&behaviour.speed);
        if runs.as_truth() != Some(true)
            || !scope.draft.net.transitions[transition.0].paused_by.is_empty()
        {
            self.stopwatches.push((transition, runs));
        }
        Ok(())
    }

    /// Writes each speed into its transition, as arcs where it can be.
    pub(super) fn add_pauses(&mut self, scope: &mut Scope) -> Parsed<()> {
        for (transition, runs) in std::mem::take(&mut self.stopwatches) {
            let span = scope.draft.origin(Node::Transition(transition)).span;
            let mut rest = Vec::new();
            for condition in runs.conjuncts() {
                let test = Threshold::of(&scope.stores, condition)
                    .filter(|test| self.is_place[test.cell.0]);
                let Some(Threshold { cell, at_least, below }) = test else {
                    rest.push(condition.clone());
                    continue;
                };
                let arcs = below.map(|below| (ArcKind::Inhibit, below)).into_iter();
                for (kind, weight) in arcs.chain([(ArcKind::While, at_least)]) {
                    let arc = Weighted { place: self.place(cell), weight: weight as Tokens };
                    scope.draft.add_arc(transition, kind, arc, span)?;
                }
            }
            if !rest.is_empty() {
                let condition = self.speller.term(scope, &Term::join(true, rest), Binding::Implies);
                scope.draft.add_clause(transition, format!("while {condition}"), span)?;
            }
        }
        Ok(())
    }
}
