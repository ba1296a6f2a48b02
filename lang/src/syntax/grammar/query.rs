//! Queries and their clauses.

use chumsky::prelude::*;

use super::expression::Expressions;
use crate::syntax::recovery::{Rule, heading, part, required, token_if};
use crate::syntax::token::{QUERY_CLAUSES, Tok};
use crate::syntax::tree::{Expr, ExprKind, ItemKind, Query, QueryClause};

pub(super) fn query<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    heading(parts.titled.clone(), &[Tok::Colon])
        .then_ignore(required(just(Tok::Colon)))
        .then(question(parts))
        .map(|(target, query)| ItemKind::Query(Box::new(Query { target, ..query })))
        .boxed()
}

/// A query after its colon.
pub(super) fn question<'a>(parts: &Expressions<'a>) -> Rule<'a, Query> {
    let objective = token_if(|tok| matches!(tok, Tok::Minimize | Tok::Maximize))
        .then(parts.arithmetic.clone())
        .then_ignore(just(Tok::Colon));
    let strategy = (parts.titled.clone())
        .map(|reference| Expr { span: reference.span, kind: ExprKind::Reference(reference) });
    let formula = part(parts.formula.clone(), QUERY_CLAUSES);
    let clause = token_if(|tok| tok == Tok::Under)
        .then(part(strategy, QUERY_CLAUSES))
        .or(token_if(|tok| QUERY_CLAUSES.contains(&tok)).then(formula.clone()))
        .map_with(|(keyword, value), at| QueryClause { keyword, value, span: at.span() });
    objective
        .or_not()
        .then(formula)
        .then(clause.repeated().collect())
        .map(|((objective, property), clauses)| Query {
            target: None,
            objective,
            property,
            clauses,
        })
        .boxed()
}
