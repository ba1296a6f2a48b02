//! Finds what each name stands for, without expanding any loop.

mod unknown;
mod uses;

use std::borrow::Cow;

use pitpn_engine::ParamKind;
use rustc_hash::FxHashMap;

use self::unknown::Unknowns;
use crate::compiled::{Site, Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::reporter::{Owner, Reporter};
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Item, ItemKind, Name, SymbolId};
use crate::text::Span;

/// The declared names.
#[derive(Debug, Default)]
pub(crate) struct Symbols {
    pub(crate) all: Vec<Symbol>,
    /// By symbol.
    pub(crate) facts: Vec<Facts>,
}

/// What the compiler alone needs to know of a symbol.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    pub(crate) is_used: bool,
    /// Its declaration has an error, so what is wrong with its uses goes unsaid.
    pub(crate) is_doubtful: bool,
    /// The constants that a constant's value mentions.
    pub(crate) needs: Vec<SymbolId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Namespace {
    Title,
    Values,
    Strategies,
    Queries,
}

struct Resolver<'a> {
    text: &'a str,
    parsed: &'a Parsed,
    reporter: &'a mut Reporter,
    symbols: Symbols,
    globals: FxHashMap<(Namespace, Cow<'a, str>), SymbolId>,
    /// The loop variables in scope, outermost first.
    indices: Vec<SymbolId>,
    owner: Owner,
    /// The constant whose value is being read.
    defining: Option<SymbolId>,
    unknowns: Unknowns,
    /// The declaration in hand and its comment.
    shared_doc: (Span, Option<String>),
    /// Bounds the copies of a long comment on a long list.
    doc_bytes_left: usize,
}

/// Fills in the symbol of each name in the trees.
pub(crate) fn resolve(text: &str, parsed: &Parsed, reporter: &mut Reporter) -> Symbols {
    let mut resolver = Resolver {
        text,
        parsed,
        reporter,
        symbols: Symbols::default(),
        globals: FxHashMap::default(),
        indices: Vec::new(),
        owner: Owner::Net,
        defining: None,
        unknowns: Unknowns::default(),
        shared_doc: (Span::default(), None),
        doc_bytes_left: crate::limits::FILE_BYTES,
    };
    resolver.declare_all(&parsed.items, false);
    resolver.resolve_all();
    resolver.salvage_references();
    resolver.report_unknowns();
    resolver.symbols
}

/// `a place`, `a constant` and so on.
pub(crate) fn noun(kind: SymbolKind) -> &'static str {
    match kind {
        SymbolKind::Net => "the net's title",
        SymbolKind::Const => "a constant",
        SymbolKind::Param(ParamKind::Int) => "an `int` parameter",
        SymbolKind::Param(_) => "a `time` parameter",
        SymbolKind::Place => "a place",
        SymbolKind::Transition => "a transition",
        SymbolKind::Strategy => "a strategy",
        SymbolKind::Query => "a query",
        SymbolKind::Index => "a loop variable",
    }
}

