//! What the search needs of a way to hold zones.

use pitpn_polyhedra::{Constraint, Polyhedron, Sketch};

use super::layout::Layout;
use crate::model::Method;

/// A way to hold zones, which are never empty. Constraints number their variables as [`Layout`]
/// does, and are compiled once for each mode.
pub(crate) trait Representation: Send + Sync + 'static {
    type Zone: Clone + Send + Sync + 'static;
    /// A conjunction of constraints.
    type Guard: Send + Sync;
    /// How time passes in a mode.
    type Delay: Send + Sync;
    /// A change from one mode's variables to another's.
    type Reshape: Send + Sync;

    const METHOD: Method;

    /// How many of a mode's newest zones are worth trying for a merge.
    const MERGE_WINDOW: usize;

    /// Whether a hull is no more complicated than its parts.
    const HAS_SIMPLE_HULLS: bool;

    fn compile_guard(&self, constraints: &[Constraint]) -> Self::Guard;

    /// Every zone that the delay is applied to satisfies the invariant already.
    fn compile_delay(&self, layout: &Layout, invariant: Vec<Constraint>) -> Self::Delay;

    /// Each of the target's variables goes on from the dimension in `sources`, or starts afresh.
    fn compile_reshape(&self, sources: &[Option<usize>], target: &Layout) -> Self::Reshape;

    /// The zone of these valuations, with no other variable.
    fn zone_of(&self, valuations: &Polyhedron) -> Self::Zone;

    /// The valuations that a zone has points for.
    fn shadow(&self, zone: &Self::Zone) -> Polyhedron;

    /// Whether the zone's valuations are all among these.
    fn is_over(&self, zone: &Self::Zone, valuations: &Polyhedron) -> bool;

    /// Whether the representation tells valuations apart at all.
    fn is_parametric(&self) -> bool;

    fn constrain(&self, zone: &Self::Zone, guard: &Self::Guard) -> Option<Self::Zone>;

    /// The part of the zone in which this variable, which is never negative, is 0.
    fn expire(&self, zone: &Self::Zone, dimension: usize) -> Option<Self::Zone>;

    fn reshape(&self, zone: &Self::Zone, reshape: &Self::Reshape) -> Self::Zone;

    /// [`Representation::expire`] and then [`Representation::reshape`], in one go.
    fn fire(
        &self,
        zone: &Self::Zone,
        dimension: usize,
        reshape: &Self::Reshape,
    ) -> Option<Self::Zone>;

    /// Adds every point that differs only by a lower value of this variable.
    fn lower(&self, zone: &Self::Zone, dimension: usize) -> Self::Zone;

    /// Adds every point that a delay leads to.
    fn elapse(&self, zone: Self::Zone, delay: &Self::Delay) -> Self::Zone;

    fn includes(&self, large: &Self::Zone, small: &Self::Zone) -> bool;

    /// The default tells no zones apart. A parametric representation must keep it, since stored
    /// zones are narrowed without being sketched again.
    fn sketch(&self, _: &Self::Zone) -> Sketch {
        Sketch::default()
    }

    /// A zone that has every point of both.
    fn hull(&self, one: &Self::Zone, other: &Self::Zone) -> Self::Zone;

    /// Exactly the union, or `None`.
    fn merge(&self, one: &Self::Zone, other: &Self::Zone) -> Option<Self::Zone>;

    /// Appends bytes that are equal for two zones of one mode exactly when the zones are.
    fn write_key(&self, zone: &Self::Zone, key: &mut Vec<u8>);

    /// The zone that wrote this key.
    fn read_key(&self, layout: &Layout, key: &[u8]) -> Self::Zone;

    fn constraints(&self, zone: &Self::Zone) -> Vec<Constraint>;

    /// The memory that the zone holds on the heap.
    fn bytes(&self, zone: &Self::Zone) -> usize;
}
