//! Convex polyhedra with strict and non-strict bounds, exact at any size.

use std::borrow::Cow;

use crate::cone::Overflow;
use crate::shape::Shape;
use crate::{Bound, Constraint, Edit, Int, Range, Rational, Sense};

/// A convex set of points that is not empty, bounded by finitely many linear constraints.
#[derive(Clone, Debug)]
pub struct Polyhedron(Storage);

/// Machine integers whenever they suffice.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "the large one is the usual one")]
enum Storage {
    Small(Shape<i32>),
    Big(Box<Shape<Int>>),
}

/// Evaluates `$work` on machine integers, and again on big ones if those overflow.
macro_rules! exactly {
    ($($shape:ident = $source:expr),+ => $work:expr) => {{
        let small = match ($(&$source.0,)+) {
            ($(Storage::Small($shape),)+) => $work,
            _ => Err(Overflow),
        };
        small.unwrap_or_else(|Overflow| {
            $(let $shape = &*$source.big();)+
            never_overflows($work)
        })
    }};
}

fn never_overflows<T>(result: Result<T, Overflow>) -> T {
    result.unwrap_or_else(|Overflow| unreachable!("big integers do not overflow"))
}

impl From<Shape<i32>> for Storage {
    fn from(shape: Shape<i32>) -> Self {
        Self::Small(shape)
    }
}

impl From<Shape<Int>> for Storage {
    fn from(shape: Shape<Int>) -> Self {
        shape.convert().map_or_else(|Overflow| Self::Big(Box::new(shape)), Self::Small)
    }
}

impl Polyhedron {
    /// All the points with this many coordinates.
    pub fn universe(dimension: usize) -> Self {
        let big = |Overflow| never_overflows(Shape::<Int>::universe(dimension)).into();
        Self(Shape::universe(dimension).map_or_else(big, Storage::Small))
    }

    fn big(&self) -> Cow<'_, Shape<Int>> {
        match &self.0 {
            Storage::Small(shape) => Cow::Owned(never_overflows(shape.convert())),
            Storage::Big(shape) => Cow::Borrowed(shape),
        }
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        exactly!(shape = self => Ok(shape.dimension()))
    }

    /// The dimension of the smallest affine space that holds it.
    pub fn affine_dimension(&self) -> usize {
        exactly!(shape = self => Ok(shape.affine_dimension()))
    }

    /// The memory that it holds on the heap.
    pub fn bytes(&self) -> usize {
        exactly!(shape = self => Ok(shape.bytes()))
    }

    /// The result of the edits in order, unless it is empty.
    pub fn apply(&self, edits: &[Edit<'_>]) -> Option<Self> {
        exactly!(shape = self => shape.apply(edits).map(|result| result.map(|shape| Self(shape.into()))))
    }

    /// The part that satisfies the constraints, unless it is empty.
    pub fn constrain(&self, constraints: &[Constraint]) -> Option<Self> {
        self.apply(&[Edit::Constrain(constraints)])
    }

    /// The result of [`Edit::Select`].
    pub fn select(&self, sources: &[Option<usize>]) -> Self {
        self.apply(&[Edit::Select(sources)])
            .unwrap_or_else(|| unreachable!("a point has a projection"))
    }

    /// The projection on the first `dimension` variables.
    pub fn truncate(&self, dimension: usize) -> Self {
        self.select(&(0..dimension).map(Some).collect::<Vec<_>>())
    }

    /// Its constraints, without redundancy, in a form and an order that depend on the set alone.
    pub fn constraints(&self) -> Vec<Constraint> {
        exactly!(shape = self => shape.constraints())
    }

    /// Whether every point satisfies the constraint.
    pub fn implies(&self, constraint: &Constraint) -> bool {
        exactly!(shape = self => shape.implies(constraint))
    }

    /// Whether it has every point of `other`. If `other` has more variables, the last are ignored.
    pub fn includes(&self, other: &Self) -> bool {
        exactly!(own = self, theirs = other => Ok(own.includes(theirs)))
    }

    /// Whether it has this point.
    pub fn contains(&self, point: &[Rational]) -> bool {
        self.constraints().iter().all(|constraint| constraint.holds_at(point))
    }

    /// A convex set that holds both, and whose closure is the least that does.
    pub fn hull(&self, other: &Self) -> Self {
        exactly!(own = self, theirs = other => own.hull(theirs).map(|shape| Self(shape.into())))
    }

    /// The union, if it is seen to be convex. For closed polyhedra it is seen whenever it is so.
    pub fn merge(&self, other: &Self) -> Option<Self> {
        let (hull, is_exact) = exactly!(own = self, theirs = other => own.join(theirs).map(|joined| {
            joined.map(|(shape, is_exact)| (Self(shape.into()), is_exact))
        }))?;
        (is_exact || hull.subtract(self).iter().all(|rest| other.includes(rest))).then_some(hull)
    }

    /// Disjoint pieces that make up the part outside `other`.
    pub fn subtract(&self, other: &Self) -> Vec<Self> {
        self.outside(&other.constraints())
    }

    /// Disjoint pieces that make up the part in which some of the constraints fail.
    pub fn outside(&self, constraints: &[Constraint]) -> Vec<Self> {
        if self.constrain(constraints).is_none() {
            return vec![self.clone()];
        }
        let mut pieces = Vec::new();
        let mut inside = Cow::Borrowed(self);
        for constraint in constraints {
            if !inside.implies(constraint) {
                pieces.extend(
                    constraint
                        .complement()
                        .into_iter()
                        .filter_map(|beyond| inside.constrain(&[beyond])),
                );
                inside =
                    inside.constrain(std::slice::from_ref(constraint)).map_or(inside, Cow::Owned);
            }
        }
        pieces
    }

    /// The greatest lower bound of a weighted sum of variables, if there is one.
    pub fn minimum(&self, terms: &[(usize, Int)]) -> Option<Bound> {
        exactly!(shape = self => Ok(shape.minimum(terms)))
    }

    /// The values that a variable takes.
    pub fn range(&self, var: usize) -> Range {
        let high = self
            .minimum(&[(var, Int::NEG_ONE)])
            .map(|bound| Bound { value: -bound.value, ..bound });
        Range { low: self.minimum(&[(var, Int::ONE)]), high }
    }

    /// A point, each coordinate of which is the simplest that the earlier ones allow.
    pub fn sample(&self) -> Vec<Rational> {
        let mut rest = Cow::Borrowed(self);
        let pick = |var: usize| {
            let value = rest.range(var).simplest()?;
            rest = Cow::Owned(rest.constrain(&[Constraint::above(
                var,
                value.clone(),
                Sense::Zero,
            )])?);
            Some(value)
        };
        let point: Option<Vec<Rational>> = (0..self.dimension()).map(pick).collect();
        point.unwrap_or_else(|| unreachable!("each value in a variable's range belongs to a point"))
    }

    /// The vertices of its closure.
    pub fn vertices(&self) -> Vec<Vec<Rational>> {
        exactly!(shape = self => Ok(shape.vertices()))
    }

    /// Whole vectors that span the directions in which it has no end.
    pub(crate) fn directions(&self) -> Vec<Vec<Int>> {
        exactly!(shape = self => Ok(shape.directions()))
    }
}
