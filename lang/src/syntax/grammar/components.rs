//! `import`, `component` and `instance`.

use std::cell::Cell;

use chumsky::prelude::*;

use super::expression::{Expressions, commas, name};
use super::names::type_name;
use crate::syntax::recovery::{Rule, closed_by, heading, required, token_if, up_to};
use crate::syntax::token::Tok;
use crate::syntax::tree::{Argument, Import, Instance, ItemKind, Parameter, Signature};

pub(super) fn import<'a>() -> Rule<'a, ItemKind> {
    let module = name().separated_by(just(Tok::Dot)).at_least(1).collect();
    (just(Tok::Path).map(|_| Vec::new()).or(module))
        .map_with(|module, at| {
            ItemKind::Import(Import { span: at.span(), module, file: Cell::new(None) })
        })
        .boxed()
}

/// A list in parentheses, which may be left out if it is empty. `None` after an error.
fn parenthesized<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Option<Vec<T>>> {
    just(Tok::OpenParen)
        .ignore_then(closed_by(commas(element), &[Tok::CloseParen]))
        .or_not()
        .map(|list| list.unwrap_or(Some(Vec::new())))
        .boxed()
}

pub(super) fn signature<'a>(parts: &Expressions<'a>) -> Rule<'a, Signature> {
    let default = token_if(|tok| tok == Tok::Assign).ignore_then(parts.formula.clone());
    let parameter = group((name().then_ignore(just(Tok::Colon)), type_name(), default.or_not()))
        .map_with(|(name, of, default), at| Parameter { name, of, default, span: at.span() });
    group((required(name()), parenthesized(parameter.boxed()), up_to(&[Tok::OpenBrace])))
        .map(|(name, parameters, is_clean)| Signature {
            name,
            parameters: parameters.filter(|_| is_clean),
        })
        .boxed()
}

pub(super) fn instance<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    let is_named = token_if(Tok::can_be_name).then(token_if(|tok| tok == Tok::Assign)).rewind();
    let label = is_named.ignore_then(name()).then_ignore(just(Tok::Assign));
    let argument = (label.or_not().then(parts.formula.clone())).map(|(name, value)| Argument {
        name,
        parameter: Cell::new(None),
        value,
    });
    let target = heading(parts.reference.clone(), &[Tok::Assign]);
    let component = required(just(Tok::Assign).ignore_then(name()));
    group((target, component, parenthesized(argument.boxed()), up_to(&[])))
        .map(|(target, component, arguments, is_clean)| {
            let arguments = arguments.filter(|_| is_clean);
            ItemKind::Instance(Box::new(Instance { target, component, arguments }))
        })
        .boxed()
}
