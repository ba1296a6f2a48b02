//! From text to model.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::compiled::Compiled;
use crate::encoding::file_too_large;
use crate::imports::read_imports;
use crate::loader::{Loader, NoFiles};
use crate::lower::{Lowered, lower};
use crate::options::CompileOptions;
use crate::reporter::{Owner, Reporter};
use crate::resolve::resolve;
use crate::source::Source;
use crate::{limits, lint, publish, syntax};

/// Compiles a text that stands alone, and so can import only from `std`. Mistakes become
/// diagnostics, and all that they leave intact is still given.
pub fn compile(text: &str, options: &CompileOptions) -> Compiled {
    compile_file(text, Path::new(""), options, &NoFiles)
}

/// As [`compile`], for the text of the file at `path`, whose imports the loader supplies.
pub fn compile_file(
    text: &str,
    path: &Path,
    options: &CompileOptions,
    loader: &dyn Loader,
) -> Compiled {
    if text.len() > limits::FILE_BYTES {
        return Compiled { diagnostics: vec![file_too_large()], ..Compiled::default() };
    }
    let mut source = Source::new(text, options);
    let mut reporter = Reporter::new(&source);
    let mut parsed = syntax::parse(&source, &mut reporter);
    let unread_files = read_imports(path, loader, &mut source, &mut parsed, &mut reporter);
    let mut symbols = resolve(source.text(), &parsed, &mut reporter);
    let mut lowered = lower(source.text(), &parsed, &mut symbols, &mut reporter);
    let (declarations, imports) =
        (publish::declarations(parsed.items()), publish::imports(&parsed, &source));
    parsed.files.clear();
    if !reporter.has_errors() {
        lint::warn(source.text(), &symbols, &mut lowered, &mut reporter);
    }
    publish::move_to_main_file(&mut lowered, &source);

    let Lowered { net, source_map, mut strategies, queries, unit, .. } = lowered;
    let draft = Arc::new(net);
    let net = reporter.is_sound(Owner::Net).then(|| Arc::clone(&draft));
    if net.is_none() {
        strategies.iter_mut().for_each(|strategy| strategy.strategy = None);
    }
    let mut only_query = FxHashMap::default();
    let queries = queries.into_iter().enumerate().map(|(position, (owner, mut named))| {
        only_query.entry(owner).and_modify(|only| *only = None).or_insert(Some(position));
        named.query = named.query.filter(|_| net.is_some() && reporter.is_sound(owner));
        named
    });
    let queries = queries.collect();
    let tokens = parsed.tokens(text, source.main(), &symbols.built_in);
    let (symbols, imported_symbols) = publish::symbols(symbols, &source);
    Compiled {
        diagnostics: reporter.finish(&source, |owner| only_query.get(&owner).copied().flatten()),
        net,
        draft,
        queries,
        strategies,
        source_map,
        symbols,
        declarations,
        tokens,
        unit,
        files: source.files(),
        unread_files,
        imports,
        imported_symbols,
    }
}
