//! From a name to its declaration and its other mentions.

use tower_lsp_server::ls_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location,
};

use crate::workspace::request::Request;

pub(crate) fn definition(request: &Request, offset: usize) -> Option<GotoDefinitionResponse> {
    let (symbol, _) = request.revision.compiled().symbol_at(offset)?;
    Some(request.revision.location(symbol.site.name).into())
}

pub(crate) fn references(
    request: &Request,
    offset: usize,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let (symbol, _) = request.revision.compiled().symbol_at(offset)?;
    let mentions = symbol.mentions().skip(usize::from(!with_declaration));
    Some(mentions.map(|span| request.revision.location(span)).collect())
}

pub(crate) fn highlights(request: &Request, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let (symbol, _) = request.revision.compiled().symbol_at(offset)?;
    let highlight = |span| {
        let is_declaration = span == symbol.site.name;
        let kind =
            if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
        DocumentHighlight { range: request.revision.range(span), kind: Some(kind) }
    };
    Some(symbol.mentions().map(highlight).collect())
}
