//! Asks Z3 about the engine's own predicates, and gives exact answers.
//!
//! The `z3` crate makes every term in a context that belongs to the current thread, so each solver
//! gets a new thread. No result then depends on an earlier query or on its interrupt.

use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pitpn_polyhedra::{Int, Rational, with_this_stop_test};
use rustc_hash::FxHashMap;
use z3::ast::{self, Bool, Real};
use z3::{Context, Params, SatResult};

use crate::limits::Budget;
use crate::model::{
    Comparison, Obstacle, ParamKind, Predicate, Relation, Var, with_whole_coefficients,
};

/// How often a running check looks at the time limit and for a cancel.
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

/// About what Z3 keeps in memory once it has run.
const LIBRARY_BYTES: u64 = 14 << 20;

/// The translations kept for reuse, beyond which they are all dropped.
const MAX_CACHED_ATOMS: usize = 50_000;

/// As much as a main thread has, since Z3 recurses on formulas.
const STACK_BYTES: usize = 8 << 20;

/// A predicate in Z3's form.
#[derive(Clone)]
pub(super) struct Formula(Bool);

impl Formula {
    pub(super) fn negated(&self) -> Self {
        Self(self.0.not())
    }
}

/// What a solver is for.
pub(super) struct SolverSetup {
    /// The kind of each parameter. Token counts are whole, and clocks real.
    pub(super) params: Vec<ParamKind>,
    pub(super) has_places: bool,
    /// A limit for each check, in Z3's own steps, which unlike time are the same on every run.
    pub(super) effort: Option<u32>,
}

/// A stack of assertions in linear arithmetic.
pub(super) struct Solver<'a> {
    stack: z3::Solver,
    params: Vec<ParamKind>,
    atoms: FxHashMap<Comparison, Bool>,
    budget: &'a Budget,
}

/// Runs `work` with a solver that is interrupted when the budget ends.
pub(super) fn with_solver<'a, R: Send>(
    setup: SolverSetup,
    budget: &'a Budget,
    work: impl FnOnce(Solver<'a>) -> R + Send,
) -> R {
    budget.set_aside(LIBRARY_BYTES);
    let work = with_this_stop_test(|| watched(budget, || work(Solver::new(setup, budget))));
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.expect("a thread for Z3").join().unwrap_or_else(|payload| resume_unwind(payload))
    })
}

/// Runs `work`, and keeps interrupting this thread's context once the budget has ended.
fn watched<R>(budget: &Budget, work: impl FnOnce() -> R) -> R {
    let context = Context::thread_local();
    let handle = context.handle();
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if budget.check_time().is_err() {
                    handle.interrupt();
                }
            }
        });
        work()
    })
}

impl<'a> Solver<'a> {
    fn new(setup: SolverSetup, budget: &'a Budget) -> Self {
        let has_integers = setup.has_places || setup.params.contains(&ParamKind::Int);
        let logic = if has_integers { "QF_LIRA" } else { "QF_LRA" };
        let stack = z3::Solver::new_for_logic(logic).expect("Z3 has linear arithmetic");
        let mut options = Params::new();
        // Z3 would otherwise take Ctrl-C from the command while a check runs.
        options.set_bool("ctrl_c", false);
        options.set_u32("rlimit", setup.effort.unwrap_or(0));
        stack.set_params(&options);
        // From its first `push` on, a solver is incremental, which is far quicker to start.
        stack.push();
        Self { stack, params: setup.params, atoms: FxHashMap::default(), budget }
    }

