//! Sparse systems of inequalities, solved by eliminating one variable at a time.
//!
//! Unlike a [`Polyhedron`], a system has no vertices to keep, so it stays small when there are
//! many variables that are related by differences. It suits questions about one run.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::{
    Bound, Constraint, Int, Polyhedron, Range, Rational, Sense, checkpoint, common_divisor,
    is_unit, plus, times,
};

/// Whole coefficients without a common factor, in order of variables.
type Slope = Vec<(usize, Int)>;

/// A conjunction of linear inequalities.
#[derive(Clone, Debug, Default)]
pub struct Inequalities {
    /// The tightest lower bound on each sum.
    rows: FxHashMap<Slope, Bound>,
    contradictory: bool,
}

impl Inequalities {
    /// Adds a constraint.
    pub fn add(&mut self, constraint: &Constraint) {
        let bound = |value: Int| Bound {
            value: value.into(),
            attained: constraint.sense() != Sense::Positive,
        };
        self.add_row(constraint.terms().to_vec(), bound(-constraint.constant()));
        if constraint.sense() == Sense::Zero {
            let mirrored = constraint.terms().iter().map(|(var, factor)| (*var, -factor));
            self.add_row(mirrored.collect(), bound(constraint.constant().clone()));
        }
    }

    fn add_row(&mut self, mut slope: Slope, mut bound: Bound) {
        slope.sort_by_key(|(var, _)| *var);
        slope.dedup_by(|later, earlier| {
            (later.0 == earlier.0).then(|| earlier.1 += &later.1).is_some()
        });
        slope.retain(|(_, factor)| !factor.is_zero());
        let divisor = common_divisor(slope.iter().map(|(_, factor)| factor));
        if divisor.is_zero() {
            self.contradictory |= !Range { low: Some(bound), high: None }.contains(&Rational::ZERO);
            return;
        }
        if !divisor.is_one() {
            slope.iter_mut().for_each(|(_, factor)| *factor /= &divisor);
            bound.value = bound.value / divisor;
        }
        match self.rows.entry(slope) {
            Entry::Occupied(known)
                if (&bound.value, !bound.attained)
                    <= (&known.get().value, !known.get().attained) => {}
            entry => _ = entry.insert_entry(bound),
        }
    }

    /// Whether elimination has shown that there is no solution.
    pub fn is_contradictory(&self) -> bool {
        self.contradictory
    }

    /// Replaces each variable for which `replacement` gives a sum of variables and a constant.
    pub fn substitute<V: IntoIterator<Item = usize>>(
        &mut self,
        replacement: impl Fn(usize) -> Option<(V, Rational)>,
    ) {
        let is_changed =
            |slope: &Slope, _: &mut Bound| slope.iter().any(|(var, _)| replacement(*var).is_some());
        for (slope, mut bound) in self.rows.extract_if(is_changed).collect::<Vec<_>>() {
            let mut terms = Vec::with_capacity(slope.len() + 1);
            for (var, factor) in slope {
                let Some((vars, constant)) = replacement(var) else {
                    terms.push((var, factor));
                    continue;
                };
                terms.extend(vars.into_iter().map(|var| (var, factor.clone())));
                if !constant.is_zero() {
                    bound.value = plus(bound.value, -times(&constant, &factor));
                }
            }
            self.add_row(terms, bound);
        }
    }

