//! Zones as integer difference matrices: for nets in which no clock pauses, no comparison has two
//! clocks, and each parameter that matters has one value.

use std::collections::BTreeSet;

use pitpn_polyhedra::{
    Constraint, Difference, Int, Matrix, Origin, Polyhedron, Rational, Sketch, common_denominator,
};

use super::layout::{Layout, Variable};
use super::representation::Representation;
use super::rules::Rules;
use crate::model::{Linear, Method, TransitionId, Valuation};
use crate::problem::Clock;
use crate::step::Clause;

pub(crate) struct Matrices {
    /// Stands for the whole domain, in which the net and the query behave alike.
    valuation: Valuation,
    /// A convex set that holds the domain.
    domain: Polyhedron,
    /// A matrix counts in units of `1 / scale`.
    scale: Int,
    /// The time left to each transition when it is newly enabled.
    fresh: Vec<Origin>,
    fresh_age: Origin,
}

impl Matrices {
    /// `None` if the rules need more than matrices.
    pub(crate) fn new(rules: &Rules) -> Option<Self> {
        let problem = &rules.problem;
        let net = &problem.net;
        if !net.uses_only(Clause::WITHOUT_PAUSES) || rules.relates_clocks() {
            return None;
        }
        let (thresholds, untimed): (Vec<_>, Vec<_>) =
            rules.gauges.iter().partition(|gauge| gauge.is_threshold());
        let ends =
            net.transitions.iter().flat_map(|t| t.interval.high.iter().chain([&t.interval.low]));
        let times = ends.map(|end| &end.value).chain(thresholds.iter().map(|gauge| &gauge.rest));
        let times: Vec<&Linear> = times.chain(rules.response_deadline()).collect();

        let valuation = problem.domain.sample()?;
        let exprs = times.iter().copied().chain(untimed.iter().map(|gauge| &gauge.rest));
        let mentioned: BTreeSet<_> = exprs.flat_map(Linear::params).chain(net.counts()).collect();
        if !mentioned.into_iter().all(|param| problem.domain.fixes(param, &valuation)) {
            return None;
        }

        let times: Vec<Rational> = times.iter().map(|time| valuation.evaluate(time)).collect();
        let scale = common_denominator(&times);
        let limit = Rational::from(Difference::LIMIT) / &scale;
        if times.iter().any(|time| *time > limit || *time < -&limit) {
            return None;
        }
        let domain = problem.domain.set().hull()?;
        let mut matrices =
            Self { valuation, domain, scale, fresh: Vec::new(), fresh_age: Origin::old(0) };
        let origin = |matrices: &Self, variable: Variable| {
            let bounds = matrices.compile_guard(&variable.initial_bounds(net, net.params.len()));
            Origin::new(0, &bounds.unwrap_or_default())
        };
        matrices.fresh = (0..net.transitions.len())
            .map(|t| origin(&matrices, Variable::Left(TransitionId(t))))
            .collect();
        matrices.fresh_age = origin(&matrices, Variable::Age(Clock::Time));
        Some(matrices)
    }

    fn params(&self) -> usize {
        self.valuation.values().len()
    }

    /// The constraint at the valuation, in the matrix's units and numbering.
    fn translate(&self, constraint: &Constraint) -> Constraint {
        let values = self.valuation.values();
        if values.is_empty() && self.scale.is_one() {
            return constraint.clone();
        }
        let zero = Rational::ZERO;
        let constant = constraint.evaluate(|var| values.get(var).unwrap_or(&zero)) * &self.scale;
        let terms = constraint.terms().iter().filter(|(var, _)| *var >= values.len());
        Constraint::from_fractions(
            terms.map(|(var, factor)| (var - values.len(), factor.clone().into())),
            constant,
            constraint.sense(),
        )
    }
}

impl Representation for Matrices {
    type Zone = Matrix;
    /// `None` is `false`.
    type Guard = Option<Vec<Difference>>;
    type Delay = Vec<Difference>;
    type Reshape = Vec<Origin>;

    const METHOD: Method = Method::Matrices;
    /// A failed attempt is fairly cheap, and one merge that is missed can cost thousands of classes.
    const MERGE_WINDOW: usize = 96;
    const HAS_SIMPLE_HULLS: bool = true;

    fn compile_guard(&self, constraints: &[Constraint]) -> Self::Guard {
        let mut bounds = Vec::with_capacity(constraints.len());
        for constraint in constraints.iter().map(|constraint| self.translate(constraint)) {
            match constraint.truth() {
                Some(true) => {}
                Some(false) => return None,
                None => bounds.extend(
                    Difference::of(&constraint)
                        .unwrap_or_else(|| unreachable!("`new` saw every bound")),
                ),
            }
        }
        Some(bounds)
    }

    fn compile_delay(&self, _: &Layout, invariant: Vec<Constraint>) -> Self::Delay {
        self.compile_guard(&invariant).unwrap_or_default()
    }

    fn compile_reshape(&self, sources: &[Option<usize>], target: &Layout) -> Self::Reshape {
        let origin = |(source, variable): (&Option<usize>, &Variable)| match (source, variable) {
            (Some(dimension), _) => Origin::old(dimension - target.params),
            (None, Variable::Left(transition)) => self.fresh[transition.0],
            (None, Variable::Age(_)) => self.fresh_age,
        };
        sources.iter().zip(&target.variables).map(origin).collect()
    }

    fn zone_of(&self, _: &Polyhedron) -> Matrix {
        Matrix::point()
    }

    fn shadow(&self, _: &Matrix) -> Polyhedron {
        self.domain.clone()
    }

    fn is_over(&self, _: &Matrix, valuations: &Polyhedron) -> bool {
        valuations.includes(&self.domain)
    }

    fn is_parametric(&self) -> bool {
        false
    }

    fn constrain(&self, zone: &Matrix, guard: &Self::Guard) -> Option<Matrix> {
        zone.constrain(guard.as_ref()?)
    }

    fn expire(&self, zone: &Matrix, dimension: usize) -> Option<Matrix> {
        zone.constrain(&[Difference::not_positive(dimension - self.params())])
    }

    fn reshape(&self, zone: &Matrix, origins: &Self::Reshape) -> Matrix {
        zone.select(origins)
    }

    fn fire(&self, zone: &Matrix, dimension: usize, origins: &Self::Reshape) -> Option<Matrix> {
        zone.select_at_zero(dimension - self.params(), origins)
    }

    fn lower(&self, zone: &Matrix, dimension: usize) -> Matrix {
        zone.without_lower_bounds(dimension - self.params())
    }

    fn elapse(&self, mut zone: Matrix, floors: &Self::Delay) -> Matrix {
        zone.sweep(floors);
        zone
    }

    fn includes(&self, large: &Matrix, small: &Matrix) -> bool {
        large.includes(small)
    }

    fn sketch(&self, zone: &Matrix) -> Sketch {
        zone.sketch()
    }

    fn hull(&self, one: &Matrix, other: &Matrix) -> Matrix {
        one.hull(other)
    }

    fn merge(&self, one: &Matrix, other: &Matrix) -> Option<Matrix> {
        one.merge(other)
    }

    fn write_key(&self, zone: &Matrix, key: &mut Vec<u8>) {
        zone.write_key(key);
    }

    fn read_key(&self, layout: &Layout, key: &[u8]) -> Matrix {
        Matrix::read_key(layout.variables.len(), key)
    }

    fn constraints(&self, zone: &Matrix) -> Vec<Constraint> {
        zone.constraints(self.params(), &self.scale)
    }

    fn bytes(&self, zone: &Matrix) -> usize {
        zone.bytes()
    }
}
