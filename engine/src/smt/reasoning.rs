//! The questions that the search asks Z3 about conjunctions.
//!
//! All of them are asked within the valuations that are still open: the formulas that come back
//! may say anything about the others.

use super::solver::{Formula, Solver};
use crate::limits::Budget;
use crate::model::{
    Comparison, Conjunction, Linear, Obstacle, Predicate, Region, Relation, Var, comparisons,
    is_about_params, map_atoms, opposite, rewrite,
};
use crate::step::{Halt, Oracle, assuming};

/// The length beyond which a conjunction is worth shortening before the next elimination.
const LONG: usize = 40;

/// A generous guess at the bytes that one comparison of a state takes, here and in Z3.
pub(super) const BYTES_PER_COMPARISON: u64 = 900;

/// Disjoint parts of a conjunction, each with the truth of some predicate in it.
pub(super) type Cases = Vec<(Conjunction, bool)>;

/// Disjoint parts of a conjunction, each with the result of some evaluation in it.
pub(super) type Results<T> = Vec<(Conjunction, Result<T, Halt>)>;

pub(super) struct Reasoner<'a> {
    solver: Solver<'a>,
    budget: &'a Budget,
}

impl<'a> Reasoner<'a> {
    pub(super) fn new(mut solver: Solver<'a>, domain: &Region, budget: &'a Budget) -> Self {
        solver.assume(&domain.to_predicate());
        Self { solver, budget }
    }

    /// Leaves these valuations out of all later questions.
    pub(super) fn exclude(&mut self, settled: &Region) {
        self.solver.assume(&settled.to_predicate().negated());
    }

    /// Fails if one step has made more parts than the whole search may hold.
    pub(super) fn check_size(&self, parts: usize) -> Result<(), Obstacle> {
        let extra = parts.saturating_sub(1) as u64;
        self.budget.check(extra, extra * LONG as u64 * BYTES_PER_COMPARISON)
    }

    pub(super) fn formula(&mut self, conjunction: &Conjunction) -> Formula {
        self.solver.conjunction(conjunction.comparisons())
    }

    pub(super) fn is_possible(&mut self, conjunction: &Conjunction) -> Result<bool, Obstacle> {
        Ok(!conjunction.is_contradictory() && !self.is_covered(conjunction, &[])?)
    }

    /// Whether the conjunction implies that one of `others` holds: the folding relation, taken
    /// against a union.
    pub(super) fn is_covered(
        &mut self,
        conjunction: &Conjunction,
        others: &[Formula],
    ) -> Result<bool, Obstacle> {
        let formula = self.formula(conjunction);
        self.solver.scoped(|solver| {
            solver.assert(&formula);
            others.iter().for_each(|other| solver.assert(&other.negated()));
            Ok(!solver.is_satisfiable(&[])?)
        })
    }

    /// Splits a conjunction that is possible into possible parts that each decide the predicate.
    pub(super) fn cases(
        &mut self,
        conjunction: Conjunction,
        predicate: &Predicate,
    ) -> Result<Cases, Obstacle> {
        let mut cases = Vec::new();
        let mut pending = vec![(conjunction, rewrite(predicate, Linear::clone))];
        while let Some((conjunction, predicate)) = pending.pop() {
            let Some(&atom) = comparisons(&predicate).first() else {
                cases.push((conjunction, predicate == Predicate::Constant(true)));
                continue;
            };
            self.check_size(cases.len())?;
            for (relation, holds) in outcomes(atom.relation) {
                let mut part = conjunction.clone();
                part.add(Comparison { expr: atom.expr.clone(), relation });
                let part = part.tidied();
                if part == conjunction || self.is_possible(&part)? {
                    let rest = map_atoms(&predicate, &mut |other| match other {
                        Predicate::Compare(other) if other == atom => Predicate::Constant(holds),
                        other => other.clone(),
                    });
                    pending.push((part, rest));
                }
            }
        }
        Ok(cases)
    }