    /// How many inequalities it holds.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// Projects a variable away, and returns the inequalities that mentioned it.
    pub fn eliminate(&mut self, var: usize) -> Self {
        self.drop_redundant_if_many();
        let factor = |slope: &Slope| {
            slope.iter().find(|(other, _)| *other == var).map(|(_, factor)| factor.clone())
        };
        let with = self.rows.extract_if(|slope, _| factor(slope).is_some());
        let with = Self { rows: with.collect(), contradictory: false };
        let rows =
            with.rows.iter().filter_map(|(slope, bound)| Some((factor(slope)?, slope, bound)));
        let (lower, upper): (Vec<_>, Vec<_>) = rows.partition(|(factor, ..)| *factor > Int::ZERO);
        // An equation gives the variable's value, so pairs without one of its halves add nothing.
        let equation = lower.iter().filter_map(|(_, slope, _)| with.equation(slope));
        let equation = equation.min_by_key(|[slope, _]| slope.len());
        for (up, slope, bound) in &lower {
            checkpoint(0);
            for (down, other_slope, other) in &upper {
                if equation.is_some_and(|[low, high]| low != *slope && high != *other_slope) {
                    continue;
                }
                let scaled = slope.iter().map(|(var, factor)| (*var, factor * -down));
                let terms =
                    scaled.chain(other_slope.iter().map(|(var, factor)| (*var, factor * up)));
                let value = plus(times(&other.value, up), -times(&bound.value, down));
                self.add_row(
                    terms.collect(),
                    Bound { value, attained: bound.attained && other.attained },
                );
            }
        }
        with
    }

    /// The slope and its negation, if their bounds leave the sum just one value.
    fn equation<'a>(&'a self, slope: &'a Slope) -> Option<[&'a Slope; 2]> {
        let negated: Slope = slope.iter().map(|(var, factor)| (*var, -factor)).collect();
        let (low, (negated, high)) = (self.rows.get(slope)?, self.rows.get_key_value(&negated)?);
        (low.attained && high.attained && low.value == -&high.value).then_some([slope, negated])
    }

    fn variables(&self) -> Vec<usize> {
        let mut variables: Vec<usize> = self.rows.keys().flatten().map(|(var, _)| *var).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Differences alone never get this far; other sums can double at each elimination.
    fn drop_redundant_if_many(&mut self) {
        if self.rows.len() < 32 {
            return;
        }
        let variables = self.variables();
        if self.rows.len() <= 2 * (variables.len() + 1).pow(2) {
            return;
        }
        let dense = |(slope, bound): (&Slope, &Bound)| {
            let terms = slope.iter().map(|(var, factor)| {
                (variables.partition_point(|other| other < var), factor.clone().into())
            });
            Constraint::from_fractions(
                terms,
                -&bound.value,
                if bound.attained { Sense::NonNegative } else { Sense::Positive },
            )
        };
        let set = Polyhedron::universe(variables.len())
            .constrain(&self.rows.iter().map(dense).collect::<Vec<_>>());
        self.rows.clear();
        self.contradictory |= set.is_none();
        for constraint in set.iter().flat_map(Polyhedron::constraints) {
            let terms = constraint
                .terms()
                .iter()
                .map(|(index, factor)| (variables[*index], factor.clone()));
            self.add(&Constraint::new(terms, constraint.constant().clone(), constraint.sense()));
        }
    }

    /// The values that `var` may take when each other variable is `value_of` it. Every inequality
    /// must mention `var`, as those that [`Inequalities::eliminate`] returns do.
    pub fn range(&self, var: usize, value_of: impl Fn(usize) -> Rational) -> Range {
        let mut range = Range::default();
        for (slope, bound) in &self.rows {
            let (mut rest, mut own) = (bound.value.clone(), &Int::ONE);
            for (other, factor) in slope {
                if *other == var {
                    own = factor;
                } else {
                    rest = plus(rest, -times(&value_of(*other), factor));
                }
            }
            let value = if is_unit(own) { times(&rest, own) } else { rest / own };
            let end = Bound { value, attained: bound.attained };
            if *own > Int::ZERO { range.raise(end) } else { range.cap(end) }
        }
        range
    }

    /// A solution in simple numbers for the variables that it mentions, if there is one.
    pub fn solve(mut self) -> Option<BTreeMap<usize, Rational>> {
        let stages: Vec<(usize, Self)> =
            self.variables().into_iter().map(|var| (var, self.eliminate(var))).collect();
        if self.contradictory {
            return None;
        }
        let mut values = BTreeMap::new();
        for (var, stage) in stages.into_iter().rev() {
            let value = stage
                .range(var, |other| values.get(&other).cloned().unwrap_or_default())
                .simple_with_room()?;
            values.insert(var, value);
        }
        Some(values)
    }
}
