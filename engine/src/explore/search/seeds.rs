//! The initial markings, one at a time, each with the valuations that give it.

use std::collections::VecDeque;

use pitpn_polyhedra::{Constraint, Int, Polyhedron, Rational, Sense, Union};

use crate::model::{ParamId, ParamKind, PlaceId, Tokens, Valuation};
use crate::problem::Problem;

pub(crate) struct Seed {
    /// Or the place whose count does not fit.
    pub(crate) marking: Result<Vec<Tokens>, PlaceId>,
    pub(crate) valuations: Polyhedron,
}

/// Every seed comes up in the end, even if there are infinitely many.
pub(crate) struct Seeds {
    /// The parameters that the initial marking mentions.
    counts: Vec<usize>,
    pending: VecDeque<Union>,
}

impl Seeds {
    pub(crate) fn new(problem: &Problem) -> Self {
        let counts = problem.net.counts().into_iter().map(|param| param.0).collect();
        let domain = problem.domain.set();
        Self {
            counts,
            pending: domain
                .pieces()
                .iter()
                .map(|piece| domain.with_pieces([piece.clone()]))
                .collect(),
        }
    }

    /// Keeps the valuations in which a whole time bound is 0 apart from the others. Between 0 and 1
    /// it has no value, but a zone would have points there, for which a loop fits ever more often
    /// into a deadline, so that no class ever equals an earlier one.
    pub(super) fn apart_from_zero(mut self, problem: &Problem) -> Self {
        const MOST_SPLIT: usize = 5;
        let is_whole = |param: &ParamId| problem.net.params[param.0].kind == ParamKind::Int;
        for ParamId(param) in problem.net.own_params().into_iter().filter(is_whole).take(MOST_SPLIT)
        {
            let sides = [Sense::Zero, Sense::Positive]
                .map(|it| [Constraint::above(param, Rational::ZERO, it)]);
            let parts =
                self.pending.iter().flat_map(|part| sides.iter().map(|side| part.constrain(side)));
            self.pending = parts.filter(|part| !part.is_empty()).collect();
        }
        self
    }

    /// The valuations that have not come up yet.
    pub(crate) fn pending(&self) -> impl Iterator<Item = &Polyhedron> {
        self.pending.iter().flat_map(Union::pieces)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    /// Forgets the parts that have no valuation in `wanted`.
    pub(crate) fn retain(&mut self, wanted: &Union) {
        let is_wanted =
            |part: &Union| part.pieces().iter().any(|piece| wanted.meets(&piece.constraints()));
        self.pending = self.pending.iter().filter(|part| is_wanted(part)).cloned().collect();
    }

    pub(crate) fn next(&mut self, problem: &Problem) -> Option<Seed> {
        let mut part = self.pending.pop_front()?;
        let mut values = vec![Rational::ZERO; problem.net.params.len()];
        for &param in &self.counts {
            values[param] = part.minimum(&[(param, Int::ONE)])?.value;
            let more =
                part.constrain(&[Constraint::above(param, values[param].clone(), Sense::Positive)]);
            self.pending.extend((!more.is_empty()).then_some(more));
            part = part.constrain(&[Constraint::above(param, values[param].clone(), Sense::Zero)]);
        }
        // Each part is one piece, or a section of one.
        Some(Seed {
            marking: problem.net.initial(&Valuation::new(values)),
            valuations: part.hull()?,
        })
    }
}
