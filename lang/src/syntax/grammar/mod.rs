//! The grammar of what follows each declaration's keyword. None of these parsers fails.

mod components;
mod expression;
mod names;
mod query;
mod rules;
mod transition;

use chumsky::prelude::*;
use rustc_hash::FxHashMap;

use self::expression::{Expressions, name, name_or};
use super::recovery::{Rule, heading, part, required, up_to};
use super::token::Tok;
use super::tree::{Definition, Expr, ItemKind, Query};

/// A parser for each kind of declaration, and for each kind of argument.
pub(super) struct Grammar<'a> {
    parts: Expressions<'a>,
    /// Each is built when it is first needed.
    declarations: FxHashMap<Tok, Rule<'a, ItemKind>>,
}

impl<'a> Grammar<'a> {
    pub(super) fn new() -> Self {
        Self { parts: Expressions::new(), declarations: FxHashMap::default() }
    }

    pub(super) fn after(&mut self, keyword: Tok) -> &Rule<'a, ItemKind> {
        self.declarations.entry(keyword).or_insert_with(|| declaration(&self.parts, keyword))
    }

    pub(super) fn ask(&self) -> Rule<'a, Query> {
        query::question(&self.parts)
    }

    pub(super) fn restriction(&self) -> Rule<'a, Option<Expr>> {
        part(self.parts.formula.clone(), &[])
    }

    pub(super) fn setting(&self) -> Rule<'a, Option<Definition>> {
        let target = self.parts.reference.clone().then_ignore(just(Tok::Assign));
        let setting = target.then(self.parts.formula.clone()).map_with(|(target, value), at| {
            Definition { target, value: Some(value), span: at.span() }
        });
        part(setting, &[])
    }
}

fn declaration<'a>(parts: &Expressions<'a>, keyword: Tok) -> Rule<'a, ItemKind> {
    let or_error =
        |rule: Rule<'a, Option<ItemKind>>| rule.map(|kind| kind.unwrap_or(ItemKind::Error)).boxed();
    match keyword {
        Tok::Net => or_error(heading(name_or(Tok::is_keyword).map(ItemKind::Net), &[])),
        Tok::Unit => or_error(heading(name().map(ItemKind::Unit), &[])),
        Tok::Const => names::constants(parts),
        Tok::Param => names::params(parts),
        Tok::Place => names::places(parts),
        Tok::Var => names::variables(parts),
        Tok::Def => names::defs(parts),
        Tok::Enum => or_error(names::enumeration()),
        Tok::Assume => or_error(part(parts.formula.clone().map(ItemKind::Assume), &[])),
        Tok::Transition => transition::transition(parts),
        Tok::Strategy => rules::strategy(parts),
        Tok::Query => query::query(parts),
        Tok::Import => or_error(part(components::import(), &[])),
        Tok::Component => opening(components::signature(parts))
            .map(|signature| ItemKind::Component(signature.into(), Vec::new()))
            .boxed(),
        Tok::Instance => components::instance(parts),
        Tok::For => opening(heading(parts.binder.clone().map(Box::new), &[Tok::OpenBrace]))
            .map(|binder| ItemKind::For(binder, Vec::new()))
            .boxed(),
        Tok::IfBlock => opening(part(parts.formula.clone().map(Box::new), &[Tok::OpenBrace]))
            .map(|condition| ItemKind::If(condition, Default::default()))
            .boxed(),
        _ => or_error(part(rules::rule(parts, keyword), &[])),
    }
}

/// The heading of a block, and its `{`.
fn opening<'a, T: 'a>(heading: Rule<'a, T>) -> Rule<'a, T> {
    heading.then_ignore(required(just(Tok::OpenBrace))).then_ignore(up_to(&[])).boxed()
}
