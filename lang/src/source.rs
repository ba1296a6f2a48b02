//! The file and the arguments beside it as one text, so that a span alone says where it is.

use std::borrow::Cow;

use crate::compile::CompileOptions;
use crate::diagnostic::{Argument, Diagnostic};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Set,
    Where,
    Ask,
}

pub(crate) struct Source<'a> {
    text: Cow<'a, str>,
    file: Span,
    arguments: Vec<(Flag, Span)>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(file: &'a str, options: &CompileOptions) -> Self {
        let mut text = Cow::Borrowed(file);
        let arguments = (options.set.iter().map(|own| (Flag::Set, own)))
            .chain(options.restrictions.iter().map(|own| (Flag::Where, own)))
            .chain(options.ask.iter().map(|own| (Flag::Ask, own)))
            .map(|(flag, own)| {
                text.to_mut().extend(["\n", own]);
                (flag, Span::new(text.len() - own.len(), text.len()))
            })
            .collect();
        Self { text, file: Span::new(0, file.len()), arguments }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn file(&self) -> Span {
        self.file
    }

    pub(crate) fn arguments(&self) -> impl Iterator<Item = (Flag, Span)> {
        self.arguments.iter().copied()
    }

    /// Makes a diagnostic's spans count from the start of the text that it is about, and drops
    /// what points into any other.
    pub(crate) fn localize(&self, diagnostic: &mut Diagnostic) {
        let argument = self.arguments().find(|(_, span)| span.touches(diagnostic.span.start));
        let home = argument.map_or(self.file, |(_, span)| span);
        let shift = |span: &mut Span| {
            let is_inside = home.touches(span.start) && home.touches(span.end);
            if is_inside {
                *span = Span::new(span.start - home.start, span.end - home.start);
            }
            is_inside
        };
        shift(&mut diagnostic.span);
        diagnostic.related.retain_mut(|label| shift(&mut label.span));
        diagnostic.fixes.retain_mut(|fix| fix.edits.iter_mut().all(|edit| shift(&mut edit.span)));
        diagnostic.argument = argument.map(|(flag, span)| {
            let flag = match flag {
                Flag::Set => "--set",
                Flag::Where => "--where",
                Flag::Ask => "--ask",
            };
            Argument { flag, text: self.text[span.range()].to_owned() }
        });
    }
}
