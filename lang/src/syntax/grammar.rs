//! The grammar of what follows each declaration's keyword. None of these parsers fails.

use chumsky::prelude::*;
use pitpn_engine::ParamKind;

use super::expression::{At, Expressions, name_or};
use super::recovery::{Rule, heading, part, required, token_if, trimmed, up_to};
use super::token::{QUERY_CLAUSES, TRANSITION_CLAUSES, Tok};
use super::tree::{
    Definition, Expr, ExprKind, Interval, Item, ItemKind, Name, Query, QueryClause, Reference,
    Transition,
};
use crate::reporter::Owner;

const AFTER_RULE: &[Tok] =
    &[Tok::Prefer, Tok::Eager, Tok::Lazy, Tok::Suspend, Tok::For, Tok::CloseBrace];

/// A parser for each kind of declaration, and for each kind of argument.
pub(super) struct Grammar<'a> {
    /// In the order of their keywords in [`Tok`].
    declarations: [Rule<'a, ItemKind>; 10],
    pub(super) ask: Rule<'a, Query>,
    pub(super) restriction: Rule<'a, Option<Expr>>,
    pub(super) setting: Rule<'a, Option<Definition>>,
}

impl<'a> Grammar<'a> {
    pub(super) fn new() -> Self {
        let parts = Expressions::new();
        let or_error = |kind: Option<ItemKind>| kind.unwrap_or(ItemKind::Error);
        let ask = question(&parts);
        let declarations = [
            heading(title().map(ItemKind::Net), &[]).map(or_error).boxed(),
            definitions(&parts, true).map(ItemKind::Const).boxed(),
            params(&parts),
            part(parts.formula.clone().map(ItemKind::Assume), &[]).map(or_error).boxed(),
            definitions(&parts, false).map(ItemKind::Place).boxed(),
            transition(&parts),
            part(priority(&parts), &[]).map(or_error).boxed(),
            strategy(&parts),
            query(ask.clone()),
            loop_heading(&parts),
        ];
        let setting = parts.reference.clone().then_ignore(just(Tok::Assign));
        let setting = setting.then(parts.arithmetic.clone()).map_with(|(target, value), at| {
            Definition { target, value: Some(value), span: at.span() }
        });
        Self {
            declarations,
            ask,
            restriction: part(parts.formula, &[]),
            setting: part(setting, &[]),
        }
    }

    pub(super) fn after(&self, keyword: Tok) -> &Rule<'a, ItemKind> {
        &self.declarations[keyword as usize]
    }
}

/// The name of a net, a query or a strategy. No expression can stand there, so it may be `deadlock`.
fn title<'a>() -> Rule<'a, Name> {
    name_or(Tok::is_keyword).boxed()
}

fn list<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    element.separated_by(just(Tok::Comma)).at_least(1).collect().map(trimmed).boxed()
}

fn present<T>(parts: Vec<Option<T>>) -> Vec<T> {
    trimmed(parts.into_iter().flatten().collect())
}

fn definitions<'a>(parts: &Expressions<'a>, needs_value: bool) -> Rule<'a, Vec<Definition>> {
    let or_error = |value: Option<Expr>, at: &mut At| {
        Some(value.unwrap_or_else(|| Expr { kind: ExprKind::Error, span: at.span() }))
    };
    let value = just(Tok::Assign)
        .ignore_then(part(parts.arithmetic.clone(), &[Tok::Comma]))
        .map_with(or_error);
    let value = if needs_value { required(value).boxed() } else { value.or_not().boxed() };
    let definition = parts.reference.clone().then(value).map_with(|(target, value), at| {
        Definition { target, value: value.flatten(), span: at.span() }
    });
    list(heading(definition, &[Tok::Comma])).map(present).boxed()
}

fn params<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let targets = list(heading(parts.reference.clone(), &[Tok::Comma, Tok::Colon])).map(present);
    let kind = just(Tok::Time).to(ParamKind::Time).or(just(Tok::Int).to(ParamKind::Int));
    let range = just(Tok::In).ignore_then(required(parts.interval.clone().map(Box::new)));
    targets
        .then(required(just(Tok::Colon).ignore_then(kind)))
        .then(range.or_not())
        .then_ignore(up_to(&[]))
        .map(|((targets, kind), range)| ItemKind::Param(targets, kind, range.flatten()))
        .boxed()
}

enum TransitionClause {
    Interval(Option<Interval>),
    List(Option<Vec<Expr>>),
}

