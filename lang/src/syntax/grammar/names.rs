//! The declarations that list names: constants, parameters, places, variables and their like.

use std::cell::Cell;

use chumsky::prelude::*;
use pitpn_engine::ParamKind;

use super::expression::{At, Expressions, commas, name, name_or};
use crate::syntax::recovery::{
    Rule, closed_by, heading, in_braces, list, part, required, token_if, trimmed, up_to,
};
use crate::syntax::token::Tok;
use crate::syntax::tree::{Def, Definition, Expr, ExprKind, ItemKind, Reference, Type, Variables};

fn present<T>(parts: Vec<Option<T>>) -> Vec<T> {
    trimmed(parts.into_iter().flatten().collect())
}

fn or_error(value: Option<Expr>, at: &mut At) -> Expr {
    value.unwrap_or_else(|| Expr { kind: ExprKind::Error, span: at.span() })
}

/// `= value`, up to the next in a list.
fn assigned<'a>(value: &Rule<'a, Expr>) -> Rule<'a, Expr> {
    just(Tok::Assign).ignore_then(part(value.clone(), &[Tok::Comma])).map_with(or_error).boxed()
}

fn definitions<'a>(
    parts: &Expressions<'a>,
    value: Rule<'a, Option<Expr>>,
) -> Rule<'a, Vec<Definition>> {
    let definition = (parts.reference.clone().then(value))
        .map_with(|(target, value), at| Definition { target, value, span: at.span() });
    list(heading(definition, &[Tok::Comma])).map(present).boxed()
}

pub(super) fn constants<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    definitions(parts, required(assigned(&parts.formula)).boxed()).map(ItemKind::Const).boxed()
}

pub(super) fn places<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    definitions(parts, assigned(&parts.arithmetic).or_not().boxed()).map(ItemKind::Place).boxed()
}

pub(super) fn defs<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let parameters = token_if(|tok| tok == Tok::OpenParen)
        .ignore_then(closed_by(commas(name()), &[Tok::CloseParen]));
    let body = required(assigned(&parts.formula));
    let def =
        group((name(), parameters.or_not(), body)).map_with(|(name, parameters, body), at| {
            // Without its parameters, the body would seem full of unknown names.
            let body = or_error(body.filter(|_| !matches!(parameters, Some(None))), at);
            Def {
                name,
                parameters: parameters.flatten().unwrap_or_default(),
                body,
                span: at.span(),
            }
        });
    list(heading(def, &[Tok::Comma])).map(present).map(ItemKind::Def).boxed()
}

fn targets<'a>(parts: &Expressions<'a>) -> Rule<'a, Vec<Reference>> {
    list(heading(parts.reference.clone(), &[Tok::Comma, Tok::Colon])).map(present).boxed()
}

pub(super) fn params<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let kind = just(Tok::Time).to(ParamKind::Time).or(just(Tok::Int).to(ParamKind::Int));
    let range = just(Tok::In).ignore_then(required(parts.interval.clone().map(Box::new)));
    targets(parts)
        .then(required(just(Tok::Colon).ignore_then(kind)))
        .then(range.or_not())
        .then_ignore(up_to(&[]))
        .map(|((targets, kind), range)| ItemKind::Param(targets, kind, range.flatten()))
        .boxed()
}

pub(super) fn variables<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let target = heading(parts.reference.clone(), &[Tok::Comma, Tok::Colon, Tok::Assign]);
    let of = required(just(Tok::Colon).ignore_then(type_name()));
    let range = just(Tok::In).ignore_then(required(parts.interval.clone()));
    let initial = just(Tok::Assign).ignore_then(required(parts.formula.clone()));
    group((list(target.boxed()).map(present), of, range.or_not(), initial.or_not()))
        .then_ignore(up_to(&[]))
        .map(|(targets, of, range, initial)| {
            let (range, initial) = (range.flatten(), initial.flatten());
            ItemKind::Var(Box::new(Variables { targets, of, range, initial }))
        })
        .boxed()
}

pub(super) fn type_name<'a>() -> Rule<'a, Type> {
    let brackets = token_if(|tok| tok == Tok::OpenBracket).then(just(Tok::CloseBracket));
    name_or(|tok| tok.is_contextual() || tok == Tok::Time)
        .then(brackets.repeated().count())
        .map_with(|(name, dimensions), at| Type {
            name,
            base: Cell::new(None),
            dimensions,
            span: at.span(),
        })
        .boxed()
}

pub(super) fn enumeration<'a>() -> Rule<'a, Option<ItemKind>> {
    let values = name().separated_by(just(Tok::Comma)).at_least(1).allow_trailing().collect();
    heading(name(), &[Tok::OpenBrace])
        .then(heading(in_braces(values), &[]))
        .map(|(name, values)| Some(ItemKind::Enum(name?, values.flatten().unwrap_or_default())))
        .boxed()
}
