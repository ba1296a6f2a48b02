//! The walk over every use of a name.

use super::unknown::Wanted;
use super::{Namespace, Resolver};
use crate::compiled::{Site, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{quote_name, shown, split_member};
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::{
    Binder, Expr, ExprKind, Interval, Item, ItemKind, Name, Query, Reference, SymbolId, Transition,
};
use crate::text::Span;

impl Resolver<'_> {
    pub(super) fn resolve_all(&mut self) {
        let parsed = self.parsed;
        self.items(&parsed.items, None);
        self.owner = Owner::Net;
        parsed.restrictions.iter().for_each(|own| self.expr(own, Wanted::Param));
        for setting in &parsed.settings {
            self.reference(&setting.target, Wanted::Param);
            self.defining = setting.target.name.symbol.get();
            setting.value.iter().for_each(|value| self.expr(value, Wanted::Const));
            self.defining = None;
        }
        self.owner = Owner::Ask;
        parsed.ask.iter().for_each(|query| self.query(query));
    }

    fn items(&mut self, items: &[Item], strategy: Option<Owner>) {
        for item in items {
            self.owner = strategy.unwrap_or(item.owner);
            item.targets().for_each(|target| self.exprs(&target.indices, Wanted::Const));
            self.item(item, strategy);
        }
    }

    fn item(&mut self, item: &Item, strategy: Option<Owner>) {
        match &item.kind {
            ItemKind::Error | ItemKind::Net(_) => {}
            ItemKind::Const(definitions) => {
                for definition in definitions {
                    self.defining = definition.target.name.symbol.get();
                    self.exprs(definition.value.as_slice(), Wanted::Const);
                }
                self.defining = None;
            }
            ItemKind::Place(definitions) => {
                definitions.iter().for_each(|own| self.exprs(own.value.as_slice(), Wanted::Count));
            }
            ItemKind::Param(_, _, range) => range.iter().for_each(|range| self.interval(range)),
            ItemKind::Assume(constraint) => self.expr(constraint, Wanted::Param),
            ItemKind::Transition(transition) => self.transition(transition),
            ItemKind::Prefer(higher, lower) => {
                self.transitions(higher);
                lower.iter().for_each(|lower| self.transitions(lower));
            }
            ItemKind::Pace(targets) => self.transitions(targets),
            ItemKind::Suspend(targets, condition) => {
                self.transitions(targets);
                self.expr(condition, Wanted::Value);
            }
            ItemKind::Strategy(_, rules) => self.items(rules, Some(item.owner)),
            ItemKind::Query(query) => self.query(query),
            ItemKind::For(Some(binder), body) => {
                self.bind(binder, item.span, |resolver| resolver.items(body, strategy));
            }
            ItemKind::For(None, body) => self.items(body, strategy),
        }
    }

    fn transition(&mut self, transition: &Transition) {
        self.exprs(transition.inputs.as_slice(), Wanted::Place);
        self.exprs(transition.outputs.as_slice(), Wanted::Place);
        transition.lists.iter().for_each(|(_, arcs)| self.exprs(arcs, Wanted::Place));
        transition.intervals.iter().for_each(|(_, interval)| self.interval(interval));
    }

    fn transitions(&mut self, references: &[Reference]) {
        references.iter().for_each(|reference| self.reference(reference, Wanted::Transition));
    }

    fn query(&mut self, query: &Query) {
        query.objective.iter().for_each(|(_, expr)| self.expr(expr, Wanted::Param));
        self.exprs(query.property.as_slice(), Wanted::Value);
        for clause in &query.clauses {
            let wanted = match clause.keyword.0 {
                Tok::Under => Wanted::Strategy,
                Tok::Sampled => Wanted::Const,
                _ => Wanted::Param,
            };
            self.exprs(clause.value.as_slice(), wanted);
        }
    }

    fn interval(&mut self, interval: &Interval) {
        self.exprs(&interval.ends, Wanted::Param);
    }

    fn exprs(&mut self, exprs: &[Expr], wanted: Wanted) {
        exprs.iter().for_each(|expr| self.expr(expr, wanted));
    }

    fn expr(&mut self, expr: &Expr, wanted: Wanted) {
        match &expr.kind {
            ExprKind::Error | ExprKind::Number | ExprKind::Literal(_) => {}
            ExprKind::Reference(reference) => self.reference(reference, wanted),
            ExprKind::Range(ends) => self.exprs(&**ends, wanted),
            ExprKind::Parenthesized(inner) | ExprKind::Negated(inner) => self.expr(inner, wanted),
            ExprKind::Chain(_, first, rest) => {
                self.expr(first, wanted);
                rest.iter().for_each(|(_, operand)| self.expr(operand, wanted));
            }
            ExprKind::Prefix(operator, operand) => {
                operator.window.iter().for_each(|window| self.interval(window));
                self.expr(operand, wanted);
            }
            ExprKind::Infix(operator, operands) => {
                operator.window.iter().for_each(|window| self.interval(window));
                self.exprs(&**operands, wanted);
            }
            ExprKind::Call(Tok::Bounded, bound) => self.expr(bound, Wanted::Count),
            ExprKind::Call(_, transition) => self.expr(transition, Wanted::Transition),
            ExprKind::Fold(_, binder, body) => {
                self.bind(binder, expr.span, |resolver| resolver.expr(body, wanted));
            }
        }
    }

    fn bind(&mut self, binder: &Binder, scope: Span, inside: impl FnOnce(&mut Self)) {
        self.exprs(&binder.range, Wanted::Const);
        let name = &binder.name;

        let site =
            Site { name: name.span, item: name.span.to(binder.range[1].span), declaration: scope };
        let id = self.add_symbol(SymbolKind::Index, name, 0, site);
        self.indices.push(id);
        inside(self);
        self.indices.pop();
    }

    fn loop_variable(&self, name: &str) -> Option<SymbolId> {
        self.indices.iter().rev().copied().find(|&id| self.symbols.all[id].name == name)
    }

    fn reference(&mut self, reference: &Reference, wanted: Wanted) {
        self.exprs(&reference.indices, Wanted::Const);
        if reference.indices.iter().any(|index| matches!(index.kind, ExprKind::Error)) {
            return;
        }
        let Reference { name, indices, span } = reference;
        let text = name.text(self.text);
        let namespace =
            if wanted == Wanted::Strategy { Namespace::Strategies } else { Namespace::Values };
        let global = |name: &str| self.globals.get(&(namespace, name.into())).copied();
        let whole_name = self.member_name(reference).and_then(|member| global(&member));
        let named = self.loop_variable(&text).or_else(|| global(&text));
        let (family, suffix) = split_member(&text);
        let fits = |id: &SymbolId| self.symbols.all[*id].indices == suffix.matches('[').count();
        match (whole_name, named) {
            (Some(id), _) => self.bind_name(name, id, *span),
            (None, Some(id)) if self.symbols.all[id].indices == indices.len() => {
                self.bind_name(name, id, name.span);
            }
            (None, Some(id)) => self.wrong_indices(reference, id),
            (None, None) => match global(family).filter(fits).filter(|_| indices.is_empty()) {
                Some(id) => self.bind_name(name, id, name.span),
                None => self.note_unknown(text.into_owned(), reference, wanted),
            },
        }
    }

    /// `busy[2]` as one name, which a file may have declared in backticks.
    fn member_name(&self, reference: &Reference) -> Option<String> {
        reference.indices.first()?;
        let mut whole = reference.name.text(self.text).into_owned();
        for index in &reference.indices {
            let number = &self.text[index.span.range()];
            number.parse::<i64>().ok()?;
            whole.extend(["[", number, "]"]);
        }
        Some(whole)
    }

    fn bind_name(&mut self, name: &Name, id: SymbolId, mention: Span) {
        name.symbol.set(Some(id));
        self.symbols.all[id].references.push(mention);
        self.symbols.facts[id].is_used = true;
        if let (Some(user), SymbolKind::Const) = (self.defining, self.symbols.all[id].kind) {
            self.symbols.facts[user].needs.push(id);
        }
    }

    fn wrong_indices(&mut self, reference: &Reference, id: SymbolId) {
        self.symbols.all[id].references.push(reference.name.span);
        if self.symbols.facts[id].is_doubtful {
            return self.reporter.spoil(self.owner);
        }
        let symbol = &self.symbols.all[id];
        let name = quote_name(&symbol.name);
        let (problem, hint) = match symbol.indices {
            0 => ("is not a family, so it takes no index".to_owned(), None),
            count => {
                let example = shown(&format!("{name}{}", "[1]".repeat(count)));
                let needs =
                    if count == 1 { "an index".to_owned() } else { format!("{count} indices") };
                (
                    format!("is a family and takes {needs}"),
                    Some(format!("name one member, as in {example}")),
                )
            }
        };
        let mut error =
            Diagnostic::error("bad-index", reference.span, format!("{} {problem}", shown(&name)))
                .with_related(symbol.site.name, "declared here");
        error.hints.extend(hint);
        self.error(error);
    }
}
