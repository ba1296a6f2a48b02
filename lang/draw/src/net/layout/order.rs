//! Orders the vertices of each row so that few edges cross.

use super::vertex::{Neighbour, Rows, Vertex};

/// How many vertices the sweeps of one part may visit in all.
const SWEEP_BUDGET: usize = 200_000;
/// Two vertices with more pairs of edges than this are not tried in the other order.
const MOST_PAIRS: usize = 400;

/// Sweeps down and up, moving each vertex to the mean of its neighbours, and keeps the best order.
pub(super) fn untangle(vertices: &mut [Vertex], rows: &mut Rows) {
    rows.iter().for_each(|row| number(vertices, row));
    let size: usize = rows.iter().map(Vec::len).sum();
    let mut best = (crossings(vertices, rows), rows.clone());
    for sweep in 0..(SWEEP_BUDGET / size).clamp(2, 24) {
        if best.0 == 0 {
            break;
        }
        let downwards = sweep % 2 == 0;
        for step in 1..rows.len() {
            let index = if downwards { step } else { rows.len() - 1 - step };
            sort_by_neighbours(vertices, &mut rows[index], downwards);
        }
        // Swapping on a tie now and then gets the search out of a local minimum.
        rows.iter_mut().for_each(|row| swap_neighbours(vertices, row, sweep % 4 >= 2));
        rows.iter_mut().rev().for_each(|row| swap_neighbours(vertices, row, false));
        let count = crossings(vertices, rows);
        if count < best.0 {
            best = (count, rows.clone());
        }
    }
    *rows = best.1;
    rows.iter().for_each(|row| number(vertices, row));
}

fn number(vertices: &mut [Vertex], row: &[usize]) {
    row.iter().enumerate().for_each(|(position, &vertex)| vertices[vertex].position = position);
}

/// A vertex without neighbours on that side keeps its position.
fn sort_by_neighbours(vertices: &mut [Vertex], row: &mut [usize], by_above: bool) {
    let mut slots = Vec::new();
    let mut keyed = Vec::new();
    for (slot, &vertex) in row.iter().enumerate() {
        let neighbours = if by_above { &vertices[vertex].above } else { &vertices[vertex].below };
        if !neighbours.is_empty() {
            let sum: usize = neighbours.iter().map(|other| vertices[other.vertex].position).sum();
            slots.push(slot);
            keyed.push((sum as f64 / neighbours.len() as f64, vertex));
        }
    }
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    slots.into_iter().zip(keyed).for_each(|(slot, (_, vertex))| row[slot] = vertex);
    number(vertices, row);
}

/// Moves vertices to the right and then to the left for as long as each swap saves a crossing.
fn swap_neighbours(vertices: &mut [Vertex], row: &mut [usize], also_on_ties: bool) {
    for index in (1..row.len()).chain((1..row.len().saturating_sub(1)).rev()) {
        let (left, right) = (&vertices[row[index - 1]], &vertices[row[index]]);
        let degree = |vertex: &Vertex| vertex.above.len() + vertex.below.len();
        if degree(left) * degree(right) > MOST_PAIRS {
            continue;
        }
        let crossed = |left: &Vertex, right: &Vertex| {
            inversions(vertices, &left.above, &right.above)
                + inversions(vertices, &left.below, &right.below)
        };
        let (now, swapped) = (crossed(left, right), crossed(right, left));
        if swapped < now || (also_on_ties && swapped == now && now > 0) {
            row.swap(index - 1, index);
        }
    }
    number(vertices, row);
}

fn inversions(vertices: &[Vertex], left: &[Neighbour], right: &[Neighbour]) -> usize {
    let position = |neighbour: &Neighbour| vertices[neighbour.vertex].position;
    left.iter().map(|a| right.iter().filter(|b| position(b) < position(a)).count()).sum()
}

/// Counts with a Fenwick tree of the lower ends seen so far, indexed from the right.
fn crossings(vertices: &[Vertex], rows: &Rows) -> usize {
    let mut total = 0;
    for pair in rows.windows(2) {
        let width = pair[1].len();
        let mut seen = vec![0; width + 1];
        for &upper in &pair[0] {
            let ends = || vertices[upper].below.iter().map(|b| width - vertices[b.vertex].position);
            for mut index in ends().map(|end| end - 1) {
                while index > 0 {
                    total += seen[index];
                    index &= index - 1;
                }
            }
            for mut index in ends() {
                while index <= width {
                    seen[index] += 1;
                    index += 1 << index.trailing_zeros();
                }
            }
        }
    }
    total
}
