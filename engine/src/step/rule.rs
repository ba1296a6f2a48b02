//! A transition under a strategy, and the places that it touches.

use std::collections::BTreeMap;

use super::clause::Clause;
use crate::model::{
    Interval, PlaceId, Predicate, Statement, Term, Tokens, Transition, TransitionId, Weighted,
    places_in,
};

/// A transition under a strategy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    /// As `eager` and `lazy` leave it.
    pub(crate) interval: Interval,
    /// All the transitions that it gives way to, transitively.
    pub(crate) gives_way_to: Vec<TransitionId>,
    /// In the order of [`Arcs`].
    pub(super) arcs: [Vec<Weighted>; 6],
    pub(super) resets: Vec<PlaceId>,
    /// All the transitions that are ordered before it, transitively.
    pub(crate) follows: Vec<TransitionId>,
    /// It is disabled unless all of these hold. Their atoms are comparisons and conditions.
    pub(super) guards: Vec<Predicate>,
    /// It is paused while one of these holds. Likewise.
    pub(super) pauses: Vec<Predicate>,
    /// They assign values, and read what a place holds: a value less its least value.
    pub(super) updates: Vec<Statement>,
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
    /// Its conditions and statements are still in the net's terms.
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
            guards,
            pauses,
            updates,
        } = transition.clone();
        let arcs = [outputs, inputs, reads, disabled_by, paused_by, runs_while];
        let (gives_way_to, follows) = Default::default();
        Self { interval, gives_way_to, follows, arcs, resets, guards, pauses, updates }
    }

    #[inline]
    pub(super) fn arcs(&self, kind: Arcs) -> &[Weighted] {
        &self.arcs[kind as usize]
    }

    pub(super) fn clauses(&self) -> impl Iterator<Item = Clause> {
        let has = |kind| !self.arcs(kind).is_empty();
        let used = [
            (has(Arcs::Reads) || has(Arcs::Unless), Clause::Test),
            (self.may_pause(), Clause::Pause),
            (!self.resets.is_empty(), Clause::Reset),
            (!self.guards.is_empty(), Clause::Guard),
            (!self.updates.is_empty(), Clause::Update),
            (!self.follows.is_empty(), Clause::Order),
            (!self.gives_way_to.is_empty(), Clause::Priority),
        ];
        used.into_iter().filter_map(|(is_used, clause)| is_used.then_some(clause))
    }

    pub(crate) fn may_pause(&self) -> bool {
        self.arcs[Arcs::Inhibit as usize..].iter().any(|arcs| !arcs.is_empty())
            || !self.pauses.is_empty()
    }

    /// The transitions whose clocks can keep it from firing.
    pub(crate) fn rivals(&self) -> impl Iterator<Item = &TransitionId> {
        self.gives_way_to.iter().chain(&self.follows)
    }

    /// The arcs that ask only whether a place holds their weight.
    pub(crate) fn thresholds(&self) -> impl Iterator<Item = &Weighted> {
        self.arcs[Arcs::Inputs as usize..].iter().flatten()
    }

    /// The arcs that keep it from being active, each with whether its place has too few tokens
    /// rather than too many.
    pub(crate) fn unmet<'a>(
        &'a self,
        marking: &'a [Tokens],
    ) -> impl Iterator<Item = (PlaceId, bool)> {
        let kinds = [
            (Arcs::Inputs, true),
            (Arcs::Reads, true),
            (Arcs::While, true),
            (Arcs::Unless, false),
            (Arcs::Inhibit, false),
        ];
        kinds.into_iter().flat_map(move |(kind, needs)| {
            let unmet = self
                .arcs(kind)
                .iter()
                .filter(move |arc| (marking[arc.place.0] < arc.weight) == needs);
            unmet.map(move |arc| (arc.place, needs))
        })
    }

    /// The places that decide whether it is enabled, each with whether only arcs test it.
    pub(crate) fn enabling(&self) -> impl Iterator<Item = (PlaceId, bool)> {
        let arcs = self.arcs[Arcs::Inputs as usize..=Arcs::Unless as usize].iter().flatten();
        arcs.map(|arc| (arc.place, true))
            .chain(self.guards.iter().flat_map(places_in).map(|place| (place, false)))
    }

    /// If it takes one token from one place, and is active unless that is empty or one of some
    /// others is marked: that place, and those others.
    pub(crate) fn as_server(&self) -> Option<(PlaceId, Vec<PlaceId>)> {
        let (&[input], above) = (self.taken(), self.arcs(Arcs::Inhibit)) else { return None };
        let is_plain =
            self.thresholds().count() == 1 + above.len() && self.conditions().next().is_none();
        (is_plain && self.thresholds().all(|arc| arc.weight == 1))
            .then(|| (input.place, above.iter().map(|arc| arc.place).collect()))
    }

    /// The tokens that its arcs give.
    pub(crate) fn given(&self) -> &[Weighted] {
        self.arcs(Arcs::Outputs)
    }

    /// The places whose exact count it needs.
    pub(crate) fn counted(&self) -> impl Iterator<Item = PlaceId> {
        self.conditions().flat_map(places_in).chain(self.computed())
    }

    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Predicate> {
        self.guards.iter().chain(&self.pauses)
    }

    /// The places that its statements read or assign.
    pub(crate) fn computed(&self) -> Vec<PlaceId> {
        let mut places = Vec::new();
        self.updates.iter().for_each(|it| it.for_each_term(&mut |term| note(term, &mut places)));
        places
    }

    /// The places that its statements may give any count.
    pub(crate) fn assigned(&self) -> Vec<PlaceId> {
        let mut places = Vec::new();
        self.updates.iter().for_each(|it| it.for_each_target(&mut |term| note(term, &mut places)));
        places
    }

    /// The places that decide whether it is enabled or paused.
    pub(crate) fn tested(&self) -> impl Iterator<Item = PlaceId> {
        self.thresholds().map(|arc| arc.place).chain(self.conditions().flat_map(places_in))
    }

    /// The places that its firing can change, in the intermediate marking too.
    pub(crate) fn written(&self) -> impl Iterator<Item = PlaceId> {
        self.fed().chain(self.drained()).chain(self.assigned())
    }

    /// The places that its arcs give to.
    pub(crate) fn fed(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.arcs(Arcs::Outputs).iter().map(|arc| arc.place)
    }

    /// The places that its arcs may take from.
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

    /// The tokens that its arcs add to each place that they change, in the order of places.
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
}

fn note(term: &Term, places: &mut Vec<PlaceId>) {
    if let Term::Place(place) = term {
        places.push(*place);
    }
}
