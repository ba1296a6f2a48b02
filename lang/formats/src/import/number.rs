//! Times and token counts, read exactly.

use pitpn_engine::{Rational, Tokens};
use pitpn_lang::{Diagnostic, Span, report};

use super::{Parsed, limits, malformed};
use crate::text::shown;

/// A number without a sign, such as `3` or `0.5`.
pub(super) fn decimal(text: &str, span: Span) -> Parsed<Rational> {
    limits::DIGITS.check(text.bytes().filter(u8::is_ascii_digit).count(), span)?;
    report::parse_rational(text).ok_or_else(|| {
        let error = malformed(span, format!("{} is not a number", shown(text)));
        match report::parse_rational(&text.replace(',', ".")) {
            Some(_) => error.with_hint("write a decimal point, not a comma"),
            None => error,
        }
    })
}

/// A marking or a weight in digits.
pub(super) fn count(text: &str, span: Span) -> Parsed<Tokens> {
    tokens(&decimal(text, span)?, span)
}

/// A marking or a weight that was computed.
pub(super) fn tokens(value: &Rational, span: Span) -> Parsed<Tokens> {
    if !value.is_int() || *value < Rational::ZERO {
        return Err(malformed(
            span,
            format!("{} is not a number of tokens", shown(&value.to_string())),
        ));
    }
    Tokens::try_from(value.numerator()).map_err(|_| too_many_tokens(span))
}

pub(super) fn too_many_tokens(span: Span) -> Diagnostic {
    let message = format!("past the limit of {} tokens in a marking or on an arc", Tokens::MAX);
    Diagnostic::error("limit", span, message)
}
