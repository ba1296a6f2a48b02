//! Writing a result into the model as an `expect`.

use pitpn_lang::{NamedQuery, Span};
use tower_lsp_server::ls_types::TextEdit;

use crate::workspace::revision::Revision;

/// The edit after which the query has this `expect`.
pub(crate) fn edit(revision: &Revision, declared: &NamedQuery, expected: &str) -> TextEdit {
    match &declared.expect {
        Some(expect) => revision.edit(expect.span, expected),
        None => {
            revision.edit(Span::at(declared.site.declaration.end), format!(" expect {expected}"))
        }
    }
}
