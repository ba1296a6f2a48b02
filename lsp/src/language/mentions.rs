//! Every mention of a name: in its model's files, and in the other models that import it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pitpn_lang::{Location, Span, Symbol, SymbolKind};

use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

/// The models that know one name, the one that was asked about first.
pub(super) struct Mentions {
    /// Each with the place of the name's declaration among its own files.
    models: Vec<(Arc<Revision>, Location)>,
    /// Whether the search for them came to its end.
    pub(super) is_complete: bool,
}

/// A file's real path, or for one without a path its number in the first model.
pub(super) type FileKey = Result<PathBuf, usize>;

impl Mentions {
    pub(super) fn of(request: &Request, symbol: &Symbol) -> Self {
        let revision = &request.revision;
        let mut models = vec![(revision.clone(), symbol.location())];
        let is_local = matches!(symbol.kind, SymbolKind::Index | SymbolKind::Local);
        let is_exported = !is_local && (symbol.kind.is_shared() || symbol.component.is_some());
        let Some(path) = revision.path_of(symbol.file).filter(|_| is_exported) else {
            return Self { models, is_complete: true };
        };
        let (others, is_complete) = request.session.models_mentioning(revision, &symbol.name);
        models.extend(others.into_iter().filter_map(|model| {
            let mut files = model.compiled().files.iter();
            let file = files.find(|file| file.path.as_deref() == Some(path))?.id;
            Some((model, Location { file, span: symbol.site.name }))
        }));
        Self { models, is_complete }
    }

    /// Each model with its symbol for the name.
    pub(super) fn models(&self) -> impl Iterator<Item = (&Revision, &Symbol)> {
        let models = self.models.iter();
        models.filter_map(|(model, at)| Some((&**model, model.compiled().declared_at(*at)?)))
    }

    /// Each mention once, by file, with a model that has it.
    pub(super) fn by_file(&self) -> BTreeMap<FileKey, BTreeMap<Span, (&Revision, Location)>> {
        let mut files = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (model, symbol) in self.models() {
            for at in symbol.locations() {
                let file = model.path_of(at.file).map(PathBuf::from).ok_or(at.file.0);
                files.entry(file).or_default().entry(at.span).or_insert((model, at));
            }
        }
        files
    }
}
