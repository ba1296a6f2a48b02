//! From a file in any format to a compiled model and its diagnostics.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use pitpn_engine::Net;
use pitpn_formats::{Format, ImportOptions};
use pitpn_lang::{Bundle, CompileOptions, Compiled, Diagnostic, Disk, LineIndex, Span, limits};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::status::Failure;
use crate::terminal;

/// Whether the path stands for standard input.
pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file.
pub(crate) fn label(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// A file's bytes. One byte past the limit is enough for the decoder to refuse an endless file.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    read_up_to(path, limits::FILE_BYTES as u64 + 1)
}

/// The text of saved answers. A long run makes that far larger than a model may be.
pub(crate) fn read_saved(path: &Path) -> Result<Result<String, String>, String> {
    const MOST_BYTES: usize = 1 << 30;
    let bytes = read_up_to(path, MOST_BYTES as u64 + 1)?;
    Ok(match bytes.len() {
        size if size > MOST_BYTES => Err("the file is larger than the limit of 1 GiB".to_owned()),
        size if size > limits::FILE_BYTES => {
            String::from_utf8(bytes).map_err(|_| "a file this large must be UTF-8".to_owned())
        }
        _ => pitpn_lang::decode(&bytes).map(|it| it.text).map_err(|why| why.message.clone()),
    })
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let all = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        reader.take(most).read_to_end(&mut bytes).map(|_| bytes)
    };
    let bytes = if is_stdin(path) {
        all(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| all(&mut file))
    };
    bytes.map_err(|error| format!("cannot read {}: {}", label(path), terminal::reason(&error)))
}

/// A text, and the diagnostics that point into it.
#[derive(Default)]
pub(crate) struct Annotated {
    pub(crate) label: String,
    pub(crate) text: String,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Annotated {
    /// Draws the diagnostics on standard error.
    pub(crate) fn print(&self) {
        let (label, colour) = (terminal::printable(&self.label), terminal::stderr_has_colour());
        let drawings = Diagnostic::render_all(&self.diagnostics, &label, &self.text, colour);
        for (diagnostic, drawing) in self.diagnostics.iter().zip(drawings) {
            if self.text.is_empty() && diagnostic.argument.is_none() {
                terminal::error(&without_place(&self.label, diagnostic));
            } else {
                terminal::write_stderr(&drawing);
            }
        }
    }

    fn json(&self) -> Vec<Value> {
        let lines = LineIndex::new(&self.text);
        let one = |diagnostic: &Diagnostic| {
            let (source, span, own_text) = match (&diagnostic.origin, &diagnostic.argument) {
                (Some(origin), _) => (&*origin.file.name, origin.span, Some(&origin.file.text)),
                (None, Some(argument)) => (argument.flag, diagnostic.span, Some(&argument.text)),
                (None, None) => (&*self.label, diagnostic.span, None),
            };
            let own_lines = own_text.map(|text| LineIndex::new(text));
            let [start, end] =
                [span.start, span.end].map(|at| own_lines.as_ref().unwrap_or(&lines).position(at));
            json!({
                "severity": diagnostic.severity.as_str(),
                "code": diagnostic.code,
                "message": diagnostic.message,
                "line": start.line,
                "column": start.column,
                "end_line": end.line,
                "end_column": end.column,
                "hints": diagnostic.hints,
                "source": source,
            })
        };
        self.diagnostics.iter().map(one).collect()
    }
}

const UNREADABLE: &str = "unreadable-file";

/// The message about a file that has no text to point into.
fn without_place(label: &str, diagnostic: &Diagnostic) -> String {
    let mut lines = vec![match diagnostic.code {
        UNREADABLE => diagnostic.message.clone(),
        _ => format!("{label}: {}", diagnostic.message),
    }];
    lines.extend(diagnostic.hints.iter().cloned());
    lines.join("\n")
}

/// All the .pitpn text that a model is compiled from.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Sources {
    text: String,
    #[serde(default, skip_serializing_if = "Bundle::is_empty")]
    imports: Bundle,
}

impl Sources {
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.text.as_str()).chain(self.imports.texts())
    }
}

/// A model as far as it could be read.
#[derive(Default)]
pub(crate) struct Model {
    /// The file as it was saved.
    file: Annotated,
    /// Whether the file was read and taken for .pitpn.
    pub(crate) is_native: bool,
    /// The file as .pitpn, if it is in another format.
    pub(crate) imported: Option<Annotated>,
    /// Without its diagnostics, which are kept with their text.
    pub(crate) compiled: Compiled,
}

impl Model {
    pub(crate) fn load(path: &Path, options: &CompileOptions) -> Self {
        Self::load_choosing(path, options, None)
    }

