//! `pitpn fmt`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use pitpn_lang::Diagnostic;

use crate::args::Fmt;
use crate::model::{self, Annotated};
use crate::status::{Failure, Outcome, Status};
use crate::terminal::{self, PLAIN, Text};

pub(crate) fn run(args: &Fmt) -> Status {
    let statuses = args.files.iter().map(|path| terminal::conclude(format_file(path, args.check)));
    statuses.max().unwrap_or_default()
}

fn format_file(path: &Path, only_check: bool) -> Outcome {
    let label = model::label(path);
    let old = model::read(path)?;
    let refuse = |text: &str, diagnostics: Vec<Diagnostic>| {
        Annotated { label: label.clone(), text: text.to_owned(), diagnostics }.print();
        Failure::Reported
    };
    let decoded = pitpn_lang::decode(&old).map_err(|refusal| refuse("", vec![refusal]))?;
    if let Some(format) = model::detect(path, &decoded.text) {
        return Err(format!("{label} is {format}; `pitpn import` prints it as .pitpn").into());
    }
    let text = pitpn_lang::format(&decoded.text).map_err(|errors| refuse(&decoded.text, errors))?;
    // The encoding is guessed from the bytes, so the new ones must be guessed alike.
    let reads_back = |new: &Vec<u8>| pitpn_lang::decode(new).is_ok_and(|it| it.text == text);
    let new = decoded.encode(&text).filter(reads_back).ok_or_else(|| {
        format!("the encoding of {label} cannot hold the formatted text; save it as UTF-8")
    })?;

    match (only_check, model::is_stdin(path)) {
        (true, _) if new != old => {
            Text::new().line(PLAIN, format!("{label} is not formatted")).print();
            return Ok(Status::Failed);
        }
        (false, true) => terminal::encoded_data(&text, &new),
        (false, false) if new != old => replace(path, &old, &new).map_err(|error| {
            format!("cannot write {label}, which is left as it is: {}", terminal::reason(&error))
        })?,
        _ => {}
    }
    Ok(Status::Success)
}

/// Puts `new` in place of `old` in one step: whatever happens, the file holds one or the other.
fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    // Following links first keeps them links, and keeps the rename within one file system.
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // A rename needs no right to the file itself, so ask for that right first.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    File::options().write(true).open(&path)?;

    let folder = path.parent().unwrap_or(&path);
    let mut copy = tempfile::Builder::new().prefix(".pitpn-fmt-").tempfile_in(folder)?;
    copy.write_all(new)?;
    keep_owner(copy.as_file(), &metadata);
    copy.as_file().set_permissions(metadata.permissions())?;
    copy.as_file().sync_all()?;
    if fs::read(&path)? != old {
        return Err(io::Error::other("another program has just written it"));
    }
    copy.persist(&path).map(drop).map_err(|error| error.error)
}

/// As far as the user may: only root gives a file away, but a member can keep its group.
#[cfg(unix)]
fn keep_owner(copy: &File, original: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(copy, None, Some(original.gid()));
    let _ = fchown(copy, Some(original.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}
