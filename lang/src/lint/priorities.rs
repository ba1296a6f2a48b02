//! A `prefer` that was probably meant to break a tie.

use pitpn_engine::{Strategy, TransitionId};
use rustc_hash::FxHashSet;

use crate::compiled::Node;
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::limits;
use crate::lower::{Lowered, Ranking};
use crate::names::{shown_name, split_member};
use crate::syntax::token::Tok;

/// When a transition that gives way reaches its upper bound, time stops until the preferred one has
/// fired. A job that is preferred over the release that preempts it so never takes its longest time.
pub(super) fn cut_intervals(lowered: &Lowered) -> Vec<Diagnostic> {
    let Lowered { net, strategies, rankings, source_map, .. } = lowered;
    let preferences = || rankings.iter().filter(|own| own.keyword.0 == Tok::Prefer);
    let preferred: FxHashSet<_> = preferences().flat_map(|own| &own.rule.higher).collect();
    // Each is a transition and the strategy that says so of it, or else `None` for any strategy.
    let (mut suspended, mut paced) = (FxHashSet::default(), FxHashSet::default());
    for (position, named) in strategies.iter().enumerate() {
        let Some(Strategy { suspended: own, eager, lazy, .. }) = &named.strategy else { continue };
        suspended.extend(own.iter().flat_map(|(id, _)| [(*id, Some(position)), (*id, None)]));
        paced.extend(eager.iter().chain(lazy).map(|id| (*id, Some(position))));
    }
    let warn = |ranking: &Ranking| {
        let is_cut = |&&id: &&TransitionId| {
            let own = &net.transitions[id.0];
            let has_pause =
                !(own.paused_by.is_empty() && own.runs_while.is_empty() && own.pauses.is_empty());
            let is_instant =
                own.interval.high.as_ref().is_some_and(|high| high.value == own.interval.low.value);
            let key = (id, ranking.strategy);
            (has_pause || suspended.contains(&key)) && !is_instant && !paced.contains(&key)
        };
        let can_stop_time = |id: &&TransitionId| {
            net.transitions[id.0].interval.high.is_some()
                || preferred.contains(id)
                || paced.contains(&(**id, ranking.strategy))
        };
        let (cut, other) = (
            *ranking.rule.higher.iter().find(is_cut)?,
            *ranking.rule.lower.iter().find(can_stop_time)?,
        );
        let [name, other] = [cut, other].map(|id| shown_name(&net.transitions[id.0].name));
        let message =
            format!("this cuts the interval of {name} short, which hides its longer runs");
        let mut warning = Diagnostic::warning("cut-interval", ranking.span, message)
            .with_related(source_map.site(Node::Transition(cut)).name, "this can be paused")
            .with_hint(format!(
                "when {other} is due, {name} must fire at once if it may, instead of being paused"
            ))
            .with_hint(
                "`order ... before ...` only decides which of two comes first at one instant",
            );
        // On the left of `order`, `any` would no longer be a name.
        if split_member(&net.transitions[ranking.rule.higher[0].0].name).0.rsplit('.').next()
            != Some("any")
        {
            let edits = [(ranking.keyword.1, "order"), (ranking.separator, "before")];
            let edits = edits.map(|(span, word)| Edit { span, text: word.to_owned() }).into();
            warning.fixes.push(Fix { title: "Write `order`".to_owned(), edits });
        }
        Some(source_map.in_instance(warning, ranking.instance))
    };
    preferences().filter_map(warn).take(limits::DIAGNOSTICS + 1).collect()
}
