//! The two sides of `prefer` and `order`, and the search for a cycle among them.

use pitpn_engine::{Priority, TransitionId};

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::Transitions;
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn priority(
        &mut self,
        higher: &'a Transitions,
        lower: &'a Transitions,
        span: Span,
    ) -> Option<Priority> {
        let [higher, lower] =
            [higher, lower].map(|side| side.as_ref().map(|own| self.transitions(own)));
        let (higher, lower) = match (higher, lower) {
            (Some(higher), Some(lower)) => (higher?, lower?),
            (Some(higher), None) => (higher.clone()?, self.all_but(&higher?, span)?),
            (None, Some(lower)) => (self.all_but(lower.as_ref()?, span)?, lower?),
            (None, None) => {
                let error =
                    Diagnostic::error("bad-rule", span, "only one side of a rule can be `any`");
                return self.fail(error);
            }
        };
        Some(Priority { higher, lower })
    }

    /// What `any` stands for, beside these.
    pub(super) fn all_but(
        &mut self,
        listed: &[TransitionId],
        span: Span,
    ) -> Option<Vec<TransitionId>> {
        let mut is_other = vec![true; self.net.transitions.len()];
        self.spend(is_other.len(), span)?;
        listed.iter().for_each(|transition| is_other[transition.0] = false);
        Some((0..is_other.len()).filter(|&at| is_other[at]).map(TransitionId).collect())
    }

    /// Refuses a cycle among the net's rankings and those from this position on.
    pub(super) fn check_rankings(&mut self, first: usize) -> Option<()> {
        let span = self.rankings[first..].last()?.span;
        if self.owner != Owner::Net && !self.reporter.is_sound(Owner::Net) {
            return None;
        }
        let of_net = self.rankings[..first].partition_point(|own| own.strategy.is_none());
        let size = |rule: &Priority| 4 + rule.higher.len() + rule.lower.len();
        let steps = self.rankings[..of_net].iter().map(|own| size(&own.rule)).sum::<usize>();
        self.spend((self.net.transitions.len() + steps) / 4, span)?;

        let rankings: Vec<_> =
            self.rankings[..of_net].iter().chain(&self.rankings[first..]).collect();
        let rules: Vec<_> = rankings.iter().map(|own| &own.rule).collect();
        let mut cycle = find_cycle(self.net.transitions.len(), &rules)?;
        // The rule that was declared last is the one that closes the cycle.
        let last = (0..cycle.len()).max_by_key(|&at| cycle[at].1)?;
        cycle.rotate_left(last);
        let name = |transition: TransitionId| shown_name(&self.net.transitions[transition.0].name);
        let mut chain = String::new();
        for &(transition, rule) in cycle.iter().take(if cycle.len() < 8 { 8 } else { 2 }) {
            chain += &format!("{} {} ", name(transition), self.source(rankings[rule].separator));
        }
        chain += &format!("{}{}", if cycle.len() < 8 { "" } else { "… " }, name(cycle[0].0));
        let has_order = cycle.iter().any(|(_, rule)| rankings[*rule].keyword.0 == Tok::Order);
        let what = if has_order { "rules" } else { "priorities" };
        let closing = rankings[cycle[0].1];
        let mut error =
            Diagnostic::error("cycle", closing.span, format!("the {what} form a cycle: {chain}"));
        let others = cycle.iter().map(|(_, rule)| rankings[*rule].span);
        for other in others.filter(|other| *other != closing.span).take(5) {
            error = error.with_related(other, "part of the cycle");
        }
        let error = error
            .with_hint(format!("{what} are transitive, and `any` means all other transitions"));
        self.reporter.report(self.owner, self.source_map.in_instance(error, closing.instance));
        None
    }
}

/// Transitions in a cycle, each with the rule that puts it over the next.
///
/// Rules are vertices too, after the transitions, so that the graph is no larger than the rules.
fn find_cycle(transitions: usize, rules: &[&Priority]) -> Option<Vec<(TransitionId, usize)>> {
    let mut successors = vec![Vec::new(); transitions];
    for (number, rule) in rules.iter().enumerate() {
        rule.higher.iter().for_each(|higher| successors[higher.0].push(transitions + number));
        successors.push(rule.lower.iter().map(|lower| lower.0).collect());
    }
    let (mut started, mut finished) =
        (vec![false; successors.len()], vec![false; successors.len()]);
    for root in 0..transitions {
        let mut path = vec![root];
        while let Some(&vertex) = path.last() {
            started[vertex] = true;
            match successors[vertex].pop() {
                Some(next) if !started[next] => path.push(next),
                Some(next) if finished[next] => {}
                Some(next) => {
                    let mut cycle = path.split_off(path.iter().position(|&own| own == next)?);
                    cycle.rotate_left(usize::from(next >= transitions));
                    let step = |pair: &[usize]| (TransitionId(pair[0]), pair[1] - transitions);
                    return Some(cycle.chunks_exact(2).map(step).collect());
                }
                None => {
                    finished[vertex] = true;
                    path.pop();
                }
            }
        }
    }
    None
}
