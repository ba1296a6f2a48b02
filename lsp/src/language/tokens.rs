//! Semantic tokens: enough to colour a file in an editor that has no grammar for it.

use std::collections::HashMap;

use pitpn_lang::{FileId, Span, SymbolKind, Token, TokenKind};
use tower_lsp_server::ls_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType as Type,
    SemanticTokens, SemanticTokensLegend,
};

use crate::workspace::revision::{Revision, meet};

/// Beyond this, the reply would take more memory than the colours are worth.
const MOST_TOKENS: usize = 250_000;

const TYPES: [Type; 15] = [
    Type::KEYWORD,
    Type::COMMENT,
    Type::NUMBER,
    Type::NAMESPACE,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::FUNCTION,
    Type::STRUCT,
    Type::EVENT,
    Type::TYPE_PARAMETER,
    Type::PROPERTY,
    Type::ENUM,
    Type::ENUM_MEMBER,
    Type::CLASS,
    Type::STRING,
];

const DECLARATION: u32 = 1;
const READONLY: u32 = 1 << 1;
const DOCUMENTATION: u32 = 1 << 2;

pub(crate) fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![
        SemanticTokenModifier::DECLARATION,
        SemanticTokenModifier::READONLY,
        SemanticTokenModifier::DOCUMENTATION,
    ];
    SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers }
}

pub(crate) fn within(revision: &Revision, range: Option<Range>) -> SemanticTokens {
    let wanted = range.map_or(Span::new(0, usize::MAX), |range| revision.span(range));
    let mut names = HashMap::new();
    for symbol in revision.compiled().all_symbols() {
        let mentions =
            symbol.locations().filter(|at| at.file == FileId::MAIN && meet(at.span, wanted));
        names.extend(mentions.map(|at| (at.span.start, (symbol.kind, at == symbol.location()))));
    }
    let tokens = revision.compiled().tokens.iter().filter(|token| meet(token.span, wanted));
    let styled = tokens.filter_map(|token| Some((token.span, style(token, &names)?)));
    let (mut data, mut last) = (Vec::new(), Position::default());
    for (span, (kind, token_modifiers_bitset)) in styled.take(MOST_TOKENS) {
        let token_type = TYPES.iter().take_while(|known| **known != kind).count() as u32;
        for Range { start, end } in lines(revision, span) {
            let from = if start.line == last.line { last.character } else { 0 };
            data.push(SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character - from,
                length: end.character - start.character,
                token_type,
                token_modifiers_bitset,
            });
            last = start;
        }
    }
    SemanticTokens { result_id: None, data }
}

fn style(token: &Token, names: &HashMap<usize, (SymbolKind, bool)>) -> Option<(Type, u32)> {
    let name = |&(kind, is_declaration): &(SymbolKind, bool)| {
        let (kind, modifiers) = match kind {
            SymbolKind::Net | SymbolKind::Instance => (Type::NAMESPACE, 0),
            SymbolKind::Const | SymbolKind::Def => (Type::VARIABLE, READONLY),
            SymbolKind::Param(_) | SymbolKind::Argument => (Type::PARAMETER, 0),
            SymbolKind::Place => (Type::VARIABLE, 0),
            SymbolKind::Transition => (Type::FUNCTION, 0),
            SymbolKind::Strategy => (Type::STRUCT, 0),
            SymbolKind::Query => (Type::EVENT, 0),
            SymbolKind::Variable => (Type::PROPERTY, 0),
            SymbolKind::Enum => (Type::ENUM, 0),
            SymbolKind::EnumValue => (Type::ENUM_MEMBER, 0),
            SymbolKind::Component => (Type::CLASS, 0),
            _ => (Type::TYPE_PARAMETER, 0),
        };
        (kind, if is_declaration { modifiers | DECLARATION } else { modifiers })
    };
    match token.kind {
        TokenKind::Keyword => Some((Type::KEYWORD, 0)),
        TokenKind::Comment => Some((Type::COMMENT, 0)),
        TokenKind::DocComment => Some((Type::COMMENT, DOCUMENTATION)),
        TokenKind::Number => Some((Type::NUMBER, 0)),
        TokenKind::Path => Some((Type::STRING, 0)),
        TokenKind::Name => names.get(&token.span.start).map(name),
        _ => None,
    }
}

/// The span's part on each line, since few clients take a token that has several.
fn lines(revision: &Revision, span: Span) -> impl Iterator<Item = Range> {
    let mut start = span.start;
    revision.slice(span).split(['\n', '\r']).filter_map(move |line| {
        let part = Span::new(start, start + line.len());
        start = part.end + 1;
        (!line.is_empty()).then(|| revision.range(part))
    })
}
