//! A kind of state that every run that is sought must pass through.
//!
//! Where no such state is reachable there is no such run, so whatever rules out a target also
//! rules out runs of any other shape. Windows are left out, which only makes the states more.

use super::question::Goal;
use crate::model::{Latency, Path, Predicate};

pub(crate) fn milestone(goal: &Goal) -> Predicate {
    match goal {
        Goal::Run(path) => goal.target().unwrap_or_else(|| sometime(path, true)),
        Goal::Overdue { trigger, sought: Latency::AtLeast | Latency::AtMost, .. } => {
            trigger.clone()
        }
        Goal::Overdue { trigger, response, .. } => {
            Predicate::And(vec![trigger.clone(), response.clone().negated()])
        }
    }
}

/// What some state satisfies, if the run satisfies the formula (`sign`) or its negation.
fn sometime(path: &Path, sign: bool) -> Predicate {
    match (path, sign) {
        (Path::Not(inner), _) => sometime(inner, !sign),
        (Path::Next(inner), _)
        | (
            Path::Eventually(_, inner) | Path::Until(_, _, inner) | Path::Always(None, inner),
            true,
        )
        | (Path::Always(_, inner) | Path::Eventually(None, inner), false) => sometime(inner, sign),
        (Path::Or(parts), true) | (Path::And(parts), false) => {
            Predicate::Or(parts.iter().map(|part| sometime(part, sign)).collect())
        }
        (Path::And(parts), true) | (Path::Or(parts), false) => match parts.last() {
            Some(last) if !parts.iter().any(is_state) => sometime(last, sign),
            _ => at_once(path, sign),
        },
        _ => at_once(path, sign),
    }
}

/// What the first state satisfies, likewise.
fn at_once(path: &Path, sign: bool) -> Predicate {
    let each = |parts: &[Path]| parts.iter().map(|part| at_once(part, sign)).collect();
    match (path, sign) {
        (Path::State(predicate), true) => predicate.clone(),
        (Path::State(predicate), false) => predicate.clone().negated(),
        (Path::Not(inner), _) => at_once(inner, !sign),
        (Path::And(parts), true) | (Path::Or(parts), false) => Predicate::And(each(parts)),
        (Path::Or(parts), true) | (Path::And(parts), false) => Predicate::Or(each(parts)),
        (Path::Always(None, inner), true) | (Path::Eventually(None, inner), false) => {
            at_once(inner, sign)
        }
        _ => Predicate::Constant(true),
    }
}

fn is_state(path: &Path) -> bool {
    matches!(path, Path::State(_)) || matches!(path, Path::Not(inner) if is_state(inner))
}
