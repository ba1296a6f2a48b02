//! Renaming, which is refused unless every name keeps its meaning in every model that it touches.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use pitpn_lang::{Compiled, FileId, Span, Symbol, TokenKind, quote_name, unquote_name};
use tower_lsp_server::ls_types::{Position, PrepareRenameResponse, TextEdit, WorkspaceEdit};

use super::edit_of_files;
use super::mentions::Mentions;
use crate::workspace::library;
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

pub(crate) fn prepare(request: &Request, offset: usize) -> Option<PrepareRenameResponse> {
    let (_, span) = request.revision.compiled().symbol_in(FileId::MAIN, offset)?;
    Some(PrepareRenameResponse::Range(request.revision.range(span)))
}

pub(crate) fn to(request: &Request, at: Position, wanted: &str) -> Result<WorkspaceEdit, String> {
    let revision = &request.revision;
    let found = revision.compiled().symbol_in(FileId::MAIN, revision.offset(at));
    let (symbol, _) = found.ok_or("There is no name here.")?;
    let name = unquote_name(wanted.trim()).unwrap_or_else(|| wanted.trim().to_owned());
    if name.is_empty() {
        return Err("A name cannot be empty.".to_owned());
    }
    if revision.path_of(symbol.file).map_or(symbol.file != FileId::MAIN, library::holds) {
        return Err("This name belongs to the standard library.".to_owned());
    }
    let mentions = Mentions::of(request, symbol);
    if !mentions.is_complete {
        return Err("The folder has too many files to find all that import this name.".to_owned());
    }

    let (mut files, mut renamed, mut unsaved) = (Vec::new(), HashMap::new(), String::new());
    for (path, places) in mentions.by_file() {
        let Some(&(model, first)) = places.values().next() else { continue };
        let lost = || "A file that mentions this name has no address.".to_owned();
        let (source, uri) =
            (model.source_of(first.file), model.locate(first).ok_or_else(lost)?.uri);
        let (mut edits, mut text, mut copied) = (Vec::new(), String::new(), 0);
        for (span, (model, at)) in places {
            let changed = || "A file that mentions this name has just changed.".to_owned();
            let new = respell(source.get(span.range()).ok_or_else(changed)?, symbol, &name);
            text.extend([source.get(copied..span.start).ok_or_else(changed)?, &new]);
            copied = span.end;
            edits.push(TextEdit::new(model.locate(at).ok_or_else(lost)?.range, new));
        }
        text += &source[copied..];
        match path {
            Ok(path) => drop(renamed.insert(path, text)),
            Err(_) => unsaved = text,
        }
        let version =
            model.version_of(first.file).filter(|_| request.session.document(&uri).is_ok());
        files.push((uri, version, edits));
    }
    for (model, symbol) in mentions.models() {
        let own = model.path_of(FileId::MAIN);
        let elsewhere = own.and_then(|path| path.file_name()).filter(|_| model.uri != revision.uri);
        let of_file = elsewhere.map(|file| format!(" of {}", file.display())).unwrap_or_default();
        if let Some(span) = unread_mention(model, symbol) {
            let line = model.range(span).start.line + 1;
            return Err(format!("Mend line {line}{of_file} first: it may mention this name."));
        }
        let source = own.map_or(Some(&unsaved), |path| renamed.get(path));
        if let Some(why) =
            change_of_meaning(model, source.map_or(model.source(), |text| text), &renamed)
        {
            let in_file = of_file.replacen("of", "in", 1);
            return Err(format!("Cannot rename to {}{in_file}: {why}.", quote_name(&name)));
        }
    }
    Ok(edit_of_files(request.session.abilities(), files))
}

/// The mention with the new name. One that has its indices inside backticks keeps them.
fn respell(mention: &str, symbol: &Symbol, name: &str) -> String {
    let old = unquote_name(mention).unwrap_or_default();
    let indices = old.strip_prefix(&symbol.name).unwrap_or_default();
    format!("{}{indices}", quote_name(name))
}

/// The same name in a part of the file that an error kept the compiler from reading.
fn unread_mention(revision: &Revision, symbol: &Symbol) -> Option<Span> {
    let compiled = Some(revision.compiled()).filter(|compiled| compiled.has_errors())?;
    let read = compiled.all_symbols().flat_map(Symbol::locations);
    let read: HashSet<Span> = read.filter(|at| at.file == FileId::MAIN).map(|at| at.span).collect();
    let names = compiled.tokens.iter().filter(|token| token.kind == TokenKind::Name);
    let mut unread = names.map(|token| token.span).filter(|span| !read.contains(span));
    unread.find(|span| unquote_name(revision.slice(*span)).as_ref() == Some(&symbol.name))
}

/// What would go wrong if the model and its imports had these texts.
fn change_of_meaning(
    model: &Revision,
    source: &str,
    imports: &HashMap<PathBuf, String>,
) -> Option<String> {
    let (before, after) = (model.compiled(), model.compile(source, imports));
    let errors =
        |compiled: &Compiled| compiled.diagnostics.iter().filter(|found| found.is_error()).count();
    let uses = |compiled: &Compiled| {
        compiled.all_symbols().map(|symbol| symbol.locations().count()).collect::<Vec<_>>()
    };
    if errors(&after) <= errors(before) && uses(&after) == uses(before) {
        return None;
    }
    let is_new = |found: &&pitpn_lang::Diagnostic| {
        found.is_error() && before.diagnostics.iter().all(|old| old.message != found.message)
    };
    Some(
        after
            .diagnostics
            .iter()
            .find(is_new)
            .map_or("it is in use", |found| &found.message)
            .to_owned(),
    )
}
