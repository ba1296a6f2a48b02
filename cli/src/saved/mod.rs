//! Answers that were saved as JSON, for `merge` and `check --resume` to go on from.

mod item;
mod line;
mod origin;

pub(crate) use item::{Known, Reader, Remarks, add_pieces};
pub(crate) use line::Line;
pub(crate) use origin::Origin;
