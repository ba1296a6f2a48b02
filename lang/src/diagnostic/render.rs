//! Diagnostics drawn for a terminal.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Fmt, IndexType, Label, Report, ReportKind, Source};
use rustc_hash::FxHashMap;

use super::details::{Diagnostic, Severity};
use crate::files::FileId;
use crate::names::is_unprintable;
use crate::text::{LineIndex, Span};

/// How many bytes of a long line are shown on either side of a place.
const MARGIN: usize = 120;

const FRAME: Color = Color::Fixed(246);

impl Diagnostic {
    /// Draws it against the `text` of the file named `file`, or against its own argument. What
    /// it says of imported files is drawn against those.
    pub fn render(&self, file: &str, text: &str, colour: bool) -> String {
        Self::render_all(std::slice::from_ref(self), file, text, colour).collect()
    }

    /// Draws each as [`Diagnostic::render`] does, and reads the text only once.
    pub fn render_all<'a>(
        diagnostics: &'a [Self],
        file: &'a str,
        text: &'a str,
        colour: bool,
    ) -> impl Iterator<Item = String> {
        // Nothing far past the last label is shown, so a long file need not be read to its end.
        let labels = diagnostics.iter().flat_map(Self::labels);
        let reach = labels.map(|(span, _)| span.start + 10 * MARGIN).max().unwrap_or(0);
        let end = (reach..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
        let (text, lines) = (&text[..end], LineIndex::new(&text[..end]));
        let mut imported = FxHashMap::default();
        for label in
            diagnostics.iter().flat_map(|own| own.origin.iter().chain(&own.related_elsewhere))
        {
            imported.entry(label.file.id).or_insert_with(|| LineIndex::new(&label.file.text));
        }
        diagnostics.iter().map(move |diagnostic| {
            let argument = diagnostic.argument.as_ref();
            let argument = argument.map(|own| (own.flag, &*own.text, LineIndex::new(&own.text)));
            let (name, text, lines) = match &argument {
                Some((flag, text, lines)) => (*flag, *text, lines),
                None => (file, text, &lines),
            };
            let own = Frame { name, text, lines, labels: diagnostic.labels().collect() };
            diagnostic.render_in(own, &imported, colour)
        })
    }

    /// Its own label, and then the related ones.
    fn labels(&self) -> impl Iterator<Item = (Span, &str)> {
        let related = self.related.iter().map(|label| (label.span, label.message.as_str()));
        std::iter::once((self.span, self.label.as_deref().unwrap_or("here"))).chain(related)
    }

    fn render_in<'a>(
        &'a self,
        own: Frame<'a>,
        imported: &'a FxHashMap<FileId, LineIndex<'a>>,
        colour: bool,
    ) -> String {
        let mut frames: Vec<Frame> = Vec::new();
        for label in self.origin.iter().chain(&self.related_elsewhere) {
            let (name, text, lines) =
                (&*label.file.name, &*label.file.text, &imported[&label.file.id]);
            let at = frames.iter().position(|frame| frame.name == name).unwrap_or(frames.len());
            frames.extend((at == frames.len()).then(|| Frame {
                name,
                text,
                lines,
                labels: vec![],
            }));
            frames[at].labels.push((label.span, &label.message));
        }
        let name: String = own.name.chars().map(printable).collect();
        let has_text = !own.text.is_empty();
        frames.insert(if self.origin.is_some() { frames.len() } else { 0 }, own);
        let drawings = frames.iter().enumerate().map(|(position, frame)| {
            let tint = if position == 0 { self.tint() } else { Color::Blue };
            frame.draw(tint, if position + 1 == frames.len() { &self.hints } else { &[] }, colour)
        });
        let heading = format!("{}[{}]", self.severity.as_str(), self.code);
        let heading = heading.fg(colour.then_some(self.tint()));
        match drawings.collect::<Option<String>>().filter(|_| has_text) {
            Some(drawing) => format!("{heading}: {}\n{drawing}", self.message),
            None => {
                let hints = self.hints.iter().flat_map(|hint| ["  Help: ", hint, "\n"]);
                format!("{heading}: {name}: {}\n{}", self.message, hints.collect::<String>())
            }
        }
    }

    fn tint(&self) -> Color {
        if self.severity == Severity::Error { Color::Red } else { Color::Yellow }
    }
}

/// The labels of a diagnostic in one text. The first is the main one.
struct Frame<'a> {
    name: &'a str,
    text: &'a str,
    lines: &'a LineIndex<'a>,
    labels: Vec<(Span, &'a str)>,
}

