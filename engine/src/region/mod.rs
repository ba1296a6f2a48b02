//! Sets of valuations.

mod describe;
mod domain;

use std::cmp::Ordering;

use pitpn_polyhedra::{
    Constraint, Int, Lattice, Polyhedron, Rational, Sense, Union, common_denominator,
};

pub use domain::{domain, try_domain};

use crate::answer::Optimum;
use crate::budget::within_effort;
use crate::model::{
    Comparison, Direction, Linear, Net, Objective, ParamId, ParamKind, Predicate, Relation,
    Valuation, Var,
};

/// A set of valuations of one net's parameters. An `int` parameter takes whole values only, and
/// no parameter is negative.
#[derive(Clone, Debug)]
pub struct Region {
    /// Variable `i` is parameter `i`.
    set: Union,
}

impl Region {
    /// The valuations that satisfy `constraint`, which mentions parameters only.
    pub fn of(net: &Net, constraint: &Predicate) -> Self {
        let params = 0..net.params.len();
        let lattice =
            Lattice::new(params.clone().filter(|&param| net.params[param].kind == ParamKind::Int));
        let signs: Vec<Constraint> = params.map(not_negative).collect();
        let all = Union::empty(lattice)
            .with_pieces(Polyhedron::universe(net.params.len()).constrain(&signs));
        Self { set: restrict(&all, constraint, true) }
    }

    /// The one valuation.
    pub fn point(net: &Net, valuation: &Valuation) -> Self {
        let equal = |(param, value): (usize, &Rational)| {
            Predicate::compare(
                Linear::var(Var::Param(ParamId(param))),
                Relation::Equal,
                Linear::constant(value.clone()),
            )
        };
        Self::of(net, &Predicate::And(valuation.values().iter().enumerate().map(equal).collect()))
    }

    /// The empty region over the same parameters.
    pub fn nothing(&self) -> Self {
        Self { set: self.set.with_pieces([]) }
    }

    pub(crate) fn from_set(set: Union) -> Self {
        Self { set }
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
        (Self { set: self.set.with_pieces(pieces) }, Self { set: self.set.with_pieces(rest) })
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
        Self { set: self.set.union(&other.set) }
    }

    /// The valuations in both.
    pub fn intersection(&self, other: &Self) -> Self {
        Self { set: self.set.intersection(&other.set) }
    }

    /// The valuations in this one and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        Self { set: self.set.difference(&other.set) }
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
        Self { set }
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
        // Shortening asks for whole points, which large coefficients can make very hard to find.
        const MOST_CHECKPOINTS: u64 = 300_000;
        let cubes = within_effort(MOST_CHECKPOINTS, usize::MAX, || {
            describe::describe(&self.set, &domain.set)
        });
        cubes.map_or_else(
            || self.pieces(),
            |cubes| cubes.iter().map(|cube| comparisons(cube)).collect(),
        )
    }

    /// A constraint that holds exactly here.
    pub fn to_predicate(&self) -> Predicate {
        let all = |piece: Vec<Comparison>| {
            Predicate::And(piece.into_iter().map(Predicate::Compare).collect())
        };
        Predicate::Or(self.pieces().into_iter().map(all).collect())
    }
}

fn not_negative(param: usize) -> Constraint {
    Constraint::above(param, Rational::ZERO, Sense::NonNegative)
}

fn param_index(var: Var) -> usize {
    match var {
        Var::Param(param) => param.0,
        _ => unreachable!("the expression mentions parameters only"),
    }
}

/// The terms of an expression over parameters, in which variable `i` is parameter `i`.
pub(crate) fn param_terms(expr: &Linear) -> impl Iterator<Item = (usize, Rational)> {
    expr.terms().map(|(var, factor)| (param_index(var), factor.clone()))
}

/// An expression over parameters, compared with 0.
pub(crate) fn param_constraint(expr: &Linear, sense: Sense) -> Constraint {
    Constraint::from_fractions(param_terms(expr), expr.offset().clone(), sense)
}

/// The constraint as a comparison, in which variable `i` is `var_of(i)`.
pub(crate) fn comparison(constraint: &Constraint, var_of: impl Fn(usize) -> Var) -> Comparison {
    let mut expr = Linear::constant(constraint.constant().clone());
    for (var, factor) in constraint.terms() {
        expr += Linear::var(var_of(*var)) * &factor.clone().into();
    }
    let relation = match constraint.sense() {
        Sense::Zero => Relation::Equal,
        Sense::NonNegative => Relation::GreaterOrEqual,
        Sense::Positive => Relation::Greater,
    };
    Comparison { expr, relation }
}

fn comparisons(constraints: &[Constraint]) -> Vec<Comparison> {
    constraints
        .iter()
        .map(|constraint| comparison(constraint, |param| Var::Param(ParamId(param))))
        .collect()
}

/// Constraints whose union is where a comparison over parameters has this truth.
fn cases(comparison: &Comparison, truth: bool) -> Vec<Constraint> {
    let accepts = |order| comparison.relation.accepts(order) == truth;
    let sense = if accepts(Ordering::Equal) { Sense::NonNegative } else { Sense::Positive };
    let above = param_constraint(&comparison.expr, sense);
    match (accepts(Ordering::Less), accepts(Ordering::Greater)) {
        (false, false) => vec![above.with_sense(Sense::Zero)],
        (false, true) => vec![above],
        (true, false) => vec![above.mirrored(sense)],
        (true, true) => vec![above.mirrored(sense), above],
    }
}

/// The part of the set in which the predicate has this truth.
fn restrict(set: &Union, predicate: &Predicate, truth: bool) -> Union {
    let (mut convex, mut choices) = (Vec::new(), Vec::new());
    split_conjuncts(predicate, truth, &mut convex, &mut choices);
    // Equalities come first, so that pinned parameters never multiply the vertices.
    convex.sort_by(|one, other| (one.sense(), one).cmp(&(other.sense(), other)));
    convex.dedup();
    let mut set = set.constrain(&convex);
    for (choice, truth) in choices {
        let options: Vec<Union> = match choice {
            Predicate::And(parts) | Predicate::Or(parts) => {
                parts.iter().map(|part| restrict(&set, part, truth)).collect()
            }
            Predicate::Compare(comparison) => {
                cases(comparison, truth).into_iter().map(|case| set.constrain(&[case])).collect()
            }
            _ => Vec::new(),
        };
        set = set.with_pieces(options.iter().flat_map(Union::pieces).cloned());
    }
    set
}

/// Sorts what must all hold into single constraints and the rest, which offer a choice.
fn split_conjuncts<'a>(
    predicate: &'a Predicate,
    truth: bool,
    convex: &mut Vec<Constraint>,
    choices: &mut Vec<(&'a Predicate, bool)>,
) {
    match (predicate, truth) {
        (Predicate::Constant(value), _) if *value == truth => {}
        (Predicate::Not(inner), _) => split_conjuncts(inner, !truth, convex, choices),
        (Predicate::And(parts), true) | (Predicate::Or(parts), false) => {
            parts.iter().for_each(|part| split_conjuncts(part, truth, convex, choices));
        }
        (Predicate::Compare(comparison), _) => {
            match <[Constraint; 1]>::try_from(cases(comparison, truth)) {
                Ok([constraint]) if constraint.truth() == Some(true) => {}
                Ok([constraint]) => convex.push(constraint),
                Err(_) => choices.push((predicate, truth)),
            }
        }
        _ => choices.push((predicate, truth)),
    }
}
