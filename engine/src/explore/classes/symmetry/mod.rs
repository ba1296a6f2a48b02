//! Interchangeable parts of a net, such as the processes of a protocol.
//!
//! If swapping two parts maps the net to itself and leaves each of the query's atoms as it is,
//! then it maps runs to runs with the same letters and times. So a class may be replaced by any
//! such image of it, and the search keeps the image whose parts are sorted. That is sound for
//! every goal that a finite run settles; it is not used for others, since a cycle of images is
//! not a cycle of the net.

mod colours;
mod family;
mod verify;

use crate::model::{Predicate, Tokens, TransitionId};
use crate::step::Machine;
use family::{Family, Part};

#[derive(Debug)]
pub(super) struct Symmetry {
    /// They share no node.
    families: Vec<Family>,
}

/// The transitions that were given a new name, each with the name it had, in order of new names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renaming(Vec<(TransitionId, TransitionId)>);

impl Renaming {
    pub(crate) fn old_name(&self, transition: TransitionId) -> TransitionId {
        self.0
            .binary_search_by_key(&transition, |(new, _)| *new)
            .map_or(transition, |index| self.0[index].1)
    }
}

impl Symmetry {
    /// The families that can be found with modest effort. Each is checked exactly.
    pub(super) fn find(net: &Machine, atoms: &[&Predicate]) -> Option<Self> {
        let is_real = |family: &Family| verify::is_symmetric(net, atoms, family);
        let families = colours::families(net, atoms, is_real);
        (!families.is_empty()).then_some(Self { families })
    }

    /// Sorts each family's parts by their tokens. Equal parts stay in the order in which they last
    /// fired, which tends to put their clocks in one order too.
    pub(super) fn sort(&self, marking: &mut [Tokens], fired: TransitionId) -> Renaming {
        let mut renamed = Vec::new();
        for family in &self.families {
            let tokens_of = |part: &Part| {
                let named =
                    part.values.iter().map(|(cell, value)| Tokens::from(marking[cell.0] == *value));
                part.places
                    .iter()
                    .map(|place| marking[place.0])
                    .chain(named)
                    .collect::<Vec<Tokens>>()
            };
            let mut sorted: Vec<_> = family
                .iter()
                .map(|part| (tokens_of(part), part.transitions.contains(&fired), part))
                .collect();
            // Places are usually declared in the order in which a part passes them, so the parts that
            // are furthest on come last. Any order is sound; this one stores the fewest classes.
            sorted.sort_by(|one, other| {
                one.0.iter().rev().cmp(other.0.iter().rev()).then(one.1.cmp(&other.1))
            });
            for (slot, (tokens, _, part)) in family.iter().zip(sorted) {
                let (counts, named) = tokens.split_at(slot.places.len());
                slot.places
                    .iter()
                    .zip(counts)
                    .for_each(|(place, tokens)| marking[place.0] = *tokens);
                for ((cell, value), _) in
                    slot.values.iter().zip(named).filter(|(_, is_named)| **is_named > 0)
                {
                    marking[cell.0] = *value;
                }
                let names = slot.transitions.iter().copied().zip(part.transitions.iter().copied());
                renamed.extend(names.filter(|(new, old)| new != old));
            }
        }
        renamed.sort_unstable();
        Renaming(renamed)
    }
}
