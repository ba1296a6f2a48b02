//! The grammar of expressions, from numbers up to properties.

use std::cell::Cell;

use chumsky::input::MapExtra;
use chumsky::pratt::{infix, left, prefix, right};
use chumsky::prelude::*;

use crate::syntax::recovery::{Extra, Mistake, Rule, Tokens, closed_by, token_if, trimmed};
use crate::syntax::token::{Lexeme, Tok, TokSet};
use crate::syntax::tree::{
    Binder, Call, Expr, ExprKind, Interval, Level, Name, Operator, Reference,
};
use crate::text::Span;

pub(super) type At<'a, 'b> = MapExtra<'a, 'b, Tokens<'a>, Extra>;

/// The parsers that declarations are made of.
pub(super) struct Expressions<'a> {
    /// Anything, up to a whole property.
    pub(super) formula: Rule<'a, Expr>,
    /// Sums and products, with anything in parentheses.
    pub(super) arithmetic: Rule<'a, Expr>,
    pub(super) reference: Rule<'a, Reference>,
    /// A reference to a query or a strategy.
    pub(super) titled: Rule<'a, Reference>,
    pub(super) interval: Rule<'a, Interval>,
    pub(super) binder: Rule<'a, Binder>,
}

impl<'a> Expressions<'a> {
    pub(super) fn new() -> Self {
        // These refer to each other through weak links, so that dropping them frees them.
        let formula = recursive(|formula| connectives(arithmetic(formula.boxed()))).boxed();
        let arithmetic = arithmetic(formula.clone());
        Self {
            formula,
            reference: reference(Tok::is_contextual, arithmetic.clone()),
            titled: reference(Tok::is_keyword, arithmetic.clone()),
            interval: interval(arithmetic.clone()),
            binder: binder(arithmetic.clone()),
            arithmetic,
        }
    }
}

pub(super) fn name<'a>() -> impl Parser<'a, Tokens<'a>, Name, Extra> + Clone {
    name_or(Tok::is_contextual)
}

/// A name, or a keyword that passes the test and is then read as one.
pub(super) fn name_or<'a>(
    test: fn(Tok) -> bool,
) -> impl Parser<'a, Tokens<'a>, Name, Extra> + Clone {
    let keyword = token_if(test).map_with(|(_, span), at: &mut At| {
        at.state().push(span);
        span
    });
    just(Tok::Name).to_span().or(keyword).map(Name::new)
}

fn spanned(kind: ExprKind, at: &mut At) -> Expr {
    Expr { kind, span: at.span() }
}

/// `a, b, c`, which may be empty or end in a comma.
pub(super) fn commas<'a, T: 'a>(
    element: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
) -> Rule<'a, Vec<T>> {
    element.separated_by(just(Tok::Comma)).allow_trailing().collect().map(trimmed).boxed()
}

fn indices<'a>(arithmetic: Rule<'a, Expr>) -> Rule<'a, Vec<Expr>> {
    let upper = token_if(|tok| tok == Tok::Dots).ignore_then(arithmetic.clone());
    let index = arithmetic.then(upper.or_not()).map(|(from, to)| match to {
        Some(to) => Expr { span: from.span.to(to.span), kind: ExprKind::Range([from, to].into()) },
        None => from,
    });
    let bracketed = token_if(|tok| tok == Tok::OpenBracket)
        .ignore_then(closed_by(index, &[Tok::CloseBracket]))
        .map_with(|index, at| index.unwrap_or_else(|| spanned(ExprKind::Error, at)));
    bracketed.repeated().collect().map(trimmed).boxed()
}

fn reference<'a>(is_name: fn(Tok) -> bool, arithmetic: Rule<'a, Expr>) -> Rule<'a, Reference> {
    let part = name_or(is_name).then(indices(arithmetic)).map_with(|(name, indices), at| {
        Reference { indices, span: at.span(), ..Reference::bare(name) }
    });
    let dot = token_if(|tok| tok == Tok::Dot);
    let is_call = token_if(Tok::can_be_name).then(token_if(|tok| tok == Tok::OpenParen));
    let member = dot.then(is_call.not()).ignore_then(part.clone());
    part.foldl(member.repeated(), |instance, member| Reference {
        span: instance.span.to(member.span),
        instance: Some(instance.into()),
        ..member
    })
    .boxed()
}

fn binder<'a>(arithmetic: Rule<'a, Expr>) -> Rule<'a, Binder> {
    let range = arithmetic.clone().then_ignore(just(Tok::Dots)).then(arithmetic);
    name()
        .then_ignore(just(Tok::In))
        .then(range)
        .map(|(name, range)| Binder { name, range: range.into() })
        .boxed()
}

