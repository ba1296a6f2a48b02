//! Sorts named values by what they need, and refuses any that needs itself.

use super::resolver::Resolver;
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::tree::SymbolId;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Due,
    Started,
    Finished,
}

impl Resolver<'_> {
    /// A depth-first search on a stack of its own, since a chain may be very long.
    pub(super) fn sort_dependencies(&mut self) {
        self.owner = Owner::Net;
        let mut visits = vec![Visit::Due; self.symbols.all.len()];
        let mut path = Vec::new();
        for root in 0..visits.len() {
            let is_due = visits[root] == Visit::Due;
            let is_const = self.symbols.all[root].kind == SymbolKind::Const;
            if is_due && (is_const || !self.symbols.facts[root].needs.is_empty()) {
                path.push((root, 0));
            }
            while let Some((id, next)) = path.pop() {
                visits[id] = Visit::Started;
                let Some(&needed) = self.symbols.facts[id].needs.get(next) else {
                    visits[id] = Visit::Finished;
                    self.finish(id);
                    continue;
                };
                path.push((id, next + 1));
                match visits[needed] {
                    Visit::Due => path.push((needed, 0)),
                    Visit::Started => self.report_cycle(needed, id),
                    Visit::Finished => {}
                }
            }
        }
    }

    fn finish(&mut self, id: SymbolId) {
        let (symbol, facts) = (&self.symbols.all[id], &self.symbols.facts);
        let is_late = symbol.indices > 0
            || matches!(symbol.kind, SymbolKind::Instance | SymbolKind::Argument)
            || facts[id].needs.iter().any(|&needed| facts[needed].is_late);
        self.symbols.constants.extend((symbol.kind == SymbolKind::Const).then_some(id));
        self.symbols.facts[id].is_late = is_late;
    }

    fn report_cycle(&mut self, id: SymbolId, through: SymbolId) {
        let (symbol, other) = (&self.symbols.all[id], &self.symbols.all[through]);
        let (problem, hint) = match symbol.kind {
            SymbolKind::Component => {
                ("contains itself", Some("write a chain as a family of instances, with `for`"))
            }
            SymbolKind::Def => (
                "is defined in terms of itself",
                Some("to repeat a step, range over it with `sum`, `all`, `any`, `min` or `max`"),
            ),
            _ => ("is defined in terms of itself", None),
        };
        let message = format!("{} {problem}", shown_name(&symbol.name));
        let mut error = Diagnostic::error("cycle", symbol.site.name, message);
        error.hints.extend(hint.map(str::to_owned));
        if id != through {
            error =
                error.with_related(other.site.name, format!("through {}", shown_name(&other.name)));
        }
        self.symbols.facts[id].is_doubtful = true;
        self.error(error);
    }
}
