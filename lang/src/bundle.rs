//! A model's imports, packed so that it compiles again without a disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compile::compile_file;
use crate::compiled::Compiled;
use crate::imports::written_path;
use crate::loader::Loader;
use crate::options::CompileOptions;

/// The files that a model imports, and which of them each `import` means. It holds no path of the
/// machine that it was made on, and does not depend on the links there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bundle {
    /// By the file's number.
    texts: BTreeMap<String, String>,
    /// From the number of a file, a slash and a path that it imports, to the number of that one.
    links: BTreeMap<String, String>,
}

/// Each file stands alone in a folder named by its number, under a name that no import can spell.
fn stand_in(number: &str) -> PathBuf {
    Path::new(number).join("\"")
}

fn key(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

impl Bundle {
    /// The imports of the model that was compiled from `text`. `std` is left out.
    pub fn of(text: &str, compiled: &Compiled) -> Self {
        let mut bundle = Self::default();
        for (from, to) in &compiled.imports {
            let Some(file) = compiled.file(*to).filter(|file| file.path.is_some()) else {
                continue;
            };
            let importer = compiled.file(from.file).map_or(text, |own| &own.text);
            let written = written_path(importer.get(from.span.range()).unwrap_or_default());
            bundle
                .links
                .insert(key(&Path::new(&from.file.0.to_string()).join(written)), to.0.to_string());
            bundle.texts.entry(to.0.to_string()).or_insert_with(|| file.text.clone());
        }
        bundle
    }

    /// Whether it holds no file.
    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// The text of each file, in an order that depends on the model alone.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.values().map(String::as_str)
    }

    /// Compiles the main file's text with these imports.
    pub fn compile(&self, text: &str, options: &CompileOptions) -> Compiled {
        compile_file(text, &stand_in("0"), options, &Links(self))
    }
}

struct Links<'a>(&'a Bundle);

impl Loader for Links<'_> {
    fn identify(&self, path: &Path) -> PathBuf {
        self.0.links.get(&key(path)).map_or_else(|| path.to_owned(), |number| stand_in(number))
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let number = path.parent().map(key).filter(|number| stand_in(number) == path);
        let text = number.and_then(|number| self.0.texts.get(&number));
        text.map(|text| text.clone().into_bytes())
            .ok_or_else(|| "it was not saved with the model".to_owned())
    }
}
