//! From a name to its declaration and its other mentions, and from an import to its file.

use pitpn_lang::{FileId, Span};
use tower_lsp_server::ls_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location,
};

use super::mentions::Mentions;
use crate::workspace::request::Request;

pub(crate) fn definition(request: &Request, offset: usize) -> Option<GotoDefinitionResponse> {
    let compiled = request.revision.compiled();
    let declared = compiled.symbol_in(FileId::MAIN, offset).map(|(symbol, _)| symbol.location());
    let imported = || {
        let mut imports = compiled.imports.iter();
        let (_, file) =
            imports.find(|(at, _)| at.file == FileId::MAIN && at.span.touches(offset))?;
        Some(pitpn_lang::Location { file: *file, span: Span::at(0) })
    };
    Some(request.revision.locate(declared.or_else(imported)?)?.into())
}

pub(crate) fn references(
    request: &Request,
    offset: usize,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let (symbol, _) = request.revision.compiled().symbol_in(FileId::MAIN, offset)?;
    let declaration = request.revision.locate(symbol.location());
    let mentions = Mentions::of(request, symbol);
    let mentions = mentions.by_file().into_values().flat_map(|file| file.into_values());
    let others = mentions.filter_map(|(model, at)| model.locate(at));
    let others = others.filter(|other| Some(other) != declaration.as_ref());
    Some(declaration.iter().filter(|_| with_declaration).cloned().chain(others).collect())
}

pub(crate) fn highlights(request: &Request, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let (symbol, _) = request.revision.compiled().symbol_in(FileId::MAIN, offset)?;
    let highlight = |at: pitpn_lang::Location| {
        let is_declaration = at == symbol.location();
        let kind =
            if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
        DocumentHighlight { range: request.revision.range(at.span), kind: Some(kind) }
    };
    Some(symbol.locations().filter(|at| at.file == FileId::MAIN).map(highlight).collect())
}
