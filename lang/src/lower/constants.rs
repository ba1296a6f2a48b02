//! The values of constants, which may be declared in any order and set from outside.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::number::Use;
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::syntax::Parsed;
use crate::syntax::tree::{Definition, ItemKind, SymbolId, for_each_item};

impl Lowerer<'_> {
    pub(super) fn constants(&mut self, parsed: &Parsed) {
        let mut definitions = Vec::new();
        for_each_item(&parsed.items, &mut |item| {
            if let ItemKind::Const(own) = &item.kind {
                definitions.extend(own);
            }
        });
        definitions.extend(&parsed.settings);
        // A later value replaces an earlier one, but each must be free of errors.
        let mut by_symbol: FxHashMap<SymbolId, Vec<&Definition>> = FxHashMap::default();
        let mut order = Vec::new();
        for definition in definitions {
            let symbol = definition.target.name.symbol.get();
            if let Some(id) = symbol.filter(|&id| self.symbols.all[id].kind == SymbolKind::Const) {
                by_symbol.entry(id).or_default().push(definition);
                order.push(id);
            }
        }
        for id in self.dependencies_first(&order) {
            for definition in by_symbol.get(&id).into_iter().flatten() {
                self.define(id, definition);
            }
        }
    }

    fn define(&mut self, id: SymbolId, definition: &Definition) {
        if self.symbols.all[id].indices > 0 {
            let span = definition.target.span;
            let error = Diagnostic::error("bad-index", span, "constants do not come in families");
            self.fail::<()>(
                error.with_hint("write the formula where it is needed, as in `[i, 2*i]`"),
            );
            self.symbols.facts[id].is_doubtful = true;
            return;
        }
        let value = definition
            .value
            .as_ref()
            .and_then(|value| self.constant(value, Use::constant("a constant")));
        self.symbols.all[id].value = value;
    }

    /// Sorts by a depth-first search on a stack of its own, since a chain may be very long.
    fn dependencies_first(&mut self, constants: &[SymbolId]) -> Vec<SymbolId> {
        let (mut sorted, mut started, mut finished) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for &root in constants {
            let mut path = if started.insert(root) { vec![(root, 0)] } else { Vec::new() };
            while let Some((id, next)) = path.pop() {
                let Some(&needed) = self.symbols.facts[id].needs.get(next) else {
                    finished.insert(id);
                    sorted.push(id);
                    continue;
                };
                path.push((id, next + 1));
                if started.insert(needed) {
                    path.push((needed, 0));
                } else if !finished.contains(&needed) {
                    self.report_cycle(needed, id);
                }
            }
        }
        sorted
    }

    fn report_cycle(&mut self, id: SymbolId, through: SymbolId) {
        let (symbol, other) = (&self.symbols.all[id], &self.symbols.all[through]);
        let message = format!("{} is defined in terms of itself", shown_name(&symbol.name));
        let mut error = Diagnostic::error("cycle", symbol.site.name, message);
        if id != through {
            error = error.with_related(other.site.name, "through this constant");
        }
        self.fail::<()>(error);
    }
}
