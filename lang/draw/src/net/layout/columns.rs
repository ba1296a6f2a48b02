//! Places vertices sideways. Chains of vertices become straight columns, which move as one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::vertex::{Rows, Vertex};

const NODE_GAP: f64 = 18.0;
const BEND_GAP: f64 = 12.0;
const RELAXATIONS: usize = 24;

#[derive(Default)]
struct Column {
    /// The columns next to it, each with the least distance between the two.
    left: Vec<(usize, f64)>,
    right: Vec<(usize, f64)>,
    /// The columns at the other ends of its edges.
    linked: Vec<usize>,
}

/// Sets each vertex's `centre.x`, starting from 0. Returns the width.
pub(super) fn place(vertices: &mut [Vertex], rows: &Rows) -> f64 {
    let columns = gather_columns(vertices, rows);
    let order = left_to_right(&columns);
    let (mut leftmost, mut rightmost) = (vec![0.0; columns.len()], vec![0.0; columns.len()]);
    for &index in &order {
        leftmost[index] = columns[index].room(&leftmost).0.max(0.0);
    }
    for &index in order.iter().rev() {
        rightmost[index] = columns[index].room(&rightmost).1.min(0.0);
    }
    let mut xs: Vec<_> = leftmost.iter().zip(&rightmost).map(|(a, b)| (a + b) / 2.0).collect();
    for _ in 0..RELAXATIONS / 2 {
        for &index in order.iter().chain(order.iter().rev()) {
            let column = &columns[index];
            if !column.linked.is_empty() {
                let sum: f64 = column.linked.iter().map(|&other| xs[other]).sum();
                let (low, high) = column.room(&xs);
                xs[index] = (sum / column.linked.len() as f64).min(high).max(low);
            }
        }
    }

    let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
    for vertex in rows.iter().flatten().map(|&vertex| &vertices[vertex]) {
        left = left.min(xs[vertex.column] - vertex.footprint.left);
        right = right.max(xs[vertex.column] + vertex.footprint.right);
    }
    for &vertex in rows.iter().flatten() {
        vertices[vertex].centre.x = xs[vertices[vertex].column] - left;
    }
    right - left
}

impl Column {
    /// How far it can move while the others stay at `xs`.
    fn room(&self, xs: &[f64]) -> (f64, f64) {
        let lows = self.left.iter().map(|&(other, distance)| xs[other] + distance);
        let highs = self.right.iter().map(|&(other, distance)| xs[other] - distance);
        (lows.fold(f64::NEG_INFINITY, f64::max), highs.fold(f64::INFINITY, f64::min))
    }
}

fn gather_columns(vertices: &mut [Vertex], rows: &Rows) -> Vec<Column> {
    let mut columns = Vec::new();
    for row in rows {
        let straight = straight_edges(vertices, row);
        for (position, &vertex) in row.iter().enumerate() {
            let column = straight.get(&position).map(|&upper| vertices[upper].column);
            let column = column.unwrap_or_else(|| {
                columns.push(Column::default());
                columns.len() - 1
            });
            vertices[vertex].column = column;
            for other in vertices[vertex].above.iter().map(|above| vertices[above.vertex].column) {
                if other != column {
                    columns[column].linked.push(other);
                    columns[other].linked.push(column);
                }
            }
        }
        for pair in row.windows(2) {
            let (left, right) = (&vertices[pair[0]], &vertices[pair[1]]);
            let gap = if left.is_bend || right.is_bend { BEND_GAP } else { NODE_GAP };
            let distance = left.footprint.right + gap + right.footprint.left;
            columns[left.column].right.push((right.column, distance));
            columns[right.column].left.push((left.column, distance));
        }
    }
    columns
}

/// For positions in the row, the vertex to stand under. No two of these edges cross or meet, so
/// the columns have a consistent order from left to right.
fn straight_edges(vertices: &[Vertex], row: &[usize]) -> BTreeMap<usize, usize> {
    let mut candidates = Vec::new();
    for lower in row.iter().map(|&vertex| &vertices[vertex]) {
        for above in &lower.above {
            let upper = &vertices[above.vertex];
            let is_leaf = |vertex: &Vertex| vertex.above.is_empty() || vertex.below.is_empty();
            let worth = match (upper.is_bend, lower.is_bend) {
                (false, false) if above.strong && !is_leaf(upper) && !is_leaf(lower) => 4,
                (true, true) => 3,
                (false, false) if above.strong => 2,
                _ if upper.below.len() == 1 && lower.above.len() == 1 => 1,
                _ => continue,
            };
            candidates.push((Reverse(worth), lower.position, above.vertex));
        }
    }
    candidates.sort_by_key(|&(worth, ..)| worth);
    let mut chosen = BTreeMap::<usize, usize>::new();
    for (_, position, upper) in candidates {
        let start = vertices[upper].position;
        let before = chosen.range(..=position).next_back();
        let after = chosen.range(position..).next();
        if before.is_none_or(|(_, &other)| vertices[other].position < start)
            && after.is_none_or(|(_, &other)| vertices[other].position > start)
        {
            chosen.insert(position, upper);
        }
    }
    chosen
}

fn left_to_right(columns: &[Column]) -> Vec<usize> {
    let mut waiting: Vec<_> = columns.iter().map(|column| column.left.len()).collect();
    let mut order: Vec<_> = (0..columns.len()).filter(|&index| waiting[index] == 0).collect();
    let mut next = 0;
    while let Some(&index) = order.get(next) {
        next += 1;
        for &(right, _) in &columns[index].right {
            waiting[right] -= 1;
            if waiting[right] == 0 {
                order.push(right);
            }
        }
    }
    debug_assert_eq!(order.len(), columns.len());
    order
}
