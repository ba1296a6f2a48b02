//! Other tools' files to .pitpn. Each reader fills a [`Draft`], which checks and prints itself.

mod draft;
mod error;
mod limits;
mod number;
mod pnml;
mod romeo;
mod tina;
mod xml;

use pitpn_lang::{Diagnostic, Span};

use crate::detect::Format;
use draft::Draft;
pub use draft::Imported;
use error::{Parsed, malformed, unsupported};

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
