//! The edges and corners of a slice, and whether each is open or closed.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_engine::Rational;

use super::Part;
use super::slice::{Line, Pair, Side, Slice, Window};

/// Whose edge or corner something is, and whether it belongs to that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Border {
    pub(super) part: Part,
    pub(super) open: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) ends: [Pair; 2],
    pub(super) border: Border,
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub(super) edges: Vec<Edge>,
    pub(super) corners: BTreeMap<Pair, Border>,
}

impl Outline {
    pub(super) fn of(slice: &Slice, window: &Window) -> Self {
        let edges: Vec<_> =
            slice.borders().iter().flat_map(|line| edges_along(slice, line, window)).collect();
        let mut around = BTreeMap::<_, BTreeSet<_>>::new();
        for edge in &edges {
            for end in &edge.ends {
                around.entry(end.clone()).or_default().insert(edge.border.part);
            }
        }
        let mut corners: BTreeMap<_, _> = (around.into_iter())
            .filter_map(|(point, parts)| {
                let part = *parts.first()?;
                let border = Border { part, open: slice.part_at(&point) != Some(part) };
                Some((point, border))
            })
            .collect();
        corners.extend(lone_points(slice, window, &edges));
        corners.retain(|point, _| window.has_inside(point));
        Self { edges, corners }
    }
}

/// Where two parts meet, the edge is that of the first in the order holds, fails, unknown. A part
/// that is only a line has that line as its edge.
fn border_between(left: Option<Part>, on: Option<Part>, right: Option<Part>) -> Option<Border> {
    match on {
        _ if left == on && on == right => None,
        Some(part) if on != left && on != right => Some(Border { part, open: false }),
        _ => {
            let part = left.into_iter().chain(right).min()?;
            Some(Border { part, open: on != Some(part) })
        }
    }
}

fn edges_along(slice: &Slice, line: &Line, window: &Window) -> Vec<Edge> {
    let sides = [Side::Left, Side::On, Side::Right]
        .map(|side| Part::ALL.map(|part| (part, slice.runs(part, line, side, window))));
    let part_at = |side: usize, t: &Rational| {
        let mut parts = sides[side].iter();
        parts.find(|(_, runs)| runs.iter().any(|run| run.contains(t))).map(|(part, _)| *part)
    };
    let runs = sides.iter().flatten().flat_map(|(_, runs)| runs);
    let breaks: BTreeSet<_> = runs.flat_map(|run| [&run.low.value, &run.high.value]).collect();

    let mut edges = Vec::<Edge>::new();
    for (&from, &to) in breaks.iter().zip(breaks.iter().skip(1)) {
        let middle = (from + to) / Rational::from(2);
        let [left, on, right] = [0, 1, 2].map(|side| part_at(side, &middle));
        let Some(border) = border_between(left, on, right) else { continue };
        let ends = [line.at(from), line.at(to)];
        match edges.last_mut() {
            Some(last)
                if last.ends[1] == ends[0] && last.border == border && part_at(1, from) == on =>
            {
                last.ends[1] = line.at(to);
            }
            _ => edges.push(Edge { ends, border }),
        }
    }
    edges
}

/// The points that are a piece by themselves or a hole in a part, and that no edge accounts for.
fn lone_points(slice: &Slice, window: &Window, edges: &[Edge]) -> Vec<(Pair, Border)> {
    let mut points = Vec::new();
    let lies_on = |point: &Pair, Edge { ends: [from, to], .. }: &Edge| {
        let offset = |end: &Pair| [0, 1].map(|axis| &point[axis] - &end[axis]);
        let (a, b) = (offset(from), offset(to));
        &a[0] * &b[1] == &a[1] * &b[0] && &a[0] * &b[0] + &a[1] * &b[1] <= Rational::ZERO
    };
    for part in Part::ALL {
        for polygon in slice.polygons(part, window) {
            let is_point = polygon.iter().all(|vertex| *vertex == polygon[0]);
            for vertex in &polygon {
                let border = match slice.part_at(vertex) {
                    Some(owner) if owner == part && !is_point => continue,
                    Some(owner) => Border { part: owner, open: false },
                    None => Border { part, open: true },
                };
                let is_alone = !edges.iter().any(|edge| lies_on(vertex, edge));
                if is_alone || (is_point && !border.open) {
                    points.push((vertex.clone(), border));
                }
            }
        }
    }
    points
}
