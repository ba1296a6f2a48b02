//! Where imported files come from.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::limits;

/// Supplies the files that a model imports.
pub trait Loader {
    /// The one path that stands for all spellings of this one. By default, `.` and `..` are
    /// resolved without a look at any disk.
    fn identify(&self, path: &Path) -> PathBuf {
        without_dots(path)
    }

    /// The bytes of the file that [`Self::identify`] named, or else why not, such as
    /// `there is no such file`. They are decoded as [`crate::decode`] does.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
}

/// Files in memory, by their paths without `.` or `..`.
impl<Content: AsRef<[u8]>> Loader for BTreeMap<PathBuf, Content> {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.get(path).map(|content| content.as_ref().to_vec()).ok_or_else(|| MISSING.to_owned())
    }
}

const MISSING: &str = "there is no such file";

/// The files on disk.
#[derive(Clone, Debug, Default)]
pub struct Disk {
    /// If given, nothing outside these is read.
    folders: Option<Vec<PathBuf>>,
}

impl Disk {
    /// Reads any file that the process may.
    pub fn anywhere() -> Self {
        Self::default()
    }

    /// Reads only inside these folders, wherever `..` or a link may lead.
    pub fn within<Folder: AsRef<Path>>(folders: impl IntoIterator<Item = Folder>) -> Self {
        let found = folders.into_iter().filter_map(|folder| fs::canonicalize(folder).ok());
        Self { folders: Some(found.collect()) }
    }
}

impl Loader for Disk {
    fn identify(&self, path: &Path) -> PathBuf {
        // A file that does not exist yet is named by the nearest folder that does.
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let found = absolute.ancestors().find_map(|start| {
            let rest = absolute.strip_prefix(start).ok()?;
            Some(fs::canonicalize(start).ok()?.join(rest))
        });
        without_dots(found.as_ref().unwrap_or(&absolute))
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let path = self.identify(path);
        let is_inside = |folders: &Vec<PathBuf>| folders.iter().any(|own| path.starts_with(own));
        if !self.folders.as_ref().is_none_or(is_inside) {
            return Err("it is outside the folders that may be read".to_owned());
        }
        let reason = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => MISSING.to_owned(),
            kind => kind.to_string(),
        };
        // Opening a pipe or a device could wait for ever.
        if !fs::metadata(&path).map_err(reason)?.is_file() {
            return Err("it is not a plain file".to_owned());
        }
        // One byte past the limit is enough for the decoder to refuse it.
        let mut file = File::open(&path).map_err(reason)?.take(limits::FILE_BYTES as u64 + 1);
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(reason)?;
        Ok(bytes)
    }
}

/// For a text that stands alone, and so can import only from `std`.
pub(crate) struct NoFiles;

impl Loader for NoFiles {
    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Err("the model was given as a text, with no files beside it".to_owned())
    }
}

pub(crate) fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match (part, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}
