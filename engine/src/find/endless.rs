//! A run that serves for every bound on time at once.
//!
//! Where a deadline is a parameter and can be missed by any amount, the search finds one more value
//! with each round of a loop. A run that misses it for ever settles them all. It is sought with the
//! same classes, so it is as real as any that they find.

use pitpn_polyhedra::Rational;

use crate::explore::{Search, Setup, start_search};
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{
    Comparison, Latency, Path, Predicate, Proof, RunRules, Var, coefficient, map_atoms,
};
use crate::problem::{Goal, Problem};
use crate::step::Clause;

/// For the goals of [`without_bounds`].
pub(crate) const ENDLESS_RUNS: Recipe = Recipe {
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Order,
        Clause::Latch,
        Clause::Liveness,
        Clause::Fault,
    ],
    start: |problem| {
        Some(Box::new(EndlessRuns { problem: Some(without_bounds(problem)?), search: None }))
    },
};

struct EndlessRuns {
    /// Until its search starts.
    problem: Option<Problem>,
    search: Option<Box<dyn Search>>,
}

impl Helper for EndlessRuns {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        // An answer needs a run to show, which a search that creeps has found.
        if !turn.is_stuck || ledger.lead.is_none() {
            return;
        }
        let budget = turn.budget.aside();
        if let Some(problem) = self.problem.take() {
            let problem = Problem { domain: ledger.open.clone(), ..problem };
            self.search =
                Some(start_search(&problem, &budget, &Setup { quiet: true, ..Setup::default() }));
        }
        let Some(mut search) = self.search.take() else { return };
        let outcome = search.run(&budget, turn.work);
        ledger.find(&search.findings(&budget).found, vec![Proof::EndlessRun]);
        self.search = (outcome == Ok(false)).then_some(search);
    }
}

/// A problem whose runs are runs of this one, whatever its bounds on time are.
fn without_bounds(problem: &Problem) -> Option<Problem> {
    let state = |predicate| Box::new(Path::State(predicate));
    // A finite run would do for these goals, so only the passing of time is asked of an endless one.
    let diverging = RunRules { nonzeno: true, ..RunRules::default() };
    let (path, liveness) = match (&problem.goal, problem.goal.target()) {
        (Goal::Overdue { sought: Latency::AtMost, .. }, _) => return None,
        (Goal::Overdue { trigger, response, .. }, _) => {
            let never = Path::Always(None, state(response.clone().negated()));
            (
                Path::Eventually(None, Box::new(Path::And(vec![*state(trigger.clone()), never]))),
                diverging,
            )
        }
        (_, Some(target)) => (
            Path::Always(None, Box::new(Path::Eventually(None, state(in_the_end(&target)?)))),
            diverging,
        ),
        (Goal::Run(path), None) => (without_window(path, true)?, problem.net.liveness.clone()),
    };
    let mut endless = Problem { goal: Goal::Run(path), prize: None, ..problem.clone() };
    endless.net.liveness = liveness;
    Some(endless)
}

/// What a target that mentions `time` comes to once that has passed everything else.
fn in_the_end(target: &Predicate) -> Option<Predicate> {
    let (mut mentions_time, mut is_plain) = (false, true);
    let late = map_atoms(target, &mut |atom| match atom {
        Predicate::Compare(Comparison { expr, relation })
            if expr.vars().any(|var| var == Var::Time) =>
        {
            mentions_time = true;
            is_plain &= expr.vars().filter(|var| var.is_clock()).count() == 1;
            Predicate::Constant(relation.accepts(coefficient(expr, Var::Time).cmp(&Rational::ZERO)))
        }
        _ => atom.clone(),
    });
    (mentions_time && is_plain && late != Predicate::Constant(false)).then_some(late)
}

/// What holds all along a run holds in every window.
fn without_window(path: &Path, truth: bool) -> Option<Path> {
    match (path, truth) {
        (Path::Not(inner), _) => Some(Path::Not(Box::new(without_window(inner, !truth)?))),
        (Path::Always(Some(_), inner), true) => Some(Path::Always(None, inner.clone())),
        (Path::Eventually(Some(_), inner), false) => Some(Path::Eventually(None, inner.clone())),
        _ => None,
    }
}