    /// `net` says which net to take from a file that has several.
    pub(crate) fn load_choosing(path: &Path, options: &CompileOptions, net: Option<&str>) -> Self {
        let mut model = Self::default();
        model.file.label = label(path);
        let bytes = read(path).map_err(|why| Diagnostic::error(UNREADABLE, Span::default(), why));
        match bytes.and_then(|bytes| pitpn_formats::decode(&bytes)) {
            Ok(decoded) => model.file.text = decoded.text,
            Err(refusal) => {
                model.file.diagnostics.push(refusal);
                return model;
            }
        }
        match detect(path, &model.file.text) {
            Some(format) => {
                let mut source = ImportOptions::default();
                source.folder = path.parent().map(Path::to_owned);
                source.net = net.map(str::to_owned);
                model.import(format, &source, options);
            }
            None => {
                model.is_native = true;
                model.compiled =
                    pitpn_lang::compile_file(&model.file.text, path, options, &Disk::anywhere());
                model.file.diagnostics = std::mem::take(&mut model.compiled.diagnostics);
            }
        }
        let is_void = |net: &Arc<Net>| {
            net.places.is_empty() && net.transitions.is_empty() && net.params.is_empty()
        };
        if options.ask.is_some() && model.compiled.net.take_if(|net| is_void(net)).is_some() {
            let why = "there is no net to ask about: the file has no place and no transition";
            model.file.diagnostics.push(Diagnostic::error("empty-file", Span::default(), why));
        }
        model
    }

    /// Compiles a model that was loaded before, without reading a file or repeating its warnings.
    pub(crate) fn restore(path: &Path, sources: &Sources, options: &CompileOptions) -> Self {
        let mut model = Self::default();
        (model.file.label, model.file.text) = (label(path), sources.text.clone());
        model.compiled = sources.imports.compile(&sources.text, options);
        model.file.diagnostics = std::mem::take(&mut model.compiled.diagnostics);
        model.file.diagnostics.retain(Diagnostic::is_error);
        model
    }

    pub(crate) fn sources(&self) -> Sources {
        let text = self.imported.as_ref().unwrap_or(&self.file).text.clone();
        Sources { imports: Bundle::of(&text, &self.compiled), text }
    }

    /// The same sources with other options.
    pub(crate) fn compile_again(&self, options: &CompileOptions) -> Compiled {
        let Sources { text, imports } = self.sources();
        imports.compile(&text, options)
    }

    /// Loads a model for a command that asks none of its queries, and prints its diagnostics.
    pub(crate) fn load_net(path: &Path, set: &[String]) -> Result<(Self, Arc<Net>), Failure> {
        let mut options = CompileOptions::default();
        options.set = set.to_vec();
        let mut model = Self::load(path, &options);
        model.ignore_queries(|_| true);
        // A strategy that no query names may be there for `simulate --under`.
        model.file.diagnostics.retain(|diagnostic| diagnostic.code != "unused-strategy");
        model.print_diagnostics();
        let net = model.compiled.net.clone().filter(|_| !model.has_errors());
        Ok((model, net.ok_or(Failure::Reported)?))
    }

    fn import(&mut self, format: Format, source: &ImportOptions, options: &CompileOptions) {
        let imported = match pitpn_formats::import_with(&self.file.text, format, source) {
            Ok(imported) => imported,
            Err(diagnostics) => return self.file.diagnostics = diagnostics,
        };
        self.file.diagnostics = imported.warnings;
        self.compiled = pitpn_lang::compile(&imported.source, options);
        let mut diagnostics = std::mem::take(&mut self.compiled.diagnostics);
        // The user cannot act on a lint in a text that exists only here.
        diagnostics.retain(Diagnostic::is_error);
        let label = format!("{} (imported)", self.file.label);
        self.imported = Some(Annotated { label, text: imported.source, diagnostics });
    }

    pub(crate) fn label(&self) -> &str {
        &self.file.label
    }

    /// Drops the diagnostics of the queries at these positions, which will not be asked.
    pub(crate) fn ignore_queries(&mut self, is_ignored: impl Fn(usize) -> bool) {
        for text in std::iter::once(&mut self.file).chain(&mut self.imported) {
            text.diagnostics.retain(|diagnostic| !diagnostic.query.is_some_and(&is_ignored));
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.texts().flat_map(|text| &text.diagnostics).any(Diagnostic::is_error)
    }

    pub(crate) fn print_diagnostics(&self) {
        self.texts().for_each(Annotated::print);
    }

    pub(crate) fn diagnostics_json(&self) -> Value {
        self.texts().flat_map(Annotated::json).collect()
    }

    fn texts(&self) -> impl Iterator<Item = &Annotated> {
        std::iter::once(&self.file).chain(&self.imported)
    }
}

/// The other tool's format that a file is in, if any.
pub(crate) fn detect(path: &Path, text: &str) -> Option<Format> {
    pitpn_formats::detect(Some(path).filter(|path| !is_stdin(path)), text)
}

/// The message for a name that is not among the `known` ones.
pub(crate) fn no_such<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 20;
    let mut known: Vec<_> = known.take(MOST_LISTED + 1).collect();
    if let Some(beyond) = known.get_mut(MOST_LISTED) {
        *beyond = "…";
    }
    let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    format!("there is no {kind} named `{name}`\ndeclared: {known}")
}
