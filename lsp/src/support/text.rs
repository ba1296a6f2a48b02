//! A document's text, and the protocol's positions in it.

use ropey::Rope;
use tower_lsp_server::ls_types::{Position, PositionEncodingKind, TextDocumentContentChangeEvent};

/// The unit in which a client counts columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The client's first choice among those we know.
    pub(crate) fn negotiate(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind: &PositionEncodingKind| {
            [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|known| known.kind() == *kind)
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub(crate) fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }
}

/// A text that is cheap to edit and to copy.
#[derive(Clone)]
pub(crate) struct Text {
    rope: Rope,
    pub(crate) encoding: Encoding,
}

impl Text {
    pub(crate) fn new(text: &str, encoding: Encoding) -> Self {
        Self { rope: Rope::from_str(text), encoding }
    }

    pub(crate) fn to_source(&self) -> String {
        String::from(&self.rope)
    }

    pub(crate) fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let (start, end) = (self.char_at(range.start), self.char_at(range.end));
        self.rope.remove(start.min(end)..start.max(end));
        self.rope.insert(start.min(end), &change.text);
    }

    /// The byte at a position. One past the end of its line or of the text means that end.
    pub(crate) fn offset(&self, position: Position) -> usize {
        self.rope.char_to_byte(self.char_at(position))
    }

    fn char_at(&self, position: Position) -> usize {
        let line = position.line as usize;
        let Some(content) = self.rope.get_line(line) else { return self.rope.len_chars() };
        let from_end = content.chars_at(content.len_chars()).reversed();
        let line_break = from_end.take_while(|char| matches!(char, '\r' | '\n')).count();
        let start = self.rope.line_to_char(line);
        let end = start + content.len_chars() - line_break;
        let wanted = self.units_before(start).saturating_add(position.character as usize);
        let units = wanted.min(self.units_before(end));
        match self.encoding {
            Encoding::Utf8 => self.rope.byte_to_char(units),
            Encoding::Utf16 => self.rope.utf16_cu_to_char(units),
            Encoding::Utf32 => units,
        }
    }

    fn units_before(&self, char: usize) -> usize {
        match self.encoding {
            Encoding::Utf8 => self.rope.char_to_byte(char),
            Encoding::Utf16 => self.rope.char_to_utf16_cu(char),
            Encoding::Utf32 => char,
        }
    }
}

/// The position of every so many bytes of a text. A reply may need the position of each token,
/// and a rope is slow at that.
pub(crate) struct Landmarks {
    positions: Vec<Position>,
    encoding: Encoding,
}

impl Landmarks {
    const SPACING: usize = 32;

    pub(crate) fn new(source: &str, encoding: Encoding) -> Self {
        let mut landmarks = Self { positions: vec![Position::default()], encoding };
        for index in 0..source.len() / Self::SPACING {
            landmarks.positions.push(landmarks.walk(source, index, (index + 1) * Self::SPACING));
        }
        landmarks
    }

    /// `source` is the text that these were made from.
    pub(crate) fn position(&self, source: &str, offset: usize) -> Position {
        let offset = offset.min(source.len());
        self.walk(source, offset / Self::SPACING, offset)
    }

    fn walk(&self, source: &str, landmark: usize, to: usize) -> Position {
        let (bytes, mut position) = (source.as_bytes(), self.positions[landmark]);
        for at in landmark * Self::SPACING..to {
            match (bytes[at], self.encoding) {
                (b'\r', _) if bytes.get(at + 1) == Some(&b'\n') => {}
                (b'\r' | b'\n', _) => position = Position::new(position.line + 1, 0),
                // The later bytes of a character, and the first of one that needs a surrogate pair.
                (0x80..0xc0, Encoding::Utf16 | Encoding::Utf32) => {}
                (0xf0.., Encoding::Utf16) => position.character += 2,
                _ => position.character += 1,
            }
        }
        position
    }
}
