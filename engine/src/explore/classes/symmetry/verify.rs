//! The exact check that a family's parts may be permuted at will.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::family::{Family, Part};
use crate::model::{Comparison, Linear, PlaceId, Predicate, Tokens, TransitionId, Var};
use crate::step::{Machine, Rule};

/// Whether every permutation of the parts, which share no node, maps the net and each atom to
/// itself. A swap and a rotation generate them all.
pub(super) fn is_symmetric(net: &Machine, atoms: &[&Predicate], family: &Family) -> bool {
    let sizes = |part: &Part| (part.places.len(), part.transitions.len());
    let identity = Permutation::rotating(net, &[]);
    family.iter().all(|part| sizes(part) == sizes(&family[0]))
        && [&family[..2], family].into_iter().map(|parts| Permutation::rotating(net, parts)).all(
            |permutation| {
                permutation.keeps(net)
                    && atoms.iter().all(|atom| permutation.apply(atom) == identity.apply(atom))
            },
        )
}

/// The image of each node.
struct Permutation {
    places: Vec<PlaceId>,
    transitions: Vec<TransitionId>,
}

impl Permutation {
    /// Maps each of the parts to the next, and the last to the first.
    fn rotating(net: &Machine, parts: &[Part]) -> Self {
        let mut places: Vec<_> = (0..net.places.len()).map(PlaceId).collect();
        let mut transitions: Vec<_> = (0..net.transitions.len()).map(TransitionId).collect();
        for (part, next) in parts.iter().zip(parts.iter().cycle().skip(1)) {
            part.places.iter().zip(&next.places).for_each(|(from, to)| places[from.0] = *to);
            part.transitions
                .iter()
                .zip(&next.transitions)
                .for_each(|(from, to)| transitions[from.0] = *to);
        }
        Self { places, transitions }
    }

    fn keeps(&self, net: &Machine) -> bool {
        let sorted = |mut arcs: Vec<(PlaceId, usize, Tokens)>| {
            arcs.sort_unstable();
            arcs
        };
        let maps_to = |(from, to): (&Rule, &TransitionId)| {
            let to = &net.transitions[to.0];
            let images =
                from.links().map(|(place, kind, weight)| (self.places[place.0], kind, weight));
            from.interval == to.interval && sorted(images.collect()) == sorted(to.links().collect())
        };
        net.places
            .iter()
            .zip(&self.places)
            .all(|(from, to)| from.initial == net.places[to.0].initial)
            && net.transitions.iter().zip(&self.transitions).all(maps_to)
    }

    /// The predicate's image, with the operands of `and` and `or` in a fixed order.
    fn apply(&self, predicate: &Predicate) -> Predicate {
        let all = |parts: &[Predicate]| {
            let mut images: Vec<Predicate> = parts.iter().map(|part| self.apply(part)).collect();
            images.sort_by_cached_key(|image| FxBuildHasher.hash_one(image));
            images
        };
        match predicate {
            Predicate::Compare(Comparison { expr, relation }) => {
                let mut image = Linear::constant(expr.offset().clone());
                expr.terms()
                    .for_each(|(var, factor)| image += Linear::var(self.image_of(var)) * factor);
                Predicate::Compare(Comparison { expr: image, relation: *relation })
            }
            Predicate::Enabled(transition) => Predicate::Enabled(self.transitions[transition.0]),
            Predicate::Active(transition) => Predicate::Active(self.transitions[transition.0]),
            Predicate::Not(inner) => Predicate::Not(Box::new(self.apply(inner))),
            Predicate::And(parts) => Predicate::And(all(parts)),
            Predicate::Or(parts) => Predicate::Or(all(parts)),
            Predicate::Constant(_) | Predicate::Bounded(_) | Predicate::Deadlock => {
                predicate.clone()
            }
        }
    }

    fn image_of(&self, var: Var) -> Var {
        match var {
            Var::Place(place) => Var::Place(self.places[place.0]),
            Var::Clock(transition) => Var::Clock(self.transitions[transition.0]),
            Var::Param(_) | Var::Time => var,
        }
    }
}
