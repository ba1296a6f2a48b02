//! Guesses families by colour refinement.
//!
//! Nodes get the same colour while nothing in their surroundings tells them apart. Singling one
//! node out then tells apart the nodes of its own part, and only those. A guess may be wrong, and
//! colours are hashes that may collide: nothing here needs to be right, since the caller checks.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use pitpn_polyhedra::checkpoint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::family::{Family, Part};
use crate::model::{Linear, PlaceId, Predicate, Tokens, TransitionId, Var};
use crate::step::{Machine, Rule, tested_value};

/// The visits to nodes and arcs after which the guessing stops.
const EFFORT: usize = 3_000_000;

/// A family of n parts that each touch all the others needs n^3 visits. So those that find a part
/// are given back, up to this many.
const REFUNDS: usize = 60_000_000;

/// With two parts, singling one out singles out both; and there is little to gain.
const FEWEST_PARTS: usize = 3;

type Colour = u64;

fn colour(value: impl Hash) -> Colour {
    // Colours are added up, so they must not be linear in what they are made from.
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31)
}

/// Nodes are numbered places first, then transitions, and then the values that cells are compared
/// with or given.
struct Graph {
    values: Vec<(PlaceId, Tokens)>,
    /// Two nodes, and the kind and weight of the link between them.
    arcs: Vec<(usize, usize, Colour)>,
    effort_left: usize,
    refunds_left: usize,
}

pub(super) fn families(
    net: &Machine,
    atoms: &[&Predicate],
    is_real: impl Fn(&Family) -> bool,
) -> Vec<Family> {
    let mut graph = Graph::of(net);
    let mut families = Vec::new();
    let Some(colours) = graph.refine(first_colours(net, &graph.values, atoms)) else {
        return families;
    };
    let sizes = class_sizes(&colours);
    let mut is_tried: Vec<bool> =
        colours.iter().map(|colour| sizes[colour] < FEWEST_PARTS).collect();
    // The nodes of a part have classes as small as the family. Larger ones have several per part.
    let mut order: Vec<usize> = (0..colours.len()).filter(|&node| !is_tried[node]).collect();
    order.sort_by_key(|&node| sizes[&colours[node]]);
    let mut is_taken = vec![false; colours.len()];
    for node in order {
        if is_tried[node] {
            continue;
        }
        let class: Vec<usize> =
            (0..colours.len()).filter(|&other| colours[other] == colours[node]).collect();
        class.iter().for_each(|&member| is_tried[member] = true);
        let mut taken = is_taken.clone();
        let mut claim = |nodes: &Vec<usize>| {
            nodes.iter().all(|&node| !std::mem::replace(&mut taken[node], true))
        };
        let parts =
            class.iter().map(|&member| graph.part_of(member, &colours, &sizes).filter(&mut claim));
        let Some(parts) = parts.collect::<Option<Vec<_>>>() else { continue };
        // The nodes are in the order of their colours, which would leave the search's order to chance.
        let mut positions: Vec<usize> = (0..parts[0].len()).collect();
        positions.sort_by_key(|&position| parts[0][position]);
        let in_order = |nodes: &Vec<usize>| {
            Vec::from_iter(positions.iter().filter_map(|&it| nodes.get(it).copied()))
        };
        let family: Family =
            parts.iter().map(|nodes| part(net, &graph.values, &in_order(nodes))).collect();
        if is_real(&family) {
            parts.iter().flatten().for_each(|&member| is_tried[member] = true);
            is_taken = taken;
            families.push(family);
        }
    }
    families
}

fn part(net: &Machine, values: &[(PlaceId, Tokens)], nodes: &[usize]) -> Part {
    let mut part = Part::default();
    for &node in nodes {
        match node.checked_sub(net.places.len()) {
            None => part.places.push(PlaceId(node)),
            Some(index) if index < net.transitions.len() => {
                part.transitions.push(TransitionId(index))
            }
            Some(index) => part.values.push(values[index - net.transitions.len()]),
        }
    }
    // A cell of its own takes its values along.
    part.values.retain(|(cell, _)| !part.places.contains(cell));
    part
}

