//! Which net of a file to read, and whether it is of a kind that can be.

use pitpn_lang::{Diagnostic, Span};

use super::annotation::{annotation, colours, content};
use crate::import::xml::Element;
use crate::import::{Parsed, malformed, unsupported};
use crate::text::shown;

/// Parts of a net's type, in lower case, that mean coloured tokens.
const COLOURED_TYPES: [&str; 5] = ["symmetric", "highlevel", "hlpn", "hlcore", "pt-hlpng"];

const COLOURED_PARTS: [&str; 5] =
    ["declaration", "hlinitialMarking", "hlinscription", "condition", "structure"];

const TIMED_ARC_PARTS: [&str; 5] =
    ["inputArc", "outputArc", "transportArc", "inhibitorArc", "shared-place"];

pub(super) fn net<'e, 'a>(
    roots: &'e [Element<'a>],
    wanted: Option<&str>,
) -> Parsed<&'e Element<'a>> {
    let Some(root) = roots.first().filter(|root| root.name == "pnml") else {
        let span = roots.first().map_or(Span::default(), |root| root.span);
        return Err(malformed(span, "this is not PNML, which starts with `<pnml>`"));
    };
    let has_ages = |part: &Element| {
        TIMED_ARC_PARTS.contains(&part.name)
            || (part.name == "place"
                && (part.attribute("invariant").is_some()
                    || part.children_named("invariant").next().is_some()))
    };
    if let Some(part) = root.find(&has_ages) {
        return Err(unsupported(part.span, "a timed-arc net of TAPAAL, whose tokens have ages")
            .with_hint("timed-arc nets are another model: here clocks belong to transitions"));
    }
    let nets: Vec<_> = roots.iter().flat_map(|root| root.children_named("net")).collect();
    let net = choose(&nets, wanted, root.span)?;
    refuse_other_kinds(net).map(|()| net)
}

fn choose<'e, 'a>(
    nets: &[&'e Element<'a>],
    wanted: Option<&str>,
    root: Span,
) -> Parsed<&'e Element<'a>> {
    const MOST_LISTED: usize = 20;
    let id = |net: &'e Element<'a>| net.attribute("id").map(|id| id.text);
    let name = |net: &'e Element<'a>| annotation(net, "name").ok().flatten().map(|name| name.text);
    let (span, problem) = match (nets, wanted) {
        ([], _) => return Err(malformed(root, "this `<pnml>` has no `<net>`")),
        ([only], None) => return Ok(only),
        ([_, second, ..], None) => (second.span, format!("this file has {} nets", nets.len())),
        (_, Some(text)) => {
            let by = |key: &dyn Fn(&'e Element<'a>) -> Option<&'e str>| -> Vec<_> {
                nets.iter().copied().filter(|net| key(net) == wanted).collect()
            };
            match (&by(&id)[..], &by(&name)[..]) {
                ([only], _) | ([], [only]) => return Ok(only),
                ([], []) => (root, format!("no net is called {}", shown(text))),
                _ => (root, format!("several nets are called {}", shown(text))),
            }
        }
    };
    let listed = nets.iter().take(MOST_LISTED).filter_map(|net| match (id(net), name(net)) {
        (Some(id), Some(name)) if id != name => Some(format!("{} ({})", shown(id), shown(name))),
        (id, name) => id.or(name).map(shown),
    });
    let message = format!("{problem}; the choice is {}", listed.collect::<Vec<_>>().join(", "));
    Err(Diagnostic::error("several-nets", span, message)
        .with_hint("name one with `pitpn import --net`"))
}

fn refuse_other_kinds(net: &Element) -> Parsed<()> {
    let is_coloured =
        |kind: &str| COLOURED_TYPES.iter().any(|part| kind.to_lowercase().contains(part));
    let declared =
        net.attribute("type").filter(|kind| is_coloured(kind.text)).map(|kind| kind.span);
    let is_coloured_part =
        |part: &Element| COLOURED_PARTS.contains(&part.name) && !part.is_vacant();
    let part = parts(net).find(|part| is_coloured_part(part));
    if let Some(span) = declared.or(part.map(|part| part.span)) {
        return Err(unsupported(span, "coloured PNML, a high-level net whose tokens have colours")
            .with_hint("unfold it to a place/transition net first"));
    }
    let has_data = |part: &&Element| {
        matches!(part.name, "readVariable" | "writeVariable")
            || part.attribute("guard").is_some_and(|guard| guard.text != "true")
            || (part.name == "variables" && !part.is_vacant())
    };
    if let Some(part) = parts(net).find(has_data) {
        return Err(unsupported(
            part.span,
            "a data net, whose transitions write values that the net does not give",
        )
        .with_hint("data nets are not read; without guards and variables, the rest can be"));
    }
    let counts = parts(net)
        .filter(|part| matches!(part.name, "initialMarking" | "inscription"))
        .filter_map(content);
    let mut first = None;
    for value in counts.filter(|value| value.text.starts_with(char::is_alphabetic)) {
        if colours(value.text).any(|(colour, _)| *first.get_or_insert(colour) != colour) {
            return Err(unsupported(value.span, "a PIPE net whose tokens have several colours")
                .with_hint("PIPE can unfold it to a net with one"));
        }
    }
    Ok(())
}

/// The elements within a net, apart from other tools' data.
fn parts<'e, 'a>(net: &'e Element<'a>) -> impl Iterator<Item = &'e Element<'a>> {
    let mut waiting = vec![net];
    std::iter::from_fn(move || {
        let next = waiting.pop()?;
        waiting.extend(next.children.iter().rev().filter(|child| child.name != "toolspecific"));
        Some(next)
    })
}
