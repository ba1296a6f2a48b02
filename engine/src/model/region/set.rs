//! A set of valuations, and what can be asked of it.

use std::sync::Arc;

use pitpn_polyhedra::{
    Constraint, Int, Lattice, Polyhedron, Rational, Sense, Union, common_denominator, within_effort,
};

use super::constraints::{comparisons, not_negative, param_index, restrict};
use super::describe::describe;
use crate::model::{
    Comparison, Direction, Net, Objective, Param, ParamId, ParamKind, Predicate, Valuation, Var,
};

/// The bound of an expression over a region.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The bound, or `None` if the expression is unbounded.
    pub value: Option<Rational>,
    /// Whether some valuation gives exactly that value.
    pub attained: bool,
}

impl Optimum {
    /// The bound `value`, or none.
    pub fn new(value: Option<Rational>, attained: bool) -> Self {
        Self { value, attained }
    }
}

/// A set of valuations of one net's parameters. An `int` parameter takes whole values only, and
/// no parameter is negative.
#[derive(Clone, Debug)]
pub struct Region {
    /// Variable `i` is parameter `i`.
    set: Union,
    /// What [`Region::describe`] says within the domain that has these pieces.
    description: Option<Arc<(Cubes, Cubes)>>,
}

type Cubes = Vec<Vec<Comparison>>;

impl Region {
    /// The valuations that satisfy `constraint`, which mentions parameters only.
    pub fn of(net: &Net, constraint: &Predicate) -> Self {
        Self::over(&net.params, constraint)
    }

    pub(crate) fn over(params: &[Param], constraint: &Predicate) -> Self {
        let whole = (0..params.len()).filter(|&param| params[param].kind == ParamKind::Int);
        let signs: Vec<Constraint> = (0..params.len()).map(not_negative).collect();
        let all = Polyhedron::universe(params.len()).constrain(&signs);
        Self::from_set(Union::empty(Lattice::new(whole)).with_pieces(all)).restricted(constraint)
    }

    /// Its valuations that satisfy `constraint`, which mentions parameters only.
    pub(crate) fn restricted(&self, constraint: &Predicate) -> Self {
        Self::from_set(restrict(&self.set, constraint, true))
    }

    /// The one valuation.
    pub fn point(net: &Net, valuation: &Valuation) -> Self {
        Self::of(net, &Predicate::Constant(true)).at(valuation)
    }

    /// The one valuation, if it has that.
    pub(crate) fn at(&self, valuation: &Valuation) -> Self {
        let values = valuation.values().iter().cloned().enumerate();
        let equal = values.map(|(param, value)| Constraint::above(param, value, Sense::Zero));
        Self::from_set(self.set.constrain(&equal.collect::<Vec<_>>()))
    }

    /// The empty region over the same parameters.
    pub fn nothing(&self) -> Self {
        Self::from_set(self.set.with_pieces([]))
    }

    pub(crate) fn from_set(set: Union) -> Self {
        Self { set, description: None }
    }

    /// The points, in which variable `i` is parameter `i`.
    pub(crate) fn set(&self) -> &Union {
        &self.set
    }

    /// A readable number of its pieces, with one that has `shown` if any does, and a convex region
    /// that holds the others.
    pub(crate) fn split_off_excess(&self, shown: Option<&Valuation>) -> (Self, Self) {
        const MOST_PIECES: usize = 32;
        if self.set.pieces().len() <= MOST_PIECES {
            return (self.clone(), self.nothing());
        }
        let mut pieces = self.set.pieces().to_vec();
        let first =
            shown.and_then(|shown| pieces.iter().position(|piece| piece.contains(shown.values())));
        pieces[..=first.unwrap_or(0)].rotate_right(1);
        let rest =
            pieces.split_off(MOST_PIECES).into_iter().reduce(|hull, piece| hull.hull(&piece));
        (Self::from_set(self.set.with_pieces(pieces)), Self::from_set(self.set.with_pieces(rest)))
    }

    /// Whether it has no valuation.
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    /// Whether it has this valuation.
    pub fn contains(&self, valuation: &Valuation) -> bool {
        let fits = self
            .set
            .pieces()
            .first()
            .is_some_and(|piece| piece.dimension() == valuation.values().len());
        fits && self.set.contains(valuation.values())
    }

    /// Whether it has every valuation of `other`.
    pub fn includes(&self, other: &Self) -> bool {
        other.difference(self).is_empty()
    }

    /// The valuations in either.
    pub fn union(&self, other: &Self) -> Self {
        Self::from_set(self.set.union(&other.set))
    }

    /// The valuations in both.
    pub fn intersection(&self, other: &Self) -> Self {
        Self::from_set(self.set.intersection(&other.set))
    }

