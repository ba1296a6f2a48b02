//! What an event does: the marking and signs after it, and which variables go on.

use std::cmp::Ordering;

use pitpn_polyhedra::{Constraint, Rational};

use super::gauge::Gauge;
use super::layout::{Layout, Variable};
use super::rules::{Event, Mode, Rules};
use super::symmetry::Renaming;
use super::watch::{Advance, Watch};
use crate::limits::heap;
use crate::model::{Comparison, Latency, Tokens, Var, constraint, opposite};
use crate::problem::{Clock, Obligations};
use crate::step::{Firing, Halt, assuming, unasked};

/// The effect of an event, of which some signs may be still to be chosen.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub(super) event: Event,
    firing: Firing,
    /// From the names after the firing to those of the target, in which parts are sorted.
    pub(super) renaming: Renaming,
    /// The target's marking, if that is not the one after the firing.
    sorted: Option<Vec<Tokens>>,
    pub(super) signs: Vec<Ordering>,
    /// Gauges, each with the signs that it may take and what each asks of the source's zone.
    pub(super) choices: Vec<(usize, Vec<(Ordering, Constraint)>)>,
    /// The comparisons of clocks that the latches have been found or taken to depend on.
    pub(super) assumed: Vec<Comparison>,
}

impl Draft {
    /// About how much memory it holds on the heap.
    pub(super) fn bytes(&self) -> usize {
        let cases: usize =
            self.choices.iter().map(|(_, cases)| heap(cases) + 80 * cases.len()).sum();
        heap(&self.firing.between)
            + heap(&self.firing.after)
            + heap(&self.signs)
            + heap(&self.choices)
            + cases
            + 200 * self.assumed.len()
    }
}

impl Rules {
    /// The possible effects of an event, or why it has none.
    pub(super) fn drafts(
        &self,
        mode: &Mode,
        layout: &Layout,
        event: Event,
    ) -> Result<Vec<Draft>, Halt> {
        if event == Event::Start {
            self.problem.net.check(&mode.marking, &mut unasked)?;
        }
        let firings = match event {
            Event::Fire(fired) => self.caps.fire(&self.problem.net, fired, &mode.marking)?,
            _ => vec![Firing { between: Vec::new(), after: mode.marking.clone() }],
        };
        let draft = |firing: Firing| {
            let (signs, renaming) = (mode.signs.clone(), Renaming::default());
            let mut draft = Draft {
                event,
                firing,
                renaming,
                sorted: None,
                signs,
                choices: Vec::new(),
                assumed: Vec::new(),
            };
            if let (Some(symmetry), Event::Fire(fired)) = (&self.symmetry, event) {
                draft.renaming =
                    symmetry.sort(draft.sorted.insert(draft.firing.after.clone()), fired);
            }
            let open = match event {
                Event::Start | Event::Fire(_) => self.signs_after_firing(mode, &mut draft),
                Event::Cross => self.signs_after_delay(mode, layout),
                Event::Overdue | Event::Rest => Vec::new(),
            };
            for (gauge, signs) in open {
                let term_of =
                    |clock| layout.term_of(clock).filter(|_| self.keeps(mode, &draft, clock));
                let cases = signs.into_iter().map(|sign| {
                    (sign, self.gauges[gauge].has_sign(sign, &draft.firing.after, term_of))
                });
                let cases: Vec<_> =
                    cases.filter(|(_, condition)| condition.truth() != Some(false)).collect();
                match &cases[..] {
                    [(sign, condition)] if condition.truth().is_some() => {
                        draft.signs[gauge] = *sign
                    }
                    _ => draft.choices.push((gauge, cases)),
                }
            }
            draft
        };
        Ok(firings.into_iter().map(draft).collect())
    }

    /// The gauges whose value jumps, each with the signs that it may take.
    fn signs_after_firing(&self, mode: &Mode, draft: &mut Draft) -> Vec<(usize, Vec<Ordering>)> {
        let mut open = Vec::new();
        for (index, gauge) in self.gauges.iter().enumerate() {
            let is_on = |marking: &[Tokens]| {
                gauge.clocks.iter().any(|(clock, _)| self.is_on(*clock, marking))
            };
            let restarts = gauge.clocks.iter().any(|(clock, _)| !self.keeps(mode, draft, *clock));
            if !gauge.observed && !is_on(&draft.firing.after) {
                draft.signs[index] = Ordering::Less;
            } else if draft.event == Event::Start
                || gauge.counts_tokens()
                || restarts && (is_on(&mode.marking) || is_on(&draft.firing.after))
            {
                let zero = (!gauge.inclusive).then_some(Ordering::Equal);
                open.push((
                    index,
                    [Ordering::Less, Ordering::Greater].into_iter().chain(zero).collect(),
                ));
            }
        }
        open
    }

    /// The next signs along a delay. Gauges at 0 leave it at once, before any other can get there.
    fn signs_after_delay(&self, mode: &Mode, layout: &Layout) -> Vec<(usize, Vec<Ordering>)> {
        let moving = self.moving(mode, layout);
        let leaving = moving.iter().any(|(gauge, _)| mode.signs[*gauge].is_eq());
        let signs = |(gauge, trend): (usize, Ordering)| match mode.signs[gauge] {
            Ordering::Equal => (gauge, vec![trend]),
            same if leaving => (gauge, vec![same]),
            same => (gauge, vec![same, Ordering::Equal]),
        };
        moving.into_iter().map(signs).collect()
    }

