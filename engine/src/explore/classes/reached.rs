//! The locations that an exploration has stored a class at, in the order in which it first did.

use std::cmp::Reverse;

use super::{LocationId, Representation, System};
use crate::model::{PlaceId, Tokens};

/// How many markings of each half of a search are looked at for growth.
const SAMPLES: usize = 2048;

#[derive(Default)]
pub(crate) struct Reached {
    in_order: Vec<LocationId>,
    /// By location.
    is_reached: Vec<bool>,
}

impl Reached {
    pub(crate) fn note(&mut self, location: LocationId) {
        let index = location as usize;
        self.is_reached.resize(self.is_reached.len().max(index + 1), false);
        if !std::mem::replace(&mut self.is_reached[index], true) {
            self.in_order.push(location);
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.in_order.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = LocationId> {
        self.in_order.iter().copied()
    }

    /// The places that held more tokens in the later half than in the earlier one, the fullest
    /// first.
    pub(crate) fn growing_places<R: Representation>(&self, system: &System<R>) -> Vec<PlaceId> {
        let peaks = |locations: &[LocationId]| {
            let mut peaks: Vec<Tokens> = vec![1; system.rules.problem.net.places.len()];
            for &location in locations.iter().rev().step_by(locations.len() / SAMPLES + 1) {
                let marking = &system.location(location).mode.marking;
                peaks
                    .iter_mut()
                    .zip(marking)
                    .for_each(|(peak, tokens)| *peak = (*peak).max(*tokens));
            }
            peaks
        };
        let (early, late) = self.in_order.split_at(self.len().div_ceil(2));
        let (early, late) = (peaks(early), peaks(late));
        let mut places: Vec<PlaceId> =
            (0..late.len()).filter(|&place| late[place] > early[place]).map(PlaceId).collect();
        places.sort_by_key(|place| Reverse(late[place.0]));
        places
    }
}
