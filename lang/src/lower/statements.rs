//! The statements of a `do`.

use std::sync::Arc;

use pitpn_engine::{Action, Lookup, Predicate, Statement, Term};

use super::lowerer::{Lowerer, VARIABLE_STEPS};
use super::number::{Total, negated};
use super::terms::{of_sort, term_steps};
use super::usage::Use;
use super::value::{Scalar, Sort, Value};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{is_unprintable, shown};
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, BaseType, Expr, ExprKind, Name, StatementKind};
use crate::text::Span;

const STATEMENT: Use = Use::discrete("a statement");

/// How many characters of a statement a fault quotes.
const LONGEST_QUOTE: usize = 100;

/// A transition's statements so far.
#[derive(Default)]
struct Body {
    statements: Vec<Statement>,
    locals: usize,
}

impl<'a> Lowerer<'a> {
    /// Loops are unrolled, and an `if` on constants is replaced by its branch.
    pub(super) fn updates(&mut self, written: &'a [tree::Statement]) -> Option<Vec<Statement>> {
        let mut body = Body::default();
        self.block(written, &mut body).map(|()| body.statements)
    }

    fn block(&mut self, written: &'a [tree::Statement], body: &mut Body) -> Option<()> {
        self.depth += 1;
        let outcome = self.within(self.env.clone(), |lowerer| {
            let outcomes = written.iter().map(|statement| lowerer.statement(statement, body));
            outcomes.fold(Some(()), Option::and)
        });
        self.depth -= 1;
        outcome
    }

    fn statement(&mut self, written: &'a tree::Statement, body: &mut Body) -> Option<()> {
        let span = written.span;
        self.spend(1, span)?;
        let (action, quoted) = match &written.kind {
            StatementKind::Assign(target, operator, value) => {
                (self.assignment(target, *operator, value)?, span)
            }
            StatementKind::For(binder, inside) => {
                return self.repeat(binder, |lowerer| lowerer.block(inside, body));
            }
            StatementKind::Let(name, value) => match self.local(name, value, body)? {
                Some(action) => (action, span),
                None => return Some(()),
            },
            StatementKind::If(condition, branches) => {
                let test = match self.predicate(condition, STATEMENT)? {
                    Predicate::Constant(holds) => {
                        return self.block(&branches[usize::from(!holds)], body);
                    }
                    other => self.term(Scalar::Truth(other), condition.span, STATEMENT)?,
                };
                let [first, second] = branches.each_ref().map(|branch| {
                    let outer = std::mem::take(&mut body.statements);
                    let outcome = self.block(branch, body);
                    outcome.and(Some(std::mem::replace(&mut body.statements, outer)))
                });
                (Action::If(test, first?, second?), Span::new(span.start, condition.span.end))
            }
        };
        self.spend(3 * VARIABLE_STEPS, span)?;
        body.statements.push(Statement::new(quote(self.source(quoted)), action));
        Some(())
    }

    /// Brings a `let` into scope. A constant needs no action.
    fn local(&mut self, name: &Name, expr: &'a Expr, body: &mut Body) -> Option<Option<Action>> {
        let id = self.symbol_of(name)?;
        let scalar = self.scalar(expr, STATEMENT)?;
        let is_constant = match &scalar {
            Scalar::Number(number) | Scalar::Label(_, number) => number.as_constant().is_some(),
            Scalar::Truth(predicate) => matches!(predicate, Predicate::Constant(_)),
        };
        let (bound, action) = match is_constant {
            true => (scalar, None),
            false => {
                let (number, sort) = (body.locals, scalar.sort());
                body.locals += 1;
                (
                    of_sort(Term::Local(number), sort),
                    Some(Action::Let(number, self.term(scalar, expr.span, STATEMENT)?)),
                )
            }
        };
        self.env = self.env.with(id, Value::Scalar(bound));
        Some(action)
    }

    fn assignment(&mut self, target: &'a Expr, operator: Tok, expr: &'a Expr) -> Option<Action> {
        let span = target.span.to(expr.span);
        let written = self.refuse_fixed(target).and_then(|()| self.value(target, STATEMENT));
        let (value, written) = (self.scalar(expr, STATEMENT), written?);
        let (destination, sort) = self.destination(&written, target.span)?;
        let value = value?;
        let value = if operator == Tok::Becomes {
            self.common_sort([sort, value.sort()], span, ["this holds", "but is given"])?;
            value
        } else {
            let old = self.as_scalar(written, target.span, STATEMENT)?;
            let (old, change) =
                (self.as_number(old, target.span)?, self.as_number(value, expr.span)?);
            let change = if operator == Tok::Decrease { negated(change) } else { change };
            let mut total = Total::default();
            [old, change].into_iter().try_for_each(|part| self.add(&mut total, part, span))?;
            Scalar::Number(self.finish_sum(total, span, STATEMENT)?)
        };
        Some(Action::Assign(destination, self.term(value, expr.span, STATEMENT)?))
    }

    /// Refuses a name that is declared as something that no statement changes.
    fn refuse_fixed(&mut self, target: &Expr) -> Option<()> {
        let ExprKind::Reference(reference) = &target.kind else { return self.give_up() };
        let id = self.symbol_of(&reference.name)?;
        let symbol = &self.symbols.all[id];
        let hint = match (symbol.kind, self.symbols.facts[id].base) {
            (SymbolKind::Variable | SymbolKind::Place | SymbolKind::Def, _)
            | (_, Some(BaseType::Var | BaseType::Place)) => return Some(()),
            (SymbolKind::Argument, _) => "give the argument the type `var` or `place`",
            (SymbolKind::Local, _) => "a `let` keeps its value; write another, or declare a `var`",
            _ => "only variables and places change",
        };
        let error = cannot_assign(self.source(target.span), symbol.kind.noun(), target.span);
        self.fail(error.with_related(symbol.site.name, "declared here").with_hint(hint))
    }

    fn destination(&mut self, value: &Value<'a>, span: Span) -> Option<(Term, Sort)> {
        match value {
            Value::Node(Node::Place(place)) => Some((Term::Place(*place), Sort::Number)),
            Value::Node(Node::Variable(variable)) => {
                Some((Term::Variable(*variable), self.sorts[variable.0]))
            }
            Value::Picked(picked) => {
                let (mut sort, mut members) = (None, Vec::new());
                for (position, member) in &picked.members {
                    let (term, own) = self.destination(member, span)?;
                    self.common_sort(
                        [*sort.get_or_insert(own), own],
                        span,
                        ["one entry holds", "and another"],
                    )?;
                    members.push((*position, term));
                }
                let lookup = Lookup::new(picked.name.clone(), members);
                let term = Term::Index(picked.index.clone().into(), Arc::new(lookup));
                self.spend(term_steps(&term), span)?;
                Some((term, sort.unwrap_or(Sort::Number)))
            }
            _ => self.fail(cannot_assign(self.source(span), &self.describe(value), span)),
        }
    }
}

fn cannot_assign(text: &str, found: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        "type-mismatch",
        span,
        format!("{} is {found}, and cannot be assigned", shown(text)),
    )
}

/// The text on one line, and cut short if it is long.
fn quote(text: &str) -> String {
    let start = text.char_indices().nth(LONGEST_QUOTE).map_or(text, |(at, _)| &text[..at]);
    let words = start.split(|letter: char| letter.is_whitespace() || is_unprintable(letter));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ") + if start.len() < text.len() { "…" } else { "" }
}
