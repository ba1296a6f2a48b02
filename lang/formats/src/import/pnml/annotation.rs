//! The names, numbers and intervals within a node or an arc.

use pitpn_engine::{Endpoint, Interval, Linear, Tokens};

use crate::import::xml::{Element, Value};
use crate::import::{Parsed, malformed, number, unsupported};
use crate::text::shown;

/// The text of an annotation. Drafts of the standard put it in `<value>`.
pub(super) fn content<'e>(annotation: &'e Element) -> Option<Value<'e>> {
    let inner = annotation.children.iter().find(|child| matches!(child.name, "text" | "value"));
    inner.unwrap_or(annotation).text()
}

pub(super) fn annotation<'e>(element: &'e Element, name: &str) -> Parsed<Option<Value<'e>>> {
    Ok(element.child(name)?.and_then(content))
}

pub(super) fn name<'e>(element: &'e Element) -> Parsed<&'e str> {
    Ok(annotation(element, "name")?.map_or_else(|| element.required("id"), Ok)?.text)
}

pub(super) fn count(element: &Element, name: &str) -> Parsed<Option<Tokens>> {
    let Some(annotation) = element.child(name)? else { return Ok(None) };
    match content(annotation) {
        Some(value) => tokens(value).map(Some),
        None if annotation.attributes.is_empty()
            && annotation.children.iter().all(Element::is_vacant) =>
        {
            Ok(None)
        }
        None => {
            Err(malformed(annotation.span, format!("this `<{name}>` has no number in `<text>`")))
        }
    }
}

/// A number, or as PIPE writes it, each kind of token with its number: `Default,1`.
fn tokens(value: Value) -> Parsed<Tokens> {
    if value.text.contains(['#', '(']) {
        return Err(unsupported(value.span, "a weight that depends on the marking"));
    }
    let count = |text: &str| number::count(text.trim(), value.span);
    if !value.text.contains(',') || !value.text.starts_with(char::is_alphabetic) {
        return count(value.text);
    }
    colours(value.text).try_fold(0, |most, (_, number)| Ok(count(number)?.max(most)))
}

/// The kinds of token in PIPE's text of which there are any, each with its number.
pub(super) fn colours(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let words = text.split(',').map(str::trim);
    let pairs = words.clone().step_by(2).zip(words.skip(1).step_by(2));
    pairs.filter(|(_, number)| *number != "0")
}

/// TINA writes `<type value="..."/>`; other tools put the same words elsewhere.
pub(super) fn arc_type<'e>(arc: &'e Element) -> Parsed<Option<Value<'e>>> {
    let mut words = Vec::from_iter(arc.attribute("type"));
    for kind in [arc.child("type")?, arc.child("arctype")?].into_iter().flatten() {
        match kind.attribute("value").or_else(|| content(kind)) {
            Some(word) => words.push(word),
            None if kind.is_vacant() => {}
            None => return Err(malformed(kind.span, "this type of arc has no `value`")),
        }
    }
    match words.windows(2).find(|pair| pair[0].text != pair[1].text) {
        Some(pair) => Err(malformed(pair[1].span, "this arc has two types")),
        None => Ok(words.pop()),
    }
}

pub(super) fn interval(delay: &Element) -> Parsed<Interval> {
    let shape = || malformed(delay.span, "a `<delay>` holds an `<interval>` with two bounds");
    let interval = delay.child("interval")?.ok_or_else(shape)?;
    let [low, high] = interval.children.as_slice() else { return Err(shape()) };
    let closure = interval.attribute("closure");
    let (low_open, open) = match closure.map_or("closed", |closure| closure.text) {
        "closed" => (false, false),
        "open" => (true, true),
        "open-closed" => (true, false),
        "closed-open" => (false, true),
        other => return Err(malformed(interval.span, format!("unknown closure {}", shown(other)))),
    };
    let is_infinite = high.name == "infinity"
        || high.text().is_some_and(|value| matches!(value.text, "infty" | "∞"));
    let low = Endpoint { value: bound(low)?, open: low_open };
    let high = if is_infinite { None } else { Some(Endpoint { value: bound(high)?, open }) };
    Ok(Interval { low, high })
}

fn bound(element: &Element) -> Parsed<Linear> {
    match element.text() {
        Some(value) if element.name == "cn" && element.children.is_empty() => {
            number::decimal(value.text, value.span).map(Linear::constant)
        }
        _ => Err(malformed(element.span, "a bound is a number in `<cn>`, or `<ci>infty</ci>`")),
    }
}
