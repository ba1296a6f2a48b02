//! The shape of a file: its symbols, and what can be folded.

use std::collections::HashMap;

use pitpn_lang::{Span, Symbol, SymbolKind, TokenKind, quote_name};
use tower_lsp_server::ls_types::{
    self as lsp, DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind,
    SymbolInformation,
};

use super::kind_name;
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

/// No outline is of use beyond this, and a longer one would hold up the protocol.
const MOST_SYMBOLS: usize = 20_000;

#[expect(deprecated, reason = "the protocol's types have a deprecated field")]
pub(crate) fn symbols(request: &Request) -> DocumentSymbolResponse {
    let revision = &request.revision;
    let all = revision.compiled().symbols.iter();
    let is_listed =
        |symbol: &&Symbol| !matches!(symbol.kind, SymbolKind::Index | SymbolKind::Local);
    let listed = all.filter(is_listed).take(MOST_SYMBOLS);
    let all_kinds = request.session.abilities().all_symbol_kinds;
    let nested = |symbol: &Symbol| DocumentSymbol {
        name: quote_name(&symbol.name).into_owned(),
        detail: Some(kind_name(symbol).to_owned()),
        kind: icon(symbol.kind, all_kinds),
        tags: None,
        deprecated: None,
        range: revision.range(symbol.site.item.to(symbol.site.name)),
        selection_range: revision.range(symbol.site.name),
        children: None,
    };
    let flat = |symbol: &Symbol| SymbolInformation {
        name: quote_name(&symbol.name).into_owned(),
        kind: icon(symbol.kind, all_kinds),
        tags: None,
        deprecated: None,
        location: revision.location(symbol.site.item),
        container_name: owner(symbol).map(|name| revision.slice(name).to_owned()),
    };
    if request.session.abilities().symbol_tree {
        // From the end, so that members are done before what they are in.
        let mut inside = HashMap::<_, Vec<_>>::new();
        let in_order = |found: Vec<_>| found.into_iter().rev().collect::<Vec<_>>();
        for symbol in listed.collect::<Vec<_>>().into_iter().rev() {
            let children = inside.remove(&Some(symbol.site.name)).map(in_order);
            inside
                .entry(owner(symbol))
                .or_default()
                .push(DocumentSymbol { children, ..nested(symbol) });
        }
        DocumentSymbolResponse::Nested(in_order(inside.remove(&None).unwrap_or_default()))
    } else {
        DocumentSymbolResponse::Flat(listed.map(flat).collect())
    }
}

/// The name of the enum or the component that the symbol is declared in.
fn owner(symbol: &Symbol) -> Option<Span> {
    let its_enum = symbol.of.filter(|_| symbol.kind == SymbolKind::EnumValue);
    its_enum.map(|name| name.span).or(symbol.component)
}

fn icon(kind: SymbolKind, all_kinds: bool) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Net => lsp::SymbolKind::MODULE,
        SymbolKind::Const | SymbolKind::Def => lsp::SymbolKind::CONSTANT,
        SymbolKind::Variable => lsp::SymbolKind::FIELD,
        SymbolKind::Enum => lsp::SymbolKind::ENUM,
        SymbolKind::Component => lsp::SymbolKind::CLASS,
        SymbolKind::Transition if !all_kinds => lsp::SymbolKind::FUNCTION,
        _ if !all_kinds => lsp::SymbolKind::VARIABLE,
        SymbolKind::EnumValue => lsp::SymbolKind::ENUM_MEMBER,
        SymbolKind::Instance => lsp::SymbolKind::OBJECT,
        SymbolKind::Param(_) | SymbolKind::Argument => lsp::SymbolKind::TYPE_PARAMETER,
        SymbolKind::Transition => lsp::SymbolKind::FUNCTION,
        SymbolKind::Strategy => lsp::SymbolKind::STRUCT,
        SymbolKind::Query => lsp::SymbolKind::EVENT,
        _ => lsp::SymbolKind::VARIABLE,
    }
}

/// Whatever spans several lines, and each run of comments or of like declarations, a line each.
pub(crate) fn folds(revision: &Revision) -> Vec<FoldingRange> {
    let compiled = revision.compiled();
    let declarations = compiled.declarations.iter().map(|found| (found.kind, found.span));
    let mut folds = runs(revision, declarations, None);
    let starts_line = |span: Span| {
        let before = revision.source()[..span.start].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let comments = compiled.tokens.iter().filter(|token| {
        matches!(token.kind, TokenKind::Comment | TokenKind::DocComment) && starts_line(token.span)
    });
    let comments = comments.map(|token| (token.kind, token.span));
    folds.extend(runs(revision, comments, Some(FoldingRangeKind::Comment)));
    folds.sort_by_key(|fold| fold.start_line);
    folds
}

fn runs<K: PartialEq>(
    revision: &Revision,
    parts: impl Iterator<Item = (K, Span)>,
    kind: Option<FoldingRangeKind>,
) -> Vec<FoldingRange> {
    let parts: Vec<_> = parts.map(|(kind, span)| (kind, revision.range(span))).collect();
    let on_one_line = |range: &lsp::Range| range.start.line == range.end.line;
    let runs = parts.chunk_by(|(kind, range), (next_kind, next)| {
        kind == next_kind
            && on_one_line(range)
            && on_one_line(next)
            && next.start.line <= range.end.line + 1
    });
    let lines = runs.map(|run| (run[0].1.start.line, run[run.len() - 1].1.end.line));
    let fold = |(start_line, end_line)| FoldingRange {
        start_line,
        end_line,
        kind: kind.clone(),
        ..Default::default()
    };
    lines.filter(|(start, end)| start < end).map(fold).collect()
}
