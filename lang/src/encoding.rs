//! The one place where bytes become text, and text bytes again.

use encoding_rs::WINDOWS_1252;

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::text::{LineIndex, Span};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How a file's characters were saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8, and so also ASCII.
    Utf8,
    /// UTF-16, low byte first.
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
    /// Windows-1252, and so also Latin-1.
    Windows1252,
}

/// A file's text, and how to save it again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// Without a byte-order mark; line breaks are as they were saved.
    pub text: String,
    /// How it was saved.
    pub encoding: Encoding,
    /// Whether it began with a byte-order mark.
    pub has_bom: bool,
}

impl Decoded {
    /// `text` as this file would hold it, unless the file's encoding lacks one of its characters.
    pub fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let mark = self.has_bom.then_some(BYTE_ORDER_MARK);
        let text: String = mark.into_iter().chain(text.chars()).collect();
        match self.encoding {
            Encoding::Utf8 => Some(text.into_bytes()),
            Encoding::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(&text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

/// Reads a file saved as UTF-8 or UTF-16, with or without a byte-order mark, or as Windows-1252.
///
/// A refusal has no text to point into: draw it against the empty text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(file_too_large());
    }
    let (marked, body) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(refusal("the file is saved as UTF-32"));
        }
        [0xef, 0xbb, 0xbf, body @ ..] => (Some(Encoding::Utf8), body),
        [0xff, 0xfe, body @ ..] => (Some(Encoding::Utf16Le), body),
        [0xfe, 0xff, body @ ..] => (Some(Encoding::Utf16Be), body),
        _ => (None, bytes),
    };
    let encoding = marked.unwrap_or_else(|| guess(body));
    let (codec, name) = match encoding {
        Encoding::Utf8 => (encoding_rs::UTF_8, "UTF-8"),
        Encoding::Utf16Le => (encoding_rs::UTF_16LE, "UTF-16"),
        Encoding::Utf16Be => (encoding_rs::UTF_16BE, "UTF-16"),
        Encoding::Windows1252 => (WINDOWS_1252, "Windows-1252"),
    };
    let (text, damaged) = codec.decode_without_bom_handling(body);
    if text.contains('\0') {
        return Err(refusal("the file holds zero bytes, so it is not text"));
    }
    if damaged {
        let first = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let line = LineIndex::new(&text).position(first).line;
        return Err(refusal(format!("the file is {name}, but line {line} has bytes that are not")));
    }
    Ok(Decoded { text: text.into_owned(), encoding, has_bom: marked.is_some() })
}

pub(crate) fn file_too_large() -> Diagnostic {
    let message = format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
    Diagnostic::error("limit", Span::default(), message)
}

/// Every format has ASCII keywords, whose other byte in UTF-16 is zero.
fn guess(bytes: &[u8]) -> Encoding {
    if !bytes.contains(&0) && str::from_utf8(bytes).is_ok() {
        return Encoding::Utf8;
    }
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > bytes.len() / 16 {
        if odd > even { Encoding::Utf16Le } else { Encoding::Utf16Be }
    } else if is_mostly_utf8(bytes) {
        Encoding::Utf8
    } else {
        Encoding::Windows1252
    }
}

/// A stray byte must not turn every other accent into two wrong letters, while Windows-1252 text
/// may hold a pair or two that happen to be UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        stray += usize::from(!chunk.invalid().is_empty());
    }
    sound >= stray
}

fn refusal(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("encoding", Span::default(), message).with_hint("save the model as UTF-8")
}