fn first_colours(net: &Machine, values: &[(PlaceId, Tokens)], atoms: &[&Predicate]) -> Vec<Colour> {
    let places = net.places.iter().map(|place| colour((false, &place.initial)));
    let transitions = net.transitions.iter().map(|t| colour((true, &t.interval)));
    let is_initial =
        |(cell, value): &(PlaceId, Tokens)| net.places[cell.0].initial == Linear::constant(*value);
    let mut colours: Vec<Colour> = places
        .chain(transitions)
        .chain(values.iter().map(|it| colour((2, is_initial(it)))))
        .collect();
    let node_of = |leaf: &Predicate| {
        Some(
            net.places.len()
                + net.transitions.len()
                + values.binary_search(&tested_value(leaf)?).ok()?,
        )
    };
    let mut tint = |node: usize, by: Colour| colours[node] = colours[node].wrapping_add(by);
    for (index, atom) in atoms.iter().enumerate() {
        atom.for_each_atom(&mut |leaf| match leaf {
            _ if node_of(leaf).is_some() => {
                node_of(leaf).into_iter().for_each(|it| tint(it, colour((index, 2))))
            }
            Predicate::Compare(comparison) => {
                for (var, factor) in comparison.expr.terms() {
                    if let Var::Place(place) = var {
                        tint(place.0, colour((index, factor, comparison.expr.offset())));
                    }
                }
            }
            Predicate::Enabled(t) | Predicate::Active(t) => {
                tint(net.places.len() + t.0, colour((index, 1)))
            }
            _ => {}
        });
    }
    colours
}

fn class_sizes(colours: &[Colour]) -> FxHashMap<Colour, usize> {
    let mut sizes = FxHashMap::with_capacity_and_hasher(colours.len(), FxBuildHasher);
    colours.iter().for_each(|colour| *sizes.entry(*colour).or_default() += 1);
    sizes
}

impl Graph {
    fn of(net: &Machine) -> Self {
        let named = |rule: &Rule| {
            rule.named_values().into_iter().filter(|((cell, _), _)| net.range(*cell).is_some())
        };
        let values: BTreeSet<_> =
            net.transitions.iter().flat_map(named).map(|(value, _)| value).collect();
        let (values, first_value) =
            (Vec::from_iter(values), net.places.len() + net.transitions.len());
        let mut arcs: Vec<_> = (first_value..)
            .zip(&values)
            .map(|(node, it)| (it.0.0, node, colour("value")))
            .collect();
        for (node, rule) in (net.places.len()..).zip(&net.transitions) {
            arcs.extend(
                rule.links()
                    .map(|(place, kind, weight)| (place.0, node, colour((kind + 1, weight)))),
            );
            arcs.extend(rule.counted().map(|place| (place.0, node, colour("counted"))));
            let value_node = |value| first_value + values.partition_point(|it| *it < value);
            arcs.extend(
                named(rule).map(|(value, how)| (value_node(value), node, colour(("named", how)))),
            );
            arcs.extend(
                rule.rivals().map(|rival| (net.places.len() + rival.0, node, colour("rival"))),
            );
        }
        Self { values, arcs, effort_left: EFFORT, refunds_left: REFUNDS }
    }

    /// Splits colours by those of the neighbours until nothing changes.
    fn refine(&mut self, mut colours: Vec<Colour>) -> Option<Vec<Colour>> {
        let mut count = class_sizes(&colours).len();
        loop {
            checkpoint(0);
            self.effort_left =
                self.effort_left.checked_sub(self.arcs.len() + 4 * colours.len() + 1)?;
            let mut next: Vec<Colour> = colours.iter().map(colour).collect();
            for &(place, transition, label) in &self.arcs {
                next[place] = next[place].wrapping_add(colour((label, colours[transition])));
                next[transition] = next[transition].wrapping_add(colour((!label, colours[place])));
            }
            let (before, after) = (count, class_sizes(&next).len());
            if after <= before {
                return Some(colours);
            }
            (colours, count) = (next, after);
        }
    }

    /// The nodes that stand alone once `node` does, in an order that corresponding parts share.
    fn part_of(
        &mut self,
        node: usize,
        colours: &[Colour],
        sizes: &FxHashMap<Colour, usize>,
    ) -> Option<Vec<usize>> {
        let mut marked = colours.to_vec();
        marked[node] = colour((marked[node], "alone"));
        let effort_before = self.effort_left;
        let marked = self.refine(marked)?;
        let refund = (effort_before - self.effort_left).min(self.refunds_left);
        (self.effort_left, self.refunds_left) =
            (self.effort_left + refund, self.refunds_left - refund);
        let marked_sizes = class_sizes(&marked);
        let is_newly_alone =
            |node: &usize| marked_sizes[&marked[*node]] == 1 && sizes[&colours[*node]] > 1;
        let mut nodes: Vec<usize> = (0..colours.len()).filter(is_newly_alone).collect();
        nodes.sort_by_key(|&node| marked[node]);
        Some(nodes)
    }
}
