//! Other tools' files to .pitpn. Each reader fills a [`Draft`], which checks and prints itself.

mod draft;
mod limits;
mod number;
mod pnml;
mod romeo;
mod tina;
mod xml;

use pitpn_lang::{Diagnostic, Span};

use crate::detect::Format;
use draft::Draft;

/// Another tool's model, rewritten.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The model as formatted .pitpn.
    pub source: String,
    /// What its author should know. The spans are in the original file.
    pub warnings: Vec<Diagnostic>,
}

/// Rewrites a model as .pitpn, or says what is wrong with it or cannot be expressed.
///
/// The spans of all diagnostics are in `text`.
pub fn import(text: &str, format: Format) -> Result<Imported, Vec<Diagnostic>> {
    let read = match format {
        Format::RomeoXml => romeo::read_xml,
        Format::RomeoCts => romeo::read_cts,
        Format::TinaNet => tina::read_net,
        Format::TinaNdr => tina::read_ndr,
        Format::Pnml => pnml::read,
    };
    limits::FILE.check(text.len(), Span::default()).map_err(|error| vec![error])?;
    let mut draft = Draft::default();
    let outcome = read(text, &mut draft);
    draft.finish(outcome, format)
}

type Parsed<T> = Result<T, Diagnostic>;

/// The file breaks the rules of its own format.
fn malformed(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("malformed", span, message)
}

/// The file is sound, but `what` has no counterpart in .pitpn.
fn unsupported(span: Span, what: impl AsRef<str>) -> Diagnostic {
    Diagnostic::error("unsupported", span, format!("cannot import {}", what.as_ref()))
}
