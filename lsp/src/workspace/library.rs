//! Read-only copies of the modules of `std`, so that any editor can open one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io, process};

use pitpn_lang::SourceFile;

fn folder() -> Option<PathBuf> {
    let named = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA"));
    Some(cache.or_else(|| Some(named("HOME")?.join(".cache")))?.join("pitpn"))
}

pub(crate) fn holds(path: &Path) -> bool {
    folder().and_then(|folder| folder.canonicalize().ok()).is_some_and(|own| path.starts_with(own))
}

/// The module's copy, which is made if need be. Each version of the module has its own.
pub(super) fn copy_of(module: &SourceFile) -> Option<PathBuf> {
    let mut hasher = DefaultHasher::new();
    module.text.hash(&mut hasher);
    let path =
        folder()?.join(format!("{:016x}", hasher.finish())).join(module.name.clone() + ".pitpn");
    let is_there = || fs::read(&path).is_ok_and(|bytes| bytes == module.text.as_bytes());
    (is_there() || write(&path, &module.text).is_ok() || is_there()).then_some(path)
}

/// Another server may be reading the file, so it appears whole or not at all.
fn write(path: &Path, text: &str) -> io::Result<()> {
    let draft = path.with_extension(process::id().to_string());
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(&draft, text)?;
    let mut permissions = fs::metadata(&draft)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&draft, permissions)?;
    fs::rename(draft, path)
}
