//! Answers that were saved as JSON, for `merge` and `check --resume` to go on from.

mod blank;
mod item;
mod line;
mod origin;

pub(crate) use blank::{no_bounds, nothing_known};
pub(crate) use item::{Known, Reader, Remarks, add_pieces};
pub(crate) use line::Line;
pub(crate) use origin::Origin;
