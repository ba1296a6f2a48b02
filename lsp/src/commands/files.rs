//! The commands that read or write files: saving a trace, and importing a model.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use pitpn_lang::report::SavedTrace;
use pitpn_lang::{ClauseKind, Diagnostic, LineIndex, NamedQuery, limits};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{MessageType, Uri};

use crate::client::address::{self, local_path};
use crate::workspace::revision::Revision;
use crate::workspace::session::{Session, own_trace};

/// Keeps a file's name within what every system allows.
const LONGEST_STEM: usize = 50;
const MOST_REASONS: usize = 5;

/// Saves the open trace, or the query's, for `pitpn simulate --replay`.
pub(super) fn save_trace(
    session: &Session,
    uri: &Uri,
    query: Option<&str>,
    target: Option<&Uri>,
) -> Result<Value, String> {
    let view = session.view(uri)?;
    let open = match query {
        Some(query) => own_trace(&view, query)?,
        None => view.open_trace()?.clone(),
    };
    let mut saved = SavedTrace::new(open.trace().clone());
    saved.strategy = strategy_name(&view.revision, view.find(&open.name)?.0);
    saved.query = Some(open.name.clone());
    let text = saved.write(&open.outcome.net);
    let (path, saved_as) = match target {
        Some(target) => {
            let path = local_path(target)?;
            fs::write(&path, text).map_err(|error| cannot("write", &path, &error))?;
            (path, target.as_str().to_owned())
        }
        None => {
            let model =
                local_path(uri).map_err(|_| "Save the model first: its trace goes beside it.")?;
            let path = write_beside(&model, &open.name, &text)?;
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let saved_as = address::beside(uri, &name);
            (path, saved_as)
        }
    };
    session.tell(MessageType::INFO, format!("Saved the trace as {}.", path.display()));
    Ok(json!({ "uri": saved_as }))
}

/// A strategy with the query's rules, and of several the one that its text names.
fn strategy_name(revision: &Revision, declared: &NamedQuery) -> Option<String> {
    let (compiled, rules) = (revision.compiled(), &declared.query.as_ref()?.strategy);
    let under = declared.clauses.iter().find(|clause| clause.kind == ClauseKind::Under);
    let named =
        under.and_then(|under| compiled.symbol_at(under.span.end)).map(|(own, _)| own.site.name);
    let has_one = under.is_some() || *rules != Default::default();
    let alike =
        compiled.strategies.iter().filter(|own| has_one && own.strategy.as_ref() == Some(rules));
    alike.min_by_key(|own| Some(own.site.name) != named).map(|own| own.name.clone())
}

/// Writes `QUERY.trace.json`, or `QUERY-2.trace.json` and so on, never over another file.
fn write_beside(model: &Path, query: &str, text: &str) -> Result<PathBuf, String> {
    let safe = |letter: char| if letter.is_alphanumeric() { letter } else { '_' };
    let stem: String = query.chars().take(LONGEST_STEM).map(safe).collect();
    let mut path = model.with_file_name(format!("{stem}.trace.json"));
    for number in 2.. {
        match create(&path, text) {
            Ok(()) => break,
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                return Err(cannot("write", &path, &error));
            }
            Err(_) => path.set_file_name(format!("{stem}-{number}.trace.json")),
        }
    }
    Ok(path)
}

/// Converts another tool's file, and writes the result to `target` if that is given and new.
pub(super) fn import(uri: &Uri, target: Option<&Uri>) -> Result<Value, String> {
    let path = local_path(uri)?;
    let bytes = read_limited(&path).map_err(|error| cannot("read", &path, &error))?;
    let text = pitpn_formats::decode(&bytes)
        .map_err(|why| format!("{}: {}", path.display(), why.message))?
        .text;
    let format = pitpn_formats::detect(Some(&path), &text)
        .ok_or_else(|| format!("{} is not a Roméo, TINA or PNML file.", path.display()))?;
    let lines = LineIndex::new(&text);
    let describe = |found: &Diagnostic| {
        let at = lines.position(found.span.start);
        format!("{}:{}:{}: {}", path.display(), at.line, at.column, found.message)
    };
    let mut options = pitpn_formats::ImportOptions::default();
    options.folder = path.parent().map(Path::to_owned);
    let imported = pitpn_formats::import_with(&text, format, &options).map_err(|reasons| {
        reasons.iter().take(MOST_REASONS).map(describe).collect::<Vec<_>>().join("\n")
    })?;
    if let Some(target) = target {
        let target = local_path(target)?;
        create(&target, &imported.source).map_err(|error| cannot("create", &target, &error))?;
    }
    let warnings: Vec<_> = imported.warnings.iter().map(describe).collect();
    Ok(json!({ "text": imported.source, "warnings": warnings }))
}

/// Reads one byte more than a file may have, which is enough to refuse it.
fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    File::create_new(path)?.write_all(text.as_bytes())
}

fn cannot(verb: &str, path: &Path, error: &io::Error) -> String {
    format!("Cannot {verb} {}: {error}.", path.display())
}
