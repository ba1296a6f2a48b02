//! What hints are made of.

use pitpn_lang::Span;

/// A remark on a part of the source, which is shown after it.
pub(super) struct Note {
    pub(super) span: Span,
    pub(super) text: String,
    pub(super) tooltip: Option<String>,
}
