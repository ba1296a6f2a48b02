//! TINA .net.

use pitpn_engine::{Interval, Net, Transition, TransitionId};

use super::output::Output;
use super::rules;
use super::settled::settle;
use crate::arc::{self, ArcKind};
use crate::text::{printable, shown, tidy};

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "pr", "nt", "lb"];

pub(super) fn write(net: &Net, output: &mut Output) {
    let net = &mut settle(net, |_| false, output).net;
    net.priorities = rules::for_tina(net, output);
    output.check_arcs(net, &arc::TINA);
    if let Some(title) = &net.name {
        let title = name(title, output);
        output.line(format!("net {title}"));
    }
    let places: Vec<_> = net.places.iter().map(|place| name(&place.name, output)).collect();
    let transitions: Vec<_> = net.transitions.iter().map(|t| name(&t.name, output)).collect();
    // Every place gets a line, so that a reader meets them in this order.
    for (place, name) in net.places.iter().zip(&places) {
        match place.initial.offset() {
            tokens if tokens.is_zero() => output.line(format!("pl {name}")),
            tokens => output.line(format!("pl {name} ({tokens})")),
        }
    }
    for (transition, name) in net.transitions.iter().zip(&transitions) {
        output.line(format!(
            "tr {name} {}{}",
            interval(&transition.interval),
            arcs(transition, &places)
        ));
    }
    let list = |side: &[TransitionId]| {
        side.iter().map(|t| transitions[t.0].as_str()).collect::<Vec<_>>().join(" ")
    };
    for rule in net.priorities.iter().filter(|r| !r.higher.is_empty() && !r.lower.is_empty()) {
        output.line(format!("pr {} > {}", list(&rule.higher), list(&rule.lower)));
    }
}

fn name(name: &str, output: &mut Output) -> String {
    if printable(name) != name || tidy(name) != name {
        output.refuse(format!("the invisible or combining character in the name {}", shown(name)));
    }
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '\''));
    if is_plain && !name.is_empty() && !KEYWORDS.contains(&name) {
        return name.to_owned();
    }
    format!("{{{}}}", name.replace('\\', r"\\").replace('{', r"\{").replace('}', r"\}"))
}

fn interval(interval: &Interval) -> String {
    let (opening, low) = (if interval.low.open { ']' } else { '[' }, interval.low.value.offset());
    match &interval.high {
        Some(high) => {
            format!("{opening}{low},{}{}", high.value.offset(), if high.open { '[' } else { ']' })
        }
        None => format!("{opening}{low},w["),
    }
}

fn arcs(transition: &Transition, places: &[String]) -> String {
    let (mut inputs, mut outputs) = (String::new(), String::new());
    for (kind, arc) in arc::arcs(transition) {
        let side = if kind == ArcKind::Output { &mut outputs } else { &mut inputs };
        side.extend([" ", &places[arc.place.0]]);
        if let Some(mark) = arc::TINA.word(kind).or((arc.weight > 1).then_some("*")) {
            *side += &format!("{mark}{}", arc.weight);
        }
    }
    format!("{inputs} ->{outputs}")
}
