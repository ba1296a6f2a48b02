//! Takes the place of `solver` in a build without the feature `z3`.
//!
//! A solver is had only for a [`Z3`], and here that type has no values.

use std::collections::BTreeMap;

use crate::Int;
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::model::{Comparison, ParamKind, Predicate, Var};

#[derive(Clone)]
pub(crate) enum Z3 {}

impl Z3 {
    pub(crate) fn load() -> Result<&'static Self, String> {
        Err("this build has no Z3; it comes with the Cargo feature `z3`".to_owned())
    }
}

#[derive(Clone)]
pub(super) struct Formula(Z3);

#[expect(dead_code, reason = "there is no solver to read it")]
pub(super) struct Setup {
    pub(super) params: Vec<ParamKind>,
    pub(super) has_places: bool,
    pub(super) effort: Option<u32>,
}

pub(super) struct Solver<'a>(&'a Z3);

pub(super) fn with_solver<'a, R: Send>(
    z3: &'static Z3,
    _: Setup,
    budget: &'a Budget,
    work: impl FnOnce(Solver<'a>) -> R + Send,
) -> R {
    // No library takes memory.
    budget.set_aside(0);
    work(Solver(z3))
}

impl Formula {
    pub(super) fn negated(&self) -> Self {
        match self.0 {}
    }
}

impl Solver<'_> {
    pub(super) fn conjunction(&mut self, _: &[Comparison]) -> Formula {
        match *self.0 {}
    }
    pub(super) fn atom(&mut self, _: &Comparison) -> Formula {
        match *self.0 {}
    }
    pub(super) fn assert(&mut self, _: &Formula) {
        match *self.0 {}
    }
    pub(super) fn assume(&mut self, _: &Predicate) {
        match *self.0 {}
    }
    pub(super) fn scoped<R>(&mut self, _: impl FnOnce(&mut Self) -> R) -> R {
        match *self.0 {}
    }
    pub(super) fn is_satisfiable(&self, _: &[Formula]) -> Result<bool, Obstacle> {
        match *self.0 {}
    }
    pub(super) fn core(&self, _: &[Formula]) -> Vec<usize> {
        match *self.0 {}
    }
    pub(super) fn values(&self, _: impl Iterator<Item = Var>) -> Option<BTreeMap<Var, Int>> {
        match *self.0 {}
    }
}
