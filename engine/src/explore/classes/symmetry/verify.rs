//! The exact check that a family's parts may be permuted at will.

use std::collections::BTreeMap;

use super::family::{Family, Part};
use crate::model::{PlaceId, Predicate, Tokens, TransitionId, sorted};
use crate::step::{Machine, Renumbering, Rule};

/// Whether every permutation of the parts, which share no node, maps the net and each atom to
/// itself. A swap and a rotation generate them all.
pub(super) fn is_symmetric(net: &Machine, atoms: &[&Predicate], family: &Family) -> bool {
    let shape = |part: &Part| {
        let cells: Vec<_> = part.values.iter().map(|(cell, _)| *cell).collect();
        (part.places.len(), part.transitions.len(), cells)
    };
    let keeps_all = |parts| {
        let permutation = Permutation::rotating(net, parts);
        let unmoved = Permutation {
            values: permutation.values.keys().map(|it| (*it, it.1)).collect(),
            ..Permutation::rotating(net, &[])
        };
        let keeps_rule = |(from, to): (&Rule, &TransitionId)| {
            let Some(image) = from.image(&permutation) else { return false };
            Some(image) == net[*to].image(&unmoved)
        };
        let keeps_atom = |atom: &&Predicate| {
            let image = permutation.predicate(atom).map(sorted);
            image.is_some() && image == unmoved.predicate(atom).map(sorted)
        };
        permutation.keeps_places(net)
            && atoms.iter().all(keeps_atom)
            && net.transitions.iter().zip(&permutation.transitions).all(keeps_rule)
    };
    family.iter().all(|part| shape(part) == shape(&family[0]))
        && keeps_all(&family[..2])
        && keeps_all(family)
}

/// The image of each node.
struct Permutation {
    places: Vec<PlaceId>,
    transitions: Vec<TransitionId>,
    values: BTreeMap<(PlaceId, Tokens), Tokens>,
}

impl Permutation {
    /// Maps each of the parts to the next, and the last to the first.
    fn rotating(net: &Machine, parts: &[Part]) -> Self {
        let mut places: Vec<_> = (0..net.places.len()).map(PlaceId).collect();
        let (mut transitions, mut values) = (Vec::from_iter(net.ids()), BTreeMap::new());
        for (part, next) in parts.iter().zip(parts.iter().cycle().skip(1)) {
            part.places.iter().zip(&next.places).for_each(|(from, to)| places[from.0] = *to);
            part.transitions
                .iter()
                .zip(&next.transitions)
                .for_each(|(from, to)| transitions[from.0] = *to);
            values.extend(part.values.iter().zip(&next.values).map(|(from, to)| (*from, to.1)));
        }
        Self { places, transitions, values }
    }

    fn keeps_places(&self, net: &Machine) -> bool {
        let start = |place: PlaceId| (&net.places[place.0].initial, net.range(place));
        // Statements name a value where conditions name a count, and from 0 up the two are one.
        let may_move = |&(cell, value): &(PlaceId, Tokens)| {
            let (initial, range) = start(cell);
            self.places[cell.0] == cell
                && range.is_some_and(|(low, high)| low == 0 && i64::from(value) <= high)
                && initial.as_constant().is_some_and(|initial| *initial != value.into())
        };
        (0..).map(PlaceId).zip(&self.places).all(|(from, to)| start(from) == start(*to))
            && self.values.keys().all(may_move)
    }
}

impl Renumbering for Permutation {
    fn place(&self, place: PlaceId) -> Option<PlaceId> {
        Some(self.places[place.0])
    }

    fn transition(&self, id: TransitionId) -> Option<TransitionId> {
        Some(self.transitions[id.0])
    }

    fn permutes(&self, cell: PlaceId) -> bool {
        self.values.range((cell, 0)..=(cell, Tokens::MAX)).next().is_some()
    }

    fn value(&self, cell: PlaceId, value: Tokens) -> Tokens {
        self.values.get(&(cell, value)).copied().unwrap_or(value)
    }
}