    /// The valuations in this one and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        Self::from_set(self.set.difference(&other.set))
    }

    /// One of its valuations, in simple numbers.
    pub fn sample(&self) -> Option<Valuation> {
        self.set.sample().map(Valuation::new)
    }

    /// Its valuation, if it has exactly one.
    pub fn only_valuation(&self) -> Option<Valuation> {
        let valuation = self.sample()?;
        (0..valuation.values().len())
            .all(|param| self.fixes(ParamId(param), &valuation))
            .then_some(valuation)
    }

    /// Whether all its valuations agree with this one on the parameter.
    pub(crate) fn fixes(&self, param: ParamId, valuation: &Valuation) -> bool {
        let equal = Constraint::above(param.0, valuation[param].clone(), Sense::Zero);
        !equal.complement().into_iter().any(|other| self.set.meets(&[other]))
    }

    /// Whether the parameter has no upper bound in it. A piece with a whole point has whole points
    /// all along each of its directions, so none need be sought.
    pub(crate) fn is_unbounded(&self, param: ParamId) -> bool {
        self.set.pieces().iter().any(|piece| piece.range(param.0).high.is_none())
    }

    /// The bound of the objective over it, unless it is empty.
    pub fn optimum(&self, objective: &Objective) -> Option<Optimum> {
        if self.is_empty() {
            return None;
        }
        let mut scale = common_denominator(objective.expr.terms().map(|(_, factor)| factor));
        if objective.direction == Direction::Maximize {
            scale = -scale;
        }
        let whole =
            |(var, factor): (Var, &Rational)| (param_index(var), (factor * &scale).into_parts().0);
        let bound =
            self.set.minimum(&objective.expr.terms().map(whole).collect::<Vec<(usize, Int)>>());
        Some(Optimum {
            attained: bound.as_ref().is_some_and(|bound| bound.attained),
            value: bound.map(|bound| bound.value / &scale + objective.expr.offset()),
        })
    }

    /// The valuations that differ from one of its own in these parameters at most.
    ///
    /// Where a forgotten `int` parameter leaves infinitely many separate pieces or more than can
    /// be drawn, the gaps between them are filled.
    pub fn forget(&self, params: &[ParamId]) -> Self {
        const MOST_SLICES: i64 = 256;
        let slices = |piece: Polyhedron, param: usize| {
            let range = piece.range(param);
            let ends =
                range.low.zip(range.high).map(|(low, high)| (low.value.ceil(), high.value.floor()));
            let Some((low, count)) = ends
                .and_then(|(low, high)| Some((low.clone(), i64::try_from(high - low).ok()?)))
                .filter(|(_, count)| {
                    *count < MOST_SLICES && self.set.lattice().whole().contains(&param)
                })
            else {
                return vec![piece];
            };
            let at = |offset: i64| {
                piece.constrain(&[Constraint::above(param, (&low + offset).into(), Sense::Zero)])
            };
            (0..=count).filter_map(at).collect()
        };
        let mut set = self.set.clone();
        for &ParamId(param) in params {
            let free = |piece: Polyhedron| {
                let sources: Vec<_> =
                    (0..piece.dimension()).map(|var| (var != param).then_some(var)).collect();
                piece.select(&sources).constrain(&[not_negative(param)])
            };
            set = set.with_pieces(
                set.pieces().iter().flat_map(|piece| slices(piece.clone(), param)).filter_map(free),
            );
        }
        Self::from_set(set)
    }

    /// Conjunctions whose union it is, with every bound spelled out.
    pub fn pieces(&self) -> Vec<Vec<Comparison>> {
        self.set.pieces().iter().map(|piece| comparisons(&piece.constraints())).collect()
    }

    /// The shortest conjunctions found whose union agrees with this region within `domain`.
    ///
    /// No conjunction is `false`, and one empty conjunction is `true`. Coefficients are whole and
    /// have no common factor.
    pub fn describe(&self, domain: &Self) -> Vec<Vec<Comparison>> {
        if self.is_empty() {
            return Vec::new();
        }
        let known = self.description.as_deref().filter(|(within, _)| *within == domain.pieces());
        if let Some((_, cubes)) = known {
            return cubes.clone();
        }
        // Shortening asks for whole points, which large coefficients can make very hard to find.
        const MOST_CHECKPOINTS: u64 = 300_000;
        let cubes =
            within_effort(MOST_CHECKPOINTS, usize::MAX, || describe(&self.set, &domain.set));
        cubes.map_or_else(
            || self.pieces(),
            |cubes| cubes.iter().map(|cube| comparisons(cube)).collect(),
        )
    }

    /// Fixes what [`Region::describe`] says within `domain`, so that asking costs nothing.
    pub(crate) fn set_description(&mut self, domain: &Self, cubes: Cubes) {
        self.description = Some(Arc::new((domain.pieces(), cubes)));
    }

    /// A constraint that holds exactly here.
    pub fn to_predicate(&self) -> Predicate {
        let all = |piece: Vec<Comparison>| {
            Predicate::And(piece.into_iter().map(Predicate::Compare).collect())
        };
        Predicate::Or(self.pieces().into_iter().map(all).collect())
    }
}
