//! What has been read of the file so far.

use pitpn_engine::{Interval, TransitionId};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::arc::ArcKind;
use crate::import::Parsed;
use crate::import::romeo::behaviour::Behaviour;
use crate::import::romeo::scope::Scope;
use crate::import::xml::Element;
use crate::text::shown;

pub(super) struct Reader<'a> {
    pub(super) scope: Scope<'a>,
    /// How many colours tokens have. Each place is a family if there are two or more.
    pub(super) colours: usize,
    /// Whether an editor saved it that may have run updates before the arcs.
    pub(super) is_early: bool,
    /// The stores before this one are declared in code.
    pub(super) first_place: usize,
    /// What the names of the net that is being read start with.
    pub(super) prefix: &'a str,
    /// The store of each place of that net, by its `id`.
    pub(super) places: FxHashMap<&'a str, usize>,
    /// The arcs of each of its transitions, by the transition's `id`.
    pub(super) arcs: FxHashMap<&'a str, Vec<Arc<'a>>>,
    pub(super) behaviours: Vec<Behaviour>,
    pub(super) timings: Vec<Timing>,
    /// The first place that is assigned to a processor.
    pub(super) first_scheduled: Option<Span>,
}

pub(super) struct Arc<'a> {
    pub(super) element: &'a Element<'a>,
    pub(super) kind: ArcKind,
    pub(super) store: usize,
    /// `None` is any colour, the same on all arcs of one firing.
    pub(super) colour: Option<usize>,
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