    /// Whether the clock goes on from its value rather than from 0.
    pub(super) fn keeps(&self, mode: &Mode, draft: &Draft, clock: Clock) -> bool {
        match (draft.event, clock) {
            (Event::Fire(fired), Clock::Transition(other)) => {
                self.problem.net.spares((&mode.marking, fired, &draft.firing), other)
            }
            (Event::Fire(_), Clock::Stay) => false,
            (event, _) => event != Event::Start,
        }
    }

    /// For each of the target's variables, the source's dimension that it goes on from, if any.
    pub(super) fn sources(
        &self,
        mode: &Mode,
        layout: &Layout,
        draft: &Draft,
        (target_mode, target): (&Mode, &Layout),
    ) -> Vec<Option<usize>> {
        let keeps_response = target_mode.awaits_response()
            && (mode.awaits_response()
                || self.starts_waiting_before(draft.event, mode, layout, target_mode));
        let source = |&variable: &Variable| {
            let (variable, clock) = match variable {
                Variable::Left(transition) => {
                    let old_name = draft.renaming.old_name(transition);
                    (Variable::Left(old_name), Clock::Transition(old_name))
                }
                Variable::Age(clock) => (variable, clock),
            };
            layout.dimension_of(variable).filter(|_| {
                self.keeps(mode, draft, clock) && (clock != Clock::Response || keeps_response)
            })
        };
        target.variables.iter().map(source).collect()
    }

    /// Whether a wait that this event starts is timed from before the event's delay.
    pub(crate) fn starts_waiting_before(
        &self,
        event: Event,
        mode: &Mode,
        layout: &Layout,
        target: &Mode,
    ) -> bool {
        self.watcher.seeks(Latency::AtMost)
            && target.watch == Watch::Waiting
            && self.opens(event, mode, layout)
    }

    /// Whether the event leads into a stretch without a first state.
    fn opens(&self, event: Event, mode: &Mode, layout: &Layout) -> bool {
        event == Event::Cross && self.invariant(mode, layout).is_none()
    }

    /// Sets the latches of a draft, or else gives a comparison that they depend on.
    pub(super) fn latch(
        &self,
        mode: &Mode,
        layout: &Layout,
        draft: &mut Draft,
    ) -> Option<Comparison> {
        if !self.problem.net.has_latches() || !matches!(draft.event, Event::Start | Event::Fire(_))
        {
            return None;
        }
        let (mut after, mut plain) = (draft.firing.after.clone(), Vec::new());
        let mut oracle = |asked: &Comparison| {
            assuming(&draft.assumed)(asked).or_else(|| {
                let truth = self.before_event(asked, mode, layout, draft).truth()?;
                plain.push(if truth { asked.clone() } else { opposite(asked) });
                Some(truth)
            })
        };
        let outcome = self.problem.net.latch(&mut after, &mut oracle);
        draft.assumed.extend(plain);
        match outcome {
            Ok(()) => draft.firing.after = after,
            Err(Halt::Undecided(comparison)) => return Some(*comparison),
            Err(_) => unreachable!("the marking has been checked"),
        }
        None
    }

    /// What a comparison of the clocks after an event asks of the source's zone.
    pub(super) fn before_event(
        &self,
        Comparison { expr, relation }: &Comparison,
        mode: &Mode,
        layout: &Layout,
        draft: &Draft,
    ) -> Constraint {
        let terms = expr.terms().filter_map(|(var, factor)| {
            let (dimension, unit) = match (var, Clock::of(var)) {
                (Var::Param(param), _) => (param.0, Rational::ONE),
                (_, clock) => layout.term_of(clock.filter(|it| self.keeps(mode, draft, *it))?)?,
            };
            Some((dimension, unit * factor))
        });
        constraint(terms, expr.offset().clone(), *relation)
    }

    /// The modes that a draft with all its signs leads to; `None` is the goal.
    pub(super) fn landings(
        &self,
        mode: &Mode,
        layout: &Layout,
        draft: &Draft,
    ) -> Vec<(Option<Mode>, Obligations)> {
        let settle = |(sign, gauge): (&Ordering, &Gauge)| {
            if gauge.inclusive && sign.is_eq() { Ordering::Greater } else { *sign }
        };
        let signs: Vec<Ordering> = draft.signs.iter().zip(&self.gauges).map(settle).collect();
        let marking = draft.sorted.as_ref().unwrap_or(&draft.firing.after);
        let advances = match draft.event {
            Event::Overdue | Event::Rest => vec![Advance { watch: None, postponed: Vec::new() }],
            Event::Cross if signs == mode.signs => Vec::new(),
            // Nothing is read, so nothing owed is paid.
            Event::Cross if !self.watcher.reads_delays() => {
                vec![Advance {
                    watch: Some(mode.watch.clone()),
                    postponed: self.watcher.promises(),
                }]
            }
            event => {
                let opens = self.opens(event, mode, layout);
                self.watcher.read(&mode.watch, &self.scene(marking, &signs), opens)
            }
        };
        let unmet = self.liveness_postponed(mode, layout, draft);
        let land = |Advance { watch, mut postponed }| {
            postponed.extend(&unmet);
            (
                watch.map(|watch| Mode { marking: marking.clone(), signs: signs.clone(), watch }),
                postponed,
            )
        };
        advances.into_iter().map(land).collect()
    }
}
