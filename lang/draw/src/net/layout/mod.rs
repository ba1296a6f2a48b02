//! Layered layout of a graph whose nodes already have rows. Nothing here knows of nets.
//!
//! An edge gets a bend in each row that it crosses. Then each connected part has its rows ordered
//! and its vertices set in columns, and the parts are packed side by side.

mod columns;
mod order;
mod vertex;

pub(super) use self::vertex::Footprint;
use self::vertex::{Neighbour, Rows, Vertex};
use crate::svg::Point;

const ROW_PITCH: f64 = 54.0;
const PART_GAP: f64 = 28.0;
/// How far a row reaches above and below its middle.
pub(super) const HALF_ROW: f64 = 16.0;

/// An edge between nodes of different rows.
pub(super) struct Edge {
    pub(super) upper: usize,
    pub(super) lower: usize,
    /// Whether it matters that the edge is straight.
    pub(super) strong: bool,
}

pub(super) struct Layout {
    /// For each node, and then for each bend.
    pub(super) centres: Vec<Point>,
    /// For each edge, its upper node, its bends and its lower node.
    pub(super) routes: Vec<Vec<usize>>,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// Parts are set side by side for as long as they fit in `width`.
pub(super) fn lay_out(nodes: &[Footprint], edges: &[Edge], width: f64) -> Layout {
    let mut vertices: Vec<_> = nodes.iter().map(|&node| Vertex::new(node, false)).collect();
    let routes = edges.iter().map(|edge| add_route(&mut vertices, edge)).collect();
    let mut parts = connected_parts(&vertices);
    // Lone nodes go last, where they leave no hole.
    parts.sort_by_key(|rows| rows.len() == 1);
    let sizes: Vec<_> = (parts.iter_mut())
        .map(|rows| {
            order::untangle(&mut vertices, rows);
            let width = columns::place(&mut vertices, rows);
            Point::new(width, space_rows(&mut vertices, rows))
        })
        .collect();

    let area: f64 = sizes.iter().map(|size| (size.x + PART_GAP) * (size.y + PART_GAP)).sum();
    let shelf_width = sizes.iter().map(|size| size.x).fold(width.max(area.sqrt()), f64::max);
    let (mut corner, mut extent) = (Point::default(), Point::default());
    for (rows, size) in parts.iter().zip(sizes) {
        if corner.x + size.x > shelf_width {
            corner = Point::new(0.0, extent.y + PART_GAP);
        }
        for &vertex in rows.iter().flatten() {
            vertices[vertex].centre = vertices[vertex].centre.moved(corner.x, corner.y);
        }
        extent = Point::new(extent.x.max(corner.x + size.x), extent.y.max(corner.y + size.y));
        corner.x += size.x + PART_GAP;
    }
    let centres = vertices.iter().map(|vertex| vertex.centre).collect();
    Layout { centres, routes, width: extent.x, height: extent.y }
}

fn add_route(vertices: &mut Vec<Vertex>, edge: &Edge) -> Vec<usize> {
    let mut route = vec![edge.upper];
    for row in vertices[edge.upper].footprint.row + 1..vertices[edge.lower].footprint.row {
        route.push(vertices.len());
        vertices.push(Vertex::new(Footprint { row, left: 0.0, right: 0.0, hang: 0.0 }, true));
    }
    route.push(edge.lower);
    for pair in route.windows(2) {
        vertices[pair[0]].below.push(Neighbour { vertex: pair[1], strong: edge.strong });
        vertices[pair[1]].above.push(Neighbour { vertex: pair[0], strong: edge.strong });
    }
    route
}

/// Rows start out in depth-first order, which draws a tree without crossings. Bends are visited
/// first, so that long edges tend to the left, away from the labels.
fn connected_parts(vertices: &[Vertex]) -> Vec<Rows> {
    let mut seen = vec![false; vertices.len()];
    let mut parts = Vec::new();
    for start in 0..vertices.len() {
        let mut members = Vec::new();
        let mut pending = vec![start];
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                members.push(vertex);
                let neighbours = vertices[vertex].below.iter().chain(&vertices[vertex].above);
                pending.extend(neighbours.map(|neighbour| neighbour.vertex));
            }
        }
        if !members.is_empty() {
            members.sort_by_key(|&vertex| (vertices[vertex].footprint.row, vertex));
            parts.push(members);
        }
    }
    seen.fill(false);
    parts.iter().map(|members| rows_depth_first(vertices, members, &mut seen)).collect()
}

fn rows_depth_first(vertices: &[Vertex], top_down: &[usize], seen: &mut [bool]) -> Rows {
    let top = vertices[top_down[0]].footprint.row;
    let mut rows = Rows::new();
    let mut pending: Vec<_> = top_down.iter().rev().copied().collect();
    while let Some(vertex) = pending.pop() {
        if std::mem::replace(&mut seen[vertex], true) {
            continue;
        }
        let row = vertices[vertex].footprint.row.abs_diff(top);
        rows.resize(rows.len().max(row + 1), Vec::new());
        rows[row].push(vertex);
        let first_new = pending.len();
        pending.extend(vertices[vertex].below.iter().rev().map(|below| below.vertex));
        pending[first_new..].sort_by_key(|&below| vertices[below].is_bend);
    }
    rows
}

/// Leaves more room between rows where edges run far sideways. Returns the height.
fn space_rows(vertices: &mut [Vertex], rows: &Rows) -> f64 {
    let (mut y, mut bottom) = (HALF_ROW, 0.0);
    for row in rows {
        let mut widest_run = 0.0_f64;
        for &vertex in row {
            vertices[vertex].centre.y = y;
            for below in &vertices[vertex].below {
                let run = vertices[below.vertex].centre.x - vertices[vertex].centre.x;
                widest_run = widest_run.max(run.abs());
            }
        }
        y += row.iter().map(|&vertex| vertices[vertex].footprint.hang).fold(0.0, f64::max);
        bottom = y + HALF_ROW;
        y += ROW_PITCH + (widest_run * 0.13).min(120.0);
    }
    bottom
}
