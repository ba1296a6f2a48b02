//! Traps: sets of places that hold a token for ever once they hold one, because every transition
//! that takes from the set, or resets a place of it, also gives to it.

use crate::model::{Net, PlaceId};

/// A small trap among the `allowed` places that has one for which `is_marked` holds.
pub(crate) fn marked_trap(
    net: &Net,
    allowed: Vec<bool>,
    is_marked: impl Fn(PlaceId) -> bool,
) -> Option<Vec<PlaceId>> {
    let largest = largest_trap(net, allowed);
    let seed = (0..largest.len()).map(PlaceId).find(|&p| largest[p.0] && is_marked(p))?;
    let mut takers = vec![Vec::new(); largest.len()];
    for transition in &net.transitions {
        taken_from(transition).for_each(|place| takers[place.0].push(transition));
    }
    let mut trap = std::collections::BTreeSet::from([seed]);
    let mut pending = vec![seed];
    while let Some(place) = pending.pop() {
        for transition in &takers[place.0] {
            let mut outputs = transition.outputs.iter().map(|arc| arc.place);
            if !outputs.clone().any(|output| trap.contains(&output)) {
                let output = outputs.find(|output| largest[output.0])?;
                trap.insert(output);
                pending.push(output);
            }
        }
    }
    Some(trap.into_iter().collect())
}

fn largest_trap(net: &Net, mut inside: Vec<bool>) -> Vec<bool> {
    let mut givers = vec![Vec::new(); inside.len()];
    for transition in &net.transitions {
        transition.outputs.iter().for_each(|arc| givers[arc.place.0].push(transition));
    }
    let mut pending: Vec<_> = net.transitions.iter().collect();
    while let Some(transition) = pending.pop() {
        if transition.outputs.iter().any(|arc| inside[arc.place.0]) {
            continue;
        }
        for place in taken_from(transition) {
            if std::mem::take(&mut inside[place.0]) {
                pending.extend(&givers[place.0]);
            }
        }
    }
    inside
}

fn taken_from(transition: &crate::Transition) -> impl Iterator<Item = PlaceId> {
    transition.inputs.iter().map(|arc| arc.place).chain(transition.resets.iter().copied())
}
