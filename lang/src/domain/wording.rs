//! The diagnostics about domains.

use pitpn_engine::{Net, ParamId, ParamKind};

use super::constraint::{Constraint, Origin};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::{shown, shown_name, spell_name};
use crate::text::{Span, line_below};

pub(super) fn empty(
    net: &Net,
    text: &str,
    params: &[ParamId],
    culprit: &Constraint,
    others: &[&Constraint],
) -> Diagnostic {
    let quoted = |constraint: &Constraint| shown(&text[constraint.span.range()]);
    let (own, round) = (quoted(culprit), &culprit.round);
    let (code, message) = match culprit.origin {
        Origin::Interval { .. } | Origin::Window => (
            "empty-interval",
            format!("the interval {own} can never be met with the parameter values allowed{round}"),
        ),
        Origin::FirstValue => (
            "empty-domain",
            format!("the domain is empty: {own} is never in the variable's range{round}"),
        ),
        Origin::Marking => {
            ("empty-domain", format!("the domain is empty: {own} is always negative{round}"))
        }
        _ => (
            "empty-domain",
            format!("the domain is empty: no parameter values satisfy {own}{round}"),
        ),
    };
    let mut error = Diagnostic::error(code, culprit.span, message);
    let mut others: Vec<_> = others.iter().filter(|other| other.span != culprit.span).collect();
    others.dedup_by_key(|other| other.span);
    for other in &others {
        error = error.with_related(other.span, format!("it contradicts this{}", other.round));
    }
    let is_whole = params.iter().any(|param| net.params[param.0].kind == ParamKind::Int);
    let always = if is_whole {
        "parameters are at least 0, and `int` ones are whole"
    } else {
        "parameters are at least 0"
    };
    // The other constraints may lie in the file and this one in an argument, where no label reaches.
    let listed: Vec<_> = others.iter().map(|other| quoted(other)).collect();
    in_instance(error, culprit).with_hint(match listed.is_empty() {
        true => always.to_owned(),
        false => format!("loosen it, or loosen {}", listed.join(" or ")),
    })
}

fn in_instance(diagnostic: Diagnostic, constraint: &Constraint) -> Diagnostic {
    constraint
        .instance
        .into_iter()
        .fold(diagnostic, |own, span| own.with_related(span, "in this instance"))
}

pub(super) fn narrowed(text: &str, constraint: &Constraint) -> Option<Diagnostic> {
    let Origin::Interval { declaration, low, high, is_strict } = constraint.origin else {
        return None;
    };
    let low = low.map_or("0", |low| &text[low.range()]);
    let needed = format!("{low} {} {}", if is_strict { "<" } else { "<=" }, &text[high.range()]);
    let message =
        format!("this interval narrows the domain to {}{}", shown(&needed), constraint.round);
    let assumption = format!("assume {needed}");
    let (at, line) = line_below(text, declaration, &assumption);
    let warning =
        Diagnostic::warning("narrowed-domain", constraint.span, message).with_hint(format!(
            "no answer covers the other values; to say that you mean it, add {}",
            shown(&assumption)
        ));
    Some(in_instance(warning, constraint).with_fix(format!("Add {}", shown(&assumption)), at, line))
}

pub(super) fn not_one_valuation(net: &Net, free: ParamId, span: Span) -> Diagnostic {
    let name = &net.params[free.0].name;
    let least = net.params[free.0].range.low.value.offset().clone().max(1.into());
    let example = shown(&format!("where {} == {least}", spell_name(name)));
    Diagnostic::error("not-one-valuation", span, "`sampled` needs one value for each parameter")
        .with_hint(format!(
            "fix the value of {} and any others, as in {example}, or with `--set`",
            shown_name(name)
        ))
}

pub(super) fn too_many_pieces(span: Span) -> Diagnostic {
    let message = format!(
        "the constraints split into more than the limit of {} cases",
        limits::DOMAIN_PIECES
    );
    Diagnostic::error("limit", span, message)
        .with_hint("each `or` and `!=` multiplies the cases; use ranges where you can")
}
