//! Transitions, with their clauses and statements.

use chumsky::prelude::*;

use super::expression::{Expressions, name};
use crate::syntax::recovery::{Rule, heading, in_braces, list, part, required, token_if};
use crate::syntax::token::{TRANSITION_CLAUSES, Tok};
use crate::syntax::tree::{
    Expr, ExprKind, Interval, ItemKind, Statement, StatementKind, Transition,
};

enum Clause {
    Interval(Box<Interval>),
    List(Vec<Expr>),
    Update(Vec<Statement>),
}

pub(super) fn transition<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let clause = |test: fn(Tok) -> bool, content: Rule<'a, Option<Clause>>| {
        token_if(test).then(part(content, TRANSITION_CLAUSES).map(Option::flatten))
    };
    let listed =
        |element: &Rule<'a, Expr>| list(element.clone()).map(Clause::List).map(Some).boxed();
    let guard = parts.formula.clone().map(|condition| Some(Clause::List(vec![condition])));
    let clause = choice((
        clause(
            |tok| tok == Tok::In,
            parts.interval.clone().map(Box::new).map(Clause::Interval).map(Some).boxed(),
        ),
        clause(
            |tok| matches!(tok, Tok::Read | Tok::Unless | Tok::Reset),
            listed(&parts.arithmetic),
        ),
        clause(|tok| matches!(tok, Tok::While | Tok::Inhibit), listed(&parts.formula)),
        clause(|tok| tok == Tok::When, guard.boxed()),
        clause(
            |tok| tok == Tok::Do,
            in_braces(statements(parts)).map(|own| own.map(Clause::Update)).boxed(),
        ),
    ));
    heading(parts.reference.clone(), &[Tok::Colon])
        .then_ignore(required(just(Tok::Colon)))
        .then(part(parts.arithmetic.clone(), &[Tok::Arrow]))
        .then_ignore(required(just(Tok::Arrow)))
        .then(part(parts.arithmetic.clone(), TRANSITION_CLAUSES))
        .map(|((target, inputs), outputs)| {
            Box::new(Transition { target, inputs, outputs, ..Transition::default() })
        })
        .foldl(clause.repeated(), |mut transition, ((tok, span), clause)| {
            match clause {
                Some(Clause::Interval(interval)) => {
                    transition.intervals.reserve_exact(1);
                    transition.intervals.push((span, *interval));
                }
                Some(Clause::List(list)) => transition.lists.push((tok, list)),
                Some(Clause::Update(statements)) => transition.updates.push((span, statements)),
                None => {}
            }
            transition
        })
        .map(ItemKind::Transition)
        .boxed()
}

fn statements<'a>(parts: &Expressions<'a>) -> Rule<'a, Vec<Statement>> {
    let keyword = |wanted| token_if(move |tok| tok == wanted);
    let statement = |kind, span| Statement { kind, span };
    recursive(|statements| {
        let block = statements.delimited_by(just(Tok::OpenBrace), just(Tok::CloseBrace)).boxed();
        let branching = recursive(|branching| {
            let chained = branching.map_with(move |kind, at| vec![statement(kind, at.span())]);
            let otherwise = keyword(Tok::Else).ignore_then(block.clone().or(chained));
            keyword(Tok::IfBlock)
                .ignore_then(group((parts.formula.clone(), block.clone(), otherwise.or_not())))
                .map(|(condition, first, second)| {
                    StatementKind::If(condition, [first, second.unwrap_or_default()])
                })
        });
        let repeating = (keyword(Tok::For).ignore_then(parts.binder.clone()).then(block))
            .map(|(binder, body)| StatementKind::For(binder.into(), body));
        let naming = (keyword(Tok::Let).ignore_then(name()).then_ignore(just(Tok::Becomes)))
            .then(parts.formula.clone())
            .map(|(name, value)| StatementKind::Let(name, value));
        let target = (parts.reference.clone())
            .map(|target| Expr { span: target.span, kind: ExprKind::Reference(target) });
        let operator = one_of([Tok::Becomes, Tok::Increase, Tok::Decrease]);
        let assigning = group((target, operator, parts.formula.clone()))
            .map(|(target, operator, value)| StatementKind::Assign(target, operator, value));
        choice((branching.boxed(), repeating.boxed(), naming.boxed(), assigning.boxed()))
            .map_with(move |kind, at| statement(kind, at.span()))
            .then_ignore(keyword(Tok::Semicolon).or_not())
            .repeated()
            .collect()
    })
    .boxed()
}