impl Resolver<'_> {
    fn declare_all(&mut self, items: &[Item], in_loop: bool) {
        for item in items {
            self.owner = item.owner;
            let (keyword, span) = item.keyword;
            if in_loop && matches!(keyword, Tok::Net | Tok::Const | Tok::Strategy | Tok::Query) {
                let message = format!("`{}` cannot stand inside a loop", keyword.text());
                let hint = match keyword {
                    Tok::Query => "ask of all members at once, with `all(i in 1..n: ...)`",
                    Tok::Strategy => "put the loop inside the strategy",
                    _ => "a loop holds parameters, places, transitions, priorities and assumptions",
                };
                self.error(Diagnostic::error("misplaced", span, message).with_hint(hint));
            }
            match &item.kind {
                ItemKind::For(_, body) => self.declare_all(body, true),
                _ => self.declare_item(item),
            }
        }
    }

    fn declare_item(&mut self, item: &Item) {
        let mut declare = |kind, name: &Name, indices, own: Span| {
            let site = Site { name: name.span, item: own, declaration: item.span };
            self.declare(kind, name, indices, site)
        };
        match &item.kind {
            ItemKind::Net(name) => {
                declare(SymbolKind::Net, name, 0, item.span);
            }
            ItemKind::Strategy(name, _) => {
                declare(SymbolKind::Strategy, name, 0, item.span);
            }
            ItemKind::Query(query) => {
                query.name.as_ref().map(|name| declare(SymbolKind::Query, name, 0, item.span));
            }
            ItemKind::Transition(transition) => {
                if let Some(target) = &transition.target {
                    declare(SymbolKind::Transition, &target.name, target.indices.len(), item.span);
                }
            }
            ItemKind::Const(definitions) | ItemKind::Place(definitions) => {
                let kind = if item.keyword.0 == Tok::Const {
                    SymbolKind::Const
                } else {
                    SymbolKind::Place
                };
                for definition in definitions {
                    let target = &definition.target;
                    declare(kind, &target.name, target.indices.len(), definition.span);
                }
            }
            ItemKind::Param(targets, kind, _) => {
                let symbol_kind = SymbolKind::Param(kind.unwrap_or(ParamKind::Time));
                let declared: Vec<_> = (targets.iter())
                    .map(|target| {
                        declare(symbol_kind, &target.name, target.indices.len(), target.span)
                    })
                    .collect();
                declared
                    .iter()
                    .for_each(|&id| self.symbols.facts[id].is_doubtful |= kind.is_none());
            }
            _ => {}
        }
    }

    /// Gives the symbol that the name stands for from now on, which is the older one in a clash.
    fn declare(&mut self, kind: SymbolKind, name: &Name, indices: usize, site: Site) -> SymbolId {
        let key = match kind {
            SymbolKind::Net => (Namespace::Title, "".into()),
            SymbolKind::Strategy => (Namespace::Strategies, name.text(self.text)),
            SymbolKind::Query => (Namespace::Queries, name.text(self.text)),
            _ => (Namespace::Values, name.text(self.text)),
        };
        let fresh = self.symbols.all.len();
        let id = *self.globals.entry(key).or_insert(fresh);
        if id == fresh {
            return self.add_symbol(kind, name, indices, site);
        }
        let first = &mut self.symbols.all[id];
        if first.kind == kind && first.indices == indices && indices > 0 {
            // A family may be declared a few members at a time.
            first.references.push(name.span);
            name.symbol.set(Some(id));
            return id;
        }
        self.symbols.facts[id].is_doubtful |= first.kind != kind || first.indices != indices;
        let error = match kind {
            SymbolKind::Net => {
                Diagnostic::error("duplicate", name.span, "the net already has a title")
                    .with_related(first.site.name, "the first title")
            }
            _ => duplicate(name.span, first),
        };
        // Nothing says which of two strategies of one name is meant.
        if kind == SymbolKind::Strategy {
            self.reporter.spoil(Owner::Strategy(first.site.declaration.start));
        }
        self.error(error);
        id
    }

    fn add_symbol(
        &mut self,
        kind: SymbolKind,
        name: &Name,
        indices: usize,
        site: Site,
    ) -> SymbolId {
        let id = self.symbols.all.len();
        let doc = if kind == SymbolKind::Index { None } else { self.doc(site) };
        self.symbols.all.push(Symbol {
            kind,
            name: name.text(self.text).into_owned(),
            doc,
            site,
            references: Vec::new(),
            indices,
            members: Vec::new(),
            value: None,
        });
        self.symbols.facts.push(Facts::default());
        name.symbol.set(Some(id));
        id
    }

    /// A name's own comment, or else the one that it shares with the rest of its declaration.
    fn doc(&mut self, site: Site) -> Option<String> {
        let before = |span: Span| self.parsed.doc_before(self.text, span.start);
        if self.shared_doc.0 != site.declaration {
            self.shared_doc = (site.declaration, before(site.declaration));
        }
        let own = (site.item != site.declaration).then(|| before(site.item)).flatten();
        own.or_else(|| {
            let shared = self.shared_doc.1.as_ref()?;
            self.doc_bytes_left = self.doc_bytes_left.checked_sub(shared.len())?;
            Some(shared.clone())
        })
    }

    /// Counts the names in the unread parts of damaged declarations as references, so that hovers
    /// and renaming still find them.
    fn salvage_references(&mut self) {
        if self.parsed.damaged.is_empty() {
            return;
        }
        let mut known: Vec<Span> = self.symbols.all.iter().flat_map(Symbol::mentions).collect();
        known.sort_unstable();
        for &(_, damaged) in &self.parsed.damaged {
            for &(_, span) in
                self.parsed.code_in(damaged).iter().filter(|(tok, _)| *tok == Tok::Name)
            {
                let key = (Namespace::Values, Name::new(span).text(self.text));
                if let (Some(&id), Err(_)) = (self.globals.get(&key), known.binary_search(&span)) {
                    self.symbols.all[id].references.push(span);
                    self.symbols.facts[id].is_used = true;
                }
            }
        }
    }

    fn error(&mut self, error: Diagnostic) {
        self.reporter.report(self.owner, error);
    }
}

fn duplicate(span: Span, first: &Symbol) -> Diagnostic {
    let name = if first.indices > 0 {
        shown(&crate::quote_name(&first.name))
    } else {
        shown_name(&first.name)
    };
    Diagnostic::error("duplicate", span, format!("{name} is declared twice"))
        .with_label("declared again here")
        .with_related(first.site.name, format!("first declared here, as {}", noun(first.kind)))
        .with_hint("rename one of the two")
}