    /// Translates a predicate that has no atoms but comparisons.
    fn formula(&mut self, predicate: &Predicate) -> Formula {
        let mut each = |parts: &[Predicate]| -> Vec<Bool> {
            parts.iter().map(|part| self.formula(part).0).collect()
        };
        match predicate {
            Predicate::And(parts) => Formula(Bool::and(&each(parts))),
            Predicate::Or(parts) => Formula(Bool::or(&each(parts))),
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
        self.stack.pop(1);
        result
    }

    /// Whether the assertions and these formulas can all hold.
    pub(super) fn is_satisfiable(&self, formulas: &[Formula]) -> Result<bool, Obstacle> {
        let result = self.stack.check_assumptions(&terms(formulas));
        // An interrupt can also cut an assertion or a `push` short, so no answer counts after one.
        self.budget.check_time()?;
        if result == SatResult::Unknown {
            let reason = self.stack.get_reason_unknown().unwrap_or_default();
            return Err(Obstacle::Unsupported(format!("Z3 gave up ({reason})")));
        }
        Ok(result == SatResult::Sat)
    }

    /// After a check that failed, the positions of some of its formulas that suffice to fail it.
    pub(super) fn core(&self, formulas: &[Formula]) -> Vec<usize> {
        let core = self.stack.get_unsat_core();
        (0..formulas.len()).filter(|&index| core.contains(&formulas[index].0)).collect()
    }

    /// After a check that succeeded, the values that it gave to whole variables, if they are small.
    pub(super) fn values(&self, vars: impl Iterator<Item = Var>) -> Option<BTreeMap<Var, Int>> {
        let model = self.stack.get_model()?;
        vars.map(|var| Some((var, model.eval(&whole(var), true)?.as_i64()?.into()))).collect()
    }

    fn is_whole(&self, var: Var) -> bool {
        match var {
            Var::Param(param) => self.params[param.0] == ParamKind::Int,
            Var::Place(_) | Var::Variable(_) => true,
            Var::Clock(_) | Var::Time => false,
        }
    }

    fn translate(&self, comparison: &Comparison) -> Bool {
        let expr = with_whole_coefficients(&comparison.expr);
        if let Some(value) = expr.as_constant() {
            return Bool::from_bool(comparison.relation.accepts(value.cmp(&Rational::ZERO)));
        }
        let digits = |value: &Rational| value.numerator().to_string();
        let (at_most, at_least) = if expr.vars().all(|var| self.is_whole(var)) {
            let number = |value: &_| digits(value).parse::<ast::Int>().expect("a numeral");
            let term = |(var, factor)| number(factor) * whole(var);
            let sum = ast::Int::add(&expr.terms().map(term).collect::<Vec<_>>());
            let bound = number(&-expr.offset());
            (sum.le(&bound), sum.ge(&bound))
        } else {
            let number =
                |value: &_| Real::from_rational_str(&digits(value), "1").expect("a numeral");
            let term = |(var, factor)| number(factor) * self.real(var);
            let sum = Real::add(&expr.terms().map(term).collect::<Vec<_>>());
            let bound = number(&-expr.offset());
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

    fn real(&self, var: Var) -> Real {
        if self.is_whole(var) { whole(var).to_real() } else { Real::new_const(name(var)) }
    }
}

fn whole(var: Var) -> ast::Int {
    ast::Int::new_const(name(var))
}

fn terms(formulas: &[Formula]) -> Vec<Bool> {
    formulas.iter().map(|formula| formula.0.clone()).collect()
}

fn name(var: Var) -> String {
    match var {
        Var::Param(param) => format!("param{}", param.0),
        Var::Place(place) => format!("place{}", place.0),
        Var::Clock(transition) => format!("clock{}", transition.0),
        Var::Variable(variable) => format!("variable{}", variable.0),
        Var::Time => "time".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::model::{Linear, PlaceId};

    /// Asks for 30 different counts from 0 to 28, which Z3 would take years to refute.
    fn pigeonholes(timeout: Option<Duration>, effort: Option<u32>) -> Result<bool, Obstacle> {
        let budget = Budget::start(&Options { timeout, ..Options::default() });
        let setup = SolverSetup { params: Vec::new(), has_places: true, effort };
        with_solver(setup, &budget, |mut solver| {
            let count = |place| Linear::var(Var::Place(PlaceId(place)));
            for place in 0..30 {
                let others = (0..place).map(|other| (Relation::NotEqual, count(other)));
                let range = [(Relation::GreaterOrEqual, 0), (Relation::LessOrEqual, 28)];
                let range = range.map(|(relation, bound)| (relation, Linear::constant(bound)));
                for (relation, other) in others.chain(range) {
                    solver.assume(&Predicate::compare(count(place), relation, other));
                }
            }
            solver.is_satisfiable(&[])
        })
    }

    #[test]
    fn a_check_that_is_cut_short_decides_nothing() {
        let moment = Duration::from_millis(200);
        assert_eq!(pigeonholes(Some(moment), None), Err(Obstacle::Timeout(moment)));
        assert!(matches!(pigeonholes(None, Some(10_000)), Err(Obstacle::Unsupported(_))));
    }
}
