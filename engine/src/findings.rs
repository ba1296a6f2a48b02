//! What a search has learnt about a problem.

use crate::answer::{Method, Obstacle, Proof};
use crate::region::Region;
use crate::trace::Trace;

/// What a search has learnt. In the rest of the domain, the run that is sought does not exist.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    /// Where the run exists.
    pub(crate) found: Region,
    /// Where the search cannot yet say. May overlap `found`, which then wins.
    pub(crate) open: Region,
    /// One such run. The caller replays it.
    pub(crate) trace: Option<Trace>,
    /// Why something is open, the main reason first.
    pub(crate) obstacles: Vec<Obstacle>,
    pub(crate) proofs: Vec<Proof>,
    pub(crate) method: Method,
    pub(crate) classes: u64,
}

impl Findings {
    /// Adds those that are not yet there.
    pub(crate) fn add_proofs(&mut self, proofs: impl IntoIterator<Item = Proof>) {
        for proof in proofs {
            if !self.proofs.contains(&proof) {
                self.proofs.push(proof);
            }
        }
    }
}
