//! Puts nodes in rows, so that tokens start at the top and flow down.

use super::link::{ArcKind, Link};
use super::sketch::Sketch;

/// A row for each place, then for each transition: even for places, odd for transitions.
pub(super) fn rows(sketch: &Sketch, links: &[Link]) -> Vec<isize> {
    let count = sketch.places.len() + sketch.transitions.len();
    let flows = || links.iter().filter(|link| link.kind.carries_tokens());
    let order = flow_order(sketch, flows());
    let mut position = vec![0; count];
    order.iter().enumerate().for_each(|(index, &node)| position[node] = index);

    let (mut above, mut below) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for link in flows() {
        let mut ends = [link.place, link.transition];
        ends.sort_by_key(|&node| position[node]);
        below[ends[0]].push(ends[1]);
        above[ends[1]].push(ends[0]);
    }

    let mut rows: Vec<_> =
        (0..count).map(|node| isize::from(node >= sketch.places.len())).collect();
    for &node in &order {
        rows[node] = above[node].iter().map(|&other| rows[other] + 1).max().unwrap_or(rows[node]);
    }
    // Sinking a node that has more links below than above shortens the links in total.
    for &node in order.iter().rev().filter(|&&node| below[node].len() > above[node].len()) {
        rows[node] = below[node].iter().map(|&other| rows[other] - 1).min().unwrap_or(rows[node]);
    }
    let is_loose = |node: usize| above[node].is_empty() && below[node].is_empty();
    for link in links.iter().rev() {
        if is_loose(link.place) {
            rows[link.place] = rows[link.transition] - 1;
        } else if is_loose(link.transition) {
            rows[link.transition] = rows[link.place] + 1;
        }
    }
    rows
}

/// The nodes, each before those it feeds, except where that closes a cycle. Cycles are opened at
/// their marked places.
fn flow_order<'a>(sketch: &Sketch, flows: impl Iterator<Item = &'a Link>) -> Vec<usize> {
    let count = sketch.places.len() + sketch.transitions.len();
    let mut successors = vec![Vec::new(); count];
    let mut is_fed = vec![false; count];
    for link in flows {
        let (from, to) = match link.kind {
            ArcKind::Input => (link.place, link.transition),
            _ => (link.transition, link.place),
        };
        successors[from].push(to);
        is_fed[to] = true;
    }
    let is_marked = |node: usize| sketch.places.get(node).is_some_and(|place| place.is_marked);
    let sources = (sketch.places.len()..count).filter(|&node| !is_fed[node]);
    let roots = sources.chain((0..count).filter(|&node| is_marked(node))).chain(0..count);

    let mut seen = vec![false; count];
    let mut finished = Vec::with_capacity(count);
    for root in roots {
        if std::mem::replace(&mut seen[root], true) {
            continue;
        }
        let mut path = vec![(root, successors[root].iter())];
        while let Some((node, rest)) = path.last_mut() {
            let node = *node;
            match rest.find(|&&next| !seen[next] && (!is_marked(next) || !is_fed[node])) {
                Some(&next) => {
                    seen[next] = true;
                    path.push((next, successors[next].iter()));
                }
                None => {
                    finished.push(node);
                    path.pop();
                }
            }
        }
    }
    finished.reverse();
    finished
}
