//! Priorities, rules on runs, and data: what a format keeps of them, and what it refuses.

use pitpn_engine::{Interval, Net, Priority, TransitionId};

use super::output::Output;
use crate::text::shown;

/// What a format's priorities mean.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ranking {
    Prefer,
    Order,
}

pub(super) fn has_intervals(net: &Net) -> bool {
    net.transitions.iter().any(|transition| transition.interval != Interval::default())
}

/// The net's rules as priorities of this kind.
///
/// The two kinds agree where whatever comes first has one firing date: it can fire exactly when its
/// clock is at its upper bound. Each kind is transitive on its own, so they are never merged.
pub(super) fn priorities(net: &Net, held: Ranking, output: &mut Output) -> Vec<Priority> {
    let (own, other, keyword, relation) = match held {
        Ranking::Prefer => (&net.priorities, &net.rules.orders, "order", "before"),
        Ranking::Order => (&net.rules.orders, &net.priorities, "prefer", "over"),
    };
    let has_one_date = |t: &TransitionId| {
        let interval = &net.transitions[t.0].interval;
        interval.high.as_ref() == Some(&interval.low)
    };
    let mut kept = own.clone();
    for rule in other {
        let Some(lower) = rule.lower.first() else { continue };
        match rule.higher.iter().find(|t| !own.is_empty() || !has_one_date(t)) {
            None => kept.push(rule.clone()),
            Some(higher) => {
                let [higher, lower] = [higher, lower].map(|t| shown(&net.transitions[t.0].name));
                let instead = if held == Ranking::Order { "order" } else { "prefer" };
                output.refuse(format!("the rule `{keyword}` {higher} {relation} {lower}; its priorities mean `{instead}` in this net"));
            }
        }
    }
    kept
}

/// `is_untimed` says that the format's readers take this net to have `progress`.
pub(super) fn check_runs(net: &Net, is_untimed: bool, output: &mut Output) {
    let can_wait = net.transitions.iter().any(|transition| transition.interval.high.is_none());
    if can_wait && net.rules.progress && !is_untimed {
        output.refuse("the rule `progress`, in a net with time".to_owned());
    } else if can_wait && !net.rules.progress && is_untimed {
        output.note("a net without time is read there as if it had `progress`".to_owned());
    }
    for transition in &net.rules.fair {
        output.refuse(format!("the rule `fair` on {}", shown(&net.transitions[transition.0].name)));
    }
    if net.rules.nonzeno {
        output.refuse("the rule `nonzeno`".to_owned());
    }
}

/// What TINA's formats do with everything beyond arcs and intervals. Returns the priorities.
pub(super) fn for_tina(net: &Net, output: &mut Output) -> Vec<Priority> {
    for variable in &net.variables {
        output.refuse(format!("the variable {}", shown(&variable.name)));
    }
    for transition in &net.transitions {
        for (is_absent, what) in [
            (transition.guards.is_empty(), "the `when` condition"),
            (transition.pauses.is_empty(), "the pause condition"),
            (transition.updates.is_empty(), "the `do` block"),
        ] {
            if !is_absent {
                output.refuse(format!("{what} of {}", shown(&transition.name)));
            }
        }
    }
    check_runs(net, !has_intervals(net), output);
    priorities(net, Ranking::Prefer, output)
}
