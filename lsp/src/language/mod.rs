//! The features that are about the text of a model.

pub(crate) mod completion;
pub(crate) mod formatting;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod rename;
pub(crate) mod signature;
pub(crate) mod tokens;

mod context;
mod keywords;
mod meaning;
mod mentions;
mod scope;
mod verdict;

use pitpn_engine::ParamKind;
use pitpn_lang::{Symbol, SymbolKind};
use tower_lsp_server::ls_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit,
    Uri, WorkspaceEdit,
};

use crate::client::abilities::Abilities;
use crate::workspace::revision::Revision;

/// Edits to one revision, which a client that knows versions will not apply to another.
pub(crate) fn workspace_edit(
    revision: &Revision,
    abilities: &Abilities,
    edits: Vec<TextEdit>,
) -> WorkspaceEdit {
    edit_of_files(abilities, vec![(revision.uri.clone(), Some(revision.version), edits)])
}

/// Edits to several files, each with its version if it is open.
fn edit_of_files(
    abilities: &Abilities,
    files: Vec<(Uri, Option<i32>, Vec<TextEdit>)>,
) -> WorkspaceEdit {
    if !abilities.versioned_edits {
        return WorkspaceEdit::new(files.into_iter().map(|(uri, _, edits)| (uri, edits)).collect());
    }
    let files = files.into_iter().map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(files.collect())),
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
        SymbolKind::Variable => "variable",
        SymbolKind::Enum => "enum",
        SymbolKind::EnumValue => "enum value",
        SymbolKind::Def => "definition",
        SymbolKind::Component => "component",
        SymbolKind::Argument => "argument",
        SymbolKind::Instance => "instance",
        SymbolKind::Local => "local name",
        _ => "index",
    }
}

/// The symbol's own part of its declaration, as it is written in its file.
fn item_of<'a>(revision: &'a Revision, symbol: &Symbol) -> &'a str {
    revision.source_of(symbol.file).get(symbol.site.item.range()).unwrap_or_default()
}
