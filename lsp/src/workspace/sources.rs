//! Where imports come from: an open file's unsaved text, or else the disk, as far as it may be read.

use std::collections::{HashMap, VecDeque};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use pitpn_lang::{Disk, Loader};
use tower_lsp_server::ls_types::Uri;

use crate::client::abilities::Abilities;
use crate::client::address::local_path;
use crate::support::guard::lock;
use crate::support::text::Text;

/// How many entries of folders a search for models looks at.
const MOST_ENTRIES: usize = 50_000;

/// An open file at one moment.
#[derive(Clone)]
pub(crate) struct OpenFile {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) text: Text,
}

/// The open files, by their real paths.
#[derive(Default)]
pub(crate) struct OpenFiles(Mutex<HashMap<PathBuf, OpenFile>>);

impl OpenFiles {
    pub(super) fn set(&self, path: &Path, file: Option<OpenFile>) {
        match file {
            Some(file) => lock(&self.0).insert(path.to_owned(), file),
            None => lock(&self.0).remove(path),
        };
    }

    pub(super) fn get(&self, path: &Path) -> Option<OpenFile> {
        lock(&self.0).get(path).cloned()
    }
}

/// Where a model is, and what it may import.
pub(crate) struct Home {
    /// As the client spells it.
    pub(super) path: PathBuf,
    pub(crate) real_path: PathBuf,
    /// The outermost open folder around it, if there is one.
    project: Option<PathBuf>,
    /// The real path of the folder that its imports must stay in.
    fence: Option<PathBuf>,
    pub(super) open: Arc<OpenFiles>,
}

impl Home {
    /// `None` for a text that is no file of this machine.
    pub(super) fn of(uri: &Uri, abilities: &Abilities, open: &Arc<OpenFiles>) -> Option<Self> {
        let (path, disk) = (local_path(uri).ok()?, Disk::anywhere());
        let around = abilities.folders.iter().filter(|folder| path.starts_with(folder));
        let project = around.min_by_key(|folder| folder.components().count()).cloned();
        let top = project.as_deref().or(path.parent())?;
        let fence = (!abilities.trusted).then(|| disk.identify(top));
        Some(Self { real_path: disk.identify(&path), path, project, fence, open: open.clone() })
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The path of an import as the client would spell it, which may be through a link.
    pub(super) fn spelling(&self, name: &str, real_path: &Path) -> PathBuf {
        let mut path = self.folder().to_owned();
        for part in Path::new(name).components() {
            if part != Component::ParentDir || !path.pop() {
                path.push(part);
            }
        }
        if Disk::anywhere().identify(&path) == real_path { path } else { real_path.to_owned() }
    }

    /// The models in its project, or else beside it, and whether that is all of them.
    pub(super) fn models_around(&self) -> (Vec<PathBuf>, bool) {
        let top = self.project.as_deref().unwrap_or(self.folder());
        let (mut folders, mut models, mut seen) = (VecDeque::from([top.to_owned()]), Vec::new(), 0);
        while let Some(folder) = folders.pop_front() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let (path, Ok(kind)) = (entry.path(), entry.file_type()) else { continue };
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                seen += 1;
                if seen > MOST_ENTRIES {
                    return (models, false);
                } else if kind.is_dir() && !is_hidden && self.project.is_some() {
                    folders.push_back(path);
                } else if kind.is_file() && path.extension().is_some_and(|end| end == "pitpn") {
                    models.push(path);
                }
            }
        }
        (models, true)
    }
}

/// The files that a compile has asked for, each as it was then if it was open.
pub(super) type Sought = Mutex<HashMap<PathBuf, Option<OpenFile>>>;

/// Supplies one model's imports. A relative path starts at its folder, which keeps messages short.
pub(super) struct Imports<'a> {
    pub(super) home: &'a Home,
    pub(super) sought: &'a Sought,
    /// Texts to take in place of what these files hold.
    pub(super) replaced: &'a HashMap<PathBuf, String>,
}

impl Loader for Imports<'_> {
    fn identify(&self, path: &Path) -> PathBuf {
        let Home { path: own, fence, .. } = self.home;
        let path = self.home.folder().join(path);
        // On Windows, merely looking at a path on another host signs in there.
        let has_root_of = |known: &Path| path.components().next() == known.components().next();
        let may_look = fence.as_ref().is_none_or(|fence| has_root_of(fence) || has_root_of(own));
        if may_look { Disk::anywhere().identify(&path) } else { path }
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        if self.home.fence.as_ref().is_some_and(|fence| !path.starts_with(fence)) {
            return Err("it is outside this folder, which is not trusted".to_owned());
        }
        // Under one lock, so that an edit of that file is either seen here or sees this.
        let mut sought = lock(self.sought);
        let open = self.home.open.get(path);
        sought.insert(path.to_owned(), open.clone());
        drop(sought);
        match (self.replaced.get(path), open, &self.home.fence) {
            (Some(text), ..) => Ok(text.clone().into_bytes()),
            (_, Some(open), _) => Ok(open.text.to_source().into_bytes()),
            (.., Some(fence)) => Disk::within([fence]).read(path),
            _ => Disk::anywhere().read(path),
        }
    }
}
