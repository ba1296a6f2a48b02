//! PNML: the standard place/transition type where it is enough, and otherwise TINA's dialect.

use pitpn_engine::{Interval, Net, Transition};

use super::output::Output;
use super::rules;
use super::settled::settle;
use crate::arc::{self, ArcKind};

const NAMESPACE: &str = "http://www.pnml.org/version-2009/grammar/pnml";
const PLAIN_TYPE: &str = "http://www.pnml.org/version-2009/grammar/ptnet";
const TINA_TYPE: &str = "http://www.laas.fr/tina/tpn";
const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

/// A priority is an arc for each pair, so a short rule can ask for a huge file.
const MOST_PRIORITY_PAIRS: usize = 500_000;

pub(super) fn write(net: &Net, output: &mut Output) {
    let net = &mut settle(net, |_| false, output).net;
    net.priorities = rules::for_tina(net, output);
    let is_plain = net.priorities.is_empty()
        && net
            .transitions
            .iter()
            .all(|t| t.interval == Interval::default() && !has_special_arcs(t));
    let kind = if is_plain { PLAIN_TYPE } else { TINA_TYPE };
    output.line(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    output.line(format!(r#"<pnml xmlns="{NAMESPACE}">"#));
    output.line(format!(r#"  <net id="net" type="{kind}">"#));
    if let Some(title) = &net.name {
        let title = annotation("name", &output.xml(title));
        output.line(format!("    {title}"));
    }
    output.line(r#"    <page id="page">"#);
    nodes(net, output);
    arcs(net, output);
    priorities(net, output);
    output.line("    </page>\n  </net>\n</pnml>");
}

fn nodes(net: &Net, output: &mut Output) {
    for (index, place) in net.places.iter().enumerate() {
        let mut content = annotation("name", &output.xml(&place.name));
        if !place.initial.offset().is_zero() {
            content += &annotation("initialMarking", &place.initial.offset().to_string());
        }
        output.line(format!(r#"      <place id="p{index}">{content}</place>"#));
    }
    for (index, transition) in net.transitions.iter().enumerate() {
        let mut content = annotation("name", &output.xml(&transition.name));
        if transition.interval != Interval::default() {
            content += &delay(&transition.interval);
        }
        output.line(format!(r#"      <transition id="t{index}">{content}</transition>"#));
    }
}

fn delay(interval: &Interval) -> String {
    let closure = match (interval.low.open, interval.high.as_ref().is_none_or(|high| high.open)) {
        (false, false) => "closed",
        (false, true) => "closed-open",
        (true, false) => "open-closed",
        (true, true) => "open",
    };
    let low = interval.low.value.offset();
    let high = match &interval.high {
        Some(high) => format!("<cn>{}</cn>", high.value.offset()),
        None => "<ci>infty</ci>".to_owned(),
    };
    format!(
        r#"<delay><interval xmlns="{MATHML}" closure="{closure}"><cn>{low}</cn>{high}</interval></delay>"#
    )
}

fn arcs(net: &Net, output: &mut Output) {
    for (index, transition) in net.transitions.iter().enumerate() {
        for (number, (kind, arc)) in arc::arcs(transition).enumerate() {
            let (mut source, mut target) = (format!("p{}", arc.place.0), format!("t{index}"));
            if kind == ArcKind::Output {
                std::mem::swap(&mut source, &mut target);
            }
            let mut content = String::new();
            if let Some(word) = arc::PNML.word(kind).filter(|_| is_special(kind)) {
                content += &format!(r#"<type value="{word}"/>"#);
            }
            if arc.weight > 1 {
                content += &annotation("inscription", &arc.weight.to_string());
            }
            output.line(edge(&format!("a{index}-{number}"), &source, &target, &content));
        }
    }
}

fn priorities(net: &Net, output: &mut Output) {
    let pairs = net.priorities.iter().flat_map(|rule| {
        rule.higher.iter().flat_map(|higher| rule.lower.iter().map(|lower| (higher.0, lower.0)))
    });
    for (number, (higher, lower)) in pairs.enumerate() {
        if number == MOST_PRIORITY_PAIRS {
            return output.refuse(format!("priorities between more than {number} pairs"));
        }
        output.line(edge(
            &format!("priority{number}"),
            &format!("t{higher}"),
            &format!("t{lower}"),
            "",
        ));
    }
}

fn edge(id: &str, source: &str, target: &str, content: &str) -> String {
    let tag = format!(r#"      <arc id="{id}" source="{source}" target="{target}""#);
    if content.is_empty() { format!("{tag}/>") } else { format!("{tag}>{content}</arc>") }
}

fn annotation(tag: &str, text: &str) -> String {
    format!("<{tag}><text>{text}</text></{tag}>")
}

fn is_special(kind: ArcKind) -> bool {
    !matches!(kind, ArcKind::Input | ArcKind::Output)
}

fn has_special_arcs(transition: &Transition) -> bool {
    arc::arcs(transition).any(|(kind, _)| is_special(kind))
}
