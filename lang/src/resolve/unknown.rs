//! Names that are not declared: one error for each, with the nearest name and a declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::resolver::{Resolver, Unknown, Wanted};
use super::symbols::Home;
use crate::compiled::{Symbol, SymbolKind};
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::imports::STD_MODULES;
use crate::limits;
use crate::names::{quote_name, shown};
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::{ItemKind, Name, SymbolId};
use crate::text::{Span, line_below, line_break_near};

/// How many pairs of letters may be compared in one file, in search of nearest names.
const SEARCH_BUDGET: usize = 5_000_000;

impl Wanted {
    fn accepts(self, kind: SymbolKind) -> bool {
        use SymbolKind as Kind;
        let is_named_value =
            matches!(kind, Kind::Const | Kind::Def | Kind::Argument | Kind::EnumValue);
        match self {
            Self::Const => is_named_value,
            Self::Count | Self::Param => is_named_value || matches!(kind, Kind::Param(_)),
            Self::Place => is_named_value || kind == Kind::Place,
            Self::Value | Self::Anything => {
                is_named_value || matches!(kind, Kind::Param(_) | Kind::Place | Kind::Variable)
            }
            Self::Variable => matches!(kind, Kind::Variable | Kind::Place | Kind::Argument),
            Self::Transition => kind == Kind::Transition,
            Self::Strategy => kind == Kind::Strategy,
            Self::Function => kind == Kind::Def,
            Self::Type => kind == Kind::Enum,
            Self::Component => kind == Kind::Component,
            Self::Instance => kind == Kind::Instance,
        }
    }
}

impl Resolver<'_> {
    pub(super) fn report_unknowns(&mut self) {
        if self.unknowns.is_empty() || self.parsed.cut_short {
            return;
        }
        let perhaps_declared = self.names_in_damaged_declarations();
        let mut budget = SEARCH_BUDGET;
        let last_of_kind =
            self.parsed.items().iter().map(|item| (item.keyword.0, item.span)).collect();
        let unknowns = std::mem::take(&mut self.unknowns);
        let certain = unknowns
            .into_iter()
            .filter(|own| own.owner != Owner::Nobody && !perhaps_declared.contains(&own.name));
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
                Tok::Instance => tok == Tok::Assign,
                Tok::Net | Tok::Assume | Tok::Prefer | Tok::Order | Tok::Fair | Tok::Query => true,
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
            Wanted::Function => "function",
            Wanted::Type => "type",
            Wanted::Component => "component",
            Wanted::Instance => "instance",
            _ => "name",
        };
        let message = format!("unknown {what} {}", shown(&quote_name(&unknown.name)));
        let mut error =
            Diagnostic::error("unknown-name", unknown.uses[0], message).with_label("not declared");
        for &span in unknown.uses[1..].iter().take(5) {
            error = error.with_related(span, "also used here");
        }
        let nearest = || {
            let symbol = self.nearest(unknown, budget)?;
            Some((quote_name(&symbol.name).into_owned(), symbol.kind.noun()))
        };
        let keyword = meant_keyword(unknown).map(|tok| (tok.text().to_owned(), "a keyword"));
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
        if error.hints.is_empty() {
            error.hints.extend(choices(unknown));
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

    fn nearest(&self, unknown: &Unknown, budget: &mut usize) -> Option<&Symbol> {
        let name = unknown.name.to_lowercase();
        let most = (name.chars().count() + 1) / 3;
        let mut best = None;
        for (id, symbol) in self.symbols.all.iter().enumerate() {
            *budget = budget.checked_sub(1)?;
            if !unknown.wanted.accepts(symbol.kind)
                || symbol.name.len().abs_diff(name.len()) > 2 * most
            {
                continue;
            }
            *budget = budget.saturating_sub(10 + name.len() * symbol.name.len());
            let distance = strsim::osa_distance(&name, &symbol.name.to_lowercase());
            let rank = (distance, symbol.indices != unknown.indices);
            if distance <= most
                && self.is_visible(id, unknown.home)
                && best.is_none_or(|(best, _)| rank < best)
            {
                best = Some((rank, symbol));
            }
        }
        best.map(|(_, symbol)| symbol)
    }

    fn is_visible(&self, id: SymbolId, from: Home) -> bool {
        let own = self.symbols.facts[id].home;
        let reaches = |home| match (home, own) {
            (Home::File(file), Home::File(other)) if self.imports[file.0].contains(&other) => true,
            _ => home == own,
        };
        own == from || (self.is_seen_from_inside(id) && self.homes(from).any(reaches))
    }

    /// Puts a declaration below the last of its kind, or else below the title or at the top.
    fn new_line(&self, last_of_kind: Option<Span>, line: &str) -> (Span, String) {
        let title =
            self.parsed.items().first().filter(|item| matches!(item.kind, ItemKind::Net(_)));
        match last_of_kind.or(title.map(|title| title.span)) {
            Some(above) => line_below(self.text, above, line),
            None => (Span::at(0), format!("{line}{}", line_break_near(self.text, 0))),
        }
    }
}

fn meant_keyword(Unknown { name, wanted, .. }: &Unknown) -> Option<Tok> {
    let fits = |tok: Tok| match wanted {
        Wanted::Function => tok.is_function() || (Tok::Not..=Tok::Eg).contains(&tok),
        Wanted::Type => matches!(tok, Tok::Int | Tok::Time | Tok::Bool | Tok::Place | Tok::Var),
        _ => tok.is_literal(),
    };
    let meant = match name.to_ascii_lowercase().as_str() {
        "infinity" | "infty" | "infini" | "oo" => Tok::Inf,
        "boolean" => Tok::Bool,
        "integer" | "nat" => Tok::Int,
        "length" | "size" => Tok::Len,
        word => Tok::keyword(word).or_else(|| Tok::keyword(&word.to_ascii_uppercase()))?,
    };
    (fits(meant) && meant.text() != name).then_some(meant)
}

/// What could stand there, for the kinds of name of which there are few.
fn choices(unknown: &Unknown) -> Option<String> {
    let declaration = format!("component {}(", unknown.name);
    match unknown.wanted {
        Wanted::Function => {
            let functions = Tok::ALL.iter().filter(|tok| tok.is_function());
            let names: Vec<_> = functions.map(|tok| shown(tok.text())).collect();
            Some(format!("declare it with `def`, or use one of {}", names.join(", ")))
        }
        Wanted::Type => Some(
            "a type is `int`, `bool` or an enum; for an argument also `time`, `place` or `var`"
                .to_owned(),
        ),
        Wanted::Component => {
            let (module, _) = STD_MODULES.iter().find(|(_, text)| text.contains(&declaration))?;
            Some(format!("add `import {module}`"))
        }
        _ => None,
    }
}

fn meant_predicate(name: &str) -> Option<&'static str> {
    match name {
        "bounded" | "safe" => Some("bounded(1)"),
        "dead" => Some("deadlock"),
        _ => None,
    }
}

fn declaration(unknown: &Unknown) -> Option<(Tok, String)> {
    let name = quote_name(&unknown.name);
    match unknown.wanted {
        _ if unknown.indices > 0 || unknown.home != Home::MAIN => None,
        Wanted::Place | Wanted::Value => Some((Tok::Place, format!("place {name}"))),
        Wanted::Param => Some((Tok::Param, format!("param {name}: time"))),
        Wanted::Count => Some((Tok::Param, format!("param {name}: int"))),
        Wanted::Const => Some((Tok::Const, format!("const {name} = 1"))),
        Wanted::Variable => Some((Tok::Var, format!("var {name}: int"))),
        _ => None,
    }
}
