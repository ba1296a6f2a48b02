//! The valuations that a search still cares about.
//!
//! No event changes a parameter, so what a class can lead to at one valuation does not depend on
//! its points at others. Dropping the points whose valuation is settled is therefore sound for
//! every query.

use pitpn_polyhedra::{Constraint, Polyhedron, Union};

use crate::explore::classes::Representation;

pub(super) struct Scope<R: Representation> {
    pub(super) found: Union,
    pub(super) unsettled: Union,
    /// Counts the changes to `focus`.
    pub(super) epoch: u32,
    /// Bounds on the unsettled valuations, beyond those of the domain.
    focus: Option<R::Guard>,
    domain_hull: Option<Polyhedron>,
    /// Whether every valuation in a focused zone is unsettled.
    focus_is_exact: bool,
}

impl<R: Representation> Scope<R> {
    pub(super) fn new(domain: &Union) -> Self {
        Self {
            found: domain.with_pieces([]),
            unsettled: domain.clone(),
            epoch: 0,
            focus: None,
            domain_hull: domain.hull(),
            focus_is_exact: domain.lattice().whole().is_empty(),
        }
    }

    /// The unsettled ones among these valuations.
    pub(super) fn news(&self, valuations: &Polyhedron) -> Union {
        if self.found.pieces().iter().any(|piece| piece.includes(valuations)) {
            return self.found.with_pieces([]);
        }
        self.unsettled.constrain(&valuations.constraints())
    }

    /// Records that the run exists for these valuations.
    pub(super) fn find(&mut self, zones: &R, valuations: Polyhedron) {
        if zones.is_parametric() {
            self.found.insert(valuations.clone());
        } else {
            self.found = self.found.union(&self.unsettled);
        }
        self.settle(zones, &valuations);
    }

    pub(super) fn settle(&mut self, zones: &R, valuations: &Polyhedron) {
        self.unsettled.remove(valuations);
        let (true, Some(hull), Some(domain)) =
            (zones.is_parametric(), self.unsettled.hull(), &self.domain_hull)
        else {
            return;
        };
        let bounds: Vec<Constraint> =
            hull.constraints().into_iter().filter(|bound| !domain.implies(bound)).collect();
        self.focus_is_exact =
            self.unsettled.pieces().len() == 1 && self.unsettled.lattice().whole().is_empty();
        self.focus = (!bounds.is_empty()).then(|| zones.compile_guard(&bounds));
        self.epoch += 1;
    }

    /// A part of the zone that has all its points with unsettled valuations, unless that is empty.
    pub(super) fn narrow(&self, zones: &R, zone: &R::Zone) -> Option<R::Zone> {
        self.focus.as_ref().map_or_else(|| Some(zone.clone()), |focus| zones.constrain(zone, focus))
    }

    /// Whether a zone that was narrowed has an unsettled valuation.
    pub(super) fn cares_for(&self, zones: &R, narrowed: &R::Zone) -> bool {
        if self.focus_is_exact || !zones.is_parametric() {
            return true;
        }
        let is_within =
            |set: &Union| set.pieces().iter().any(|piece| zones.is_over(narrowed, piece));
        !is_within(&self.found)
            && (is_within(&self.unsettled)
                || self.unsettled.meets(&zones.shadow(narrowed).constraints()))
    }
}