impl Frame<'_> {
    fn draw(&self, tint: Color, hints: &[String], colour: bool) -> Option<String> {
        let Self { name, text, lines, labels } = self;
        let name: String = name.chars().map(printable).collect();
        let excerpt = Excerpt::new(text, lines, labels.iter().map(|(span, _)| *span))?;

        let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
        let mut report = Report::build(ReportKind::Error, 0..0).with_config(config);
        for (span, position) in &excerpt.labels {
            let tint = if *position == 0 { tint } else { Color::Blue };
            report.add_label(
                Label::new(span.clone()).with_message(labels[*position].1).with_color(tint),
            );
        }
        report.with_helps(hints);
        let mut drawn = Vec::new();
        report.finish().write(Source::from(&excerpt.text), &mut drawn).ok()?;
        let at = lines.position(labels[0].0.start);
        let place = format!("{name}:{}:{}", at.line, at.column);
        Some(excerpt.reframe(str::from_utf8(&drawn).ok()?, &place, colour))
    }
}

/// Only the lines that have a label, so that drawing costs little in a large file. A very long
/// line is cut.
#[derive(Default)]
struct Excerpt {
    text: String,
    /// The number that each of its lines has in the file.
    numbers: Vec<usize>,
    /// Where each label is in the excerpt, with its position in the list. Sorted.
    labels: Vec<(Range<usize>, usize)>,
}

impl Excerpt {
    fn new(text: &str, lines: &LineIndex, spans: impl Iterator<Item = Span>) -> Option<Self> {
        let numbered = spans
            .enumerate()
            .map(|(position, span)| (lines.position(span.start).line, position, span));
        let mut numbered: Vec<_> = numbered.collect();
        numbered.sort_unstable();
        let mut excerpt = Self::default();
        for on_line in numbered.chunk_by(|first, second| first.0 == second.0) {
            let (number, _, anchor) = on_line[0];
            let offsets = excerpt.push_line(text, lines.line(number)?, anchor.start);
            let last = offsets.len() - 1;
            let moved =
                |offset| offsets[offsets.partition_point(|(old, _)| *old < offset).min(last)].1;
            for &(_, position, span) in on_line {
                let start = moved(span.start);
                let width = excerpt.text[start..].chars().next().map_or(0, char::len_utf8);
                if position == 0 || (offsets[0].0..=offsets[last].0).contains(&span.start) {
                    excerpt.labels.push((start..moved(span.end).max(start + width), position));
                }
            }
            excerpt.numbers.push(number);
        }
        excerpt.labels.sort_by_key(|(span, _)| span.start);
        Some(excerpt)
    }

    /// Adds the part of a line around `anchor`, and gives each character's old and new offset.
    fn push_line(&mut self, text: &str, line: Span, anchor: usize) -> Vec<(usize, usize)> {
        let is_long = line.end - line.start > 2 * MARGIN;
        let from = if is_long {
            anchor.min(line.end).saturating_sub(MARGIN).max(line.start)
        } else {
            line.start
        };
        let mut at = (from..line.end).find(|&at| text.is_char_boundary(at)).unwrap_or(line.end);
        if at > line.start {
            self.text.push('…');
        }
        let mut offsets = Vec::new();
        for letter in text[at..line.end].chars().take(2 * MARGIN) {
            offsets.push((at, self.text.len()));
            self.text.push(printable(letter));
            at += letter.len_utf8();
        }
        offsets.push((at, self.text.len()));
        self.text.push_str(if at < line.end { "…\n" } else { " \n" });
        offsets
    }

    /// Gives ariadne's drawing the file's own line numbers, which it has no way to be told.
    fn reframe(&self, drawn: &str, place: &str, colour: bool) -> String {
        let frame = |text: String| text.fg(colour.then_some(FRAME));
        let width = self.numbers.last().map_or(1, |number| number.to_string().len());
        let mut out =
            format!("{} {place} {}\n", frame(format!(" {:width$} ╭─[", "")), frame("]".into()));
        let mut numbers = self.numbers.iter();
        for (gutter, rest) in drawn.lines().filter_map(|line| line.split_once('│')) {
            let mut pieces =
                gutter.split('\x1b').map(|piece| piece.rsplit('m').next().unwrap_or(""));
            let is_source = pieces.any(|piece| piece.contains(|c: char| c.is_ascii_digit()));
            let number = if is_source { numbers.next().map(usize::to_string) } else { None };
            let gutter = frame(format!(" {:>width$} │", number.unwrap_or_default()));
            let _ = writeln!(out, "{gutter}{}", rest.trim_end());
        }
        let _ = writeln!(out, "{}", frame(format!("{}╯", "─".repeat(width + 2))));
        out
    }
}

fn printable(letter: char) -> char {
    if is_unprintable(letter) && letter != '\t' { char::REPLACEMENT_CHARACTER } else { letter }
}
