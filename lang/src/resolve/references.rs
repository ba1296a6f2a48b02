//! From one name in the text to its symbol.

use super::resolver::{Found, Namespace, Resolver, Unknown, Wanted};
use super::symbols::Home;
use crate::compiled::{Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{quote_name, shown, shown_name, split_member};
use crate::syntax::token::Tok;
use crate::syntax::tree::{ExprKind, Name, Reading, Reference, SymbolId};
use crate::text::Span;

impl Resolver<'_> {
    pub(super) fn reference(&mut self, reference: &Reference, wanted: Wanted) {
        let Reference { instance, name, indices, span, reading } = reference;
        self.exprs(indices, Wanted::Const);
        if indices.iter().any(|index| matches!(index.kind, ExprKind::Error)) {
            return;
        }
        let namespace =
            if wanted == Wanted::Strategy { Namespace::Strategies } else { Namespace::Values };
        // A file may have declared `busy[2]` or `link.send` as one name, in backticks.
        let declared = |name: &str| self.declared_in(self.home, namespace, name);
        let whole = indices.first().and_then(|_| declared(&reference.whole_name(self.text)?));
        let flat = instance.as_ref().and_then(|_| declared(&reference.flat_name(self.text)?));
        if let Some(id) = whole {
            reading.set(Reading::Joined);
            return self.bind_name(name, id, *span);
        }
        let id = match (flat, instance) {
            (Some(id), _) => {
                self.bind_name(name, id, reference.name_span());
                Some(id)
            }
            (None, Some(instance)) => self.member(instance, name, namespace),
            (None, None) => {
                let text = name.text(self.text);
                let found = self.find(namespace, &text);
                if let (Found::Nothing, []) = (found, &indices[..])
                    && let Some(id) = self.spelled_out(namespace, &text)
                {
                    reading.set(Reading::Split);
                    return self.bind_name(name, id, name.span);
                }
                self.accept(found, name, indices.len(), wanted)
            }
        };
        id.into_iter().for_each(|id| self.check_indices(reference, id, wanted));
    }

    /// The symbol of a member that is written as one name, such as `` `link[2].send` ``.
    fn spelled_out(&self, namespace: Namespace, name: &str) -> Option<SymbolId> {
        let family = |home: Home, namespace, member: &str| {
            let (family, suffix) = split_member(member);
            let fits = |id: &SymbolId| self.symbols.all[*id].indices == suffix.matches('[').count();
            self.declared_in(home, namespace, family).filter(fits)
        };
        let (mut home, mut rest) = (self.home, name);
        loop {
            if let Some(id) = family(home, namespace, rest) {
                return Some(id).filter(|&id| home == self.home || !self.is_seen_from_inside(id));
            }
            let (instance, member) = rest.split_once('.').filter(|_| self.home == Home::MAIN)?;
            let instance = family(home, Namespace::Values, instance);
            let instance =
                instance.filter(|&id| self.symbols.all[id].kind == SymbolKind::Instance)?;
            (home, rest) = (Home::Component(*self.symbols.facts[instance].of.first()?), member);
        }
    }

    pub(super) fn member(
        &mut self,
        instance: &Reference,
        name: &Name,
        namespace: Namespace,
    ) -> Option<SymbolId> {
        self.reference(instance, Wanted::Instance);
        let id = instance.name.symbol.get().filter(|&id| !self.symbols.facts[id].is_doubtful);
        let Some(id) = id.filter(|&id| self.has_kind(instance.span, id, SymbolKind::Instance))
        else {
            self.reporter.spoil(self.owner);
            return None;
        };
        let (text, components) = (name.text(self.text), &self.symbols.facts[id].of);
        let found = components
            .iter()
            .filter_map(|&own| self.declared_in(Home::Component(own), namespace, &text));
        let found: Vec<_> = found.collect();
        let Some(&first) = found.first() else {
            let error = self.no_such_member(*components.first()?, name);
            self.error(error);
            return None;
        };
        found.iter().for_each(|&member| self.symbols.facts[member].is_used = true);
        self.bind_name(name, first, name.span);
        Some(first)
    }

    fn no_such_member(&self, component: SymbolId, name: &Name) -> Diagnostic {
        let (text, symbol) = (name.text(self.text), &self.symbols.all[component]);
        let message = format!("{} has no member {}", shown_name(&symbol.name), shown_name(&text));
        let error = Diagnostic::error("unknown-name", name.span, message)
            .with_related(symbol.site.name, "declared here");
        let members = self.symbols.facts[component]
            .members
            .iter()
            .take(200)
            .map(|&id| &self.symbols.all[id].name);
        let near = members
            .filter(|own| own.len() + text.len() < 100)
            .map(|own| (strsim::osa_distance(own, &text), own));
        match near.min().filter(|(distance, _)| (1..=(text.len() + 1) / 3).contains(distance)) {
            Some((_, meant)) => error.with_rewrite(name.span, quote_name(meant)),
            None => error,
        }
    }

    /// The component or the enum that a plain name stands for.
    pub(super) fn name_of_kind(&mut self, name: &Name, kind: SymbolKind) -> Option<SymbolId> {
        let wanted = if kind == SymbolKind::Enum { Wanted::Type } else { Wanted::Component };
        let found = self.find(Namespace::Values, &name.text(self.text));
        let id =
            self.accept(found, name, 0, wanted).filter(|&id| self.has_kind(name.span, id, kind));
        name.symbol.set(id);
        id
    }

    pub(super) fn has_kind(&mut self, span: Span, id: SymbolId, kind: SymbolKind) -> bool {
        let Symbol { kind: own, site, .. } = self.symbols.all[id];
        if own != kind {
            let message = format!(
                "{} is {}, not {}",
                shown(&self.text[span.range()]),
                own.noun(),
                kind.noun()
            );
            self.error(
                Diagnostic::error("type-mismatch", span, message)
                    .with_related(site.name, "declared here"),
            );
        }
        own == kind
    }

    /// Binds a name to what was found for it, or else reports why it cannot be.
    pub(super) fn accept(
        &mut self,
        found: Found,
        name: &Name,
        indices: usize,
        wanted: Wanted,
    ) -> Option<SymbolId> {
        let text = name.text(self.text);
        let site = |id: SymbolId| self.symbols.all[id].site.name;
        let error = match found {
            Found::Symbol(id) => {
                self.bind_name(name, id, name.span);
                return Some(id);
            }
            Found::Hidden(id) => {
                let noun = self.symbols.all[id].kind.noun();
                let message = format!(
                    "{} is {noun} outside this component, which cannot see it",
                    shown_name(&text)
                );
                Diagnostic::error("unknown-name", name.span, message)
                    .with_related(site(id), "declared here")
                    .with_hint("pass it as an argument, or pass a condition that uses it")
            }
            Found::Ambiguous([first, second]) => {
                let message = format!("two imported files declare {}", shown_name(&text));
                Diagnostic::error("duplicate", name.span, message)
                    .with_related(site(first), "one is declared here")
                    .with_related(site(second), "the other is declared here")
                    .with_hint("rename one of the two")
            }
            Found::Nothing => {
                self.note_unknown(text.into_owned(), name.span, indices, wanted);
                return None;
            }
        };
        self.error(error);
        None
    }

    fn note_unknown(&mut self, name: String, span: Span, indices: usize, wanted: Wanted) {
        let (owner, home) = (self.owner, self.home);
        self.reporter.spoil(owner);
        let at = *self
            .unknown_positions
            .entry((owner, home, name.clone()))
            .or_insert(self.unknowns.len());
        if at == self.unknowns.len() {
            self.unknowns.push(Unknown { name, owner, home, wanted, indices, uses: Vec::new() });
        }
        self.unknowns[at].uses.push(span);
    }

    fn bind_name(&mut self, name: &Name, id: SymbolId, mention: Span) {
        name.symbol.set(Some(id));
        self.symbols.all[id].references.push(mention);
        let facts = &mut self.symbols.facts[id];
        facts.is_used = true;
        if let Home::File(file) = facts.home
            && facts.home != Home::MAIN
            && self.parsed.files[0].span.covers(mention)
        {
            self.used_files.insert(file);
        }
        self.mentioned.iter_mut().for_each(|mentioned| mentioned.push(id));
    }

    /// A family takes as many indices as it is declared with. What a table takes depends on its value.
    fn check_indices(&mut self, reference: &Reference, id: SymbolId, wanted: Wanted) {
        let (symbol, given) = (&self.symbols.all[id], reference.indices.len());
        let has_value = matches!(
            symbol.kind,
            SymbolKind::Const | SymbolKind::Def | SymbolKind::Argument | SymbolKind::Local
        );
        if has_value
            || given == symbol.indices
            || (given < symbol.indices && wanted == Wanted::Anything)
        {
            return;
        }
        reference.name.symbol.set(None);
        if self.symbols.facts[id].is_doubtful {
            return self.reporter.spoil(self.owner);
        }
        let name = quote_name(&symbol.name);
        let (problem, hint) = match symbol.indices {
            0 => ("is not a family, so it takes no index".to_owned(), None),
            count => {
                let example = shown(&format!("{name}{}", "[1]".repeat(count)));
                let needs =
                    if count == 1 { "an index".to_owned() } else { format!("{count} indices") };
                (
                    format!("is a family and takes {needs}"),
                    Some(format!("name one member, as in {example}")),
                )
            }
        };
        let mut error =
            Diagnostic::error("bad-index", reference.span, format!("{} {problem}", shown(&name)))
                .with_related(symbol.site.name, "declared here");
        error.hints.extend(hint);
        self.error(error);
    }

    /// Counts the names in the unread parts of damaged declarations as references, so that hovers
    /// and renaming still find them.
    pub(super) fn salvage_references(&mut self) {
        if self.parsed.damaged.is_empty() {
            return;
        }
        let mut known: Vec<Span> = self.symbols.all.iter().flat_map(Symbol::mentions).collect();
        known.sort_unstable();
        let main = self.parsed.files[0].span;
        let components: Vec<_> =
            self.signatures.keys().map(|&id| (self.symbols.all[id].site.declaration, id)).collect();
        for &(_, damaged) in self.parsed.damaged.iter().filter(|(_, span)| main.covers(*span)) {
            let innermost = components.iter().filter(|(span, _)| span.covers(damaged)).max();
            self.home = innermost.map_or(Home::MAIN, |(_, id)| Home::Component(*id));
            for pair in self.parsed.code_in(damaged).windows(2) {
                let [(before, _), (tok, span)] = [pair[0], pair[1]];
                if (tok, before == Tok::Dot) == (Tok::Name, false)
                    && known.binary_search(&span).is_err()
                    && let Found::Symbol(id) =
                        self.find(Namespace::Values, &Name::new(span).text(self.text))
                {
                    self.bind_name(&Name::new(span), id, span);
                }
            }
        }
    }
}
