//! One version of a document. It never changes, and is compiled when it is first needed.

use std::sync::{Arc, Once, OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use pitpn_engine::structure::Invariants;
use pitpn_lang::{CompileOptions, Compiled, Diagnostic, Span, Token};
use tower_lsp_server::ls_types::{Location, Position, Range, TextEdit, Uri};

use crate::analysis::key::Key;
use crate::analysis::runner::Runner;
use crate::support::guard::contain;
use crate::support::text::{Landmarks, Text};

pub(crate) struct Revision {
    pub(crate) uri: Uri,
    /// The client's number for it.
    pub(crate) version: i32,
    pub(crate) text: Text,
    source: OnceLock<String>,
    landmarks: OnceLock<Landmarks>,
    compiled: OnceLock<Compiled>,
    keys: OnceLock<Vec<Option<Key>>>,
    invariants: OnceLock<Invariants>,
    invariants_begun: Once,
}

/// Compiles a text. A fault in the compiler is an error of that text.
pub(crate) fn compile(source: &str) -> Compiled {
    let compile = || Ok(pitpn_lang::compile(source, &CompileOptions::default()));
    contain(compile).unwrap_or_else(|why| {
        let mut nothing = Compiled::default();
        nothing.diagnostics.push(Diagnostic::error("internal", Span::default(), why));
        nothing
    })
}

impl Revision {
    pub(crate) fn new(uri: Uri, version: i32, text: Text) -> Self {
        let (source, landmarks, compiled, keys, invariants) = Default::default();
        Self {
            uri,
            version,
            text,
            source,
            landmarks,
            compiled,
            keys,
            invariants,
            invariants_begun: Once::new(),
        }
    }

    pub(crate) fn source(&self) -> &str {
        self.source.get_or_init(|| self.text.to_source())
    }

    /// May take a while, so never call it on the protocol's thread.
    pub(crate) fn compiled(&self) -> &Compiled {
        self.compiled.get_or_init(|| compile(self.source()))
    }

    /// The key of each query that is free of errors.
    pub(crate) fn keys(&self, runner: &Runner) -> &[Option<Key>] {
        self.keys.get_or_init(|| {
            let compiled = self.compiled();
            let net = compiled.net.clone().map(|net| runner.store().intern(net));
            let queries = compiled.queries.iter().map(|named| named.query.clone());
            queries.map(|query| Some(Key { net: net.clone()?, query: Arc::new(query?) })).collect()
        })
    }

    /// The net's invariants, if they are known or can be found within the time.
    pub(crate) fn invariants(self: &Arc<Self>, patience: Duration) -> Option<&Invariants> {
        let net = self.compiled().net.clone()?;
        self.invariants_begun.call_once(|| {
            let (revision, (done, finished)) = (self.clone(), mpsc::channel());
            let find = move || done.send(revision.invariants.set(Invariants::of(&net)).is_ok());
            if thread::Builder::new().name("invariants".into()).spawn(find).is_ok() {
                finished.recv_timeout(patience).ok();
            }
        });
        self.invariants.get()
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.source().get(span.range()).unwrap_or_default()
    }

    /// The tokens that start before the offset.
    pub(crate) fn tokens_before(&self, offset: usize) -> &[Token] {
        let tokens = &self.compiled().tokens;
        &tokens[..tokens.partition_point(|token| token.span.start < offset)]
    }

    pub(crate) fn offset(&self, position: Position) -> usize {
        self.text.offset(position)
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        let source = self.source();
        let landmarks = self.landmarks.get_or_init(|| Landmarks::new(source, self.text.encoding));
        Range::new(landmarks.position(source, span.start), landmarks.position(source, span.end))
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub(crate) fn edit(&self, span: Span, text: impl Into<String>) -> TextEdit {
        TextEdit::new(self.range(span), text.into())
    }
}

/// Whether two spans share a byte or an end.
pub(crate) fn meet(one: Span, other: Span) -> bool {
    one.start <= other.end && other.start <= one.end
}