fn interval<'a>(arithmetic: Rule<'a, Expr>) -> Rule<'a, Interval> {
    let ends = arithmetic.clone().then_ignore(just(Tok::Comma)).then(arithmetic);
    one_of([Tok::OpenBracket, Tok::OpenParen])
        .then(closed_interval(ends.boxed()))
        .map_with(|(opening, rest), at| {
            let span = at.span();
            let broken = || Expr { kind: ExprKind::Error, span };
            let (ends, closing) = rest.unwrap_or_else(|| ((broken(), broken()), Tok::CloseBracket));
            let open = [opening == Tok::OpenParen, closing == Tok::CloseParen];
            Interval { ends: ends.into(), open, span }
        })
        .boxed()
}

fn closed_interval<'a>(ends: Rule<'a, (Expr, Expr)>) -> Rule<'a, Option<((Expr, Expr), Tok)>> {
    const CLOSING: &[Tok] = &[Tok::CloseBracket, Tok::CloseParen];
    closed_by(ends.then(one_of(CLOSING).rewind()), CLOSING)
}

fn atom<'a>(formula: Rule<'a, Expr>, arithmetic: Rule<'a, Expr>) -> Rule<'a, Expr> {
    const CLOSING: &[Tok] = &[Tok::CloseParen];
    let opening = token_if(|tok| tok == Tok::OpenParen);
    let or_error = |kind: Option<ExprKind>| kind.unwrap_or(ExprKind::Error);
    let inner = closed_by(formula.clone().map(Box::new), CLOSING);

    let folded = binder(arithmetic.clone()).then_ignore(just(Tok::Colon)).then(formula.clone());
    let fold = token_if(Tok::is_fold).then_ignore(opening).then(closed_by(folded, CLOSING)).map(
        |((tok, _), content)| {
            content.map(|(binder, body)| ExprKind::Fold(tok, binder.into(), body.into()))
        },
    );
    let table = token_if(|tok| tok == Tok::OpenBracket)
        .ignore_then(closed_by(commas(formula.clone()), &[Tok::CloseBracket]))
        .map(|entries| entries.map(ExprKind::Table));
    let call = call(formula.clone());
    let called = call.clone().map(|call| ExprKind::Call(call.into()));
    let indexed = (called.or(table.map(or_error)).map_with(spanned))
        .then(indices(arithmetic.clone()))
        .map(|(whole, indices)| match indices.is_empty() {
            true => whole.kind,
            false => ExprKind::Indexed(whole.into(), indices),
        });
    let member_call = token_if(|tok| tok == Tok::Dot).ignore_then(call).map(Box::new);
    let named =
        reference(Tok::is_contextual, arithmetic.clone()).then(member_call.or_not()).map(|parts| {
            match parts {
                (reference, None) => ExprKind::Reference(reference),
                (instance, Some(mut call)) => {
                    call.instance = Some(instance);
                    ExprKind::Call(call)
                }
            }
        });
    let branch = |keyword| just(keyword).ignore_then(formula.clone());
    let conditional = token_if(|tok| tok == Tok::If)
        .ignore_then(group((formula.clone(), branch(Tok::Then), branch(Tok::Else))))
        .map(|parts| ExprKind::Choice(Box::new(parts.into())));
    let parenthesized = opening.ignore_then(inner).map(|inner| inner.map(ExprKind::Parenthesized));
    let is_applied = token_if(|tok| tok.can_be_name() || tok.is_fold() || tok == Tok::Inf)
        .then(opening)
        .ignored()
        .or(token_if(|tok| tok == Tok::OpenBracket).ignored());
    choice((
        just(Tok::Number).map(|_| ExprKind::Number),
        is_applied.rewind().ignore_then(fold.map(or_error).or(indexed).boxed()),
        named.boxed(),
        token_if(Tok::is_literal).map(|(tok, _)| ExprKind::Literal(tok)),
        parenthesized.map(or_error),
        conditional.boxed(),
    ))
    .map_with(spanned)
    .boxed()
}

