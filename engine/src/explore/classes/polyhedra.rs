//! Zones as polyhedra, which serve every net.

use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Edit, Int, Polyhedron, Sense};

use super::layout::Layout;
use super::representation::Representation;
use crate::model::Method;
use crate::problem::Problem;

pub(crate) struct Polyhedra {
    problem: Arc<Problem>,
}

impl Polyhedra {
    pub(crate) fn new(problem: Arc<Problem>) -> Self {
        Self { problem }
    }
}

fn is_zero(dimension: usize) -> Constraint {
    Constraint::new([(dimension, Int::ONE)], Int::ZERO, Sense::Zero)
}

impl Representation for Polyhedra {
    type Zone = Polyhedron;
    type Guard = Vec<Constraint>;
    /// The variables that fall, and the invariant.
    type Delay = (Vec<usize>, Vec<Constraint>);
    /// The source of each variable, and the bounds of the new ones.
    type Reshape = (Vec<Option<usize>>, Vec<Constraint>);

    const METHOD: Method = Method::Polyhedra;
    /// Partners nearly always come close together, and a failed attempt costs several inclusions.
    const MERGE_WINDOW: usize = 12;
    const HAS_SIMPLE_HULLS: bool = false;

    fn compile_guard(&self, constraints: &[Constraint]) -> Self::Guard {
        constraints.to_vec()
    }

    fn compile_delay(&self, layout: &Layout, invariant: Vec<Constraint>) -> Self::Delay {
        (layout.running.clone(), invariant)
    }

    fn compile_reshape(&self, sources: &[Option<usize>], target: &Layout) -> Self::Reshape {
        let fresh =
            target.variables.iter().enumerate().filter(|(index, _)| sources[*index].is_none());
        let bounds = fresh.flat_map(|(index, variable)| {
            variable.initial_bounds(&self.problem.net, target.params + index)
        });
        ((0..target.params).map(Some).chain(sources.iter().copied()).collect(), bounds.collect())
    }

    fn zone_of(&self, valuations: &Polyhedron) -> Polyhedron {
        valuations.clone()
    }

    fn shadow(&self, zone: &Polyhedron) -> Polyhedron {
        zone.truncate(self.problem.net.params.len())
    }

    fn is_over(&self, zone: &Polyhedron, valuations: &Polyhedron) -> bool {
        valuations.includes(zone)
    }

    fn is_parametric(&self) -> bool {
        !self.problem.net.params.is_empty()
    }

    fn constrain(&self, zone: &Polyhedron, guard: &Self::Guard) -> Option<Polyhedron> {
        zone.constrain(guard)
    }

    fn expire(&self, zone: &Polyhedron, dimension: usize) -> Option<Polyhedron> {
        zone.constrain(&[is_zero(dimension)])
    }

    fn reshape(&self, zone: &Polyhedron, (sources, bounds): &Self::Reshape) -> Polyhedron {
        let result = zone.apply(&[Edit::Select(sources), Edit::Constrain(bounds)]);
        result.unwrap_or_else(|| unreachable!("no interval is empty within the domain"))
    }

    fn fire(
        &self,
        zone: &Polyhedron,
        dimension: usize,
        (sources, bounds): &Self::Reshape,
    ) -> Option<Polyhedron> {
        zone.apply(&[
            Edit::Constrain(&[is_zero(dimension)]),
            Edit::Select(sources),
            Edit::Constrain(bounds),
        ])
    }

    fn lower(&self, zone: &Polyhedron, dimension: usize) -> Polyhedron {
        zone.apply(&[Edit::Sweep(&[dimension])])
            .unwrap_or_else(|| unreachable!("a sweep only adds"))
    }

    fn elapse(&self, zone: Polyhedron, (running, invariant): &Self::Delay) -> Polyhedron {
        if running.is_empty() {
            return zone;
        }
        let result = zone.apply(&[Edit::Sweep(running), Edit::Constrain(invariant)]);
        result.unwrap_or_else(|| unreachable!("the zone satisfies the invariant"))
    }

    fn includes(&self, large: &Polyhedron, small: &Polyhedron) -> bool {
        large.includes(small)
    }

    fn hull(&self, one: &Polyhedron, other: &Polyhedron) -> Polyhedron {
        one.hull(other)
    }

    fn merge(&self, one: &Polyhedron, other: &Polyhedron) -> Option<Polyhedron> {
        one.merge(other)
    }

    fn write_key(&self, zone: &Polyhedron, key: &mut Vec<u8>) {
        zone.constraints().iter().for_each(|constraint| constraint.write_key(key));
    }

    fn read_key(&self, layout: &Layout, mut key: &[u8]) -> Polyhedron {
        let constraints: Vec<Constraint> =
            std::iter::from_fn(|| Constraint::read_key(&mut key)).collect();
        let zone =
            Polyhedron::universe(layout.params + layout.variables.len()).constrain(&constraints);
        zone.unwrap_or_else(|| unreachable!("a zone wrote the key"))
    }

    fn constraints(&self, zone: &Polyhedron) -> Vec<Constraint> {
        zone.constraints()
    }

    fn bytes(&self, zone: &Polyhedron) -> usize {
        zone.bytes()
    }
}
