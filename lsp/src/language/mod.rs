//! The features that are about the text of a model.

pub(crate) mod completion;
pub(crate) mod formatting;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod rename;
pub(crate) mod tokens;

mod context;
mod keywords;
mod meaning;

use pitpn_engine::ParamKind;
use pitpn_lang::{Symbol, SymbolKind};
use tower_lsp_server::ls_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit,
    WorkspaceEdit,
};

use crate::client::abilities::Abilities;
use crate::workspace::revision::Revision;

/// Edits to one revision, which a client that knows versions will not apply to another.
pub(crate) fn workspace_edit(
    revision: &Revision,
    abilities: &Abilities,
    edits: Vec<TextEdit>,
) -> WorkspaceEdit {
    let uri = revision.uri.clone();
    if !abilities.versioned_edits {
        return WorkspaceEdit::new([(uri, edits)].into());
    }
    let text_document = OptionalVersionedTextDocumentIdentifier::new(uri, revision.version);
    let edit =
        TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(vec![edit])),
        ..Default::default()
    }
}

/// What a symbol is, in a word or two.
fn kind_name(symbol: &Symbol) -> &'static str {
    match symbol.kind {
        SymbolKind::Net => "net",
        SymbolKind::Const => "constant",
        SymbolKind::Param(ParamKind::Int) => "int parameter",
        SymbolKind::Param(_) => "time parameter",
        SymbolKind::Place => "place",
        SymbolKind::Transition => "transition",
        SymbolKind::Strategy => "strategy",
        SymbolKind::Query => "query",
        _ => "index",
    }
}
