//! Token counts that stop at a cap.

use super::gauge::Gauge;
use crate::model::{PlaceId, Tokens, TransitionId};
use crate::step::{Firing, Halt, Machine, unasked};

/// For some places, a count that stands for "this many or more".
///
/// No arc is heavier than its place's cap, so a capped marking enables and pauses just what each
/// marking that it stands for does. Every run of the net is thus a run of the capped net, with the
/// same timing. The converse is false: what is found with caps proves nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Caps(Vec<Option<Tokens>>);

impl Caps {
    /// Caps near those `wanted`: raised to the heaviest arc, and left off the places whose exact
    /// count a condition or a gauge reads.
    pub(super) fn new(wanted: &[Option<Tokens>], net: &Machine, gauges: &[Gauge]) -> Self {
        if wanted.is_empty() {
            return Self::default();
        }
        let mut caps: Vec<Option<Tokens>> =
            wanted.iter().map(|cap| cap.map(|cap| cap.max(1))).collect();
        for rule in &net.transitions {
            for arc in rule.thresholds() {
                caps[arc.place.0] = caps[arc.place.0].map(|cap| cap.max(arc.weight));
            }
            rule.counted().for_each(|place| caps[place.0] = None);
        }
        gauges.iter().flat_map(|it| it.rest.places()).for_each(|place| caps[place.0] = None);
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
        net: &Machine,
        fired: TransitionId,
        before: &[Tokens],
    ) -> Result<Vec<Firing>, Halt> {
        if self.is_off() {
            return Ok(vec![net.fire(fired, before, &mut unasked)?]);
        }
        let mut markings = vec![before.to_vec()];
        for arc in net[fired].taken().iter().filter(|arc| self.is_reached(arc.place, before)) {
            let most =
                before[arc.place.0].checked_add(arc.weight).ok_or(Halt::Overflow(arc.place))?;
            for marking in std::mem::take(&mut markings) {
                for tokens in before[arc.place.0]..=most {
                    pitpn_polyhedra::checkpoint(markings.len() * size_of_val(before));
                    markings.push(marking.clone());
                    markings.last_mut().into_iter().for_each(|added| added[arc.place.0] = tokens);
                }
            }
        }
        let fire = |marking: &Vec<Tokens>| {
            let mut firing = net.fire(fired, marking, &mut unasked)?;
            self.clamp(&mut firing.after);
            Ok(firing)
        };
        markings.iter().map(fire).collect()
    }
}
