//! What a name stands for in a text that may not parse, found from the tokens before it.

use pitpn_lang::{Symbol, SymbolKind, Token, TokenKind, unquote_name};

use crate::workspace::revision::Revision;

/// How far back a name's path or a call's bracket is sought, in tokens.
const REACH: usize = 20_000;

/// The tokens before the offset that are not comments, the nearest first.
pub(super) fn looking_back(revision: &Revision, offset: usize) -> impl Iterator<Item = &Token> {
    let tokens = revision.tokens_before(offset).iter().rev().take(REACH);
    tokens.filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::DocComment))
}

/// The symbol that the text before the offset ends with, as in `link[2].send` or `link[i]`.
pub(super) fn symbol_before(revision: &Revision, offset: usize) -> Option<&Symbol> {
    let (mut path, mut depth, mut wants_name) = (Vec::new(), 0, true);
    for token in looking_back(revision, offset) {
        match revision.slice(token.span) {
            "." if !wants_name => wants_name = true,
            _ if !wants_name => break,
            "]" => depth += 1,
            "[" if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            word => {
                path.push(unquote_name(word)?);
                wants_name = false;
            }
        }
    }
    let compiled = revision.compiled();
    let has_parts = |symbol: &&Symbol| {
        matches!(symbol.kind, SymbolKind::Instance | SymbolKind::Component | SymbolKind::Def)
    };
    let first = path.pop()?;
    let mut visible = compiled.visible_at(offset).into_iter().filter(has_parts);
    path.iter().rev().try_fold(visible.find(|symbol| symbol.name == first)?, |outer, name| {
        compiled.members_of(outer).filter(has_parts).find(|member| member.name == *name)
    })
}

/// The use of a component or a definition whose brackets are open at the cursor.
pub(super) struct Call<'a> {
    pub(super) called: &'a Symbol,
    pub(super) arguments: Vec<&'a Symbol>,
    /// The position in `arguments` of the one that is being written.
    pub(super) active: usize,
}

pub(super) fn call_around(revision: &Revision, offset: usize) -> Option<Call<'_>> {
    let (mut depth, mut commas, mut named, mut after) = (0, 0, None, "");
    for token in looking_back(revision, offset) {
        let word = revision.slice(token.span);
        match word {
            ")" | "]" => depth += 1,
            "(" | "[" if depth > 0 => depth -= 1,
            "{" | "}" | "instance" | "transition" | "query" if token.kind != TokenKind::Name => {
                break;
            }
            _ if depth > 0 => {}
            "," => commas += 1,
            "(" | "[" => {
                let called = symbol_before(revision, token.span.start).filter(|_| word == "(");
                if let Some(called) = called.filter(|called| called.kind != SymbolKind::Instance) {
                    let arguments = arguments_of(revision, called);
                    let by_name =
                        arguments.iter().position(|own| Some(&own.name) == named.as_ref());
                    return Some(Call { called, arguments, active: by_name.unwrap_or(commas) });
                }
                (commas, named) = (0, None);
            }
            _ if after == "=" && commas == 0 => named = unquote_name(word),
            _ => {}
        }
        after = word;
    }
    None
}

/// Those of a component or a definition, in order.
pub(super) fn arguments_of<'a>(revision: &'a Revision, called: &Symbol) -> Vec<&'a Symbol> {
    let compiled = revision.compiled();
    if called.kind == SymbolKind::Component {
        return compiled
            .members_of(called)
            .filter(|own| own.kind == SymbolKind::Argument)
            .collect();
    }
    let is_own = |own: &&Symbol| {
        own.kind == SymbolKind::Local
            && own.file == called.file
            && called.site.item.covers(own.site.name)
    };
    compiled.all_symbols().filter(is_own).collect()
}
