//! The edges and corners of a slice, and whether each is open or closed.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_engine::Rational;

use super::part::Part;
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

impl Edge {
    fn contains(&self, point: &Pair) -> bool {
        let [a, b] = self.ends.each_ref().map(|end| [0, 1].map(|axis| &point[axis] - &end[axis]));
        &a[0] * &b[1] == &a[1] * &b[0] && &a[0] * &b[0] + &a[1] * &b[1] <= Rational::ZERO
    }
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

/// The points that are a piece by themselves, and the holes in a part that no edge accounts for.
fn lone_points(slice: &Slice, window: &Window, edges: &[Edge]) -> Vec<(Pair, Border)> {
    let mut points = Vec::new();
    for part in Part::ALL {
        for polygon in slice.polygons(part, window) {
            if polygon.iter().all(|vertex| *vertex == polygon[0]) {
                points.push((polygon[0].clone(), Border { part, open: false }));
            }
        }
        // Pieces may overlap, so a hole need not be a vertex of any. It does lie on a border.
        for line in slice.borders() {
            let runs = slice.runs(part, &line, Side::On, window);
            let gaps = runs.windows(2).filter(|pair| pair[0].high.value == pair[1].low.value);
            let holes = gaps.map(|pair| line.at(&pair[0].high.value)).filter(|point| {
                slice.part_at(point).is_none() && !edges.iter().any(|edge| edge.contains(point))
            });
            points.extend(holes.map(|point| (point, Border { part, open: true })));
        }
    }
    points
}
