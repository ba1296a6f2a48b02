//! The walk over every declaration of a name.

use std::borrow::Cow;

use pitpn_engine::ParamKind;

use super::resolver::{Namespace, Resolver};
use super::symbols::Home;
use crate::compiled::{Site, Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::files::FileId;
use crate::names::{quote_name, shown, shown_name};
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Item, ItemKind, Name, Reference, Signature, SymbolId};
use crate::text::Span;

/// The blocks around a declaration, up to its component or file.
#[derive(Clone, Copy, Default)]
struct Around {
    in_loop: bool,
    in_branch: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_files(&mut self) {
        for (number, file) in self.parsed.files.iter().enumerate() {
            self.home = Home::File(FileId(number));
            self.declare_all(&file.items, Around::default());
        }
    }

    /// What an error in this declaration, in the scope in hand, makes unusable.
    pub(super) fn owner_of(&self, item: &Item) -> Owner {
        let is_shared = matches!(
            item.keyword.0,
            Tok::Const
                | Tok::Def
                | Tok::Enum
                | Tok::Component
                | Tok::Import
                | Tok::Unit
                | Tok::IfBlock
        );
        let is_imported = matches!(self.home, Home::File(file) if file != FileId::MAIN);
        if is_imported && !is_shared { Owner::Nobody } else { item.owner }
    }

    fn declare_all(&mut self, items: &'a [Item], around: Around) {
        for item in items {
            self.owner = self.owner_of(item);
            self.check_position(item, around);
            self.declare_item(item, around);
            let is_loop = item.keyword.0 == Tok::For;
            let inside = Around {
                in_loop: around.in_loop || is_loop,
                in_branch: around.in_branch || !is_loop,
            };
            item.blocks().iter().for_each(|block| self.declare_all(block, inside));
        }
    }

    fn check_position(&mut self, item: &Item, around: Around) {
        let (keyword, span) = item.keyword;
        let is_of_file = matches!(keyword, Tok::Net | Tok::Unit | Tok::Import);
        let is_single =
            matches!(keyword, Tok::Const | Tok::Def | Tok::Enum | Tok::Component | Tok::Strategy);
        let block = match around {
            Around { in_loop: true, .. } if is_of_file || is_single => "a loop",
            Around { in_branch: true, .. } if is_of_file => "an `if`",
            _ if is_of_file && self.home.component().is_some() => "a component",
            _ => return,
        };
        let hint = match keyword {
            Tok::Strategy => "put the loop inside the strategy",
            Tok::Const | Tok::Def => "outside the loop, write a table or `def name(i) = ...`",
            _ if is_of_file => "move it to the top of the file",
            _ => "move it out of the loop",
        };
        let message = format!("`{}` cannot stand inside {block}", keyword.text());
        self.reporter
            .report(Owner::Net, Diagnostic::error("misplaced", span, message).with_hint(hint));
    }

    fn declare_item(&mut self, item: &'a Item, around: Around) {
        let mut listed = |kind, target: &Reference, own: Span| {
            self.declare_target(kind, target, own, item, around)
        };
        match &item.kind {
            ItemKind::Query(query) => {
                query.target.iter().for_each(|own| _ = listed(SymbolKind::Query, own, item.span))
            }
            ItemKind::Transition(_) | ItemKind::Instance(_) => {
                let is_instance = item.keyword.0 == Tok::Instance;
                let kind = if is_instance { SymbolKind::Instance } else { SymbolKind::Transition };
                item.targets().for_each(|target| _ = listed(kind, target, item.span));
            }
            ItemKind::Const(definitions) | ItemKind::Place(definitions) => {
                let is_const = item.keyword.0 == Tok::Const;
                let kind = if is_const { SymbolKind::Const } else { SymbolKind::Place };
                definitions.iter().for_each(|own| _ = listed(kind, &own.target, own.span));
            }
            ItemKind::Var(_) => {
                item.targets().for_each(|own| _ = listed(SymbolKind::Variable, own, own.span))
            }
            ItemKind::Param(targets, kind, _) => {
                let symbol_kind = SymbolKind::Param(kind.unwrap_or(ParamKind::Time));
                let declared: Vec<_> =
                    targets.iter().filter_map(|own| listed(symbol_kind, own, own.span)).collect();
                declared
                    .iter()
                    .for_each(|&id| self.symbols.facts[id].is_doubtful |= kind.is_none());
            }
            _ => self.declare_plain_names(item, around),
        }
    }