fn call<'a>(formula: Rule<'a, Expr>) -> Rule<'a, Call> {
    let infimum = token_if(|tok| tok == Tok::Inf).map(|(tok, span)| (Name::new(span), Some(tok)));
    let when = token_if(|tok| tok == Tok::When).ignore_then(formula.clone());
    (name().map(|name| (name, None)).or(infimum))
        .then_ignore(token_if(|tok| tok == Tok::OpenParen))
        .then(closed_by(commas(formula).then(when.or_not()), &[Tok::CloseParen]))
        .map_with(|((name, function), content), at| {
            let (arguments, when) =
                content.unwrap_or_else(|| (vec![spanned(ExprKind::Error, at)], None));
            Call { instance: None, name, function: Cell::new(function), arguments, when }
        })
        .boxed()
}

fn arithmetic<'a>(formula: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let multiplying = token_if(|tok| matches!(tok, Tok::Star | Tok::Slash | Tok::Percent));
    let adding = token_if(|tok| matches!(tok, Tok::Plus | Tok::Minus));
    let signed = |(sign, span): Lexeme, operand: Expr, _: &mut At| Expr {
        span: span.to(operand.span),
        kind: match sign {
            Tok::Minus => ExprKind::Negated(operand.into()),
            // A plus sign, as in `+inf`, changes nothing.
            _ => ExprKind::Parenthesized(operand.into()),
        },
    };
    let general = recursive(|arithmetic| {
        atom(formula, arithmetic.boxed()).pratt((
            prefix(3, adding, signed),
            infix(left(2), multiplying, chain(Level::Product)),
            infix(left(1), adding, chain(Level::Sum)),
        ))
    });
    lone_operand().or(general).boxed()
}

/// A name or a number with no operator or index after it. Most expressions are, and this spares
/// them the search for one.
fn lone_operand<'a>() -> impl Parser<'a, Tokens<'a>, Expr, Extra> + Clone {
    let ends_here =
        token_if(|tok| !tok.is_arithmetic() && !tok.opens() && tok != Tok::Dot).ignored().rewind();
    token_if(|tok| matches!(tok, Tok::Name | Tok::Number)).then_ignore(ends_here.or(end())).map(
        |(tok, span)| {
            let kind = match tok {
                Tok::Number => ExprKind::Number,
                _ => ExprKind::Reference(Reference::bare(Name::new(span))),
            };
            Expr { kind, span }
        },
    )
}

fn connectives<'a>(arithmetic: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let window = token_if(|tok| tok == Tok::OpenBracket)
        .rewind()
        .ignore_then(interval(arithmetic.clone()).map(Box::new));
    let operator = |test: fn(Tok) -> bool| {
        token_if(test)
            .then(window.clone().or_not())
            .map(|((tok, span), window)| Operator { tok, span, window })
            .boxed()
    };
    let prefixed = |operator: Operator, operand: Expr, _: &mut At| Expr {
        span: operator.span.to(operand.span),
        kind: ExprKind::Prefix(operator, operand.into()),
    };
    let joined = |first: Expr, operator, second: Expr, _: &mut At| Expr {
        span: first.span.to(second.span),
        kind: ExprKind::Infix(operator, [first, second].into()),
    };
    arithmetic
        .pratt((
            infix(left(7), comparison(), chain(Level::Comparison)),
            prefix(6, operator(|tok| (Tok::Not..=Tok::Eventually).contains(&tok)), prefixed),
            infix(right(5), operator(|tok| tok == Tok::Until), joined),
            infix(left(4), token_if(|tok| tok == Tok::And), chain(Level::And)),
            infix(left(3), token_if(|tok| tok == Tok::Or), chain(Level::Or)),
            infix(right(2), operator(|tok| tok == Tok::Implies), joined),
            infix(right(1), operator(|tok| tok == Tok::Leadsto), joined),
            prefix(0, operator(Tok::is_quantifier), prefixed),
        ))
        .boxed()
}

/// `=` is an error, but it can only mean `==`, so the rest is still checked.
fn comparison<'a>() -> Rule<'a, Lexeme> {
    let assignment =
        token_if(|tok| tok == Tok::Assign).validate(|(_, span): (_, Span), _, errors| {
            errors
                .emit(Mistake { offset: span.start, expected: TokSet::default().with(Tok::Equal) });
            (Tok::Equal, span)
        });
    token_if(Tok::is_comparison).or(assignment).boxed()
}

fn chain(level: Level) -> impl Fn(Expr, Lexeme, Expr, &mut At) -> Expr + Copy {
    move |mut first, operator, last, _| {
        let span = first.span.to(last.span);
        match &mut first.kind {
            ExprKind::Chain(own, _, rest) if *own == level => {
                rest.push((operator, last));
                Expr { span, ..first }
            }
            _ => Expr { span, kind: ExprKind::Chain(level, first.into(), vec![(operator, last)]) },
        }
    }
}
