//! From text to model.

use std::sync::Arc;

use crate::compiled::{Compiled, Declaration, DeclarationKind, Symbol};
use crate::lower::{Lowered, lower};
use crate::reporter::{Owner, Reporter};
use crate::resolve::{Symbols, resolve};
use crate::source::Source;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Item, for_each_item};
use crate::text::{Span, file_too_large};
use crate::{limits, lint, syntax};

/// What is given beside the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Each is `NAME=VALUE`: a new value for a constant, or the one value of a parameter.
    pub set: Vec<String>,
    /// A property with its clauses. It is the query `ask`, and replaces the file's queries.
    pub ask: Option<String>,
    /// Constraints that narrow the domain of every query, as `where` does.
    pub restrictions: Vec<String>,
}

/// Compiles a file. Mistakes become diagnostics, and all that they leave intact is still given.
pub fn compile(text: &str, options: &CompileOptions) -> Compiled {
    if text.len() > limits::FILE_BYTES {
        return Compiled { diagnostics: vec![file_too_large()], ..Compiled::default() };
    }
    let source = Source::new(text, options);
    let mut reporter = Reporter::new(&source);
    let mut parsed = syntax::parse(&source, &mut reporter);
    let mut symbols = resolve(source.text(), &parsed, &mut reporter);
    let mut lowered = lower(source.text(), &parsed, &mut symbols, &mut reporter);
    let declarations = declarations(&std::mem::take(&mut parsed.items));
    if !reporter.has_errors() {
        warn(source.text(), &symbols, &mut lowered, &mut reporter);
    }
    let Lowered { net, source_map, mut strategies, mut queries, .. } = lowered;
    let draft = Arc::new(net);
    let net = reporter.is_sound(Owner::Net).then(|| Arc::clone(&draft));
    if net.is_none() {
        queries.iter_mut().for_each(|query| query.query = None);
        strategies.iter_mut().for_each(|strategy| strategy.strategy = None);
    }
    Compiled {
        diagnostics: reporter.finish(&source),
        net,
        draft,
        queries,
        strategies,
        source_map,
        symbols: in_file(symbols.all, source.file()),
        declarations,
        tokens: parsed.tokens(text),
    }
}

fn warn(text: &str, symbols: &Symbols, lowered: &mut Lowered, reporter: &mut Reporter) {
    let warnings = lint::unused_names(symbols)
        .chain(lowered.domain.narrowed_by_intervals(&lowered.net, text))
        .chain(lint::dead_transitions(&lowered.net, &lowered.source_map))
        .chain(lint::self_blocking_transitions(&lowered.net, &lowered.source_map));
    for warning in warnings {
        reporter.report(Owner::Net, warning);
        if reporter.is_full() {
            break;
        }
    }
}

/// The symbols in order, without what the arguments declare or mention.
fn in_file(mut symbols: Vec<Symbol>, file: Span) -> Vec<Symbol> {
    symbols.retain(|symbol| symbol.site.name.end <= file.end);
    for symbol in &mut symbols {
        symbol.references.retain(|span| span.end <= file.end);
        symbol.references.sort_unstable();
    }
    symbols.sort_unstable_by_key(|symbol| symbol.site.name);
    symbols
}

fn declarations(items: &[Item]) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    for_each_item(items, &mut |item| {
        let kind = match item.keyword.0 {
            Tok::Net => DeclarationKind::Net,
            Tok::Const => DeclarationKind::Const,
            Tok::Param => DeclarationKind::Param,
            Tok::Assume => DeclarationKind::Assume,
            Tok::Place => DeclarationKind::Place,
            Tok::Transition => DeclarationKind::Transition,
            Tok::Prefer => DeclarationKind::Prefer,
            Tok::Strategy => DeclarationKind::Strategy,
            Tok::Query => DeclarationKind::Query,
            _ => DeclarationKind::For,
        };
        declarations.push(Declaration { kind, span: item.span });
    });
    declarations
}
