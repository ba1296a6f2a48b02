//! A transition under a strategy, and the places that it touches.

use std::collections::BTreeMap;

use super::clause::Clause;
use crate::model::{
    Interval, Linear, PlaceId, Predicate, Tokens, Transition, TransitionId, Var, Weighted,
    places_in, rewrite, substitute,
};

/// A transition under a strategy.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// As `eager` and `lazy` leave it.
    pub(crate) interval: Interval,
    /// All the transitions that it gives way to, transitively.
    pub(crate) gives_way_to: Vec<TransitionId>,
    /// In the order of [`Arcs`].
    pub(super) arcs: [Vec<Weighted>; 6],
    pub(super) resets: Vec<PlaceId>,
    /// It is paused while one of these holds. They have no atoms but comparisons.
    pub(super) pauses: Vec<Predicate>,
}

#[derive(Clone, Copy)]
pub(super) enum Arcs {
    Outputs,
    Inputs,
    Reads,
    Unless,
    Inhibit,
    While,
}

impl Rule {
    pub(crate) fn of(transition: &Transition) -> Self {
        // No field is left out, so that a new one cannot be overlooked.
        let Transition {
            name: _,
            interval,
            inputs,
            outputs,
            reads,
            disabled_by,
            paused_by,
            runs_while,
            resets,
        } = transition.clone();
        let arcs = [outputs, inputs, reads, disabled_by, paused_by, runs_while];
        Self { interval, gives_way_to: Vec::new(), arcs, resets, pauses: Vec::new() }
    }

    #[inline]
    pub(super) fn arcs(&self, kind: Arcs) -> &[Weighted] {
        &self.arcs[kind as usize]
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = Clause> {
        let has = |kind| !self.arcs(kind).is_empty();
        let used = [
            (has(Arcs::Reads) || has(Arcs::Unless), Clause::Test),
            (has(Arcs::Inhibit) || has(Arcs::While), Clause::PauseArc),
            (!self.resets.is_empty(), Clause::Reset),
            (!self.pauses.is_empty(), Clause::PauseCondition),
            (!self.gives_way_to.is_empty(), Clause::Priority),
        ];
        used.into_iter().filter_map(|(is_used, clause)| is_used.then_some(clause))
    }

    /// The arcs that ask only whether a place holds their weight.
    pub(crate) fn thresholds(&self) -> impl Iterator<Item = &Weighted> {
        self.arcs[Arcs::Inputs as usize..].iter().flatten()
    }

    /// The places whose exact count it needs.
    pub(crate) fn counted(&self) -> impl Iterator<Item = PlaceId> {
        self.pauses.iter().flat_map(places_in)
    }

    /// The places that decide whether it is enabled or paused, and what it does.
    pub(crate) fn read(&self) -> impl Iterator<Item = PlaceId> {
        self.thresholds().map(|arc| arc.place).chain(self.counted())
    }

    /// The places that its firing can change, in the intermediate marking too.
    pub(crate) fn written(&self) -> impl Iterator<Item = PlaceId> {
        self.fed().chain(self.drained())
    }

    /// The places that hold a token after its firing.
    pub(crate) fn fed(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.arcs(Arcs::Outputs).iter().map(|arc| arc.place)
    }

    /// The places that its firing may take from.
    pub(crate) fn drained(&self) -> impl Iterator<Item = PlaceId> {
        self.taken().iter().map(|arc| arc.place).chain(self.resets.iter().copied())
    }

    /// The tokens that it takes, whatever else is there.
    pub(crate) fn taken(&self) -> &[Weighted] {
        self.arcs(Arcs::Inputs)
    }

    /// The places that may end up with less than [`Rule::effect`] says.
    pub(crate) fn emptied(&self) -> &[PlaceId] {
        &self.resets
    }

    /// The tokens that a firing adds to each place that it changes, in the order of places.
    pub(crate) fn effect(&self) -> Vec<(PlaceId, i64)> {
        let mut change = BTreeMap::<PlaceId, i64>::new();
        for (kind, sign) in [(Arcs::Inputs, -1), (Arcs::Outputs, 1)] {
            for arc in self.arcs(kind) {
                *change.entry(arc.place).or_default() += sign * i64::from(arc.weight);
            }
        }
        change.into_iter().filter(|&(_, tokens)| tokens != 0).collect()
    }

    /// Each arc's place, kind and weight.
    pub(crate) fn links(&self) -> impl Iterator<Item = (PlaceId, usize, Tokens)> {
        let lists = self.arcs.iter().enumerate();
        let weighted =
            lists.flat_map(|(kind, arcs)| arcs.iter().map(move |it| (it.place, kind, it.weight)));
        weighted.chain(self.resets.iter().map(|place| (*place, self.arcs.len(), 0)))
    }

    /// The same rule on other places. Without a place it loses the arcs and conditions on it, so it
    /// is enabled and running at least when it was.
    pub(crate) fn moved(&self, new_place: impl Fn(PlaceId) -> Option<PlaceId>) -> Self {
        let arc = |arc: &Weighted| Some(Weighted { place: new_place(arc.place)?, ..*arc });
        let rename = |var| match var {
            Var::Place(place) => new_place(place).map(|place| Linear::var(Var::Place(place))),
            _ => None,
        };
        let pauses = self.pauses.iter().filter(|it| places_in(it).all(|p| new_place(p).is_some()));
        Self {
            interval: self.interval.clone(),
            gives_way_to: self.gives_way_to.clone(),
            arcs: self.arcs.each_ref().map(|arcs| arcs.iter().filter_map(arc).collect()),
            resets: self.resets.iter().filter_map(|place| new_place(*place)).collect(),
            pauses: pauses.map(|it| rewrite(it, |expr| substitute(expr, rename))).collect(),
        }
    }
}
