//! What the steps of the layout work on.

use crate::svg::Point;

/// A node's row, and how far it reaches to each side of its centre.
#[derive(Clone, Copy, Debug)]
pub(in crate::net) struct Footprint {
    pub(in crate::net) row: isize,
    pub(in crate::net) left: f64,
    pub(in crate::net) right: f64,
    /// How far it hangs below its row.
    pub(in crate::net) hang: f64,
}

/// A node or a bend.
pub(super) struct Vertex {
    pub(super) footprint: Footprint,
    pub(super) is_bend: bool,
    pub(super) above: Vec<Neighbour>,
    pub(super) below: Vec<Neighbour>,
    /// Its index in its row.
    pub(super) position: usize,
    /// Its index among the columns of its part.
    pub(super) column: usize,
    pub(super) centre: Point,
}

#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub(super) vertex: usize,
    pub(super) strong: bool,
}

/// The vertices of one connected part, row by row.
pub(super) type Rows = Vec<Vec<usize>>;

impl Vertex {
    pub(super) fn new(footprint: Footprint, is_bend: bool) -> Self {
        let (above, below, centre) = Default::default();
        Self { footprint, is_bend, above, below, position: 0, column: 0, centre }
    }
}
