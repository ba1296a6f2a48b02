//! Completion: the names and keywords that fit at the cursor.

use std::collections::HashSet;

use pitpn_engine::ParamKind;
use pitpn_lang::{STD_MODULES, Span, Symbol, SymbolKind, Token, TokenKind, quote_name};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, Documentation,
    InsertTextFormat,
};

use super::context::{self, Names};
use super::keywords::{self, Keyword};
use super::{kind_name, scope};
use crate::client::abilities::Abilities;
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

/// With more names than this, only those that contain what was typed are sent.
const MOST_NAMES: usize = 1000;

pub(crate) fn at(request: &Request, offset: usize) -> Option<CompletionResponse> {
    let revision = &request.revision;
    let typed = typed_word(revision, offset)?;
    let expected = context::expected(revision, typed.start);
    if expected.names == Names::Modules {
        return Some(
            CompletionList { is_incomplete: false, items: modules(revision, typed) }.into(),
        );
    }
    let mut symbols = candidates(revision, typed.start, expected.names);
    let is_incomplete = symbols.len() > MOST_NAMES;
    if is_incomplete {
        let part = revision.slice(Span::new(typed.start, offset)).trim_matches('`').to_lowercase();
        symbols.retain(|symbol| symbol.name.to_lowercase().contains(&part));
        symbols.truncate(MOST_NAMES);
    }
    symbols.sort_by_key(|symbol| symbol.kind.is_shared() || symbol.kind == SymbolKind::Index);
    let Abilities { snippets, all_completion_kinds, .. } = *request.session.abilities();
    let names =
        symbols.into_iter().map(|symbol| name_item(revision, typed, symbol, all_completion_kinds));
    let keywords = expected.keywords.iter().filter_map(|word| keywords::find(word));
    let keywords = keywords.map(|keyword| keyword_item(revision, typed, &keyword, snippets));
    let names = argument_items(revision, typed).into_iter().chain(names);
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
        (TokenKind::Comment | TokenKind::DocComment | TokenKind::Number | TokenKind::Path, _) => {
            None
        }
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

/// The names in scope that fit, or after a dot the members that do.
fn candidates(revision: &Revision, offset: usize, names: Names) -> Vec<&Symbol> {
    let compiled = revision.compiled();
    let last = scope::looking_back(revision, offset).next();
    let mut symbols = match last.filter(|token| revision.slice(token.span) == ".") {
        Some(dot) => {
            let owner = scope::symbol_before(revision, dot.span.start);
            let instance = owner.filter(|owner| owner.kind == SymbolKind::Instance);
            instance.into_iter().flat_map(|instance| compiled.members_of(instance)).collect()
        }
        None => compiled.visible_at(offset),
    };
    let mut seen = HashSet::new();
    symbols.retain(|symbol| fits(symbol.kind, names) && seen.insert(&symbol.name));
    symbols
}

fn fits(kind: SymbolKind, names: Names) -> bool {
    use Names::{Constants, Enums, IntParams, Params, Places, State, Strategies, Transitions};
    let is_number = matches!(names, Constants | IntParams | Params | Places | State);
    match kind {
        SymbolKind::Const | SymbolKind::Def | SymbolKind::Argument => is_number,
        SymbolKind::Index | SymbolKind::Local => is_number,
        SymbolKind::Param(ParamKind::Int) if names == IntParams => true,
        SymbolKind::Param(_) => matches!(names, Params | State),
        SymbolKind::Place => matches!(names, Places | State),
        SymbolKind::Variable => names == State,
        SymbolKind::EnumValue => matches!(names, Constants | State),
        SymbolKind::Transition => names == Transitions,
        SymbolKind::Strategy => names == Strategies,
        SymbolKind::Enum => names == Enums,
        SymbolKind::Component => names == Names::Components,
        SymbolKind::Instance => matches!(names, Params | Places | State | Transitions | Strategies),
        _ => false,
    }
}

/// Where an argument of a component begins: `name = ` for each.
fn argument_items(revision: &Revision, typed: Span) -> Vec<CompletionItem> {
    let last = scope::looking_back(revision, typed.start).next();
    let begins = last.is_some_and(|token| matches!(revision.slice(token.span), "(" | ","));
    let call = begins.then(|| scope::call_around(revision, typed.start)).flatten();
    let call = call.filter(|call| call.called.kind == SymbolKind::Component);
    let item = |argument: &Symbol| {
        let label = format!("{} =", quote_name(&argument.name));
        let text_edit = Some(revision.edit(typed, format!("{label} ")).into());
        CompletionItem { label, text_edit, ..name_item(revision, typed, argument, false) }
    };
    call.into_iter().flat_map(|call| call.arguments).map(item).collect()
}

/// The modules of `std`, without the part up to a dot that is there already.
fn modules(revision: &Revision, typed: Span) -> Vec<CompletionItem> {
    let has_prefix = revision.source()[..typed.start].ends_with('.');
    let item = |&(name, _): &(&str, &str)| {
        let label = name.strip_prefix("std.").filter(|_| has_prefix).unwrap_or(name);
        CompletionItem {
            label: label.to_owned(),
            kind: Some(CompletionItemKind::MODULE),
            text_edit: Some(revision.edit(typed, label).into()),
            ..CompletionItem::default()
        }
    };
    STD_MODULES.iter().map(item).collect()
}

fn name_item(revision: &Revision, typed: Span, symbol: &Symbol, all_kinds: bool) -> CompletionItem {
    let label = quote_name(&symbol.name).into_owned();
    let kind = match symbol.kind {
        SymbolKind::Transition => CompletionItemKind::FUNCTION,
        _ if !all_kinds => CompletionItemKind::VARIABLE,
        SymbolKind::Const | SymbolKind::Def | SymbolKind::Index => CompletionItemKind::CONSTANT,
        SymbolKind::Param(_) | SymbolKind::Argument => CompletionItemKind::TYPE_PARAMETER,
        SymbolKind::Strategy => CompletionItemKind::STRUCT,
        SymbolKind::Variable => CompletionItemKind::FIELD,
        SymbolKind::Enum => CompletionItemKind::ENUM,
        SymbolKind::EnumValue => CompletionItemKind::ENUM_MEMBER,
        SymbolKind::Component => CompletionItemKind::CLASS,
        SymbolKind::Instance => CompletionItemKind::MODULE,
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
