//! Other tools' files to .pitpn. Each reader fills a [`Draft`], which checks and prints itself.

mod draft;
mod error;
mod files;
mod foreign;
mod limits;
mod number;
mod pnml;
mod romeo;
mod tina;
mod xml;

use std::path::PathBuf;

use pitpn_lang::{Diagnostic, Span};

use crate::detect::Format;
use draft::Draft;
pub use draft::Imported;
use error::{Parsed, malformed, unsupported};
use files::Files;

/// What an import needs beside the text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The folder of the file, in which those that it includes are found. Without it none is read.
    pub folder: Option<PathBuf>,
    /// The `id` or the name of the net to take from a PNML file that has several.
    pub net: Option<String>,
}

/// Rewrites a model as .pitpn, or says what is wrong with it or cannot be expressed.
///
/// The spans of all diagnostics are in `text`.
pub fn import(text: &str, format: Format) -> Result<Imported, Vec<Diagnostic>> {
    import_with(text, format, &ImportOptions::default())
}

/// As [`import`]. A diagnostic about an included file names it, and points at where it is included.
pub fn import_with(
    text: &str,
    format: Format,
    options: &ImportOptions,
) -> Result<Imported, Vec<Diagnostic>> {
    limits::FILE.check(text.len(), Span::default()).map_err(|error| vec![error])?;
    foreign::refuse(text, format).map_err(|error| vec![error])?;
    if options.net.is_some() && format != Format::Pnml {
        let message = format!("a {format} file has one net, so there is none to choose");
        return Err(vec![Diagnostic::error("several-nets", Span::default(), message)]);
    }
    let read = |mut draft| {
        let mut files = Files::new(options.folder.as_deref(), text.len());
        let outcome = match format {
            Format::RomeoXml => romeo::read_xml(text, &mut draft, &mut files),
            Format::RomeoCts => romeo::read_cts(text, &mut draft),
            Format::TinaNet => tina::read_net(text, &mut draft),
            Format::TinaNdr => tina::read_ndr(text, &mut draft),
            Format::Pnml => pnml::read(text, &mut draft, options.net.as_deref()),
        };
        (draft, files, outcome)
    };
    let (mut draft, mut files, mut outcome) = read(Draft::default());
    // Which functions a model calls is known only once its names are written into its text.
    let hidden = draft.hidden_functions();
    if !hidden.is_empty() {
        (draft, files, outcome) = read(Draft::reserving(hidden));
    }
    // Roméo has its own rule for when a net is untimed.
    if !matches!(format, Format::RomeoXml | Format::RomeoCts) {
        draft.add_progress_if_untimed();
    }
    let mut result = draft.finish(outcome, format);
    match &mut result {
        Ok(Imported { warnings: found, .. }) | Err(found) => files.locate(found),
    }
    result
}
