//! Checks a draft that has been read, and makes it a model.

use pitpn_engine::TransitionId;
use pitpn_lang::{Diagnostic, Span, report};

use super::{Draft, Node, is_empty, print};
use crate::detect::Format;
use crate::import::{Parsed, malformed};
use crate::priority;
use crate::text::shown;

/// Another tool's model, rewritten.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The model as formatted .pitpn.
    pub source: String,
    /// What its author should know. The spans are in the original file.
    pub warnings: Vec<Diagnostic>,
}

impl Draft {
    /// The model, or its errors in the file's order. `outcome` is how the reader ended.
    pub(in crate::import) fn finish(
        mut self,
        outcome: Parsed<()>,
        format: Format,
    ) -> Result<Imported, Vec<Diagnostic>> {
        let outcome = outcome.and_then(|()| self.check());
        self.errors.extend(outcome.err());
        if !self.errors.is_empty() {
            self.errors.sort_by_key(|error| error.span.start);
            return Err(self.errors);
        }
        self.settle_names(Vec::new(), Vec::new());
        let source = pitpn_lang::format(&print::print(&self, format)).map_err(|errors| {
            let relocated = errors.iter().take(1).map(|error| {
                let message = format!("in the imported model: {}", error.message);
                Diagnostic::error(error.code, Span::default(), message)
            });
            relocated.collect::<Vec<_>>()
        })?;
        let warnings = self.warnings.into_iter().map(|(first, repeats)| match repeats {
            0 => first,
            _ => first.with_label(format!("and {repeats} more like this")),
        });
        Ok(Imported { source, warnings: warnings.collect() })
    }

    /// Finds here what the compiler would, since only here can an error point into the original.
    fn check(&mut self) -> Parsed<()> {
        if self.errors.is_empty() && self.places.is_empty() && self.transitions.is_empty() {
            return Err(malformed(Span::default(), "the file has no place and no transition"));
        }
        for index in 0..self.transitions.len() {
            let interval = &self.net.transitions[index].interval;
            if is_empty(interval) {
                let owner = self.describe(Node::Transition(TransitionId(index)));
                let interval = shown(&report::interval(&self.net, interval));
                let message = format!("the interval {interval} of {owner} can never be met");
                self.recover(Err(malformed(self.transitions[index].span, message)))?;
            }
        }
        priority::heights(&self.net).map(drop).map_err(|rule| {
            malformed(self.priority_spans[rule], "the priorities form a cycle")
                .with_label("through this one, a transition has priority over itself")
        })
    }
}
