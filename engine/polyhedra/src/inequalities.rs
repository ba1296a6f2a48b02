//! Sparse systems of inequalities, such as those on the times of one run.
//!
//! Eliminating one variable at a time gives the simplest solution. On differences that takes
//! polynomial time, and linear time if each variable is related to a few neighbours only. Other sums
//! can double with each variable, so as soon as they multiply the simplex method takes over.

use rustc_hash::FxHashMap;

use crate::{
    Bound, Constraint, Int, Range, Rational, Sense, checkpoint, common_divisor, is_unit, plus,
    simplex, times,
};

/// The most inequalities that eliminating one variable may make, unless all are differences.
const MOST_PAIRS: usize = 100;

/// Whole coefficients without a common factor, in order of variables.
type Slope = Vec<(usize, Int)>;

/// The tightest lower bound on each sum that has one last variable.
type Stage = FxHashMap<Slope, Bound>;

/// Values in simple numbers for so many variables, if some satisfy all the constraints. The first
/// variables are the simplest.
pub fn solve(variables: usize, constraints: &[Constraint]) -> Option<Vec<Rational>> {
    let mut stages = vec![Stage::default(); variables];
    for row in constraints.iter().flat_map(Constraint::inequalities) {
        let value = (-row.constant()).into();
        let bound = Bound { value, attained: row.sense() != Sense::Positive };
        add(&mut stages, row.terms().to_vec(), bound)?;
    }
    for var in (0..variables).rev() {
        let (earlier, own) = stages.split_at_mut(var);
        let pairs = pairs(&own[0]);
        let is_tame = pairs.len() <= MOST_PAIRS && own[0].keys().flatten().all(is_small);
        if !is_tame && !own[0].keys().all(is_difference) {
            return simplex::solve(variables, constraints);
        }
        checkpoint(0);
        for [(slope, bound), (other_slope, other)] in pairs {
            let (up, down) = (last(slope), last(other_slope));
            let scaled = slope.iter().map(|(var, factor)| (*var, factor * -down));
            let terms = scaled.chain(other_slope.iter().map(|(var, factor)| (*var, factor * up)));
            let value = plus(times(&other.value, up), -times(&bound.value, down));
            let attained = bound.attained && other.attained;
            add(earlier, terms.collect(), Bound { value, attained })?;
        }
    }
    let mut values = Vec::with_capacity(variables);
    for stage in &stages {
        values.push(range(stage, &values).simple_with_room()?);
    }
    Some(values)
}

/// `None` if that is a contradiction.
fn add(stages: &mut [Stage], mut slope: Slope, mut bound: Bound) -> Option<()> {
    slope.sort_by_key(|(var, _)| *var);
    slope
        .dedup_by(|later, earlier| (later.0 == earlier.0).then(|| earlier.1 += &later.1).is_some());
    slope.retain(|(_, factor)| !factor.is_zero());
    let Some(&(var, _)) = slope.last() else {
        return Range { low: Some(bound), high: None }.contains(&Rational::ZERO).then_some(());
    };
    let divisor = common_divisor(slope.iter().map(|(_, factor)| factor));
    if !divisor.is_one() {
        slope.iter_mut().for_each(|(_, factor)| *factor /= &divisor);
        bound.value = bound.value / divisor;
    }
    let known = stages[var].entry(slope).or_insert_with(|| bound.clone());
    if (&bound.value, !bound.attained) > (&known.value, !known.attained) {
        *known = bound;
    }
    Some(())
}

/// Each lower bound on the last variable with each upper bound. An equation gives the variable's
/// value, so then pairs without one of its halves add nothing.
fn pairs(stage: &Stage) -> Vec<[(&Slope, &Bound); 2]> {
    let (lower, upper): (Vec<_>, Vec<_>) = stage.iter().partition(|(it, _)| *last(it) > Int::ZERO);
    let equations = lower.iter().filter_map(|&(slope, low)| {
        let negated: Slope = slope.iter().map(|(var, factor)| (*var, -factor)).collect();
        let (negated, high) = stage.get_key_value(&negated)?;
        (low.attained && high.attained && low.value == -&high.value).then_some([slope, negated])
    });
    let equation = equations.min_by_key(|[slope, _]| slope.len());
    let all = lower.iter().flat_map(|&low| upper.iter().map(move |&high| [low, high]));
    all.filter(|[low, high]| equation.is_none_or(|it| it[0] == low.0 || it[1] == high.0)).collect()
}

/// The values that the last variable may take, given those before it.
fn range(stage: &Stage, values: &[Rational]) -> Range {
    let mut range = Range::default();
    for (slope, bound) in stage {
        let (own, others) = (last(slope), slope[..slope.len() - 1].iter());
        let rest = others.fold(bound.value.clone(), |rest, (var, factor)| {
            plus(rest, -times(&values[*var], factor))
        });
        let value = if is_unit(own) { times(&rest, own) } else { rest / own };
        let end = Bound { value, attained: bound.attained };
        if *own > Int::ZERO { range.raise(end) } else { range.cap(end) }
    }
    range
}

fn last(slope: &Slope) -> &Int {
    &slope[slope.len() - 1].1
}

fn is_small((_, factor): &(usize, Int)) -> bool {
    i32::try_from(factor).is_ok()
}

fn is_difference(slope: &Slope) -> bool {
    slope.len() == 1 || slope.len() == 2 && slope[0].1 == -&slope[1].1
}
