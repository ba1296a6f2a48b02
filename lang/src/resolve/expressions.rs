//! The walk over the uses of names in an expression.

use super::resolver::{Found, Namespace, Resolver, Wanted};
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::foreign_query;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Binder, Call, Expr, ExprKind, Interval};
use crate::text::Span;

impl Resolver<'_> {
    pub(super) fn interval(&mut self, interval: &Interval) {
        self.exprs(&interval.ends, Wanted::Param);
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr], wanted: Wanted) {
        exprs.iter().for_each(|expr| self.expr(expr, wanted));
    }

    pub(super) fn expr(&mut self, expr: &Expr, wanted: Wanted) {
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
            ExprKind::Call(call) => self.call(call, wanted),
            ExprKind::Fold(_, binder, body) => {
                self.bind(binder, expr.span, |resolver| resolver.expr(body, wanted));
            }
            ExprKind::Choice(parts) => self.exprs(&**parts, wanted),
            ExprKind::Table(entries) => self.exprs(entries, wanted),
            ExprKind::Indexed(whole, indices) => {
                self.expr(whole, Wanted::Anything);
                self.exprs(indices, Wanted::Const);
            }
        }
    }

    pub(super) fn bind(&mut self, binder: &Binder, scope: Span, inside: impl FnOnce(&mut Self)) {
        self.exprs(&binder.range, Wanted::Const);
        let item = binder.name.span.to(binder.range[1].span);
        let outer = self.locals.len();
        self.add_local(SymbolKind::Index, &binder.name, item, scope);
        inside(self);
        self.locals.truncate(outer);
    }

    fn call(&mut self, call: &Call, wanted: Wanted) {
        let Call { instance, name, function, arguments, when } = call;
        if let Some(instance) = instance {
            let member = self.member(instance, name, Namespace::Values);
            name.symbol.set(member.filter(|&id| self.has_kind(name.span, id, SymbolKind::Def)));
        } else if function.get().is_none() && !self.callee(call) {
            return;
        }
        self.symbols.built_in.extend(function.get().map(|_| name.span));
        let wanted = match function.get() {
            Some(Tok::Clock | Tok::Enabled | Tok::Active | Tok::Fired) => Wanted::Transition,
            Some(Tok::Bounded) => Wanted::Count,
            Some(Tok::Len) | None => Wanted::Anything,
            Some(_) => wanted,
        };
        self.exprs(arguments, wanted);
        self.exprs(when.as_slice(), Wanted::Value);
    }

    /// Finds what is called. False if the whole query is in another tool's syntax.
    fn callee(&mut self, call: &Call) -> bool {
        let Call { name, function, .. } = call;
        let text = name.text(self.text);
        let found = self.find(Namespace::Values, &text);
        let declared = match found {
            Found::Symbol(id) | Found::Ambiguous([id, _]) => Some(&self.symbols.all[id]),
            Found::Hidden(_) | Found::Nothing => None,
        };
        let is_def = declared.is_some_and(|symbol| symbol.kind == SymbolKind::Def);
        // The first release had the contextual functions beside places and transitions of their names.
        let built_in = Tok::keyword(&self.text[name.span.range()]).filter(|tok| tok.is_function());
        function.set(built_in.filter(|tok| declared.is_none() || (tok.is_contextual() && !is_def)));
        if function.get().is_some() || call.is_broken() {
            return true;
        }
        let declared = declared.map(|symbol| (symbol.kind, symbol.site.name));
        let query = self.query.take_if(|_| !is_def).map(|span| self.parsed.code_in(span));
        if let Some(error) = query.and_then(|tokens| foreign_query(self.text, tokens)) {
            self.error(error);
            self.owner = Owner::Nobody;
            return false;
        }
        match declared {
            Some((kind, site)) if !is_def => {
                let message = format!("{} is {}, not a function", shown_name(&text), kind.noun());
                let mut error = Diagnostic::error("type-mismatch", name.span, message);
                error.hints.extend(
                    built_in.map(|_| "it hides the built-in function; rename it".to_owned()),
                );
                self.error(error.with_related(site, "declared here"));
            }
            _ => _ = self.accept(found, name, 0, Wanted::Function),
        }
        true
    }
}
