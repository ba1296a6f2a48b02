//! The two ways in which a file is refused.

use pitpn_lang::{Diagnostic, Span};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// The file breaks the rules of its own format.
pub(super) fn malformed(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("malformed", span, message)
}

/// The file is sound, but `what` has no counterpart in .pitpn.
pub(super) fn unsupported(span: Span, what: impl AsRef<str>) -> Diagnostic {
    Diagnostic::error("unsupported", span, format!("cannot import {}", what.as_ref()))
}
