//! What a search has learnt about a problem.

use std::sync::Arc;

use super::plan::Plan;
use crate::model::{Method, Obstacle, Proof, Region, Trace, TransitionId, Valuation};

/// What a search has learnt. In the rest of the domain, the run that is sought does not exist.
#[derive(Clone)]
pub(crate) struct Findings {
    /// Where the run exists.
    pub(crate) found: Region,
    /// Where the search cannot yet say. May overlap `found`, which then wins.
    pub(crate) open: Region,
    /// The way to one such run.
    pub(crate) lead: Option<Lead>,
    /// Why something is open, the main reason first.
    pub(crate) obstacles: Vec<Obstacle>,
    /// Faults of the model that runs meet. Their valuations are open unless they are found.
    pub(crate) faults: Vec<Mishap>,
    pub(crate) proofs: Vec<Proof>,
    pub(crate) method: Method,
    pub(crate) classes: u64,
}

/// A fault of the model, and the valuations for which one run meets it.
#[derive(Clone)]
pub(crate) struct Mishap {
    pub(crate) valuations: Region,
    pub(crate) transition: Option<TransitionId>,
    pub(crate) message: String,
    /// It serves for each of the valuations, whichever it names.
    pub(crate) lead: Lead,
}

impl Mishap {
    /// One is shown, but which of them stay unknown is not known until the end.
    pub(crate) const MOST_KEPT: usize = 64;
}

/// The way to a run. Following it can be slow, so that is left until the regions are known.
#[derive(Clone)]
pub(crate) enum Lead {
    Timed(Trace),
    Untimed(Valuation, Planner),
}

type Planner = Arc<dyn Fn(&Valuation) -> Option<Plan> + Send + Sync>;

impl Lead {
    pub(crate) fn valuation(&self) -> &Valuation {
        match self {
            Self::Timed(Trace { valuation, .. }) | Self::Untimed(valuation, _) => valuation,
        }
    }
}

impl Findings {
    /// All of the domain is open.
    pub(crate) fn nothing(domain: &Region, method: Method, obstacle: Option<Obstacle>) -> Self {
        let (found, open, obstacles) = (domain.nothing(), domain.clone(), Vec::from_iter(obstacle));
        Self {
            found,
            open,
            lead: None,
            obstacles,
            faults: Vec::new(),
            proofs: Vec::new(),
            method,
            classes: 0,
        }
    }
}
