//! Renaming, which is refused unless every name keeps its meaning.

use std::collections::HashSet;

use pitpn_lang::{Compiled, Edit, Span, Symbol, TokenKind, quote_name, unquote_name};
use tower_lsp_server::ls_types::{Position, PrepareRenameResponse, WorkspaceEdit};

use super::workspace_edit;
use crate::workspace::request::Request;
use crate::workspace::revision::{self, Revision};

pub(crate) fn prepare(request: &Request, offset: usize) -> Option<PrepareRenameResponse> {
    let (_, span) = request.revision.compiled().symbol_at(offset)?;
    Some(PrepareRenameResponse::Range(request.revision.range(span)))
}

pub(crate) fn to(request: &Request, at: Position, wanted: &str) -> Result<WorkspaceEdit, String> {
    let revision = &request.revision;
    let (symbol, _) =
        revision.compiled().symbol_at(revision.offset(at)).ok_or("There is no name here.")?;
    let name = unquote_name(wanted.trim()).unwrap_or_else(|| wanted.trim().to_owned());
    if name.is_empty() {
        return Err("A name cannot be empty.".to_owned());
    }
    if let Some(span) = unread_mention(revision, symbol) {
        let line = revision.range(span).start.line + 1;
        return Err(format!("Mend line {line} first: it may mention this name."));
    }
    let mut edits: Vec<_> =
        symbol.mentions().map(|span| respell(revision, span, symbol, &name)).collect();
    edits.sort_by_key(|edit| edit.span);
    check_meaning(revision, &edits, &name)?;
    let edits = edits.into_iter().map(|edit| revision.edit(edit.span, edit.text)).collect();
    Ok(workspace_edit(revision, request.session.abilities(), edits))
}

/// The mention with the new name. One that has its indices inside backticks keeps them.
fn respell(revision: &Revision, span: Span, symbol: &Symbol, name: &str) -> Edit {
    let old = unquote_name(revision.slice(span)).unwrap_or_default();
    let indices = old.strip_prefix(&symbol.name).unwrap_or_default();
    Edit { span, text: format!("{}{indices}", quote_name(name)) }
}

/// The same name in a part of the file that an error kept the compiler from reading.
fn unread_mention(revision: &Revision, symbol: &Symbol) -> Option<Span> {
    let compiled = Some(revision.compiled()).filter(|compiled| compiled.has_errors())?;
    let read: HashSet<Span> = compiled.symbols.iter().flat_map(Symbol::mentions).collect();
    let names = compiled.tokens.iter().filter(|token| token.kind == TokenKind::Name);
    let mut unread = names.map(|token| token.span).filter(|span| !read.contains(span));
    unread.find(|span| unquote_name(revision.slice(*span)).as_ref() == Some(&symbol.name))
}

fn check_meaning(revision: &Revision, edits: &[Edit], name: &str) -> Result<(), String> {
    let before = revision.compiled();
    let (mut renamed, mut copied) = (String::new(), 0);
    for edit in edits {
        renamed.extend([revision.slice(Span::new(copied, edit.span.start)), &edit.text]);
        copied = edit.span.end;
    }
    let after = revision::compile(&(renamed + &revision.source()[copied..]));
    let errors =
        |compiled: &Compiled| compiled.diagnostics.iter().filter(|found| found.is_error()).count();
    let uses = |compiled: &Compiled| {
        compiled.symbols.iter().map(|symbol| symbol.references.len()).collect::<Vec<_>>()
    };
    if errors(&after) <= errors(before) && uses(&after) == uses(before) {
        return Ok(());
    }
    let is_new = |found: &&pitpn_lang::Diagnostic| {
        found.is_error() && before.diagnostics.iter().all(|old| old.message != found.message)
    };
    let why = after.diagnostics.iter().find(is_new).map_or("it is in use", |found| &found.message);
    Err(format!("Cannot rename to {}: {why}.", quote_name(name)))
}
