//! Who gives way to whom.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::Fault;
use crate::model::{Net, Priority, TransitionId};

/// The priorities or the orders of a net and a strategy. Their closure can be quadratic, so it is worked out
/// only for the transitions that a run asks about.
#[derive(Clone, Debug)]
pub(super) struct Priorities {
    rules: Vec<Priority>,
    /// For each transition, the rules in which it gives way.
    yields_in: Vec<Vec<usize>>,
    closure: Vec<OnceLock<Vec<TransitionId>>>,
}

impl Priorities {
    pub(super) fn new(net: &Net, rules: Vec<Priority>) -> Result<Self, Fault> {
        let mut yields_in = vec![Vec::new(); net.transitions.len()];
        for (index, rule) in rules.iter().enumerate() {
            rule.lower.iter().for_each(|lower| yields_in[lower.0].push(index));
        }
        let closure = vec![OnceLock::new(); net.transitions.len()];
        let priorities = Self { rules, yields_in, closure };
        if priorities.has_cycle() {
            return Err(Fault::Invalid("the priorities form a cycle".to_owned()));
        }
        Ok(priorities)
    }

    /// Every transition that `lower` gives way to, directly or not.
    pub(super) fn above(&self, lower: TransitionId) -> &[TransitionId] {
        self.closure[lower.0].get_or_init(|| {
            let mut found = FxHashSet::default();
            let mut applied = FxHashSet::default();
            let mut pending = self.yields_in[lower.0].clone();
            while let Some(rule) = pending.pop() {
                if applied.insert(rule) {
                    let fresh = self.rules[rule].higher.iter().filter(|&&t| found.insert(t));
                    pending.extend(fresh.flat_map(|t| &self.yields_in[t.0]));
                }
            }
            let mut found: Vec<_> = found.into_iter().collect();
            found.sort_unstable();
            found
        })
    }

    /// Peels transitions off from the bottom; those on a cycle never come free.
    fn has_cycle(&self) -> bool {
        let mut rules_led = vec![0_usize; self.yields_in.len()];
        for rule in self.rules.iter().filter(|rule| !rule.lower.is_empty()) {
            rule.higher.iter().for_each(|higher| rules_led[higher.0] += 1);
        }
        let mut lower_left: Vec<_> = self.rules.iter().map(|rule| rule.lower.len()).collect();
        let mut free: Vec<_> = (0..rules_led.len()).filter(|&t| rules_led[t] == 0).collect();
        while let Some(transition) = free.pop() {
            for &rule in &self.yields_in[transition] {
                lower_left[rule] -= 1;
                for higher in self.rules[rule].higher.iter().filter(|_| lower_left[rule] == 0) {
                    rules_led[higher.0] -= 1;
                    if rules_led[higher.0] == 0 {
                        free.push(higher.0);
                    }
                }
            }
        }
        rules_led.iter().any(|&count| count > 0)
    }
}
