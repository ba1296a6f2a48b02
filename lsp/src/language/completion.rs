//! Completion: the names and keywords that fit at the cursor.

use pitpn_engine::ParamKind;
use pitpn_lang::{Span, Symbol, SymbolKind, Token, TokenKind, quote_name};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, Documentation,
    InsertTextFormat,
};

use super::context::{self, Names};
use super::keywords::{self, Keyword};
use super::kind_name;
use crate::client::abilities::Abilities;
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

/// With more names than this, only those that contain what was typed are sent.
const MOST_NAMES: usize = 1000;

pub(crate) fn at(request: &Request, offset: usize) -> Option<CompletionResponse> {
    let revision = &request.revision;
    let typed = typed_word(revision, offset)?;
    let expected = context::expected(revision, typed.start);
    let symbols = revision.compiled().symbols.iter();
    let mut symbols: Vec<_> =
        symbols.filter(|symbol| fits(symbol, expected.names, offset)).collect();
    let is_incomplete = symbols.len() > MOST_NAMES;
    if is_incomplete {
        let part = revision.slice(Span::new(typed.start, offset)).trim_matches('`').to_lowercase();
        symbols.retain(|symbol| symbol.name.to_lowercase().contains(&part));
        symbols.truncate(MOST_NAMES);
    }
    symbols.sort_by_key(|symbol| matches!(symbol.kind, SymbolKind::Const | SymbolKind::Index));
    let Abilities { snippets, all_completion_kinds, .. } = *request.session.abilities();
    let names =
        symbols.into_iter().map(|symbol| name_item(revision, typed, symbol, all_completion_kinds));
    let keywords = expected.keywords.iter().filter_map(|word| keywords::find(word));
    let keywords = keywords.map(|keyword| keyword_item(revision, typed, &keyword, snippets));
    let mut items: Vec<_> = match expected.keywords.first() {
        Some(&"AG") => keywords.chain(names).collect(),
        _ => names.chain(keywords).collect(),
    };
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:04}"));
    }
    Some(CompletionList { is_incomplete, items }.into())
}

/// What a completion replaces: the part of a word before the cursor, which may be empty, or a name
/// in backticks. In a comment or number there is none.
fn typed_word(revision: &Revision, offset: usize) -> Option<Span> {
    let line = line_around(revision.source(), offset);
    let (before, after) = revision.compiled().tokens.split_at(revision.tokens_before(offset).len());
    let is_unclosed = |token: &&Token| revision.slice(token.span) == "`";
    let mut earlier = before.iter().rev().take_while(|token| token.span.start >= line.start);
    if let Some(opening) = earlier.find(is_unclosed) {
        return Some(Span::new(opening.span.start, offset));
    }
    let Some(token) = before.last().filter(|token| token.span.touches(offset)) else {
        return Some(Span::at(offset));
    };
    let mut later = after.iter().take_while(|token| token.span.start < line.end);
    match (token.kind, revision.slice(token.span).chars().next()) {
        (TokenKind::Comment | TokenKind::DocComment | TokenKind::Number, _) => None,
        // If a backtick is left over, the one that seems to close this name opens the next.
        (_, Some('`')) if !later.any(|token| is_unclosed(&token)) => Some(token.span),
        (_, Some(first)) if first.is_alphabetic() || matches!(first, '_' | '`') => {
            Some(Span::new(token.span.start, offset))
        }
        _ => Some(Span::at(offset)),
    }
}

fn line_around(source: &str, offset: usize) -> Span {
    const BREAKS: [char; 2] = ['\n', '\r'];
    let (before, after) = source.split_at(offset);
    let start = before.rfind(BREAKS).map_or(0, |at| at + 1);
    Span::new(start, offset + after.find(BREAKS).unwrap_or(after.len()))
}

fn fits(symbol: &Symbol, names: Names, offset: usize) -> bool {
    let is_number = !matches!(names, Names::None | Names::Transitions | Names::Strategies);
    match symbol.kind {
        SymbolKind::Const => is_number,
        SymbolKind::Index => is_number && symbol.site.declaration.touches(offset),
        SymbolKind::Param(ParamKind::Int) if names == Names::IntParams => true,
        SymbolKind::Param(_) => matches!(names, Names::Params | Names::PlacesAndParams),
        SymbolKind::Place => matches!(names, Names::Places | Names::PlacesAndParams),
        SymbolKind::Transition => names == Names::Transitions,
        SymbolKind::Strategy => names == Names::Strategies,
        _ => false,
    }
}

fn name_item(revision: &Revision, typed: Span, symbol: &Symbol, all_kinds: bool) -> CompletionItem {
    let label = quote_name(&symbol.name).into_owned();
    let kind = match symbol.kind {
        SymbolKind::Transition => CompletionItemKind::FUNCTION,
        _ if !all_kinds => CompletionItemKind::VARIABLE,
        SymbolKind::Const | SymbolKind::Index => CompletionItemKind::CONSTANT,
        SymbolKind::Param(_) => CompletionItemKind::TYPE_PARAMETER,
        SymbolKind::Strategy => CompletionItemKind::STRUCT,
        _ => CompletionItemKind::VARIABLE,
    };
    CompletionItem {
        kind: Some(kind),
        detail: Some(kind_name(symbol).to_owned()),
        documentation: symbol.doc.clone().map(Documentation::String),
        filter_text: (!revision.slice(typed).starts_with('`')).then(|| symbol.name.clone()),
        text_edit: Some(revision.edit(typed, &label).into()),
        label,
        ..CompletionItem::default()
    }
}

fn keyword_item(
    revision: &Revision,
    typed: Span,
    keyword: &Keyword,
    snippets: bool,
) -> CompletionItem {
    let tail = if snippets { keyword.snippet_tail } else { "" };
    CompletionItem {
        label: keyword.word.to_owned(),
        kind: Some(CompletionItemKind::KEYWORD),
        documentation: Some(Documentation::String(keyword.meaning.replace('`', ""))),
        insert_text_format: (!tail.is_empty()).then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(revision.edit(typed, format!("{}{tail}", keyword.word)).into()),
        ..CompletionItem::default()
    }
}
