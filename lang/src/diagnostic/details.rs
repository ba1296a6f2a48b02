//! Errors and warnings, with their places and remedies.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::files::SourceFile;
use crate::text::Span;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The net, or one query, cannot be used.
    Error,
    /// It can be used, but may not be what was meant.
    Warning,
}

impl Severity {
    /// `error` or `warning`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// An error or a warning. Its fields are those of [`Details`], boxed to keep a `Result` small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

/// What a [`Diagnostic`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Details {
    /// How much it matters.
    pub severity: Severity,
    /// Its kind, such as `unknown-name`. Codes do not change between releases.
    pub code: &'static str,
    /// The cause, in one line.
    pub message: String,
    /// The place. If that is in an imported file, the instance, use or import that leads there.
    pub span: Span,
    /// What to write under the place.
    pub label: Option<String>,
    /// Other places that have a part in it.
    pub related: Vec<Label>,
    /// What the user could do.
    pub hints: Vec<String>,
    /// Changes that mend it, the likeliest first.
    pub fixes: Vec<Fix>,
    /// The argument whose text all its spans point into, if that is not the file.
    pub argument: Option<Argument>,
    /// The position in [`crate::Compiled::queries`] of the only query that it concerns.
    pub query: Option<usize>,
    /// The place itself, if it is in an imported file.
    pub origin: Option<FileLabel>,
    /// Other places that have a part in it, in imported files.
    pub related_elsewhere: Vec<FileLabel>,
}

/// A place in an imported file, with a remark.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileLabel {
    /// The file.
    pub file: Arc<SourceFile>,
    /// The place in its text.
    pub span: Span,
    /// The remark.
    pub message: String,
}

/// A place with a remark.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// The remark.
    pub message: String,
}

/// A change to the text that mends a mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What a menu calls it.
    pub title: String,
    /// In the order of the text, and not overlapping.
    pub edits: Vec<Edit>,
}

/// One replacement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What goes.
    pub span: Span,
    /// What comes in its place.
    pub text: String,
}

/// Text that was given beside the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Argument {
    /// `--ask`, `--where` or `--set`.
    pub flag: &'static str,
    /// The text.
    pub text: String,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            label: None,
            related: Vec::new(),
            hints: Vec::new(),
            fixes: Vec::new(),
            argument: None,
            query: None,
            origin: None,
            related_elsewhere: Vec::new(),
        }))
    }

    /// A warning at `span`.
    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        let mut warning = Self::error(code, span, message);
        warning.severity = Severity::Warning;
        warning
    }

    /// Whether it is an error.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Sets what is written under its place.
    #[must_use]
    pub fn with_label(mut self, message: impl Into<String>) -> Self {
        self.label = Some(message.into());
        self
    }

    /// Adds another place.
    #[must_use]
    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    /// Adds a hint.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// Adds a fix that puts `text` in place of `span`.
    #[must_use]
    pub fn with_fix(
        mut self,
        title: impl Into<String>,
        span: Span,
        text: impl Into<String>,
    ) -> Self {
        self.fixes.push(Fix { title: title.into(), edits: vec![Edit { span, text: text.into() }] });
        self
    }

    /// Adds the hint to write `text` in place of `span`, and the fix that does so.
    #[must_use]
    pub(crate) fn with_rewrite(self, span: Span, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        let shown = crate::names::shown(text.trim());
        self.with_hint(format!("write {shown}")).with_fix(format!("Write {shown}"), span, text)
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl Fix {
    /// The text after this fix.
    pub fn apply(&self, text: &str) -> String {
        let mut text = text.to_owned();
        self.edits.iter().rev().for_each(|edit| text.replace_range(edit.span.range(), &edit.text));
        text
    }
}
