//! The only code that calls Z3. It takes the engine's own predicates and gives exact answers.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use z3::ast::{self, Bool};
use z3::{Config, Context, Params, SatResult};

use super::conjunction::with_whole_coefficients;
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::model::{Comparison, Linear, ParamKind, Predicate, Relation, Var};
use crate::{Int, Rational};

/// How often a running check looks at the time limit and for a cancel.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

/// The translations kept for reuse, beyond which they are all dropped.
const MAX_CACHED_ATOMS: usize = 50_000;

/// A predicate in Z3's form.
#[derive(Clone)]
pub(super) struct Formula(Bool);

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
    inner: z3::Solver,
    params: Vec<ParamKind>,
    atoms: FxHashMap<Comparison, Bool>,
    budget: &'a Budget,
}

/// Runs `work` with a solver that is interrupted when the budget ends.
///
/// Each call has a Z3 context of its own, so that no result depends on an earlier query.
pub(super) fn with_solver<'a, R: Send + Sync>(
    setup: Setup,
    budget: &'a Budget,
    work: impl FnOnce(Solver<'a>) -> R + Send + Sync,
) -> R {
    z3::with_z3_config(&Config::new(), || {
        let context = Context::thread_local();
        let handle = context.handle();
        std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if budget.check_time().is_err() {
                        handle.interrupt();
                    }
                }
            });
            work(Solver::new(setup, budget))
        })
    })
}

impl<'a> Solver<'a> {
    fn new(setup: Setup, budget: &'a Budget) -> Self {
        let has_integers = setup.has_places || setup.params.contains(&ParamKind::Int);
        let logic = if has_integers { "QF_LIRA" } else { "QF_LRA" };
        let inner = z3::Solver::new_for_logic(logic).unwrap_or_default();
        let mut options = Params::new();
        // Z3 would otherwise take Ctrl-C from the command while a check runs.
        options.set_bool("ctrl_c", false);
        options.set_u32("rlimit", setup.effort.unwrap_or(0));
        inner.set_params(&options);
        // From its first `push` on, a solver is incremental, which is far quicker to start.
        inner.push();
        Self { inner, params: setup.params, atoms: FxHashMap::default(), budget }
    }

    /// Translates a predicate that has no atoms but comparisons.
    pub(super) fn formula(&mut self, predicate: &Predicate) -> Formula {
        let mut all = |parts: &[Predicate]| -> Vec<Bool> {
            parts.iter().map(|part| self.formula(part).0).collect()
        };
        match predicate {
            Predicate::And(parts) => Formula(Bool::and(&all(parts))),
            Predicate::Or(parts) => Formula(Bool::or(&all(parts))),
            Predicate::Not(inner) => self.formula(inner).negated(),
            Predicate::Constant(value) => Formula(Bool::from_bool(*value)),
            Predicate::Compare(comparison) => self.atom(comparison),
            _ => unreachable!("`expand` leaves only comparisons"),
        }
    }

    pub(super) fn conjunction(&mut self, comparisons: &[Comparison]) -> Formula {
        let atoms: Vec<_> = comparisons.iter().map(|comparison| self.atom(comparison).0).collect();
        Formula(Bool::and(&atoms))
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
        self.inner.assert(&formula.0);
    }

    pub(super) fn assume(&mut self, predicate: &Predicate) {
        let formula = self.formula(predicate);
        self.assert(&formula);
    }

    /// Runs `work`, and takes back what it asserted.
    pub(super) fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.inner.push();
        let result = work(self);
        self.inner.pop(1);
        result
    }

    /// Whether the assertions and these formulas can all hold.
    pub(super) fn is_satisfiable(&self, formulas: &[Formula]) -> Result<bool, Obstacle> {
        let assumptions: Vec<_> = formulas.iter().map(|formula| formula.0.clone()).collect();
        let result = self.inner.check_assumptions(&assumptions);
        // An interrupt can also cut an assertion short, so no answer counts after one.
        self.budget.check_time()?;
        match result {
            SatResult::Sat => Ok(true),
            SatResult::Unsat => Ok(false),
            SatResult::Unknown => {
                let reason = self.inner.get_reason_unknown().unwrap_or_default();
                Err(Obstacle::Unsupported(format!("Z3 gave up ({reason})")))
            }
        }
    }

    /// After a check that failed, the positions of some of its formulas that suffice to fail it.
    pub(super) fn core(&self, formulas: &[Formula]) -> Vec<usize> {
        let core = self.inner.get_unsat_core();
        (0..formulas.len()).filter(|&index| core.contains(&formulas[index].0)).collect()
    }

    /// After a check that succeeded, the values that it gave to whole variables.
    pub(super) fn values(&self, vars: impl Iterator<Item = Var>) -> Option<BTreeMap<Var, Int>> {
        let model = self.inner.get_model()?;
        let value = |var| model.eval(&ast::Int::new_const(name(var)), true)?.as_i64();
        vars.map(|var| Some((var, value(var)?.into()))).collect()
    }

    fn is_whole(&self, var: Var) -> bool {
        match var {
            Var::Param(param) => self.params[param.0] == ParamKind::Int,
            Var::Place(_) => true,
            Var::Clock(_) | Var::Time => false,
        }
    }

    fn translate(&self, comparison: &Comparison) -> Bool {
        let expr = with_whole_coefficients(&comparison.expr);
        if let Some(value) = expr.as_constant() {
            return Bool::from_bool(comparison.relation.accepts(value.cmp(&Rational::ZERO)));
        }
        let (at_most, at_least) = if expr.vars().all(|var| self.is_whole(var)) {
            let (sum, bound) = (whole_sum(&expr), whole(&-expr.offset()));
            (sum.le(&bound), sum.ge(&bound))
        } else {
            let (sum, bound) = (self.real_sum(&expr), real(&-expr.offset()));
            (sum.le(&bound), sum.ge(&bound))
        };
        match comparison.relation {
            Relation::Less => at_least.not(),
            Relation::LessOrEqual => at_most,
            Relation::Equal => Bool::and(&[at_most, at_least]),
            Relation::NotEqual => Bool::and(&[at_most, at_least]).not(),
            Relation::GreaterOrEqual => at_least,
            Relation::Greater => at_most.not(),
        }
    }

    fn real_sum(&self, expr: &Linear) -> ast::Real {
        let term = |(var, factor)| {
            let value = if self.is_whole(var) {
                ast::Int::new_const(name(var)).to_real()
            } else {
                ast::Real::new_const(name(var))
            };
            ast::Real::mul(&[real(factor), value])
        };
        ast::Real::add(&expr.terms().map(term).collect::<Vec<_>>())
    }
}

fn whole_sum(expr: &Linear) -> ast::Int {
    let term = |(var, factor)| ast::Int::mul(&[whole(factor), ast::Int::new_const(name(var))]);
    ast::Int::add(&expr.terms().map(term).collect::<Vec<_>>())
}

fn whole(value: &Rational) -> ast::Int {
    value.numerator().to_string().parse().expect("Z3 reads decimal digits")
}

fn real(value: &Rational) -> ast::Real {
    ast::Real::from_rational_str(&value.numerator().to_string(), &value.denominator().to_string())
        .expect("Z3 reads decimal digits")
}

fn name(var: Var) -> String {
    match var {
        Var::Param(param) => format!("param{}", param.0),
        Var::Place(place) => format!("place{}", place.0),
        Var::Clock(transition) => format!("clock{}", transition.0),
        Var::Time => "time".to_owned(),
    }
}
