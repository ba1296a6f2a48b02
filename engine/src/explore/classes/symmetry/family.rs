//! Parts of a net that may be interchangeable.

use crate::model::{PlaceId, Tokens, TransitionId};

/// One of a family's parts. The parts list their nodes in corresponding order.
#[derive(Clone, Debug, Default)]
pub(super) struct Part {
    pub(super) places: Vec<PlaceId>,
    pub(super) transitions: Vec<TransitionId>,
    /// The values that stand for it in cells of no part, as a process's number does in a lock.
    pub(super) values: Vec<(PlaceId, Tokens)>,
}

/// Parts that may be permuted at will.
pub(super) type Family = Vec<Part>;
