//! The valuations at which an answer is worth checking.

use pitpn_engine::{
    Answer, Comparison, Net, ParamKind, Predicate, Rational, Region, Relation, Valuation,
};

use crate::generator::Case;

/// What the answer says at one valuation, unless it is unknown.
pub(crate) fn verdict_at(answer: &Answer, valuation: &Valuation) -> Option<bool> {
    (!answer.unknown.contains(valuation)).then(|| answer.holds.contains(valuation))
}

/// A valuation on each side of each piece of the answer, each followed by those that lie `step`
/// away from it. An `int` parameter moves by 1.
pub(crate) fn around_boundary(net: &Net, answer: &Answer, step: &Rational) -> Vec<Valuation> {
    let mut valuations = Vec::new();
    let pieces = [&answer.holds, &answer.fails].map(|part| part.describe(&answer.domain));
    for piece in pieces.iter().flatten() {
        for side in 0..piece.len() {
            let closure = piece.iter().enumerate().filter_map(|(index, comparison)| {
                let relation = match comparison.relation {
                    _ if index == side => Relation::Equal,
                    Relation::Less => Relation::LessOrEqual,
                    Relation::Greater => Relation::GreaterOrEqual,
                    Relation::NotEqual => return None,
                    closed => closed,
                };
                Some(Predicate::Compare(Comparison { expr: comparison.expr.clone(), relation }))
            });
            let face = Region::of(net, &Predicate::And(closure.collect()));
            if let Some(point) = face.intersection(&answer.domain).sample() {
                valuations.extend(with_neighbours(net, &point, step));
            }
        }
    }
    distinct_within(&answer.domain, valuations)
}

fn with_neighbours(net: &Net, point: &Valuation, step: &Rational) -> Vec<Valuation> {
    let mut valuations = vec![point.clone()];
    for (index, param) in net.params.iter().enumerate() {
        let step = if param.kind == ParamKind::Int { &Rational::ONE } else { step };
        for change in [step.clone(), -step] {
            let mut values = point.values().to_vec();
            values[index] += change;
            valuations.push(Valuation::new(values));
        }
    }
    valuations
}

/// Valuations in small numbers: from each part of the answer, from its boundary, and a few that
/// do not depend on it.
pub(crate) fn small(net: &Net, answer: &Answer) -> Vec<Valuation> {
    let samples =
        [&answer.holds, &answer.fails, &answer.unknown].into_iter().filter_map(Region::sample);
    let boundary = around_boundary(net, answer, &(Rational::ONE / Rational::from(2)));
    let fixed = [[1, 2, 1], [2, 1, 0], [0, 1, 2], [3, 3, 2]].map(|values| {
        Valuation::new(values.into_iter().take(net.params.len()).map(Rational::from).collect())
    });
    distinct_within(&answer.domain, samples.chain(boundary.into_iter().take(4)).chain(fixed))
}

fn distinct_within(domain: &Region, all: impl IntoIterator<Item = Valuation>) -> Vec<Valuation> {
    let mut kept = Vec::new();
    for valuation in all {
        if domain.contains(&valuation) && !kept.contains(&valuation) {
            kept.push(valuation);
        }
    }
    kept
}

/// The case with a constant in place of each parameter.
pub(crate) fn instance(case: &Case, valuation: &Valuation) -> Result<Case, String> {
    let mut values = case.net.params.iter().zip(valuation.values());
    let lines =
        case.text.lines().filter(|line| !line.starts_with("assume")).map(|line| {
            match line.starts_with("param").then(|| values.next()).flatten() {
                Some((param, value)) => format!("const {} = {value}\n", param.name),
                None => format!("{line}\n"),
            }
        });
    Case::compile(&lines.collect::<String>())
}
