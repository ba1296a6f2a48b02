//! What a firing does to the marking, with exact counts or with counts up to a cap.

use super::gauge::Gauge;
use crate::model::{Net, PlaceId, Predicate, Tokens, TransitionId, Var};
use crate::problem::Problem;

/// The markings in the middle and at the end of a firing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Firing {
    pub(crate) between: Vec<Tokens>,
    pub(crate) after: Vec<Tokens>,
}

impl Firing {
    /// Fires an enabled transition, or names the place whose count would not fit.
    pub(crate) fn of(net: &Net, fired: TransitionId, before: &[Tokens]) -> Result<Self, PlaceId> {
        let transition = &net.transitions[fired.0];
        let mut between = before.to_vec();
        transition.inputs.iter().for_each(|arc| between[arc.place.0] -= arc.weight);
        transition.resets.iter().for_each(|place| between[place.0] = 0);
        let mut after = between.clone();
        for arc in &transition.outputs {
            after[arc.place.0] = after[arc.place.0].checked_add(arc.weight).ok_or(arc.place)?;
        }
        Ok(Self { between, after })
    }

    /// Whether the clock of `other` keeps its value.
    pub(crate) fn spares(
        &self,
        net: &Net,
        fired: TransitionId,
        before: &[Tokens],
        other: TransitionId,
    ) -> bool {
        let transition = &net.transitions[other.0];
        other != fired
            && [before, &self.between, &self.after]
                .iter()
                .all(|marking| transition.is_enabled(marking))
    }
}

/// For some places, a count that stands for "this many or more".
///
/// No arc is heavier than its place's cap, so a capped marking enables and pauses just what each
/// marking that it stands for does. Every run of the net is thus a run of the capped net, with the
/// same timing. The converse is false: what is found with caps proves nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Caps(Vec<Option<Tokens>>);

impl Caps {
    /// Caps near those `wanted`: raised to the heaviest arc, and left off the places whose exact
    /// count a `suspend` rule or a gauge reads.
    pub(super) fn new(wanted: &[Option<Tokens>], problem: &Problem, gauges: &[Gauge]) -> Self {
        if wanted.is_empty() {
            return Self::default();
        }
        let mut caps: Vec<Option<Tokens>> =
            wanted.iter().map(|cap| cap.map(|cap| cap.max(1))).collect();
        for t in &problem.net.transitions {
            for arc in [&t.inputs, &t.reads, &t.disabled_by, &t.paused_by, &t.runs_while]
                .into_iter()
                .flatten()
            {
                caps[arc.place.0] = caps[arc.place.0].map(|cap| cap.max(arc.weight));
            }
        }
        let mut read: Vec<Var> = gauges.iter().flat_map(|gauge| gauge.rest.vars()).collect();
        for condition in problem.suspended.iter().flatten() {
            condition.for_each_atom(&mut |atom| match atom {
                Predicate::Compare(comparison) => read.extend(comparison.expr.vars()),
                Predicate::Bounded(_) => caps.fill(None),
                _ => {}
            });
        }
        for var in read {
            if let Var::Place(place) = var {
                caps[place.0] = None;
            }
        }
        Self(caps)
    }

    pub(super) fn is_off(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_reached(&self, place: PlaceId, marking: &[Tokens]) -> bool {
        self.0.get(place.0) == Some(&Some(marking[place.0]))
    }

    pub(super) fn any_reached(&self, marking: &[Tokens]) -> bool {
        self.0.iter().zip(marking).any(|(cap, tokens)| *cap == Some(*tokens))
    }

    pub(super) fn clamp(&self, marking: &mut [Tokens]) {
        for (tokens, cap) in marking.iter_mut().zip(&self.0) {
            *tokens = cap.map_or(*tokens, |cap| cap.min(*tokens));
        }
    }

    /// Each way in which an enabled transition may fire. An input at its cap may really hold any
    /// count from there up, and from the cap plus the weight on they all act alike.
    pub(super) fn fire(
        &self,
        net: &Net,
        fired: TransitionId,
        before: &[Tokens],
    ) -> Result<Vec<Firing>, PlaceId> {
        if self.is_off() {
            return Ok(vec![Firing::of(net, fired, before)?]);
        }
        let mut markings = vec![before.to_vec()];
        for arc in
            net.transitions[fired.0].inputs.iter().filter(|arc| self.is_reached(arc.place, before))
        {
            let most = before[arc.place.0].checked_add(arc.weight).ok_or(arc.place)?;
            for marking in std::mem::take(&mut markings) {
                for tokens in before[arc.place.0]..=most {
                    pitpn_polyhedra::checkpoint(markings.len() * size_of_val(before));
                    markings.push(marking.clone());
                    markings.last_mut().into_iter().for_each(|added| added[arc.place.0] = tokens);
                }
            }
        }
        let fire = |marking: &Vec<Tokens>| {
            let mut firing = Firing::of(net, fired, marking)?;
            self.clamp(&mut firing.after);
            Ok(firing)
        };
        markings.iter().map(fire).collect()
    }
}
