//! Rules, and the strategies that hold them.

use chumsky::prelude::*;

use super::expression::{At, Expressions, name_or};
use crate::reporter::Owner;
use crate::syntax::recovery::{Rule, heading, list, part, required, token_if, up_to};
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{Item, ItemKind, Transitions};

#[rustfmt::skip]
const AFTER_RULE: &[Tok] = &[
    Tok::Prefer, Tok::Order, Tok::Eager, Tok::Lazy, Tok::Suspend, Tok::Fair, Tok::Progress,
    Tok::Nonzeno, Tok::For, Tok::IfBlock, Tok::CloseBrace,
];

/// What follows the keyword of a rule.
pub(super) fn rule<'a>(parts: &Expressions<'a>, keyword: Tok) -> Rule<'a, ItemKind> {
    let listed = list(parts.reference.clone());
    let transitions = just(Tok::Any).map(|_| None).or(listed.clone().map(Some));
    let ranking = |higher: Rule<'a, Transitions>, word| {
        group((higher, just(word).to_span(), transitions.clone()))
            .map(|(higher, word, lower)| ItemKind::Ranking(higher, word, lower))
            .boxed()
    };
    match keyword {
        Tok::Prefer => ranking(listed.map(Some).boxed(), Tok::Over),
        Tok::Order => ranking(transitions.clone().boxed(), Tok::Before),
        Tok::Fair => transitions.map(ItemKind::Fair).boxed(),
        Tok::Eager | Tok::Lazy => listed.map(ItemKind::Pace).boxed(),
        Tok::Suspend => (listed.then_ignore(just(Tok::When)).then(parts.formula.clone()))
            .map(|(targets, when)| ItemKind::Suspend(targets, when.into()))
            .boxed(),
        _ => empty().map(|()| ItemKind::Switch).boxed(),
    }
}

fn item((keyword, kind): (Lexeme, Option<ItemKind>), at: &mut At) -> Item {
    // A rule's errors count against its strategy, so the owner is never read.
    Item { kind: kind.unwrap_or(ItemKind::Error), keyword, span: at.span(), owner: Owner::Net }
}

pub(super) fn strategy<'a>(parts: &Expressions<'a>) -> Rule<'a, ItemKind> {
    const BRACES: &[Tok] = &[Tok::OpenBrace, Tok::CloseBrace];
    let keyword = |wanted| token_if(move |tok| tok == wanted);
    let simple = AFTER_RULE.iter().take_while(|&&tok| tok != Tok::For);
    let simple: Vec<_> =
        simple.map(|&tok| keyword(tok).then(part(rule(parts, tok), AFTER_RULE)).boxed()).collect();
    let rules = recursive(|rules| {
        let body = required(just(Tok::OpenBrace).ignore_then(rules)).boxed();
        let repeated = heading(parts.binder.clone().map(Box::new), BRACES)
            .then(body.clone())
            .map(|(binder, body)| body.map(|body| ItemKind::For(binder, body)));
        let branching = recursive(|branching| {
            let chained = branching.map_with(item).map(|only| Some(vec![only]));
            let otherwise = keyword(Tok::Else).ignore_then(chained.or(body.clone()));
            let condition = part(parts.formula.clone().map(Box::new), BRACES);
            let whole = group((condition, body, otherwise.or_not()));
            keyword(Tok::IfBlock).then(whole.map(|(condition, first, second)| {
                Some(ItemKind::If(condition, [first?, second.flatten().unwrap_or_default()]))
            }))
        });
        let block = keyword(Tok::For).then(repeated).or(branching).map_with(item).boxed();
        let rule = choice(simple).map_with(item).or(block.then_ignore(up_to(AFTER_RULE)));
        up_to(AFTER_RULE)
            .ignore_then(rule.repeated().collect::<Vec<_>>())
            .then_ignore(required(just(Tok::CloseBrace)))
    });
    heading(name_or(Tok::is_keyword), &[Tok::OpenBrace])
        .then_ignore(required(just(Tok::OpenBrace)))
        .then(rules)
        .then_ignore(up_to(&[]))
        .map(|(name, rules)| name.map_or(ItemKind::Error, |name| ItemKind::Strategy(name, rules)))
        .boxed()
}
