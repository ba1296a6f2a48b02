//! What compiling a file gives: the model, and what an editor needs to know of the text.

mod outline;
mod query;
mod source_map;
mod symbol;

use std::path::PathBuf;
use std::sync::Arc;

use pitpn_engine::Net;

pub use self::outline::{Declaration, DeclarationKind, Token, TokenKind};
pub use self::query::{Clause, ClauseKind, Expect, NamedQuery, NamedStrategy};
pub use self::source_map::{Instance, Lineage, Node, Site, SourceMap};
pub use self::symbol::{Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::files::{FileId, Location, SourceFile};
use crate::text::Span;
use crate::unit::TimeUnit;

/// All that is known of a file, whatever its mistakes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Compiled {
    /// In the order of the text. Lints are given only when there is no error.
    pub diagnostics: Vec<Diagnostic>,
    /// The net, unless there is an error outside the queries and strategies.
    pub net: Option<Arc<Net>>,
    /// The net as far as it could be read. It is for showing, never for analysis.
    pub draft: Arc<Net>,
    /// The file's queries in order, or just the one that was asked beside it.
    pub queries: Vec<NamedQuery>,
    /// The strategies in order.
    pub strategies: Vec<NamedStrategy>,
    /// Where each part of [`Self::draft`], and so of [`Self::net`], is declared.
    pub source_map: SourceMap,
    /// Every declared name of the file, in the order of the text.
    pub symbols: Vec<Symbol>,
    /// Every declaration in the order of the text; a block comes before those inside it.
    pub declarations: Vec<Declaration>,
    /// All of the text but its spaces, in order.
    pub tokens: Vec<Token>,
    /// What a bare time means, if the model says.
    pub unit: Option<TimeUnit>,
    /// The files that were imported, directly or not, in the order of their numbers.
    pub files: Vec<Arc<SourceFile>>,
    /// The files that were sought but could not be read. A change to one calls for a new compile.
    pub unread_files: Vec<PathBuf>,
    /// Each `import` that was followed, in any file: what it names, and the file that that is.
    pub imports: Vec<(Location, FileId)>,
    /// Every declared name of the imported files, by file and in the order of the text.
    pub imported_symbols: Vec<Symbol>,
}

impl Compiled {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The symbol of this file that is declared or mentioned at a cursor, and the span of that mention.
    pub fn symbol_at(&self, offset: usize) -> Option<(&Symbol, Span)> {
        self.symbols
            .iter()
            .find_map(|symbol| Some((symbol, symbol.mentions().find(|span| span.touches(offset))?)))
    }

    /// An imported file.
    pub fn file(&self, id: FileId) -> Option<&Arc<SourceFile>> {
        self.files.get(id.0.checked_sub(1)?)
    }

    /// The symbols of this file, and then those of the imported ones.
    pub fn all_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().chain(&self.imported_symbols)
    }

    /// As [`Self::symbol_at`], for a cursor in any file and a symbol of any file.
    pub fn symbol_in(&self, file: FileId, offset: usize) -> Option<(&Symbol, Span)> {
        let is_there = |own: &Location| own.file == file && own.span.touches(offset);
        self.all_symbols()
            .find_map(|symbol| Some((symbol, symbol.locations().find(is_there)?.span)))
    }

    /// The symbol whose name is declared there.
    pub fn declared_at(&self, name: Location) -> Option<&Symbol> {
        let symbols =
            if name.file == FileId::MAIN { &self.symbols } else { &self.imported_symbols };
        symbols.binary_search_by_key(&name, Symbol::location).ok().map(|at| &symbols[at])
    }

    /// What is declared in a component, with its arguments first. For an instance, that is what
    /// can follow its dot.
    pub fn members_of(&self, symbol: &Symbol) -> impl Iterator<Item = &Symbol> {
        let component =
            if symbol.kind == SymbolKind::Instance { symbol.of } else { Some(symbol.location()) };
        self.all_symbols().filter(move |member| {
            member
                .component
                .is_some_and(|span| component == Some(Location { file: member.file, span }))
                && !matches!(member.kind, SymbolKind::Index | SymbolKind::Local)
        })
    }

    /// The symbols that a name at a cursor in this file could stand for, the nearest scope first.
    pub fn visible_at(&self, offset: usize) -> Vec<&Symbol> {
        let is_around = |own: &&Symbol| {
            own.site.declaration.start < offset && offset < own.site.declaration.end
        };
        let components = self.symbols.iter().filter(|own| own.kind == SymbolKind::Component);
        let around: Vec<_> = components.filter(is_around).map(|own| own.site.name).collect();
        let own = self.symbols.iter().filter(|symbol| match symbol.kind {
            SymbolKind::Index | SymbolKind::Local => symbol.site.declaration.touches(offset),
            _ if symbol.component == around.last().copied() => true,
            kind => {
                (kind.is_shared() || kind == SymbolKind::Argument)
                    && symbol.component.is_none_or(|name| around.contains(&name))
            }
        });
        let mut visible: Vec<_> = own.collect();
        visible.sort_by_key(|symbol| {
            let is_local = matches!(symbol.kind, SymbolKind::Index | SymbolKind::Local);
            (!is_local, std::cmp::Reverse(symbol.component))
        });
        let is_imported =
            |file| self.imports.iter().any(|(from, to)| from.file == FileId::MAIN && *to == file);
        visible.extend(self.imported_symbols.iter().filter(|symbol| {
            symbol.kind.is_shared() && symbol.component.is_none() && is_imported(symbol.file)
        }));
        visible
    }
}
