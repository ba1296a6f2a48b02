//! PIPE's stochastic nets, as the runs that they can have.

use std::collections::BTreeMap;

use pitpn_engine::{Tokens, TransitionId};
use pitpn_lang::{Diagnostic, Span};

use super::annotation::{annotation, count};
use crate::import::draft::Draft;
use crate::import::xml::Element;
use crate::import::{Parsed, malformed};
use crate::text::shown;

#[derive(Default)]
pub(super) struct Stochastic {
    /// The immediate transitions by priority, and under `None` those that take time.
    levels: BTreeMap<Option<Tokens>, Vec<TransitionId>>,
    rates: Vec<Span>,
    /// Whether a rate says more than a lone immediate transition's default does.
    has_telling_rate: bool,
}

impl Stochastic {
    pub(super) fn read(&mut self, element: &Element, transition: TransitionId) -> Parsed<()> {
        let priority = count(element, "priority")?;
        let is_timed = match annotation(element, "timed")? {
            // Without either, a transition is like PIPE's default only if it has a rate.
            None => priority.is_none() && element.child("rate")?.is_none(),
            Some(flag) => flag.text.to_lowercase().parse().map_err(|_| {
                malformed(flag.span, format!("{} is neither `true` nor `false`", shown(flag.text)))
            })?,
        };
        self.levels
            .entry((!is_timed).then_some(priority.unwrap_or(1)))
            .or_default()
            .push(transition);
        if let Some(rate) = annotation(element, "rate")? {
            self.has_telling_rate |=
                is_timed || !self.rates.is_empty() || !matches!(rate.text, "1" | "1.0");
            self.rates.push(rate.span);
        }
        Ok(())
    }

    pub(super) fn finish(self, draft: &mut Draft) -> Parsed<()> {
        for &span in self.rates.iter().filter(|_| self.has_telling_rate) {
            let hint = "every run that has a chance is kept, and immediate transitions go first";
            draft.warn(Diagnostic::warning("rates", span, "rates are left out").with_hint(hint));
        }
        let levels: Vec<_> = self.levels.into_values().rev().collect();
        levels
            .windows(2)
            .try_for_each(|pair| draft.prefer(pair[0].clone(), pair[1].clone(), Span::default()))
    }
}
