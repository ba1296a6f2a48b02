//! Reads the files that a model imports, and those that they import.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::encoding::decode;
use crate::files::FileId;
use crate::limits;
use crate::loader::{Loader, without_dots};
use crate::names::shown;
use crate::reporter::{Owner, Reporter};
use crate::source::Source;
use crate::syntax::tree::{Import, Item, ItemKind};
use crate::syntax::{Parsed, parse_file};
use crate::text::Span;

/// The modules of the standard library: the name that `import` takes, and the text.
pub const STD_MODULES: &[(&str, &str)] =
    &[("std.scheduling", include_str!("../std/scheduling.pitpn"))];

/// What tells one file from another.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Module(usize),
    File(PathBuf),
}

/// A file that is being read.
struct Target {
    identity: Identity,
    name: PathBuf,
}

struct Importer<'a, 's> {
    loader: &'a dyn Loader,
    source: &'a mut Source<'s>,
    parsed: &'a mut Parsed,
    reporter: &'a mut Reporter,
    read: FxHashMap<Identity, FileId>,
    /// The main file, and each import that leads from it to the file in hand.
    chain: Vec<Target>,
    /// The import in the main file that is being followed.
    outermost: Span,
    unread: Vec<PathBuf>,
}

/// Adds every imported file to the source and the trees. Gives the paths that could not be read.
pub(crate) fn read_imports(
    path: &Path,
    loader: &dyn Loader,
    source: &mut Source,
    parsed: &mut Parsed,
    reporter: &mut Reporter,
) -> Vec<PathBuf> {
    if !parsed.items().iter().any(|item| as_import(item).is_some()) {
        return Vec::new();
    }
    let main = Target { identity: Identity::File(loader.identify(path)), name: path.to_owned() };
    let (read, outermost, unread) = Default::default();
    let mut importer =
        Importer { loader, source, parsed, reporter, read, chain: vec![main], outermost, unread };
    importer.follow_imports(FileId::MAIN);
    importer.unread
}

/// The path between the quotes of an import. One written on Windows means the same elsewhere.
pub(crate) fn written_path(quoted: &str) -> String {
    let mut letters = quoted.chars();
    let _quotes = (letters.next(), letters.next_back());
    letters.as_str().replace('\\', "/")
}

fn as_import(item: &Item) -> Option<&Import> {
    match &item.kind {
        ItemKind::Import(import) => Some(import),
        _ => None,
    }
}

impl Importer<'_, '_> {
    fn follow_imports(&mut self, file: FileId) {
        for position in 0..self.parsed.files[file.0].items.len() {
            let item = &self.parsed.files[file.0].items[position];
            let Some(import) = as_import(item).filter(|_| !self.reporter.is_full()) else {
                continue;
            };
            let (span, target) = (import.span, self.target(import));
            if file == FileId::MAIN {
                self.outermost = span;
            }
            match target.and_then(|target| self.import(target, span)) {
                Ok(imported) => as_import(&self.parsed.files[file.0].items[position])
                    .into_iter()
                    .for_each(|import| import.file.set(Some(imported))),
                Err(error) => {
                    self.parsed.cut_short = true;
                    self.reporter.report(Owner::Net, error);
                }
            }
        }
    }

    fn target(&self, import: &Import) -> Result<Target, Diagnostic> {
        let text = self.source.text();
        if import.module.is_empty() {
            let relative = written_path(&text[import.span.range()]);
            let Some(Target { identity: Identity::File(importer), name }) = self.chain.last()
            else {
                return Err(error(import.span, "a module of `std` imports only others"));
            };
            let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(&relative);
            let identity = Identity::File(self.loader.identify(&beside(importer)));
            return Ok(Target { identity, name: without_dots(&beside(name)) });
        }
        let parts: Vec<_> = import.module.iter().map(|name| name.text(text)).collect();
        let name = parts.join(".");
        if let Some(module) = STD_MODULES.iter().position(|(known, _)| *known == name) {
            return Ok(Target { identity: Identity::Module(module), name: name.into() });
        }
        let error = error(import.span, format!("there is no module {}", shown(&name)));
        let known: Vec<_> = STD_MODULES.iter().map(|(known, _)| shown(known)).collect();
        Err(match parts[0] == "std" {
            true => error.with_hint(format!("`std` has {}", known.join(", "))),
            false => {
                let file = name.strip_suffix(".pitpn").unwrap_or(&name);
                error.with_rewrite(import.span, format!("\"{file}.pitpn\""))
            }
        })
    }

    fn import(&mut self, target: Target, span: Span) -> Result<FileId, Diagnostic> {
        if let Some(start) = self.chain.iter().position(|own| own.identity == target.identity) {
            let circle = self.chain[start..].iter().chain([&self.chain[start]]);
            let names: Vec<_> = circle.map(|own| shown(&own.name.to_string_lossy())).collect();
            let message = format!("the imports form a cycle: {}", names.join(" imports "));
            return Err(Diagnostic::error("cycle", span, message)
                .with_hint("move what both need into a file of its own"));
        }
        if let Some(&known) = self.read.get(&target.identity) {
            return Ok(known);
        }
        let past = |what: String| Err(Diagnostic::error("limit", span, what));
        if self.chain.len() > limits::NESTING {
            return past(format!(
                "imports are nested more deeply than the limit of {}",
                limits::NESTING
            ));
        }
        if self.read.len() + self.unread.len() >= limits::FILES {
            return past(format!(
                "the model imports more than the limit of {} files",
                limits::FILES
            ));
        }
        let name = target.name.to_string_lossy().into_owned();
        let (path, text) = match &target.identity {
            Identity::Module(module) => (None, STD_MODULES[*module].1.to_owned()),
            Identity::File(path) => (Some(path.clone()), self.text(path, &name, span)?),
        };
        if self.source.text().len() + text.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            return past(format!("the files together are larger than the limit of {limit} MiB"));
        }
        let (id, extent) = self.source.add_file(name, path, text, self.outermost);
        parse_file(self.source.text(), extent, self.parsed, self.reporter);
        self.read.insert(target.identity.clone(), id);
        self.chain.push(target);
        self.follow_imports(id);
        self.chain.pop();
        Ok(id)
    }

    fn text(&mut self, path: &Path, name: &str, span: Span) -> Result<String, Diagnostic> {
        let cannot = |why: &str| format!("cannot import {}: {why}", shown(name));
        let bytes = self.loader.read(path).map_err(|why| {
            error(span, cannot(&why))
                .with_hint("the path counts from the folder of the importing file")
        });
        let decoded = bytes.and_then(|bytes| {
            decode(&bytes).map_err(|mut refusal| {
                (refusal.span, refusal.message) = (span, cannot(&refusal.message));
                refusal
            })
        });
        decoded.map(|decoded| decoded.text).inspect_err(|_| self.unread.push(path.to_owned()))
    }
}

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("bad-import", span, message)
}
