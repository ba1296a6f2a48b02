//! One version of a document and of what it imports. It is compiled when it is first needed, and
//! never changes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once, OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use pitpn_engine::structure::Invariants;
use pitpn_lang::{CompileOptions, Compiled, Diagnostic, FileId, SourceFile, Span, Token};
use tower_lsp_server::ls_types::{Location, Position, Range, TextEdit, Uri};

use super::library;
use super::sources::{Home, Imports, OpenFile, Sought};
use crate::analysis::key::Key;
use crate::analysis::runner::Runner;
use crate::client::address;
use crate::support::guard::{contain, lock};
use crate::support::text::{Landmarks, Text};

pub(crate) struct Revision {
    pub(crate) uri: Uri,
    /// The client's number for it.
    pub(crate) version: i32,
    pub(crate) text: Text,
    /// `None` if it is no file, and so can import only from `std`.
    pub(crate) home: Option<Arc<Home>>,
    sought: Sought,
    source: OnceLock<String>,
    landmarks: OnceLock<Landmarks>,
    compiled: OnceLock<Compiled>,
    imported: OnceLock<Vec<OnceLock<Option<Imported>>>>,
    keys: OnceLock<Vec<Option<Key>>>,
    invariants: OnceLock<Invariants>,
    invariants_begun: Once,
}

/// How the client is told of places in an imported file.
struct Imported {
    uri: Uri,
    /// If it is open.
    version: Option<i32>,
    landmarks: Landmarks,
}

impl Revision {
    pub(crate) fn new(file: OpenFile, home: Option<Arc<Home>>) -> Self {
        let OpenFile { uri, version, text } = file;
        let (sought, source, landmarks, compiled, imported, keys, invariants) = Default::default();
        Self {
            uri,
            version,
            text,
            home,
            sought,
            source,
            landmarks,
            compiled,
            imported,
            keys,
            invariants,
            invariants_begun: Once::new(),
        }
    }

    pub(crate) fn as_file(&self) -> OpenFile {
        OpenFile { uri: self.uri.clone(), version: self.version, text: self.text.clone() }
    }

    pub(crate) fn source(&self) -> &str {
        self.source.get_or_init(|| self.text.to_source())
    }

    /// May take a while, so never call it on the protocol's thread.
    pub(crate) fn compiled(&self) -> &Compiled {
        self.compiled.get_or_init(|| self.compile(self.source(), &HashMap::new()))
    }

    /// Compiles a text in this one's place, with other texts for the imports that are `replaced`.
    /// A fault in the compiler is an error of that text.
    pub(crate) fn compile(&self, source: &str, replaced: &HashMap<PathBuf, String>) -> Compiled {
        let options = CompileOptions::default();
        let compile = || {
            let Some(home) = &self.home else { return Ok(pitpn_lang::compile(source, &options)) };
            let name = Path::new(home.path.file_name().unwrap_or_default());
            let imports = Imports { home, sought: &self.sought, replaced };
            Ok(pitpn_lang::compile_file(source, name, &options, &imports))
        };
        contain(compile).unwrap_or_else(|why| {
            let mut nothing = Compiled::default();
            nothing.diagnostics.push(Diagnostic::error("internal", Span::default(), why));
            nothing
        })
    }

    /// Whether it has asked for a file whose real path passes the test. One that it has yet to ask
    /// for will be read as it is then.
    pub(crate) fn has_sought(&self, test: impl Fn(&Path) -> bool) -> bool {
        lock(&self.sought).keys().any(|path| test(path))
    }

    /// The key of each query that is free of errors.
    pub(crate) fn keys(&self, runner: &Runner) -> &[Option<Key>] {
        self.keys.get_or_init(|| {
            let compiled = self.compiled();
            let net = compiled.net.clone().map(|net| runner.store().intern(net));
            let queries = compiled.queries.iter().map(|named| named.query.clone());
            queries
                .map(|query| {
                    Some(Key { net: net.clone()?, query: Arc::new(query?), unit: compiled.unit })
                })
                .collect()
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

    /// The text of this file or of an imported one.
    pub(crate) fn source_of(&self, file: FileId) -> &str {
        self.compiled().file(file).map_or(self.source(), |file| &file.text)
    }

    /// The real path of this file or of an imported one.
    pub(crate) fn path_of(&self, file: FileId) -> Option<&Path> {
        match self.compiled().file(file) {
            Some(file) => file.path.as_deref(),
            None => Some(&self.home.as_ref()?.real_path),
        }
    }

    /// The client's number for that text, if the file is open.
    pub(crate) fn version_of(&self, file: FileId) -> Option<i32> {
        if file == FileId::MAIN { Some(self.version) } else { self.imported(file)?.version }
    }

    /// A place in this file or in an imported one.
    pub(crate) fn locate(&self, at: pitpn_lang::Location) -> Option<Location> {
        if at.file == FileId::MAIN {
            return Some(self.location(at.span));
        }
        let Imported { uri, landmarks, .. } = self.imported(at.file)?;
        let position = |offset| landmarks.position(self.source_of(at.file), offset);
        Some(Location::new(uri.clone(), Range::new(position(at.span.start), position(at.span.end))))
    }

    fn imported(&self, id: FileId) -> Option<&Imported> {
        let files = &self.compiled().files;
        let all = self.imported.get_or_init(|| files.iter().map(|_| OnceLock::new()).collect());
        let position = id.0.checked_sub(1)?;
        all.get(position)?.get_or_init(|| self.find(&files[position])).as_ref()
    }

    fn find(&self, file: &SourceFile) -> Option<Imported> {
        let open = file.path.as_ref().and_then(|path| lock(&self.sought).get(path)?.clone());
        let version = open.as_ref().map(|open| open.version);
        let uri = match (open, &file.path, &self.home) {
            (Some(open), ..) => open.uri,
            (None, Some(path), Some(home)) => address::of_path(&home.spelling(&file.name, path))?,
            _ => address::of_path(&library::copy_of(file)?)?,
        };
        Some(Imported { uri, version, landmarks: Landmarks::new(&file.text, self.text.encoding) })
    }

    pub(crate) fn edit(&self, span: Span, text: impl Into<String>) -> TextEdit {
        TextEdit::new(self.range(span), text.into())
    }
}

/// Whether two spans share a byte or an end.
pub(crate) fn meet(one: Span, other: Span) -> bool {
    one.start <= other.end && other.start <= one.end
}
