//! A picture of the net for Graphviz.

use pitpn_engine::{Interval, Linear, Net, Priority};
use pitpn_lang::report;

use super::output::Output;
use crate::arc::{self, ArcKind};
use crate::text::printable;

pub(super) fn write(net: &Net, output: &mut Output) {
    output.line("digraph net {\n  rankdir=LR;");
    let wording = report::Wording::new(net, None);
    let mut caption: Vec<_> = net.name.iter().cloned().collect();
    caption.extend(
        net.params
            .iter()
            .map(|param| format!("{} in {}", param.name, report::interval(net, &param.range))),
    );
    caption.extend(net.variables.iter().map(|variable| {
        let initial =
            variable.initial.as_constant().and_then(|value| i32::try_from(value.numerator()).ok());
        let initial = initial
            .map_or_else(|| report::linear(net, &variable.initial), |value| variable.spell(value));
        format!("var {} = {initial}", variable.name)
    }));
    caption.extend(net.rules.progress.then(|| "progress".to_owned()));
    caption.extend(net.rules.nonzeno.then(|| "nonzeno".to_owned()));
    caption.extend(net.rules.fair.iter().map(|t| format!("fair {}", net.transitions[t.0].name)));
    if !caption.is_empty() {
        output.line(format!("  label={};", label(&caption)));
    }
    for (index, place) in net.places.iter().enumerate() {
        let mut lines = vec![place.name.clone()];
        if place.initial != Linear::default() {
            lines.push(format!("● {}", report::linear(net, &place.initial)));
        }
        output.line(format!("  p{index} [shape=ellipse, label={}];", label(&lines)));
    }
    for (index, transition) in net.transitions.iter().enumerate() {
        let mut lines = vec![transition.name.clone()];
        if transition.interval != Interval::default() {
            lines.push(report::interval(net, &transition.interval));
        }
        lines.extend(
            transition.guards.iter().map(|guard| format!("when {}", wording.condition(guard))),
        );
        lines.extend(
            transition.pauses.iter().map(|pause| format!("inhibit {}", wording.condition(pause))),
        );
        lines.extend(transition.updates.iter().map(|statement| format!("do {}", statement.text)));
        output.line(format!("  t{index} [shape=box, label={}];", label(&lines)));
    }
    arcs(net, output);
    priorities(&net.priorities, "over", output);
    priorities(&net.rules.orders, "before", output);
    output.line("}");
}

fn arcs(net: &Net, output: &mut Output) {
    for (index, transition) in net.transitions.iter().enumerate() {
        for (kind, arc) in arc::arcs(transition) {
            let ends = match kind {
                ArcKind::Output => format!("t{index} -> p{}", arc.place.0),
                _ => format!("p{} -> t{index}", arc.place.0),
            };
            let style = match kind {
                ArcKind::Input | ArcKind::Output => None,
                ArcKind::Read => Some("arrowhead=dot"),
                ArcKind::Unless => Some("arrowhead=odot"),
                ArcKind::Inhibit => Some("arrowhead=odiamond, style=dashed"),
                ArcKind::While => Some("arrowhead=diamond, style=dashed"),
                ArcKind::Reset => Some("arrowhead=normalnormal"),
            };
            let weight = (arc.weight > 1).then(|| arc.weight.to_string());
            let words: Vec<_> =
                arc::PITPN.word(kind).into_iter().chain(weight.as_deref()).collect();
            let text = (!words.is_empty()).then(|| format!("label=\"{}\"", words.join(" ")));
            let attributes: Vec<_> = style.into_iter().chain(text.as_deref()).collect();
            match attributes.join(", ").as_str() {
                "" => output.line(format!("  {ends};")),
                attributes => output.line(format!("  {ends} [{attributes}];")),
            }
        }
    }
}

/// Each rule goes through a node of its own, which needs fewer edges than one for each pair.
fn priorities(rules: &[Priority], word: &str, output: &mut Output) {
    for (index, rule) in rules.iter().enumerate() {
        output.line(format!("  {word}{index} [shape=plaintext, label=\"{word}\"];"));
        for higher in &rule.higher {
            output
                .line(format!("  t{} -> {word}{index} [style=dotted, arrowhead=none];", higher.0));
        }
        for lower in &rule.lower {
            output.line(format!("  {word}{index} -> t{} [style=dotted];", lower.0));
        }
    }
}

/// Graphviz reads both backslash escapes and HTML entities in a quoted label.
fn label(lines: &[String]) -> String {
    let escape = |line: &String| {
        let line = printable(line).replace('\\', r"\\").replace('"', "\\\"");
        line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}
