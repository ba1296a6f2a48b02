//! Takes the place of this folder in a build without the feature `z3`.

use crate::explore::Search;
use crate::limits::Budget;
use crate::model::{Predicate, Proof, Region};
use crate::problem::Problem;

const WHY: &str = "this build has no Z3; it comes with the Cargo feature `z3`";

type Refuted = Vec<(Region, Vec<Proof>)>;

pub(crate) fn refute(
    _: &Problem,
    _: &Predicate,
    _: &Region,
    _: &Budget,
) -> Result<Refuted, String> {
    Err(WHY.to_owned())
}

pub(crate) fn with_search<R>(
    _: &Problem,
    _: &Predicate,
    _: &Budget,
    _: impl FnOnce(&mut dyn Search) -> R,
) -> Result<R, String> {
    Err(WHY.to_owned())
}
