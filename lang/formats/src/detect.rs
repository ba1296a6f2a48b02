//! What a file is: its encoding and its format.

use std::fmt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use pitpn_lang::{Decoded, Diagnostic, Span, limits};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::text::{is_blank, is_line_break, shown};

/// The extensions of the files that can be imported, in lower case.
pub const EXTENSIONS: &[&str] = &["net", "ndr", "cts", "pnml", "xml"];

/// A format that can be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// What Roméo's editor saves.
    RomeoXml,
    /// What Roméo's command line reads.
    RomeoCts,
    /// TINA's textual nets.
    TinaNet,
    /// TINA's drawn nets.
    TinaNdr,
    /// Place/transition PNML, and TINA's timed dialect.
    Pnml,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::RomeoXml => "Roméo XML",
            Self::RomeoCts => "Roméo .cts",
            Self::TinaNet => "TINA .net",
            Self::TinaNdr => "TINA .ndr",
            Self::Pnml => "PNML",
        })
    }
}

/// As [`pitpn_lang::decode`], but honours the encoding that an XML declaration names.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    // Editors save as UTF-8 and leave the declaration alone; other text is not UTF-8 by chance.
    let is_plain = bytes.len() > limits::FILE_BYTES || str::from_utf8(bytes).is_ok();
    let Some(label) = declared_encoding(bytes).filter(|_| !is_plain) else {
        return pitpn_lang::decode(bytes);
    };
    let refuse = |complaint: &str| {
        let message = format!("the file declares the encoding {}, {complaint}", shown(&label));
        Diagnostic::error("encoding", Span::default(), message).with_hint("save the model as UTF-8")
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        None => Err(refuse("which is unknown")),
        // Roméo declares UTF-8 whatever it writes.
        Some(encoding) if encoding.output_encoding() == UTF_8 => pitpn_lang::decode(bytes),
        Some(encoding) => match encoding.decode_without_bom_handling(bytes) {
            (text, false) => pitpn_lang::decode(text.as_bytes()),
            (_, true) => Err(refuse("but has bytes that are not")),
        },
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let start = bytes.trim_ascii_start();
    let head = String::from_utf8_lossy(&start[..start.len().min(200)]);
    match Reader::from_str(&head).read_event() {
        Ok(Event::Decl(declaration)) if head.starts_with('<') => {
            Some(declaration.encoding()?.ok()?.into_owned())
        }
        _ => None,
    }
}

/// The format of a file, or `None` if it is to be read as .pitpn.
///
/// The extension decides, in any case. The content decides between the XML formats, and for a file
/// with no path or another extension.
pub fn detect(path: Option<&Path>, text: &str) -> Option<Format> {
    let extension = path.and_then(Path::extension).map(|text| text.to_ascii_lowercase());
    let text = text.trim_start_matches(is_blank);
    match extension.as_ref().and_then(|extension| extension.to_str()) {
        Some("pitpn") => None,
        Some("pnml") => xml_format(text).or(Some(Format::Pnml)),
        Some("xml") => xml_format(text).or(Some(Format::RomeoXml)),
        _ if text.starts_with('<') => xml_format(text).or(Some(Format::RomeoXml)),
        Some("net" | "tpn") => Some(Format::TinaNet),
        Some("ndr") => Some(Format::TinaNdr),
        Some("cts") => Some(Format::RomeoCts),
        _ => text_format(text),
    }
}

fn xml_format(text: &str) -> Option<Format> {
    match xml_root(text)?.0.as_str() {
        "pnml" => Some(Format::Pnml),
        "TPN" | "romeo" => Some(Format::RomeoXml),
        _ => None,
    }
}

/// The name of the first element without its prefix, and its start tag.
pub(crate) fn xml_root(text: &str) -> Option<(String, Span)> {
    let rest = text.trim_start_matches(is_blank);
    let mut reader = Reader::from_str(rest);
    let position = |reader: &Reader<_>| text.len() - rest.len() + reader.buffer_position() as usize;
    loop {
        let start = position(&reader);
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                let name = root.name().into_inner().split(is_blank).next()?;
                return Some((
                    name.rsplit(':').next()?.to_owned(),
                    Span::new(start, position(&reader)),
                ));
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Goes by the first declaration that is not `net`, which TINA and .pitpn share.
fn text_format(mut rest: &str) -> Option<Format> {
    loop {
        rest = rest.trim_start_matches(is_blank);
        if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/")?.1;
            continue;
        }
        let (line, after) = rest.split_once(is_line_break).unwrap_or((rest, ""));
        rest = after;
        let mut words = line.split(|c| is_blank(c) || c == '{').filter(|word| !word.is_empty());
        let is_coordinate = |word: &str| word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        match (words.next()?, words.next().unwrap_or_default()) {
            ("net", _) => {}
            (first, _) if first.starts_with('#') || first.starts_with("//") => {}
            ("tr" | "pl" | "pr" | "nt" | "lb" | "load", _) => return Some(Format::TinaNet),
            ("p" | "t" | "n" | "a", second) if is_coordinate(second) => {
                return Some(Format::TinaNdr);
            }
            ("typedef" | "initially" | "parameters", _) => return Some(Format::RomeoCts),
            ("const", "int") if words.next() != Some("=") => return Some(Format::RomeoCts),
            _ => return None,
        }
    }
}
