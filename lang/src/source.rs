//! The main file, the arguments beside it and the imported files as one text, so that a span alone
//! says where it is.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::{Argument, Diagnostic, FileLabel, Label};
use crate::files::{FileId, Location, SourceFile};
use crate::options::CompileOptions;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Set,
    Where,
    Ask,
}

pub(crate) struct Source<'a> {
    text: Cow<'a, str>,
    main: Span,
    arguments: Vec<(Flag, Span)>,
    imported: Vec<Imported>,
}

struct Imported {
    file: Arc<SourceFile>,
    span: Span,
    /// The import in the main file that first led to it.
    import: Span,
}

impl<'a> Source<'a> {
    pub(crate) fn new(main: &'a str, options: &CompileOptions) -> Self {
        let (text, main) = (Cow::Borrowed(main), Span::new(0, main.len()));
        let mut source = Self { text, main, arguments: Vec::new(), imported: Vec::new() };
        source.arguments = (options.set.iter().map(|own| (Flag::Set, own)))
            .chain(options.restrictions.iter().map(|own| (Flag::Where, own)))
            .chain(options.ask.iter().map(|own| (Flag::Ask, own)))
            .map(|(flag, own)| (flag, source.append(own)))
            .collect();
        source
    }

    fn append(&mut self, part: &str) -> Span {
        self.text.to_mut().extend(["\n", part]);
        Span::new(self.text.len() - part.len(), self.text.len())
    }

    pub(crate) fn add_file(
        &mut self,
        name: String,
        path: Option<PathBuf>,
        text: String,
        import: Span,
    ) -> (FileId, Span) {
        let (id, span) = (FileId(self.imported.len() + 1), self.append(&text));
        let file = Arc::new(SourceFile { id, name, path, text });
        self.imported.push(Imported { file, span, import });
        (id, span)
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn main(&self) -> Span {
        self.main
    }

    pub(crate) fn arguments(&self) -> impl Iterator<Item = (Flag, Span)> {
        self.arguments.iter().copied()
    }

    pub(crate) fn files(&self) -> Vec<Arc<SourceFile>> {
        self.imported.iter().map(|own| Arc::clone(&own.file)).collect()
    }

    fn imported_at(&self, span: Span) -> Option<&Imported> {
        self.imported[..self.imported.partition_point(|own| own.span.start <= span.start)].last()
    }

    /// The file of a span and its place there, unless it is in an argument.
    pub(crate) fn locate(&self, span: Span) -> Option<Location> {
        let imported = self.imported_at(span).map(|own| (own.file.id, own.span));
        let (file, home) = imported.unwrap_or((FileId::MAIN, self.main));
        Some(Location { file, span: inside(home, span)? })
    }

    fn file_label(&self, label: &Label) -> Option<FileLabel> {
        let Imported { file, span: home, .. } = self.imported_at(label.span)?;
        let span = inside(*home, label.span)?;
        Some(FileLabel { file: Arc::clone(file), span, message: label.message.clone() })
    }

    /// Moves what a diagnostic says of imported files to the fields for that. If its own place is
    /// in one, it takes that of its outermost cause, which is its last label, or else of the import.
    pub(crate) fn anchor(&self, diagnostic: &mut Diagnostic) {
        let elsewhere = diagnostic.related.iter().filter_map(|label| self.file_label(label));
        diagnostic.related_elsewhere = elsewhere.collect();
        diagnostic.related.retain(|label| self.imported_at(label.span).is_none());
        let Some(imported) = self.imported_at(diagnostic.span) else { return };
        let message = diagnostic.label.take().unwrap_or_else(|| "here".to_owned());
        diagnostic.origin = self.file_label(&Label { span: diagnostic.span, message });
        let import = || Label { span: imported.import, message: "imported here".to_owned() };
        let cause = diagnostic.related.pop().unwrap_or_else(import);
        (diagnostic.span, diagnostic.label) = (cause.span, Some(cause.message));
    }

    /// Makes an anchored diagnostic's spans count from the start of the text that it is about, and
    /// drops what points into any other.
    pub(crate) fn localize(&self, diagnostic: &mut Diagnostic) {
        let argument = self.arguments().find(|(_, span)| span.touches(diagnostic.span.start));
        let home = argument.map_or(self.main, |(_, span)| span);
        let shift = |span: &mut Span| inside(home, *span).map(|own| *span = own).is_some();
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

/// The span counted from the start of `home`, if it lies there.
fn inside(home: Span, span: Span) -> Option<Span> {
    home.covers(span).then(|| Span::new(span.start - home.start, span.end - home.start))
}
