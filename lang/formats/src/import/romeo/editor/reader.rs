//! What has been read of the file so far.

use pitpn_engine::{Interval, PlaceId, TransitionId};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arc::ArcKind;
use crate::import::Parsed;
use crate::import::romeo::scope::Scope;
use crate::import::xml::Element;
use crate::text::shown;

pub(super) struct Reader<'a> {
    pub(super) scope: Scope<'a>,
    pub(super) places: FxHashMap<&'a str, PlaceId>,
    pub(super) transitions: FxHashMap<&'a str, TransitionId>,
    /// The `<arc>` elements so far; a guard adds arcs that are not among them.
    pub(super) drawn: FxHashSet<(TransitionId, ArcKind, PlaceId)>,
    pub(super) timings: Vec<Timing>,
    /// The first place that is assigned to a processor.
    pub(super) first_scheduled: Option<Span>,
}

/// A transition's two intervals.
pub(super) struct Timing {
    pub(super) transition: TransitionId,
    pub(super) plain: Interval,
    pub(super) parametric: Interval,
    /// Whether the file gives any part of the second.
    pub(super) has_parametric: bool,
}

impl Reader<'_> {
    pub(super) fn expect_only(
        &mut self,
        element: &Element,
        attributes: &str,
        children: &[&str],
        owner: &str,
    ) -> Parsed<()> {
        for other in element.other_attributes(&attributes.split(' ').collect::<Vec<_>>()) {
            let message = format!("the attribute {} of {owner} is left out", shown(other.name));
            self.scope.draft.warn(Diagnostic::warning("unknown-attribute", other.span, message));
        }
        match element.children.iter().find(|c| !children.contains(&c.name) && !c.is_vacant()) {
            Some(other) => Err(other.refusal(owner)),
            None => Ok(()),
        }
    }
}
