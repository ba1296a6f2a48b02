//! Sets of valuations.
#![allow(unused_variables)]

use crate::answer::Optimum;
use crate::model::{Comparison, Net, Objective, ParamId, Predicate, Valuation};

/// A set of valuations of one net's parameters. An `int` parameter takes whole values only, and
/// no parameter is negative.
#[derive(Clone, Debug)]
pub struct Region {}

impl Region {
    /// The valuations that satisfy `constraint`, which mentions parameters only.
    pub fn of(net: &Net, constraint: &Predicate) -> Self {
        todo!()
    }
    /// The empty region over the same parameters.
    pub fn nothing(&self) -> Self {
        todo!()
    }
    /// The one valuation.
    pub fn point(net: &Net, valuation: &Valuation) -> Self {
        todo!()
    }
    /// Whether it has no valuation.
    pub fn is_empty(&self) -> bool {
        todo!()
    }
    /// Whether it has this valuation.
    pub fn contains(&self, valuation: &Valuation) -> bool {
        todo!()
    }
    /// Whether it has every valuation of `other`.
    pub fn includes(&self, other: &Self) -> bool {
        todo!()
    }
    /// The valuations in either.
    pub fn union(&self, other: &Self) -> Self {
        todo!()
    }
    /// The valuations in both.
    pub fn intersection(&self, other: &Self) -> Self {
        todo!()
    }
    /// The valuations in this one and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        todo!()
    }
    /// One of its valuations, in simple numbers.
    pub fn sample(&self) -> Option<Valuation> {
        todo!()
    }
    /// Its valuation, if it has exactly one.
    pub fn only_valuation(&self) -> Option<Valuation> {
        todo!()
    }
    /// The bound of the objective over it, unless it is empty.
    pub fn optimum(&self, objective: &Objective) -> Option<Optimum> {
        todo!()
    }
    /// The valuations that differ from one of its own in these parameters at most.
    pub fn forget(&self, params: &[ParamId]) -> Self {
        todo!()
    }
    /// Conjunctions whose union it is, with every bound spelled out.
    pub fn pieces(&self) -> Vec<Vec<Comparison>> {
        todo!()
    }
    /// The shortest conjunctions found whose union agrees with this region within `domain`.
    ///
    /// No conjunction is `false`, and one empty conjunction is `true`. Coefficients are whole and
    /// have no common factor. The result depends on the two sets alone, not on how they were built.
    pub fn describe(&self, domain: &Self) -> Vec<Vec<Comparison>> {
        todo!()
    }
    /// A constraint that holds exactly here.
    pub fn to_predicate(&self) -> Predicate {
        todo!()
    }
}
