//! The files that a model includes.
//!
//! Their spans follow the model's own and each other's, so that one span can point into any of them.

use std::path::Path;
use std::rc::Rc;

use pitpn_lang::{Diagnostic, Disk, LineIndex, Loader, Span};

use super::{Parsed, limits};
use crate::detect::decode;
use crate::text::{printable, shown};

#[derive(Clone)]
pub(super) struct Included {
    pub(super) name: String,
    pub(super) text: Rc<str>,
    /// Where its spans start.
    pub(super) base: usize,
    /// Where the model includes it.
    tag: Span,
}

pub(super) struct Files<'f> {
    folder: Option<&'f Path>,
    included: Vec<Included>,
    end: usize,
}

impl<'f> Files<'f> {
    pub(super) fn new(folder: Option<&'f Path>, model_bytes: usize) -> Self {
        // A file's name alone has an empty folder, which is the current one.
        let folder = folder.map(|path| if path == Path::new("") { Path::new(".") } else { path });
        Self { folder, included: Vec::new(), end: model_bytes }
    }

    pub(super) fn include(&mut self, name: &str, tag: Span) -> Parsed<Included> {
        limits::INCLUDES.check(self.included.len() + 1, tag)?;
        let refusal = |reason: &str| {
            let message = format!("cannot read the included file {}: {reason}", shown(name));
            Diagnostic::error("included-file", tag, message)
        };
        let folder = self.folder.ok_or_else(|| refusal("the model was not read from a folder"))?;
        // A model from someone else must not be able to quote the user's other files.
        let bytes = Disk::within([folder]).read(&folder.join(name.replace('\\', "/")));
        let bytes =
            bytes.map_err(|reason| refusal(&reason).with_hint("it belongs beside the model"))?;
        let text: Rc<str> = decode(&bytes).map_err(|error| refusal(&error.message))?.text.into();
        let included = Included { name: name.to_owned(), text, base: self.end + 1, tag };
        limits::INCLUDED.spend(&mut self.end, included.text.len() + 1, tag)?;
        self.included.push(included.clone());
        Ok(included)
    }

    /// Moves what points into an included file to where that is included, and names the place.
    pub(super) fn locate(&self, diagnostics: &mut [Diagnostic]) {
        let file_of = |span: Span| self.included.iter().rev().find(|file| file.base <= span.start);
        for diagnostic in diagnostics {
            diagnostic.related.retain(|label| file_of(label.span).is_none());
            let Some(file) = file_of(diagnostic.span) else { continue };
            let at = LineIndex::new(&file.text).position(diagnostic.span.start - file.base);
            let place = format!("{}:{}:{}", printable(&file.name), at.line, at.column);
            diagnostic.message = format!("{place}: {}", diagnostic.message);
            diagnostic.span = file.tag;
        }
    }
}
