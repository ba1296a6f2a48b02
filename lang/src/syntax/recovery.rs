//! The parsers' input and errors, and how they go on after one.

use chumsky::input::{InputRef, MappedInput};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{DefaultExpected, extra};

use super::token::{Lexeme, Tok, TokSet};
use crate::text::Span;

pub(super) type Tokens<'a> = MappedInput<'a, Tok, Span, &'a [Lexeme]>;

/// The state lists the keywords that were read as names.
pub(super) type Extra = extra::Full<Mistake, extra::SimpleState<Vec<Span>>, ()>;

/// A parser behind a pointer, which keeps the types small and this crate quick to compile.
pub(super) type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra>;

/// Where a parser stopped and what it could have taken. Alternatives fail all the time, so this
/// allocates nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mistake {
    pub(super) offset: usize,
    pub(super) expected: TokSet,
}

impl<'a> chumsky::error::Error<'a, Tokens<'a>> for Mistake {
    fn merge(self, other: Self) -> Self {
        Self { expected: self.expected.union(other.expected), ..self }
    }
}

impl<'a> LabelError<'a, Tokens<'a>, DefaultExpected<'a, Tok>> for Mistake {
    fn expected_found<E: IntoIterator<Item = DefaultExpected<'a, Tok>>>(
        expected: E,
        _found: Option<MaybeRef<'a, Tok>>,
        span: Span,
    ) -> Self {
        let add = |set: TokSet, expected| match expected {
            DefaultExpected::Token(tok) => set.with(*tok),
            DefaultExpected::EndOfInput => set.with(Tok::End),
            _ => set,
        };
        Self { offset: span.start, expected: expected.into_iter().fold(TokSet::default(), add) }
    }
}

#[doc(hidden)]
impl chumsky::span::Span for Span {
    type Context = ();
    type Offset = usize;

    fn new((): (), range: std::ops::Range<usize>) -> Self {
        range.into()
    }

    fn context(&self) {}

    fn start(&self) -> usize {
        self.start
    }

    fn end(&self) -> usize {
        self.end
    }
}

/// Most lists have one element, and room for four would double the size of the tree.
pub(super) fn trimmed<T>(mut list: Vec<T>) -> Vec<T> {
    list.shrink_to_fit();
    list
}

/// A token that passes the test. Errors do not list these as expected.
pub(super) fn token_if<'a>(
    test: impl Fn(Tok) -> bool + Copy,
) -> impl Parser<'a, Tokens<'a>, Lexeme, Extra> + Copy {
    chumsky::primitive::select(move |tok, at| test(tok).then(|| (tok, at.span())))
}

/// The parser's result, or an error and `None` with nothing taken.
pub(super) fn required<'a, T>(
    parser: impl Parser<'a, Tokens<'a>, T, Extra> + Clone,
) -> impl Parser<'a, Tokens<'a>, Option<T>, Extra> + Clone {
    parser.map(Some).recover_with(via_parser(empty().map(|()| None)))
}

/// Skips to the next of `follow` outside brackets, or to the end. If there is anything to skip,
/// that is an error and the result is false.
pub(super) fn up_to<'a>(follow: &'static [Tok]) -> Rule<'a, bool> {
    // Any closing bracket ends a bracket, as it does in the check on nesting.
    let in_brackets = follow.iter().any(|tok| tok.closes());
    let stops = move |tok: Tok| follow.contains(&tok) || (in_brackets && tok.closes());
    let skip = custom(move |input: &mut InputRef<'a, '_, Tokens<'a>, Extra>| {
        let mut depth = 0;
        while let Some(tok) = input.peek().filter(|&tok| depth > 0 || !stops(tok)) {
            depth = tok.depth_after(depth);
            input.skip();
        }
        Ok(false)
    });
    let is_there = one_of(follow).ignored().rewind().or(end());
    is_there.to(true).recover_with(via_parser(skip)).boxed()
}

/// One part of a declaration, which runs up to one of `follow`. It never fails. A part with an
/// error is dropped, since what it seems to say would only cause further errors.
pub(super) fn part<'a, T: 'a>(
    parser: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
    follow: &'static [Tok],
) -> Rule<'a, Option<T>> {
    required(parser).then(up_to(follow)).map(|(value, clean)| value.filter(|_| clean)).boxed()
}

/// A part that declares a name, which is kept even when an error follows it.
pub(super) fn heading<'a, T: 'a>(
    parser: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
    follow: &'static [Tok],
) -> Rule<'a, Option<T>> {
    required(parser).then_ignore(up_to(follow)).boxed()
}

/// The content of brackets and the closing one. Since this never fails, no alternative reads the
/// same brackets again, which would take time exponential in their depth.
pub(super) fn closed_by<'a, T: 'a>(
    content: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
    close: &'static [Tok],
) -> Rule<'a, Option<T>> {
    let closing = one_of(close).ignored().or(token_if(Tok::closes).ignored());
    let closed = part(content, close).then(required(closing));
    closed.map(|(content, close)| close.and(content)).boxed()
}

/// The content of braces and the closing one. After an error it goes on behind that brace.
pub(super) fn in_braces<'a, T: 'a>(
    content: impl Parser<'a, Tokens<'a>, T, Extra> + Clone + 'a,
) -> Rule<'a, Option<T>> {
    let skip = custom(|input: &mut InputRef<'a, '_, Tokens<'a>, Extra>| {
        let mut depth = 1_usize;
        while let Some(tok) = input.next() {
            depth =
                depth + usize::from(tok == Tok::OpenBrace) - usize::from(tok == Tok::CloseBrace);
            if depth == 0 {
                break;
            }
        }
        Ok(None)
    });
    let closed = content.then_ignore(just(Tok::CloseBrace)).map(Some);
    just(Tok::OpenBrace).ignore_then(closed.recover_with(via_parser(skip))).boxed()
}

pub(super) fn list<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    element.separated_by(just(Tok::Comma)).at_least(1).collect().map(trimmed).boxed()
}
