//! What a caller chooses about the picture of a net.

use pitpn_engine::TransitionId;
use pitpn_engine::concrete::{State, System};
use pitpn_lang::Compiled;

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
    /// What the net was compiled from, and its main file's text. With it the net is drawn as it was written: a family once,
    /// and an instance as a box.
    pub written: Option<(&'a Compiled, &'a str)>,
    /// The boxes that the user has opened or closed, by their `data-instance`. A box starts closed
    /// unless it is all that there is to see.
    pub toggled: &'a [String],
}
