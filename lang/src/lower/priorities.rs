//! `prefer`, and the search for a cycle of priorities.

use pitpn_engine::{Priority, TransitionId};

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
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

    /// Refuses a cycle among the net's priorities and these further ones, declared at `spans`.
    pub(super) fn check_priorities(&mut self, further: &[Priority], spans: &[Span]) -> Option<()> {
        let is_reported =
            self.owner != Owner::Net && (further.is_empty() || !self.reporter.is_sound(Owner::Net));
        let spans: Vec<Span> =
            if is_reported { return Some(()) } else { [&self.priority_spans, spans].concat() };
        let size = |rule: &Priority| rule.higher.len() + rule.lower.len();
        let steps =
            self.net.transitions.len() + self.net.priorities.iter().map(size).sum::<usize>();
        self.spend(steps / 4 + spans.len(), *spans.last()?)?;

        let rules: Vec<_> = self.net.priorities.iter().chain(further).collect();
        let cycle = find_cycle(self.net.transitions.len(), &rules)?;
        // The rule that was declared last is the one that closes the cycle.
        let last = (0..cycle.len()).max_by_key(|&at| cycle[at].1)?;
        let names: Vec<_> = (cycle[last..].iter().chain(&cycle[..=last]))
            .map(|(transition, _)| shown_name(&self.net.transitions[transition.0].name))
            .collect();
        let chain = match &names[..] {
            [first, second, .., _, end] if names.len() > 8 => {
                format!("{first} over {second} over … over {end}")
            }
            _ => names.join(" over "),
        };
        let span = spans[cycle[last].1];
        let mut error =
            Diagnostic::error("cycle", span, format!("the priorities form a cycle: {chain}"));
        for other in
            cycle.iter().map(|(_, rule)| spans[*rule]).filter(|other| *other != span).take(5)
        {
            error = error.with_related(other, "part of the cycle");
        }
        self.fail(
            error.with_hint("priorities are transitive, and `any` means all other transitions"),
        )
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
