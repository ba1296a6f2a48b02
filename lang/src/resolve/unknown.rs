//! Names that are not declared: one error for each, with the nearest name and a declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Resolver, noun};
use crate::compiled::{Symbol, SymbolKind};
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::limits;
use crate::names::{quote_name, shown};
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::{ItemKind, Name, Reference};
use crate::text::{Span, line_below, line_break};

/// How many pairs of letters may be compared in one file, in search of nearest names.
const SEARCH_BUDGET: usize = 5_000_000;

/// What would fit where a name stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Const,
    /// A constant or an `int` parameter.
    Count,
    /// A constant or a parameter.
    Param,
    /// A place, or a constant as its weight.
    Place,
    /// Anything that a state predicate can compare.
    Value,
    Transition,
    Strategy,
}

impl Wanted {
    fn accepts(self, kind: SymbolKind) -> bool {
        match kind {
            SymbolKind::Const => !matches!(self, Self::Transition | Self::Strategy),
            SymbolKind::Param(_) => matches!(self, Self::Count | Self::Param | Self::Value),
            SymbolKind::Place => matches!(self, Self::Place | Self::Value),
            SymbolKind::Transition => self == Self::Transition,
            SymbolKind::Strategy => self == Self::Strategy,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Unknowns {
    list: Vec<Unknown>,
    positions: FxHashMap<(Owner, String), usize>,
}

struct Unknown {
    name: String,
    owner: Owner,
    wanted: Wanted,
    indices: usize,
    uses: Vec<Span>,
}

impl Resolver<'_> {
    pub(super) fn note_unknown(&mut self, name: String, reference: &Reference, wanted: Wanted) {
        let owner = self.owner;
        self.reporter.spoil(owner);
        let Unknowns { list, positions } = &mut self.unknowns;
        let at = *positions.entry((owner, name.clone())).or_insert(list.len());
        if at == list.len() {
            list.push(Unknown {
                name,
                owner,
                wanted,
                indices: reference.indices.len(),
                uses: vec![],
            });
        }
        list[at].uses.push(reference.name.span);
    }

    pub(super) fn report_unknowns(&mut self) {
        if self.unknowns.list.is_empty() || self.parsed.cut_short {
            return;
        }
        let perhaps_declared = self.names_in_damaged_declarations();
        let mut budget = SEARCH_BUDGET;
        let last_of_kind =
            self.parsed.items.iter().map(|item| (item.keyword.0, item.span)).collect();
        let unknowns = std::mem::take(&mut self.unknowns.list);
        let certain = unknowns.into_iter().filter(|own| !perhaps_declared.contains(&own.name));
        for mut unknown in certain.take(2 * limits::DIAGNOSTICS) {
            unknown.uses.sort_unstable();
            let error = self.explain(&unknown, &last_of_kind, &mut budget);
            self.reporter.report(unknown.owner, error);
        }
    }

    /// The names that a declaration with a syntax error may have been meant to declare.
    fn names_in_damaged_declarations(&self) -> FxHashSet<String> {
        let mut names = FxHashSet::default();
        for &(keyword, span) in &self.parsed.damaged {
            let is_heading_end = |tok| match keyword {
                Tok::Transition | Tok::Strategy => matches!(tok, Tok::Colon | Tok::OpenBrace),
                Tok::Net | Tok::Assume | Tok::Prefer | Tok::Query => true,
                _ => false,
            };
            let heading =
                self.parsed.code_in(span).iter().take_while(|(tok, _)| !is_heading_end(*tok));
            let words = heading.filter(|(tok, _)| tok.can_be_name());
            names.extend(words.map(|(_, span)| Name::new(*span).text(self.text).into_owned()));
        }
        names
    }

    fn explain(
        &self,
        unknown: &Unknown,
        last_of_kind: &FxHashMap<Tok, Span>,
        budget: &mut usize,
    ) -> Diagnostic {
        let what = match unknown.wanted {
            Wanted::Transition => "transition",
            Wanted::Strategy => "strategy",
            _ => "name",
        };
        let message = format!("unknown {what} {}", shown(&quote_name(&unknown.name)));
        let mut error =
            Diagnostic::error("unknown-name", unknown.uses[0], message).with_label("not declared");
        for &span in unknown.uses[1..].iter().take(5) {
            error = error.with_related(span, "also used here");
        }
        let nearest = || {
            let symbol = nearest(&self.symbols.all, unknown, budget)?;
            Some((quote_name(&symbol.name).into_owned(), noun(symbol.kind)))
        };
        let keyword = meant_literal(&unknown.name).map(|tok| (tok.text().to_owned(), "a keyword"));
        let predicate = || {
            let meant =
                meant_predicate(&unknown.name).filter(|_| unknown.wanted == Wanted::Value)?;
            Some((meant.to_owned(), "a predicate"))
        };
        if let Some((meant, noun)) = keyword.or_else(nearest).or_else(predicate) {
            error = error.with_hint(format!("did you mean {}, {noun}?", shown(&meant)));
            let edits =
                unknown.uses.iter().map(|&span| Edit { span, text: meant.clone() }).collect();
            error.fixes.push(Fix { title: format!("Change to {}", shown(&meant)), edits });
        }
        if let Some((keyword, line)) = declaration(unknown) {
            if error.hints.is_empty() {
                error = error.with_hint(format!("declare it: {}", shown(&line)));
            }
            let (at, text) = self.new_line(last_of_kind.get(&keyword).copied(), &line);
            error = error.with_fix(format!("Declare {}", shown(&line)), at, text);
        }
        error
    }

    /// Puts a declaration below the last of its kind, or else below the title or at the top.
    fn new_line(&self, last_of_kind: Option<Span>, line: &str) -> (Span, String) {
        let title = self.parsed.items.first().filter(|item| matches!(item.kind, ItemKind::Net(_)));
        match last_of_kind.or(title.map(|title| title.span)) {
            Some(above) => line_below(self.text, above, line),
            None => (Span::at(0), format!("{line}{}", line_break(self.text))),
        }
    }
}

fn meant_literal(name: &str) -> Option<Tok> {
    match name.to_ascii_lowercase().as_str() {
        "infinity" | "infty" | "infini" | "oo" => Some(Tok::Inf),
        word => Tok::keyword(word).filter(|tok| tok.is_literal() && word != name),
    }
}

fn meant_predicate(name: &str) -> Option<&'static str> {
    match name {
        "bounded" | "safe" => Some("bounded(1)"),
        "dead" => Some("deadlock"),
        _ => None,
    }
}

fn nearest<'a>(symbols: &'a [Symbol], unknown: &Unknown, budget: &mut usize) -> Option<&'a Symbol> {
    let name = unknown.name.to_lowercase();
    let most = (name.chars().count() + 1) / 3;
    let mut best = None;
    for symbol in symbols {
        *budget = budget.checked_sub(1)?;
        if !unknown.wanted.accepts(symbol.kind) || symbol.name.len().abs_diff(name.len()) > 2 * most
        {
            continue;
        }
        *budget = budget.saturating_sub(10 + name.len() * symbol.name.len());
        let distance = strsim::osa_distance(&name, &symbol.name.to_lowercase());
        let rank = (distance, symbol.indices != unknown.indices);
        if distance <= most && best.is_none_or(|(best, _)| rank < best) {
            best = Some((rank, symbol));
        }
    }
    best.map(|(_, symbol)| symbol)
}

fn declaration(unknown: &Unknown) -> Option<(Tok, String)> {
    let name = quote_name(&unknown.name);
    match unknown.wanted {
        _ if unknown.indices > 0 => None,
        Wanted::Place | Wanted::Value => Some((Tok::Place, format!("place {name}"))),
        Wanted::Param => Some((Tok::Param, format!("param {name}: time"))),
        Wanted::Count => Some((Tok::Param, format!("param {name}: int"))),
        Wanted::Const => Some((Tok::Const, format!("const {name} = 1"))),
        Wanted::Transition | Wanted::Strategy => None,
    }
}
