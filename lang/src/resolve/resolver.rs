//! The resolver's state, and the search for a name through the scopes.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{Facts, Home, Symbols};
use crate::compiled::{Site, Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::files::FileId;
use crate::limits;
use crate::reporter::{Owner, Reporter};
use crate::syntax::Parsed;
use crate::syntax::tree::{Name, Signature, SymbolId};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Title,
    Values,
    Strategies,
    Queries,
}

/// What would fit where a name stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Const,
    /// A constant or an `int` parameter.
    Count,
    /// A constant or a parameter.
    Param,
    /// A place, or a constant as its weight.
    Place,
    /// Anything that a state predicate can compare.
    Value,
    /// The value of a definition or an argument, which may also be a whole family.
    Anything,
    Variable,
    Transition,
    Strategy,
    Function,
    Type,
    Component,
    Instance,
}

/// A name that is not declared.
pub(super) struct Unknown {
    pub(super) name: String,
    pub(super) owner: Owner,
    pub(super) home: Home,
    pub(super) wanted: Wanted,
    pub(super) indices: usize,
    pub(super) uses: Vec<Span>,
}

/// What a search for a name gives.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Symbol(SymbolId),
    /// It is declared outside the component in hand, which cannot see it.
    Hidden(SymbolId),
    /// Two imports give it.
    Ambiguous([SymbolId; 2]),
    Nothing,
}

pub(super) struct Resolver<'a> {
    pub(super) text: &'a str,
    pub(super) parsed: &'a Parsed,
    pub(super) reporter: &'a mut Reporter,
    pub(super) symbols: Symbols,
    pub(super) names: FxHashMap<(Home, Namespace, Cow<'a, str>), SymbolId>,
    pub(super) signatures: FxHashMap<SymbolId, &'a Signature>,
    /// The files that each file imports.
    pub(super) imports: Vec<Vec<FileId>>,
    /// The files that have given the main one a name.
    pub(super) used_files: FxHashSet<FileId>,
    /// The scope in hand, and what an error there makes unusable.
    pub(super) home: Home,
    pub(super) owner: Owner,
    /// The loop variables and local names in scope, outermost first.
    pub(super) locals: Vec<SymbolId>,
    /// What the value in hand has mentioned, if that is being noted.
    pub(super) mentioned: Option<Vec<SymbolId>>,
    /// The query in hand, after its keyword.
    pub(super) query: Option<Span>,
    pub(super) unknowns: Vec<Unknown>,
    pub(super) unknown_positions: FxHashMap<(Owner, Home, String), usize>,
    /// The declaration in hand and its comment.
    shared_doc: (Span, Option<String>),
    /// Bounds the copies of a long comment on a long list.
    doc_bytes_left: usize,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(text: &'a str, parsed: &'a Parsed, reporter: &'a mut Reporter) -> Self {
        Self {
            text,
            parsed,
            reporter,
            symbols: Symbols::default(),
            names: FxHashMap::default(),
            signatures: FxHashMap::default(),
            imports: vec![Vec::new(); parsed.files.len()],
            used_files: FxHashSet::default(),
            home: Home::MAIN,
            owner: Owner::Net,
            locals: Vec::new(),
            mentioned: None,
            query: None,
            unknowns: Vec::new(),
            unknown_positions: FxHashMap::default(),
            shared_doc: (Span::default(), None),
            doc_bytes_left: limits::FILE_BYTES,
        }
    }

    pub(super) fn error(&mut self, error: Diagnostic) {
        self.reporter.report(self.owner, error);
    }

    pub(super) fn declared_in(
        &self,
        home: Home,
        namespace: Namespace,
        name: &str,
    ) -> Option<SymbolId> {
        self.names.get(&(home, namespace, name.into())).copied()
    }

    /// A scope, and then each one around it.
    pub(super) fn homes(&self, innermost: Home) -> impl Iterator<Item = Home> {
        std::iter::successors(Some(innermost), |home| {
            Some(self.symbols.facts[home.component()?].home)
        })
    }

    /// Looks through the local names, the components, the file and its imports, in that order.
    pub(super) fn find(&self, namespace: Namespace, name: &str) -> Found {
        let mut locals = self.locals.iter().rev().filter(|_| namespace == Namespace::Values);
        if let Some(&local) = locals.find(|&&id| self.symbols.all[id].name == name) {
            return Found::Symbol(local);
        }
        let (mut found, mut file) = (Found::Nothing, FileId::MAIN);
        for home in self.homes(self.home) {
            match self.declared_in(home, namespace, name) {
                Some(id) if home == self.home || self.is_seen_from_inside(id) => {
                    return Found::Symbol(id);
                }
                Some(id) => found = Found::Hidden(id),
                None => {}
            }
            if let Home::File(own) = home {
                file = own;
            }
        }
        let mut imported = (self.imports[file.0].iter())
            .filter_map(|&file| self.declared_in(Home::File(file), namespace, name))
            .filter(|&id| self.symbols.all[id].kind.is_shared());
        match (imported.next(), imported.next()) {
            (Some(first), Some(second)) => Found::Ambiguous([first, second]),
            (Some(only), None) => Found::Symbol(only),
            _ => found,
        }
    }

    pub(super) fn is_seen_from_inside(&self, id: SymbolId) -> bool {
        let kind = self.symbols.all[id].kind;
        kind.is_shared() || kind == SymbolKind::Argument
    }

    pub(super) fn add_symbol(
        &mut self,
        kind: SymbolKind,
        name: String,
        indices: usize,
        site: Site,
    ) -> SymbolId {
        let doc = self.doc(kind, site);
        self.symbols.all.push(Symbol {
            kind,
            name,
            doc,
            file: FileId::MAIN,
            site,
            references: Vec::new(),
            references_elsewhere: Vec::new(),
            component: None,
            of: None,
            indices,
            members: Vec::new(),
            value: None,
        });
        self.symbols.facts.push(Facts::new(self.home));
        self.symbols.all.len() - 1
    }

    /// Brings a loop variable or a local name into scope.
    pub(super) fn add_local(&mut self, kind: SymbolKind, name: &Name, item: Span, scope: Span) {
        if self.locals.len() >= limits::LOCAL_NAMES {
            let message =
                format!("more than the limit of {} local names are in scope", limits::LOCAL_NAMES);
            let last = self.symbols.all[self.locals[self.locals.len() - 1]].site.name;
            return self.error(Diagnostic::error("limit", last, message));
        }
        let site = Site { name: name.span, item, declaration: scope };
        let id = self.add_symbol(kind, name.text(self.text).into_owned(), 0, site);
        name.symbol.set(Some(id));
        self.locals.push(id);
    }

    /// A name's own comment, or else the one that it shares with the rest of its list.
    fn doc(&mut self, kind: SymbolKind, site: Site) -> Option<String> {
        let before = |span: Span| self.parsed.doc_before(self.text, span.start);
        match kind {
            SymbolKind::Index | SymbolKind::Local => return None,
            SymbolKind::Argument | SymbolKind::EnumValue => return before(site.item),
            _ => {}
        }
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
}
