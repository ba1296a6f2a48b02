//! The nodes and links that stand for a sketch, each node in a row.
//!
//! A place that many transitions share, or whose arc would be very long, is drawn again beside
//! the transition. That keeps the picture untangled, and its size linear in that of the net.

use std::collections::BTreeMap;

use super::link::{ArcKind, Link};
use super::rank;
use super::sketch::Sketch;

/// A place with more transitions than this is repeated beside each.
const MOST_NEIGHBOURS: usize = 6;
/// How many rows all links together may cross before long ones are cut shorter than usual.
const ROW_CROSSINGS: usize = 200_000;

/// With positions among the sketch's places or its transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Place(usize),
    Transition(usize),
    /// Places that are drawn elsewhere too. Several make a stack, with one link for them all.
    Repeated(Vec<usize>),
}

/// How many lines a drawing saves.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// Arcs that carry no tokens are written under their transition rather than drawn.
    pub(super) writes_tests: bool,
    /// The most rows that a link crosses.
    longest: usize,
}

impl Style {
    /// From the most lines to the fewest.
    pub(super) const ALL: [Self; 6] = [
        Self { writes_tests: false, longest: 40 },
        Self { writes_tests: false, longest: 5 },
        Self { writes_tests: true, longest: 40 },
        Self { writes_tests: true, longest: 5 },
        Self { writes_tests: true, longest: 3 },
        Self { writes_tests: true, longest: 1 },
    ];

    pub(super) fn writes(self, sketch: &Sketch, link: &Link) -> bool {
        let is_box = sketch.transitions[link.transition - sketch.places.len()].instance.is_some();
        self.writes_tests && !link.kind.carries_tokens() && !is_box
    }
}

/// Places have even rows and transitions odd ones, so no link runs along a row.
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) rows: Vec<isize>,
    pub(super) links: Vec<Link>,
}

impl Graph {
    pub(super) fn of(sketch: &Sketch, style: Style) -> Self {
        let places = (0..sketch.places.len()).map(Node::Place);
        let transitions = (0..sketch.transitions.len()).map(Node::Transition);
        let nodes: Vec<_> = places.chain(transitions).collect();
        let links: Vec<_> =
            sketch.links.iter().filter(|link| !style.writes(sketch, link)).copied().collect();

        let mut neighbours = vec![0; sketch.places.len()];
        links.chunk_by(same_ends).for_each(|pair| neighbours[pair[0].place] += 1);
        let (mut repeated, links): (Vec<_>, Vec<_>) =
            links.into_iter().partition(|link| neighbours[link.place] > MOST_NEIGHBOURS);

        let rows = rank::rows(sketch, &links);
        let longest = (ROW_CROSSINGS / links.len().max(1)).max(3).min(style.longest);
        let (long, links): (Vec<_>, Vec<_>) = (links.into_iter())
            .partition(|link| rows[link.place].abs_diff(rows[link.transition]) > longest);
        repeated.extend(long);
        repeated.sort_by_key(|link| (link.transition, link.place));

        let mut graph = Self { nodes, rows, links };
        repeated.chunk_by(|a, b| a.transition == b.transition).for_each(|arcs| graph.repeat(arcs));
        graph.drop_replaced_places();
        graph
    }

    /// Gives one transition its own copies of the places that these arcs lead to.
    fn repeat(&mut self, arcs: &[Link]) {
        let mut stacks = BTreeMap::<_, Vec<Link>>::new();
        for pair in arcs.chunk_by(same_ends) {
            match pair {
                [arc] if !arc.kind.carries_tokens() => {
                    stacks.entry((arc.kind, arc.weight)).or_default().push(*arc);
                }
                _ => self.attach(vec![pair[0].place], pair),
            }
        }
        for stack in stacks.values() {
            self.attach(stack.iter().map(|arc| arc.place).collect(), &stack[..1]);
        }
    }

    fn attach(&mut self, places: Vec<usize>, arcs: &[Link]) {
        let below = arcs.iter().all(|arc| matches!(arc.kind, ArcKind::Output | ArcKind::Reset));
        self.links.extend(arcs.iter().map(|arc| Link { place: self.nodes.len(), ..*arc }));
        self.rows.push(self.rows[arcs[0].transition] + if below { 1 } else { -1 });
        self.nodes.push(Node::Repeated(places));
    }

    /// Drops each place that has no link left and whose tokens show in a copy.
    fn drop_replaced_places(&mut self) {
        let mut kept = vec![true; self.nodes.len()];
        for node in &self.nodes {
            if let Node::Repeated(places) = node
                && let [place] = places[..]
            {
                kept[place] = false;
            }
        }
        self.links.iter().for_each(|link| kept[link.place] = true);

        let mut renumbered = vec![0; kept.len()];
        let survivors: Vec<_> = (0..kept.len()).filter(|&node| kept[node]).collect();
        survivors.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new);
        for link in &mut self.links {
            (link.place, link.transition) = (renumbered[link.place], renumbered[link.transition]);
        }
        self.rows = survivors.iter().map(|&node| self.rows[node]).collect();
        self.nodes = survivors.iter().map(|&node| self.nodes[node].clone()).collect();
    }
}

fn same_ends(a: &Link, b: &Link) -> bool {
    (a.place, a.transition) == (b.place, b.transition)
}
