//! What a caller chooses about the picture of a net.

use pitpn_engine::TransitionId;
use pitpn_engine::concrete::{State, System};

/// How a net is drawn. By default, with its initial marking.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct NetView<'a> {
    /// Unconnected parts stand side by side for as long as they fit in this many pixels.
    pub width: Option<f64>,
    /// The state whose tokens and clocks are shown.
    pub state: Option<(&'a System, &'a State)>,
    /// The transition that has just fired.
    pub fired: Option<TransitionId>,
}
