//! What priorities, speeds and waiting mean in each of Roméo's modes of analysis.

use std::collections::BTreeMap;

use pitpn_engine::{Interval, TransitionId};
use pitpn_lang::{Diagnostic, Span, quote_name};

use super::model::Model;
use super::scope::Scope;
use super::spelling::Binding;
use crate::import::Parsed;
use crate::import::draft::Item;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    /// No run waits for ever, and a priority blocks whatever is below it.
    Untimed,
    /// A priority only breaks a tie of firing dates.
    Classes,
    /// A priority blocks while its transition can fire.
    Zones,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mode {
    pub(super) timing: Timing,
    pub(super) has_speeds: bool,
}

impl Mode {
    /// The mode of a command with no option and no window.
    pub(super) fn plain(scope: &Scope) -> Self {
        let has_speeds = !scope.pausable.is_empty();
        let net = &scope.draft.net;
        let has_time =
            has_speeds || net.transitions.iter().any(|t| t.interval != Interval::default());
        Self { timing: if has_time { Timing::Classes } else { Timing::Untimed }, has_speeds }
    }

    fn name(self) -> &'static str {
        match (self.timing, self.has_speeds) {
            (Timing::Untimed, _) => "untimed",
            (Timing::Classes, false) => "timed",
            (Timing::Classes, true) => "hybrid",
            (Timing::Zones, false) => "zones",
            (Timing::Zones, true) => "hybrid_zones",
        }
    }
}

impl Model {
    /// Adds the rules for queries with these modes, and whatever else the model still lacks.
    pub(super) fn finish(mut self, scope: &mut Scope, modes: &[(Mode, Span)]) -> Parsed<()> {
        let levels = self.levels();
        // Without priorities the two kinds of symbolic state have the same runs.
        let essential = |mode: Mode| match mode.timing {
            Timing::Zones if levels.len() < 2 => Mode { timing: Timing::Classes, ..mode },
            _ => mode,
        };
        let modes: Vec<_> = modes.iter().map(|&(mode, span)| (essential(mode), span)).collect();
        let first = modes.first().map_or(Mode::plain(scope), |(mode, _)| *mode);
        if modes.iter().all(|(mode, _)| mode.has_speeds) {
            self.add_pauses(scope)?;
        } else if !self.stopwatches.is_empty() && modes.iter().all(|(mode, _)| !mode.has_speeds) {
            let message = "the speeds are left out, since `cmode=timed` ignores them";
            scope
                .draft
                .notes
                .push("The speeds are left out, since `cmode=timed` ignores them.".to_owned());
            scope.draft.warn(Diagnostic::warning("ignored-speeds", modes[0].1, message));
        }
        match modes.iter().find(|(mode, _)| *mode != first) {
            None => {
                let rules = self.rules(scope, first, &levels)?;
                scope.draft.rules.extend(rules);
            }
            Some(&(_, span)) => {
                let message =
                    "the commands use different modes of Roméo, so each mode is a strategy";
                let hint = "a query of your own needs `under` too, or it has none of their rules";
                scope.draft.warn(Diagnostic::warning("modes", span, message).with_hint(hint));
                self.add_strategies(scope, &modes, &levels)?;
            }
        }
        scope.declare_helpers(&self.speller.helpers);
        Ok(())
    }

    fn add_strategies(
        &mut self,
        scope: &mut Scope,
        modes: &[(Mode, Span)],
        levels: &[Vec<TransitionId>],
    ) -> Parsed<()> {
        let mut written = Vec::new();
        for (query, &(mode, _)) in modes.iter().enumerate() {
            scope.draft.queries[query].text += &format!(" under {}", mode.name());
            if !written.contains(&mode) {
                written.push(mode);
                let rules = self.rules(scope, mode, levels)?;
                scope.draft.rules.push(Item::new(format!("strategy {} {{", mode.name())));
                scope.draft.rules.extend(rules.into_iter().chain([Item::new("}")]));
            }
        }
        Ok(())
    }

    fn rules(
        &mut self,
        scope: &mut Scope,
        mode: Mode,
        levels: &[Vec<TransitionId>],
    ) -> Parsed<Vec<Item>> {
        let mut rules = Vec::new();
        let name = |t: &TransitionId| quote_name(&scope.draft.net.transitions[t.0].name);
        let list = |level: &[TransitionId]| level.iter().map(name).collect::<Vec<_>>().join(", ");
        let (rule, relation) =
            if mode.timing == Timing::Classes { ("order", "before") } else { ("prefer", "over") };
        for pair in levels.windows(2) {
            rules.push(Item::new(format!(
                "{rule} {} {relation} {}",
                list(&pair[0]),
                list(&pair[1])
            )));
        }
        for (transition, runs) in self.stopwatches.iter().filter(|_| mode.has_speeds) {
            let paused = self.speller.term(scope, &runs.negated(), Binding::Implies);
            rules.push(Item::new(format!("suspend {} when {paused}", name(transition))));
        }
        rules.extend((mode.timing == Timing::Untimed).then(Item::progress));
        let bytes = rules.iter().map(|rule| rule.text.len()).sum();
        scope.draft.will_print(bytes, Span::default()).map(|()| rules)
    }

    /// The larger priority comes first, and having none is below even a negative one.
    fn levels(&self) -> Vec<Vec<TransitionId>> {
        let mut levels: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (transition, priority) in &self.priorities {
            levels.entry(priority).or_default().push(*transition);
        }
        levels.into_values().rev().collect()
    }
}