fn transition<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let interval = part(parts.interval.clone(), TRANSITION_CLAUSES).map(TransitionClause::Interval);
    let arcs = part(list(parts.arithmetic.clone()), TRANSITION_CLAUSES).map(TransitionClause::List);
    let clause = token_if(|tok| tok == Tok::In)
        .then(interval)
        .or(token_if(|tok| TRANSITION_CLAUSES.contains(&tok)).then(arcs));
    heading(parts.reference.clone(), &[Tok::Colon])
        .then_ignore(required(just(Tok::Colon)))
        .then(part(parts.arithmetic.clone(), &[Tok::Arrow]))
        .then_ignore(required(just(Tok::Arrow)))
        .then(part(parts.arithmetic.clone(), TRANSITION_CLAUSES))
        .map(|((target, inputs), outputs)| {
            Box::new(Transition { target, inputs, outputs, intervals: vec![], lists: vec![] })
        })
        .foldl(clause.repeated(), |mut transition, ((tok, span), clause)| {
            match clause {
                TransitionClause::Interval(interval) => {
                    transition.intervals.reserve_exact(1);
                    transition.intervals.extend(interval.map(|interval| (span, interval)));
                }
                TransitionClause::List(arcs) => {
                    transition.lists.extend(arcs.map(|arcs| (tok, arcs)))
                }
            }
            transition
        })
        .map(ItemKind::Transition)
        .boxed()
}

fn priority<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let transitions = list(parts.reference.clone());
    let lower = just(Tok::Any).map(|_| None).or(transitions.clone().map(Some));
    transitions
        .then_ignore(just(Tok::Over))
        .then(lower)
        .map(|(higher, lower)| ItemKind::Prefer(higher, lower))
        .boxed()
}

fn loop_heading<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    heading(parts.binder.clone().map(Box::new), &[Tok::OpenBrace])
        .then_ignore(required(just(Tok::OpenBrace)))
        .then_ignore(up_to(&[]))
        .map(|binder| ItemKind::For(binder, Vec::new()))
        .boxed()
}

fn strategy<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let transitions = list(parts.reference.clone());
    let suspension = transitions.clone().then_ignore(just(Tok::When)).then(parts.formula.clone());
    let suspension = suspension.map(|(targets, when)| ItemKind::Suspend(targets, when.into()));
    let keyword = |wanted| token_if(move |tok| tok == wanted);
    let rules = recursive(|rules| {
        let body = required(just(Tok::OpenBrace).ignore_then(rules));
        let repeated =
            heading(parts.binder.clone().map(Box::new), &[Tok::OpenBrace, Tok::CloseBrace])
                .then(body)
                .map(|(binder, body)| body.map(|body| ItemKind::For(binder, body)));
        let pace = part(transitions.map(ItemKind::Pace), AFTER_RULE);
        let rule = choice((
            keyword(Tok::Prefer).then(part(priority(parts), AFTER_RULE)),
            keyword(Tok::Eager).or(keyword(Tok::Lazy)).then(pace),
            keyword(Tok::Suspend).then(part(suspension, AFTER_RULE)),
            keyword(Tok::For).then(repeated.then_ignore(up_to(AFTER_RULE))),
        ));
        let item = rule.map_with(|(keyword, kind), at| Item {
            kind: kind.unwrap_or(ItemKind::Error),
            keyword,
            span: at.span(),
            // A rule's errors count against its strategy, so this is never read.
            owner: Owner::Net,
        });
        up_to(AFTER_RULE)
            .ignore_then(item.repeated().collect::<Vec<_>>())
            .then_ignore(required(just(Tok::CloseBrace)))
    });
    heading(title(), &[Tok::OpenBrace])
        .then_ignore(required(just(Tok::OpenBrace)))
        .then(rules)
        .then_ignore(up_to(&[]))
        .map(|(name, rules)| name.map_or(ItemKind::Error, |name| ItemKind::Strategy(name, rules)))
        .boxed()
}

fn query<'a>(question: Rule<'a, Query>) -> Rule<'a, ItemKind> {
    heading(title(), &[Tok::Colon])
        .then_ignore(required(just(Tok::Colon)))
        .then(question)
        .map(|(name, query)| ItemKind::Query(Box::new(Query { name, ..query })))
        .boxed()
}

/// A query after its colon.
fn question<'a>(parts: &Expressions<'a>) -> Rule<'a, Query> {
    let objective = token_if(|tok| matches!(tok, Tok::Minimize | Tok::Maximize))
        .then(parts.arithmetic.clone())
        .then_ignore(just(Tok::Colon));
    let strategy = title().map(|name| {
        let span = name.span;
        Expr { kind: ExprKind::Reference(Reference { name, indices: vec![], span }), span }
    });
    let formula = part(parts.formula.clone(), QUERY_CLAUSES);
    let clause = token_if(|tok| tok == Tok::Under)
        .then(part(strategy, QUERY_CLAUSES))
        .or(token_if(|tok| QUERY_CLAUSES.contains(&tok)).then(formula.clone()))
        .map_with(|(keyword, value), at| QueryClause { keyword, value, span: at.span() });
    objective
        .or_not()
        .then(formula)
        .then(clause.repeated().collect())
        .map(|((objective, property), clauses)| Query { name: None, objective, property, clauses })
        .boxed()
}
