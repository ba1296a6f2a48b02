//! `pitpn_lang`, but for `report`.

use std::borrow::Cow;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{DerefMut, Range};
use std::sync::Arc;

use pitpn_engine::{
    Net, ParamId, ParamKind, PlaceId, Predicate, Query, Rational, Strategy, TransitionId,
};
use pitpn_lang::{
    Argument, CONTEXTUAL_WORDS, Clause, ClauseKind, CompileOptions, Compiled, Declaration,
    DeclarationKind, Decoded, Details, Diagnostic, Edit, Encoding, Expect, Fix, Label, LineIndex,
    NamedQuery, NamedStrategy, Node, Position, RESERVED_WORDS, Severity, Site, SourceMap, Span,
    Symbol, SymbolKind, Token, TokenKind, compile, decode, format, limits, quote_name, spell_name,
    unquote_name,
};

traits! {
    [Clone + Debug + Default + PartialEq + Eq] for CompileOptions;
    [Clone + Debug + Default] for Compiled, SourceMap;
    [Clone + Debug] for NamedQuery, Expect, NamedStrategy, Symbol, LineIndex<'static>;
    [Clone + Copy + Debug + PartialEq + Eq] for
        Clause, ClauseKind, Declaration, DeclarationKind, Token, TokenKind, Encoding;
    [Clone + Copy + Debug + Default + PartialEq + Eq] for Site;
    [Clone + Copy + Debug + PartialEq + Eq + Hash] for SymbolKind, Node;
    [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash] for Severity, Position;
    [Clone + Debug + PartialEq + Eq] for Diagnostic, Details, Label, Fix, Edit, Argument, Decoded;
    [Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash] for Span;
}

fields! {
    CompileOptions { set: Vec<String>, ask: Option<String>, restrictions: Vec<String> }
    Compiled {
        diagnostics: Vec<Diagnostic>, net: Option<Arc<Net>>, draft: Arc<Net>,
        queries: Vec<NamedQuery>, strategies: Vec<NamedStrategy>, source_map: SourceMap,
        symbols: Vec<Symbol>, declarations: Vec<Declaration>, tokens: Vec<Token>,
    }
    NamedQuery {
        name: String, site: Site, keyword: Span, property: Span, clauses: Vec<Clause>,
        query: Option<Query>, expect: Option<Expect>,
    }
    Clause { kind: ClauseKind, span: Span }
    Expect { constraint: Predicate, span: Span }
    NamedStrategy { name: String, site: Site, strategy: Option<Strategy> }
    Site { name: Span, item: Span, declaration: Span }
    SourceMap { params: Vec<Site>, places: Vec<Site>, transitions: Vec<Site> }
    Symbol {
        kind: SymbolKind, name: String, doc: Option<String>, site: Site, references: Vec<Span>,
        indices: usize, members: Vec<Node>, value: Option<Rational>,
    }
    Declaration { kind: DeclarationKind, span: Span }
    Token { kind: TokenKind, span: Span }
    Details {
        severity: Severity, code: &'static str, message: String, span: Span, label: Option<String>,
        related: Vec<Label>, hints: Vec<String>, fixes: Vec<Fix>, argument: Option<Argument>,
        query: Option<usize>,
    }
    Label { span: Span, message: String }
    Fix { title: String, edits: Vec<Edit> }
    Argument { flag: &'static str, text: String }
    Decoded { text: String, encoding: Encoding, has_bom: bool }
}

literals! {
    Edit { span: Span, text: String }
    Position { line: usize, column: usize }
    Span { start: usize, end: usize }
}

variants! {
    ClauseKind { Where, Under, Sampled, Expect }
    SymbolKind { Net, Const, Param(ParamKind), Place, Transition, Strategy, Query, Index }
    Node { Param(ParamId), Place(PlaceId), Transition(TransitionId) }
    DeclarationKind { Net, Const, Param, Assume, Place, Transition, Prefer, Strategy, Query, For }
    TokenKind { Keyword, Name, Number, Symbol, Comment, DocComment, Invalid }
    Severity { Error, Warning }
    Encoding { Utf8, Utf16Le, Utf16Be, Windows1252 }
}

functions! {
    compile(text: &str, options: &CompileOptions) -> Compiled;
    Compiled::has_errors(this: &Compiled) -> bool;
    Compiled::symbol_at(this: &'a Compiled, offset: usize) -> Option<(&'a Symbol, Span)>;
    Symbol::mentions(this: &Symbol) -> impl Iterator<Item = Span>;
    Severity::as_str(this: Severity) -> &'static str;
    Diagnostic::error(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic;
    Diagnostic::warning(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic;
    Diagnostic::is_error(this: &Diagnostic) -> bool;
    Diagnostic::with_label(this: Diagnostic, message: impl Into<String>) -> Diagnostic;
    Diagnostic::with_related(
        this: Diagnostic, span: Span, message: impl Into<String>,
    ) -> Diagnostic;
    Diagnostic::with_hint(this: Diagnostic, hint: impl Into<String>) -> Diagnostic;
    Diagnostic::with_fix(
        this: Diagnostic, title: impl Into<String>, span: Span, text: impl Into<String>,
    ) -> Diagnostic;
    Fix::apply(this: &Fix, text: &str) -> String;
    Diagnostic::render(this: &Diagnostic, file: &str, text: &str, colour: bool) -> String;
    Diagnostic::render_all(
        diagnostics: &'a [Diagnostic], file: &'a str, text: &'a str, colour: bool,
    ) -> impl Iterator<Item = String>;
    format(text: &str) -> Result<String, Vec<Diagnostic>>;
    quote_name(name: &'a str) -> Cow<'a, str>;
    spell_name(name: &'a str) -> Cow<'a, str>;
    unquote_name(source: &str) -> Option<String>;
    Decoded::encode(this: &Decoded, text: &str) -> Option<Vec<u8>>;
    decode(bytes: &[u8]) -> Result<Decoded, Diagnostic>;
    LineIndex::new(text: &'a str) -> LineIndex<'a>;
    LineIndex::position(this: &LineIndex<'a>, offset: usize) -> Position;
    LineIndex::line(this: &LineIndex<'a>, line: usize) -> Option<Span>;
    Span::new(start: usize, end: usize) -> Span;
    Span::at(offset: usize) -> Span;
    Span::range(this: Span) -> Range<usize>;
    Span::touches(this: Span, offset: usize) -> bool;
    Span::to(this: Span, other: Span) -> Span;
}

const _: usize = limits::FILE_BYTES;
const _: usize = limits::TOKENS;
const _: usize = limits::NESTING;
const _: usize = limits::DIGITS;
const _: usize = limits::NAME_BYTES;
const _: usize = limits::NODES;
const _: usize = limits::EXPANSION_STEPS;
const _: usize = limits::DOMAIN_PIECES;
const _: usize = limits::DIAGNOSTICS;
const _: &[&str] = RESERVED_WORDS;
const _: &[&str] = CONTEXTUAL_WORDS;

traits! {
    [DerefMut<Target = Details>] for Diagnostic;
    [From<Range<usize>>] for Span;
}
