//! Asks Z3 about the engine's own predicates, and gives exact answers.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::conjunction::with_whole_coefficients;
use super::z3::{Context, Sort, Stack, Term, Z3};
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::model::{Comparison, ParamKind, Predicate, Relation, Var};
use crate::{Int, Rational};

/// How often a running check looks at the time limit and for a cancel.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

/// About what Z3 keeps in memory once it has run.
const LIBRARY_BYTES: u64 = 14 << 20;

/// The translations kept for reuse, beyond which they are all dropped.
const MAX_CACHED_ATOMS: usize = 50_000;

/// A predicate in Z3's form.
#[derive(Clone)]
pub(super) struct Formula(Term);

impl Formula {
    pub(super) fn negated(&self) -> Self {
        Self(self.0.not())
    }
}

/// What a solver is for.
pub(super) struct Setup {
    /// The kind of each parameter. Token counts are whole, and clocks real.
    pub(super) params: Vec<ParamKind>,
    pub(super) has_places: bool,
    /// A limit for each check, in Z3's own steps, which unlike time are the same on every run.
    pub(super) effort: Option<u32>,
}

/// A stack of assertions in linear arithmetic.
pub(super) struct Solver<'a> {
    context: Context,
    stack: Stack,
    params: Vec<ParamKind>,
    atoms: FxHashMap<Comparison, Term>,
    budget: &'a Budget,
}

/// Runs `work` with a solver that is interrupted when the budget ends.
///
/// Each call has a Z3 context of its own, so that no result depends on an earlier query.
pub(super) fn with_solver<'a, R>(
    z3: &'static Z3,
    setup: Setup,
    budget: &'a Budget,
    work: impl FnOnce(Solver<'a>) -> R,
) -> R {
    budget.set_aside(LIBRARY_BYTES);
    let context = Context::new(z3);
    let interrupter = context.interrupter();
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if budget.check_time().is_err() {
                    interrupter.interrupt();
                }
            }
        });
        work(Solver::new(context.clone(), setup, budget))
    })
}

impl<'a> Solver<'a> {
    fn new(context: Context, setup: Setup, budget: &'a Budget) -> Self {
        let has_integers = setup.has_places || setup.params.contains(&ParamKind::Int);
        let logic = if has_integers { "QF_LIRA" } else { "QF_LRA" };
        let stack = Stack::new(&context, logic, setup.effort);
        // From its first `push` on, a solver is incremental, which is far quicker to start.
        stack.push();
        Self { context, stack, params: setup.params, atoms: FxHashMap::default(), budget }
    }

    /// Translates a predicate that has no atoms but comparisons.
    pub(super) fn formula(&mut self, predicate: &Predicate) -> Formula {
        let context = self.context.clone();
        let mut each = |parts: &[Predicate]| -> Vec<Term> {
            parts.iter().map(|part| self.formula(part).0).collect()
        };
        match predicate {
            Predicate::And(parts) => Formula(context.all(&each(parts))),
            Predicate::Or(parts) => Formula(context.any(&each(parts))),
            Predicate::Not(inner) => self.formula(inner).negated(),
            Predicate::Constant(value) => Formula(context.truth(*value)),
            Predicate::Compare(comparison) => self.atom(comparison),
            _ => unreachable!("`expand` leaves only comparisons"),
        }
    }

    pub(super) fn conjunction(&mut self, comparisons: &[Comparison]) -> Formula {
        let atoms: Vec<_> = comparisons.iter().map(|comparison| self.atom(comparison).0).collect();
        Formula(self.context.all(&atoms))
    }

    pub(super) fn atom(&mut self, comparison: &Comparison) -> Formula {
        if let Some(known) = self.atoms.get(comparison) {
            return Formula(known.clone());
        }
        if self.atoms.len() >= MAX_CACHED_ATOMS {
            self.atoms.clear();
        }
        let atom = self.translate(comparison);
        self.atoms.insert(comparison.clone(), atom.clone());
        Formula(atom)
    }

    pub(super) fn assert(&mut self, formula: &Formula) {
        self.stack.assert(&formula.0);
    }

    pub(super) fn assume(&mut self, predicate: &Predicate) {
        let formula = self.formula(predicate);
        self.assert(&formula);
    }

    /// Runs `work`, and takes back what it asserted.
    pub(super) fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.stack.push();
        let result = work(self);
        self.stack.pop();
        result
    }

    /// Whether the assertions and these formulas can all hold.
    pub(super) fn is_satisfiable(&self, formulas: &[Formula]) -> Result<bool, Obstacle> {
        let result = self.stack.check(&terms(formulas));
        // An interrupt can also cut an assertion short, so no answer counts after one.
        self.budget.check_time()?;
        result.map_err(|reason| Obstacle::Unsupported(format!("Z3 gave up ({reason})")))
    }

    /// After a check that failed, the positions of some of its formulas that suffice to fail it.
    pub(super) fn core(&self, formulas: &[Formula]) -> Vec<usize> {
        self.stack.core(&terms(formulas))
    }

    /// After a check that succeeded, the values that it gave to whole variables.
    pub(super) fn values(&self, vars: impl Iterator<Item = Var>) -> Option<BTreeMap<Var, Int>> {
        let (vars, terms): (Vec<_>, Vec<_>) =
            vars.map(|var| (var, self.context.variable(&name(var), Sort::Int))).unzip();
        Some(vars.into_iter().zip(self.stack.values(&terms)?.into_iter().map(Int::from)).collect())
    }

    fn is_whole(&self, var: Var) -> bool {
        match var {
            Var::Param(param) => self.params[param.0] == ParamKind::Int,
            Var::Place(_) => true,
            Var::Clock(_) | Var::Time => false,
        }
    }

    fn translate(&self, comparison: &Comparison) -> Term {
        let context = &self.context;
        let expr = with_whole_coefficients(&comparison.expr);
        if let Some(value) = expr.as_constant() {
            return context.truth(comparison.relation.accepts(value.cmp(&Rational::ZERO)));
        }
        let sort = if expr.vars().all(|var| self.is_whole(var)) { Sort::Int } else { Sort::Real };
        let number = |value: &Rational| context.number(&value.numerator().to_string(), sort);
        let term = |(var, factor)| context.product(&[number(factor), self.variable(var, sort)]);
        let sum = context.sum(&expr.terms().map(term).collect::<Vec<_>>());
        let bound = number(&-expr.offset());
        let (at_most, at_least) = (sum.at_most(&bound), sum.at_least(&bound));
        match comparison.relation {
            Relation::Less => at_least.not(),
            Relation::LessOrEqual => at_most,
            Relation::Equal => context.all(&[at_most, at_least]),
            Relation::NotEqual => context.all(&[at_most, at_least]).not(),
            Relation::GreaterOrEqual => at_least,
            Relation::Greater => at_most.not(),
        }
    }

    /// The variable as a part of a sum of this sort.
    fn variable(&self, var: Var, sum: Sort) -> Term {
        match sum {
            Sort::Real if self.is_whole(var) => self.variable(var, Sort::Int).to_real(),
            _ => self.context.variable(&name(var), sum),
        }
    }
}

fn terms(formulas: &[Formula]) -> Vec<Term> {
    formulas.iter().map(|formula| formula.0.clone()).collect()
}

fn name(var: Var) -> String {
    match var {
        Var::Param(param) => format!("param{}", param.0),
        Var::Place(place) => format!("place{}", place.0),
        Var::Clock(transition) => format!("clock{}", transition.0),
        Var::Time => "time".to_owned(),
    }
}
