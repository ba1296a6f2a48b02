//! Diagnostics drawn for a terminal.

use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::{Diagnostic, Severity};
use crate::names::is_unprintable;
use crate::text::{LineIndex, Span};

/// How many bytes of a long line are shown on either side of a place.
const MARGIN: usize = 120;

impl Diagnostic {
    /// Draws it against the `text` of the file named `file`, or against its own argument.
    pub fn render(&self, file: &str, text: &str, colour: bool) -> String {
        let (name, text) = self.argument.as_ref().map_or((file, text), |own| (own.flag, &own.text));
        let name: String = name.chars().map(printable).collect();
        let (severity, message) = (self.severity.as_str(), &self.message);
        let lines = LineIndex::new(text);
        let at = lines.position(self.span.start);
        let plain = |place: &str| {
            let hints: String = self.hints.iter().map(|hint| format!("  Help: {hint}\n")).collect();
            format!("{severity}[{}]: {place}: {message}\n{hints}", self.code)
        };
        if text.is_empty() {
            return plain(&name);
        }
        let place = format!("{name}:{}:{}", at.line, at.column);
        self.draw(&place, &lines, text, colour).unwrap_or_else(|| plain(&place))
    }

    fn draw(&self, place: &str, lines: &LineIndex, text: &str, colour: bool) -> Option<String> {
        let related = self.related.iter().map(|label| (label.span, label.message.as_str()));
        let own = (self.span, self.label.as_deref().unwrap_or("here"));
        let labels: Vec<_> = std::iter::once(own).chain(related).collect();
        let excerpt = Excerpt::new(text, lines, labels.iter().map(|(span, _)| *span))?;

        let tint = if self.severity == Severity::Error { Color::Red } else { Color::Yellow };
        let heading = format!("{}[{}]", self.severity.as_str(), self.code);
        let (on, off) = match self.severity {
            _ if !colour => ("", ""),
            Severity::Error => ("\x1b[31m", "\x1b[0m"),
            Severity::Warning => ("\x1b[33m", "\x1b[0m"),
        };
        let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
        let mut report =
            Report::build(ReportKind::Error, excerpt.spans[0].clone()?).with_config(config);
        let mut shown: Vec<_> = (excerpt.spans.iter().zip(&labels).enumerate())
            .filter_map(|(position, (span, (_, message)))| Some((span.clone()?, position, message)))
            .collect();
        shown.sort_by_key(|(span, ..)| span.start);
        for (span, position, message) in shown {
            let tint = if position == 0 { tint } else { Color::Blue };
            report.add_label(Label::new(span).with_message(message).with_color(tint));
        }
        report.with_helps(&self.hints);
        let mut drawn = Vec::new();
        let source = Source::from(&excerpt.text).with_display_line_offset(excerpt.first_line - 1);
        report.finish().write(source, &mut drawn).ok()?;

        // The first two lines are written here: the place counts columns in the uncut line.
        let drawn = String::from_utf8(drawn).ok()?;
        let mut drawn = drawn.lines().skip(1);
        let (frame, _) = drawn.next()?.split_once("<unknown>")?;
        let body: String = drawn.flat_map(|line| [line.trim_end(), "\n"]).collect();
        Some(format!("{on}{heading}{off}: {}\n{frame}{place} ]\n{body}", self.message))
    }
}

/// The lines from the first label to the last, all left blank but those that a label is on.
/// Drawing then costs little in a large file, and a very long line is cut.
struct Excerpt {
    text: String,
    first_line: usize,
    /// Where each label is in the excerpt, unless it was cut away.
    spans: Vec<Option<Range<usize>>>,
}

impl Excerpt {
    fn new(text: &str, lines: &LineIndex, spans: impl Iterator<Item = Span>) -> Option<Self> {
        let numbered: Vec<_> = spans.map(|span| (lines.position(span.start).line, span)).collect();
        let mut numbers: Vec<_> = numbered.iter().map(|(number, _)| *number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let first_line = *numbers.first()?;
        let mut excerpt =
            Self { text: String::new(), first_line, spans: vec![None; numbered.len()] };
        let mut reached = first_line;
        for number in numbers {
            excerpt.text.extend(std::iter::repeat_n('\n', number - reached));
            reached = number;
            let on_line =
                || numbered.iter().enumerate().filter(move |(_, (own, _))| *own == number);
            let (line, (_, (_, anchor))) = (lines.line(number)?, on_line().next()?);
            let offsets = excerpt.push_line(text, line, anchor.start);
            let find = |offset: usize| {
                offsets.partition_point(|(own, _)| *own < offset).min(offsets.len() - 1)
            };
            for (position, (_, span)) in on_line() {
                let is_shown = (offsets[0].0..=offsets[offsets.len() - 1].0).contains(&span.start);
                let (start, end) = (offsets[find(span.start)].1, offsets[find(span.end)].1);
                let width = excerpt.text[start..].chars().next().map_or(0, char::len_utf8);
                excerpt.spans[position] =
                    (is_shown || position == 0).then_some(start..end.max(start + width));
            }
        }
        Some(excerpt)
    }

    /// Adds the part of a line around `anchor`, and gives each character's old and new offset.
    fn push_line(&mut self, text: &str, line: Span, anchor: usize) -> Vec<(usize, usize)> {
        let from = if line.end - line.start > 2 * MARGIN {
            anchor.min(line.end).saturating_sub(MARGIN)
        } else {
            0
        };
        let letters =
            text[line.range()].char_indices().map(|(at, letter)| (line.start + at, letter));
        if from > line.start {
            self.text.push('…');
        }
        let (mut offsets, mut end) = (Vec::new(), line.start);
        for (at, letter) in letters.skip_while(|(at, _)| *at < from).take(2 * MARGIN) {
            offsets.push((at, self.text.len()));
            self.text.push(printable(letter));
            end = at + letter.len_utf8();
        }
        offsets.push((end, self.text.len()));
        self.text.push(if end < line.end { '…' } else { ' ' });
        offsets
    }
}

fn printable(letter: char) -> char {
    if is_unprintable(letter) && letter != '\t' { char::REPLACEMENT_CHARACTER } else { letter }
}