    /// Splits a conjunction that is possible into possible parts in which `work` has one result.
    pub(super) fn results<T>(
        &mut self,
        conjunction: Conjunction,
        work: impl Fn(Oracle<'_>) -> Result<T, Halt>,
    ) -> Result<Results<T>, Obstacle> {
        let (mut results, mut pending) = (Vec::new(), vec![(conjunction, Vec::new())]);
        while let Some((conjunction, known)) = pending.pop() {
            let result = work(&mut assuming(&known));
            let Err(Halt::Undecided(asked)) = result else {
                results.push((conjunction, result));
                continue;
            };
            self.check_size(results.len() + pending.len())?;
            for (part, holds) in self.cases(conjunction, &Predicate::Compare((*asked).clone()))? {
                let found = if holds { (*asked).clone() } else { opposite(&asked) };
                pending.push((part, [&known[..], &[found]].concat()));
            }
        }
        Ok(results)
    }

    /// The cases of a predicate that an oracle helps to make.
    pub(super) fn resolved_cases(
        &mut self,
        conjunction: Conjunction,
        make: impl Fn(Oracle<'_>) -> Result<Predicate, Halt>,
    ) -> Result<Cases, Obstacle> {
        let mut cases = Vec::new();
        for (part, predicate) in self.results(conjunction, make)? {
            let Ok(predicate) = predicate else { unreachable!("the marking has been checked") };
            cases.extend(self.cases(part, &predicate)?);
        }
        Ok(cases)
    }

    /// Eliminates a real variable.
    pub(super) fn eliminate(
        &mut self,
        conjunction: &Conjunction,
        var: Var,
    ) -> Result<Conjunction, Obstacle> {
        let result = conjunction.eliminate(var);
        if result.comparisons().len() > LONG { self.shorten(&result) } else { Ok(result) }
    }

    /// Eliminates every clock.
    pub(super) fn project(
        &mut self,
        mut conjunction: Conjunction,
    ) -> Result<Conjunction, Obstacle> {
        loop {
            let vars = conjunction.comparisons().iter().flat_map(|it| it.expr.vars());
            match vars.filter(|var| !matches!(var, Var::Param(_))).min() {
                Some(clock) => conjunction = self.eliminate(&conjunction, clock)?,
                None => return self.shorten(&conjunction),
            }
        }
    }

    /// Drops the comparisons that follow from the others. One about parameters alone must follow
    /// from its own kind, so that these tell the valuations of a state without a further question.
    pub(super) fn shorten(&mut self, conjunction: &Conjunction) -> Result<Conjunction, Obstacle> {
        let tidy = conjunction.tidied();
        // An equation for a clock says nothing of any other variable.
        let is_definition =
            |it: &Comparison| it.relation == Relation::Equal && !is_about_params(&it.expr);
        let (of_params, of_clocks): (Vec<_>, Vec<_>) = tidy
            .comparisons()
            .iter()
            .filter(|it| !is_definition(it))
            .partition(|it| is_about_params(&it.expr));
        self.solver.scoped(|solver| {
            let mut kept: Conjunction =
                tidy.comparisons().iter().filter(|it| is_definition(it)).cloned().collect();
            for group in [of_params, of_clocks] {
                let atoms: Vec<_> = group.iter().map(|it| solver.atom(it)).collect();
                for (index, comparison) in group.into_iter().enumerate() {
                    let mut rest = atoms[index..].to_vec();
                    rest[0] = rest[0].negated();
                    if comparison.relation == Relation::Equal || solver.is_satisfiable(&rest)? {
                        solver.assert(&atoms[index]);
                        kept.add(comparison.clone());
                    }
                }
            }
            Ok(kept)
        })
    }
}

/// The convex ways in which a comparison can come out.
fn outcomes(relation: Relation) -> Vec<(Relation, bool)> {
    let holds_if_equal = relation == Relation::Equal;
    match relation {
        Relation::Equal | Relation::NotEqual => vec![
            (Relation::Less, !holds_if_equal),
            (Relation::Equal, holds_if_equal),
            (Relation::Greater, !holds_if_equal),
        ],
        _ => vec![(relation, true), (relation.negated(), false)],
    }
}