    fn declare_plain_names(&mut self, item: &'a Item, around: Around) {
        match &item.kind {
            ItemKind::Net(name) => {
                _ = self.declare_name(SymbolKind::Net, name, item.span, item, Around::default())
            }
            ItemKind::Strategy(name, _) => {
                _ = self.declare_name(SymbolKind::Strategy, name, item.span, item, around)
            }
            ItemKind::Def(defs) => {
                for def in defs {
                    let id = self.declare_name(SymbolKind::Def, &def.name, def.span, item, around);
                    self.symbols.facts[id].is_doubtful |= around.in_loop;
                }
            }
            ItemKind::Enum(name, values) => {
                let id =
                    self.declare_name(SymbolKind::Enum, name, item.span, item, Around::default());
                self.symbols.facts[id].is_doubtful |= values.is_empty();
                for value in values {
                    let own = self.declare_name(
                        SymbolKind::EnumValue,
                        value,
                        value.span,
                        item,
                        Around::default(),
                    );
                    if value.symbol.get().is_some() {
                        self.symbols.facts[own].of.push(id);
                        self.symbols.facts[id].members.push(own);
                    }
                }
            }
            ItemKind::Component(signature, body) => self.declare_component(signature, body, item),
            ItemKind::Import(import) => {
                if let (Home::File(file), Some(imported)) = (self.home, import.file.get())
                    && !self.imports[file.0].contains(&imported)
                {
                    self.imports[file.0].push(imported);
                }
            }
            _ => {}
        }
    }

    fn declare_component(&mut self, signature: &'a Signature, body: &'a [Item], item: &Item) {
        let Some(name) = &signature.name else { return };
        let id = self.declare_name(SymbolKind::Component, name, item.span, item, Around::default());
        self.symbols.facts[id].is_doubtful |=
            signature.parameters.is_none() || name.symbol.get().is_none();
        if name.symbol.get().is_none() {
            return;
        }
        self.signatures.insert(id, signature);
        let outer = std::mem::replace(&mut self.home, Home::Component(id));
        for parameter in signature.parameters.iter().flatten() {
            self.declare_name(
                SymbolKind::Argument,
                &parameter.name,
                parameter.span,
                item,
                Around::default(),
            );
        }
        self.declare_all(body, Around::default());
        self.home = outer;
    }

    fn declare_name(
        &mut self,
        kind: SymbolKind,
        name: &Name,
        own: Span,
        item: &Item,
        around: Around,
    ) -> SymbolId {
        let site = Site { name: name.span, item: own, declaration: item.span };
        self.declare(kind, (name, name.text(self.text)), 0, site, around)
    }

    fn declare_target(
        &mut self,
        kind: SymbolKind,
        target: &Reference,
        own: Span,
        item: &Item,
        around: Around,
    ) -> Option<SymbolId> {
        let site = Site { name: target.name_span(), item: own, declaration: item.span };
        let Some(text) = target.flat_name(self.text) else {
            let error = Diagnostic::error(
                "misplaced",
                site.name,
                "an instance cannot be given further members",
            );
            self.error(error.with_hint("declare this one in the component"));
            return None;
        };
        Some(self.declare(kind, (&target.name, text), target.indices.len(), site, around))
    }

    /// Gives the symbol that the name stands for from now on, which is the older one in a clash.
    fn declare(
        &mut self,
        kind: SymbolKind,
        (name, text): (&Name, Cow<'a, str>),
        indices: usize,
        site: Site,
        around: Around,
    ) -> SymbolId {
        let key = match kind {
            SymbolKind::Net => (self.home, Namespace::Title, "".into()),
            SymbolKind::Strategy => (self.home, Namespace::Strategies, text.clone()),
            SymbolKind::Query => (self.home, Namespace::Queries, text.clone()),
            _ => (self.home, Namespace::Values, text.clone()),
        };
        let fresh = self.symbols.all.len();
        let id = *self.names.entry(key).or_insert(fresh);
        if id == fresh {
            name.symbol.set(Some(self.add_symbol(kind, text.into_owned(), indices, site)));
            self.symbols.facts[id].is_conditional = around.in_branch;
            if let Home::Component(component) = self.home {
                self.symbols.facts[component].members.push(id);
            }
            return id;
        }
        let (first, facts) = (&mut self.symbols.all[id], &mut self.symbols.facts[id]);
        let is_alike = first.kind == kind && first.indices == indices;
        // A family may be declared a few members at a time, and each branch may declare a name.
        // Only expansion shows whether two such declarations meet.
        if is_alike && (indices > 0 || (facts.is_conditional && around.in_branch)) {
            first.references.push(site.name);
            name.symbol.set(Some(id));
            return id;
        }
        facts.is_doubtful |= !is_alike;
        let error = match kind {
            SymbolKind::Net => {
                Diagnostic::error("duplicate", site.name, "the net already has a title")
                    .with_related(first.site.name, "the first title")
            }
            _ => duplicate(site.name, first),
        };
        // Nothing says which of two strategies of one name is meant.
        if kind == SymbolKind::Strategy {
            self.reporter.spoil(Owner::Strategy(first.site.declaration.start));
        }
        self.error(error);
        id
    }
}

fn duplicate(span: Span, first: &Symbol) -> Diagnostic {
    let name =
        if first.indices > 0 { shown(&quote_name(&first.name)) } else { shown_name(&first.name) };
    Diagnostic::error("duplicate", span, format!("{name} is declared twice"))
        .with_label("declared again here")
        .with_related(first.site.name, format!("first declared here, as {}", first.kind.noun()))
        .with_hint("rename one of the two")
}
