//! Turns spans in the compiler's one text into places in the files.

use crate::compiled::{Declaration, DeclarationKind, Site, Symbol};
use crate::files::{FileId, Location};
use crate::lower::Lowered;
use crate::resolve::Symbols;
use crate::source::Source;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Item, ItemKind, for_each_item};
use crate::text::Span;

fn locate_site(site: Site, source: &Source) -> Option<(FileId, Site)> {
    let own = |span| source.locate(span).map(|own| own.span);
    let Location { file, span: name } = source.locate(site.name)?;
    Some((file, Site { name, item: own(site.item)?, declaration: own(site.declaration)? }))
}

/// The symbols of the main file and those of the others, each in order, without what the arguments
/// declare or mention.
pub(crate) fn symbols(symbols: Symbols, source: &Source) -> (Vec<Symbol>, Vec<Symbol>) {
    let Symbols { mut all, facts, .. } = symbols;
    for (id, facts) in facts.iter().enumerate() {
        let name = |id: usize| source.locate(all[id].site.name);
        let component = facts.home.component().and_then(name).map(|name| name.span);
        let of = facts.of.first().copied().and_then(name);
        (all[id].component, all[id].of) = (component, of);
    }
    all.retain_mut(|symbol| {
        let Some((file, site)) = locate_site(symbol.site, source) else { return false };
        (symbol.file, symbol.site) = (file, site);
        symbol.references.sort_unstable();
        symbol.references.retain_mut(|span| {
            let Some(location) = source.locate(*span) else { return false };
            *span = location.span;
            symbol.references_elsewhere.extend((location.file != file).then_some(location));
            location.file == file
        });
        true
    });
    all.sort_unstable_by_key(Symbol::location);
    let imported = all.split_off(all.partition_point(|symbol| symbol.file == FileId::MAIN));
    (all, imported)
}

/// Gives what an imported component declares the site of its instance in the main file.
pub(crate) fn move_to_main_file(lowered: &mut Lowered, source: &Source) {
    let Lowered { source_map, queries, strategies, .. } = lowered;
    let is_imported = |site: Site| !source.main().covers(site.name);
    let anchor = |instance: usize| {
        let mut sites =
            source_map.enclosing(Some(instance)).map(|at| source_map.instances[at].site);
        sites.find(|site| !is_imported(*site)).unwrap_or_default()
    };
    let anchors: Vec<_> = (0..source_map.instances.len()).map(anchor).collect();
    let anchor = |site, instance: Option<usize>| {
        instance.filter(|_| is_imported(site)).map(|at| anchors[at])
    };

    let mut lineages = std::mem::take(&mut source_map.lineages);
    for (&node, lineage) in &mut lineages {
        *source_map.site_mut(node) = anchor(lineage.site, lineage.instance).unwrap_or(lineage.site);
        (lineage.file, lineage.site) = locate_site(lineage.site, source).unwrap_or_default();
    }
    source_map.lineages = lineages;
    for strategy in strategies {
        strategy.site = anchor(strategy.site, strategy.instance).unwrap_or(strategy.site);
    }
    for (_, query) in queries {
        let Some(site) = anchor(query.site, query.instance) else { continue };
        let end = Span::at(site.declaration.end);
        query.origin = source.locate(query.site.declaration);
        (query.site, query.keyword, query.property) = (site, Span::at(site.declaration.start), end);
        query.clauses.clear();
        query.expect.iter_mut().for_each(|expect| expect.span = end);
    }
}

pub(crate) fn imports(parsed: &Parsed, source: &Source) -> Vec<(Location, FileId)> {
    let followed = |item: &Item| match &item.kind {
        ItemKind::Import(import) => Some((source.locate(import.span)?, import.file.get()?)),
        _ => None,
    };
    parsed.files.iter().flat_map(|file| &file.items).filter_map(followed).collect()
}

pub(crate) fn declarations(items: &[Item]) -> Vec<Declaration> {
    let mut all = Vec::new();
    for_each_item(items, &mut |item| {
        all.push(Declaration { kind: declaration_kind(item.keyword.0), span: item.span });
        if let ItemKind::Component(_, body) = &item.kind {
            all.extend(declarations(body));
        }
    });
    all
}

fn declaration_kind(keyword: Tok) -> DeclarationKind {
    match keyword {
        Tok::Net => DeclarationKind::Net,
        Tok::Const => DeclarationKind::Const,
        Tok::Param => DeclarationKind::Param,
        Tok::Assume => DeclarationKind::Assume,
        Tok::Place => DeclarationKind::Place,
        Tok::Transition => DeclarationKind::Transition,
        Tok::Prefer => DeclarationKind::Prefer,
        Tok::Strategy => DeclarationKind::Strategy,
        Tok::Query => DeclarationKind::Query,
        Tok::Var => DeclarationKind::Var,
        Tok::Enum => DeclarationKind::Enum,
        Tok::Def => DeclarationKind::Def,
        Tok::Unit => DeclarationKind::Unit,
        Tok::Import => DeclarationKind::Import,
        Tok::Component => DeclarationKind::Component,
        Tok::Instance => DeclarationKind::Instance,
        Tok::Order => DeclarationKind::Order,
        Tok::Fair => DeclarationKind::Fair,
        Tok::Progress => DeclarationKind::Progress,
        Tok::Nonzeno => DeclarationKind::Nonzeno,
        Tok::IfBlock => DeclarationKind::If,
        _ => DeclarationKind::For,
    }
}
