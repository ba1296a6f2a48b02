//! Traps: sets of places that hold a token for ever once they hold one, because every transition
//! that takes from the set, or resets a place of it, also gives to it.

use crate::model::PlaceId;
use crate::step::{Machine, Rule};

/// A small trap among the `allowed` places that has one for which `is_marked` holds.
pub(crate) fn marked_trap(
    net: &Machine,
    mut allowed: Vec<bool>,
    is_marked: impl Fn(PlaceId) -> bool,
) -> Option<Vec<PlaceId>> {
    // A statement can empty a place whatever the arcs do.
    net.transitions.iter().flat_map(Rule::assigned).for_each(|place| allowed[place.0] = false);
    allowed[net.own_places()..].fill(false);
    let largest = largest_trap(net, allowed);
    let seed = (0..largest.len()).map(PlaceId).find(|&p| largest[p.0] && is_marked(p))?;
    let mut takers = vec![Vec::new(); largest.len()];
    for transition in &net.transitions {
        transition.drained().for_each(|place| takers[place.0].push(transition));
    }
    let mut trap = std::collections::BTreeSet::from([seed]);
    let mut pending = vec![seed];
    while let Some(place) = pending.pop() {
        for transition in &takers[place.0] {
            let mut outputs = transition.fed();
            if !outputs.clone().any(|output| trap.contains(&output)) {
                let output = outputs.find(|output| largest[output.0])?;
                trap.insert(output);
                pending.push(output);
            }
        }
    }
    Some(trap.into_iter().collect())
}

fn largest_trap(net: &Machine, mut inside: Vec<bool>) -> Vec<bool> {
    let mut givers = vec![Vec::new(); inside.len()];
    for transition in &net.transitions {
        transition.fed().for_each(|place| givers[place.0].push(transition));
    }
    let mut pending: Vec<_> = net.transitions.iter().collect();
    while let Some(transition) = pending.pop() {
        if transition.fed().any(|place| inside[place.0]) {
            continue;
        }
        for place in transition.drained() {
            if std::mem::take(&mut inside[place.0]) {
                pending.extend(&givers[place.0]);
            }
        }
    }
    inside
}
