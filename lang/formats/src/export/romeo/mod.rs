//! Roméo XML.

mod code;
mod names;

use pitpn_engine::{Comparison, Endpoint, Interval, Linear, Net, ParamKind, Rational, Relation};
use pitpn_lang::report;
use rustc_hash::FxHashSet;

use super::output::Output;
use super::rules::{self, Ranking};
use super::settled::{Settled, numbers, range_of, settle};
use crate::arc::{self, ArcKind};
use crate::priority;
use crate::text::shown;
use code::{Coder, Written};
use names::Names;

/// Nodes are drawn in rows of this many, places and transitions by turns.
const ROW_LENGTH: usize = 10;

pub(super) fn write(net: &Net, output: &mut Output) {
    let mut settled = settle(net, |param| param.kind == ParamKind::Time, output);
    let names = Names::new(&mut settled, output);
    let has_speeds =
        net.transitions.iter().any(|t| !t.runs_while.is_empty() || !t.pauses.is_empty());
    let is_timed = has_speeds
        || rules::has_intervals(&settled.net)
        || net.transitions.iter().any(|t| !t.paused_by.is_empty());
    rules::check_runs(&settled.net, !is_timed, output);
    settled.net.priorities = rules::priorities(
        &settled.net,
        if is_timed { Ranking::Order } else { Ranking::Prefer },
        output,
    );
    if has_speeds {
        output.note(
            "`while` and pause conditions are speeds there, which only its hybrid nets use"
                .to_owned(),
        );
    }
    let net = &settled.net;
    output.line(r#"<?xml version="1.0" encoding="UTF-8" ?>"#);
    let title = output.xml(net.name.as_deref().unwrap_or_default());
    output.line(format!(r#"<TPN name="{title}">"#));
    for (index, place) in net.places.iter().enumerate() {
        let (id, tokens, naming) =
            (index + 1, place.initial.offset(), naming(&names.places[index], &place.name, output));
        output.line(format!(
            r#"  <place id="{id}" initialMarking="{tokens}" eft="0" lft="inf" {naming}>"#
        ));
        output.line(format!("{}\n  </place>", graphics(index, 0)));
    }
    transitions(&settled, &names, output);
    arcs(net, output);
    constraints(&settled, output);
    variables(net, &names, output);
    output.line("</TPN>");
}

/// Roméo takes the first name or value that is spelled like an attribute for that attribute. So
/// every attribute is written, and the label, which can be anything, comes last.
fn naming(identifier: &str, name: &str, output: &mut Output) -> String {
    format!(r#"identifier="{identifier}" label="{}""#, output.xml(name))
}

fn transitions(settled: &Settled, names: &Names, output: &mut Output) {
    let net = &settled.net;
    for (index, (transition, rank)) in net.transitions.iter().zip(ranks(net, output)).enumerate() {
        let mut held = |code: Written, part: &str| {
            code.unwrap_or_else(|reason| {
                output.refuse(format!("{part} of {}, which has {reason}", shown(&transition.name)));
                String::new()
            })
        };
        let mut coder = Coder::new(settled, names);
        let guard = held(coder.guard(&transition.guards), "the `when` condition");
        let speed = held(coder.speed(transition), "the pause condition");
        let update = held(coder.statements(&transition.updates), "the `do` block");
        let [guard, speed] = [guard, speed].map(|code| output.xml(&code));
        let (id, bounds) = (index + 1, bounds(net, &transition.interval));
        let naming = naming(&names.transitions[index], &transition.name, output);
        let settings = format!(
            r#"speed="{speed}" priority="{rank}" cost="0" unctrl="0" obs="1" guard="{guard}""#
        );
        output.line(format!(r#"  <transition id="{id}" {bounds} {settings} {naming}>"#));
        output.line(graphics(index, 1));
        if !update.is_empty() {
            output.line(format!("    <update><![CDATA[{update}]]></update>"));
        }
        output.line("  </transition>");
    }
}

fn variables(net: &Net, names: &Names, output: &mut Output) {
    let has_code = net.transitions.iter().any(|t| !t.updates.is_empty());
    if has_code || !net.variables.is_empty() {
        output.note(
            "every variable is an `int` there, and a value or an index out of range is no fault"
                .to_owned(),
        );
    }
    if net.variables.is_empty() {
        return;
    }
    output.line("  <declaration><![CDATA[initially {");
    for (variable, name) in net.variables.iter().zip(&names.variables) {
        let (value, low, high) = (variable.initial.offset(), variable.low, variable.high);
        output.line(format!("int {name} = {value}; // from {low} to {high}"));
    }
    output.line("}]]></declaration>");
}

fn graphics(index: usize, turn: usize) -> String {
    let (x, y) = (60 + index % ROW_LENGTH * 120, 60 + (index / ROW_LENGTH * 2 + turn) * 120);
    let label = r#"<deltaLabel deltax="10" deltay="10"/>"#;
    format!(r#"    <graphics color="0"><position x="{x}" y="{y}"/>{label}</graphics>"#)
}

/// Both of Roméo's intervals. The plain one is `[0, inf)` where the other has a parameter.
fn bounds(net: &Net, interval: &Interval) -> String {
    let text = |end: &Endpoint| report::linear(net, &end.value);
    let (low, high) = (text(&interval.low), interval.high.as_ref().map(text));
    let is_plain =
        interval.high.iter().chain([&interval.low]).all(|end| end.value.vars().len() == 0);
    let eft = if is_plain { low.as_str() } else { "0" };
    let lft = high.as_deref().filter(|_| is_plain).unwrap_or("inf");
    let is_closed = |end: &Endpoint| u8::from(!end.open);
    let (has_low, has_high) =
        (is_closed(&interval.low), interval.high.as_ref().map_or(1, is_closed));
    let parametric =
        format!(r#"eft_param="{low}" lft_param="{}""#, high.as_deref().unwrap_or_default());
    format!(r#"eft="{eft}" lft="{lft}" {parametric} eftIncl="{has_low}" lftIncl="{has_high}""#)
}

/// A number for each transition. Roméo compares every two, so the priorities must come in levels.
fn ranks(net: &Net, output: &mut Output) -> Vec<usize> {
    let Ok(heights) = priority::heights(net) else {
        output.refuse("priorities that form a cycle".to_owned());
        return Vec::new();
    };
    let mut levels = vec![Vec::new(); heights.iter().max().map_or(0, |top| top + 1)];
    heights.iter().enumerate().for_each(|(transition, &height)| levels[height].push(transition));
    let mut rules_of = vec![Vec::new(); heights.len()];
    for (index, rule) in net.priorities.iter().enumerate() {
        rule.higher.iter().for_each(|higher| rules_of[higher.0].push(index));
    }
    // Nothing lies between two adjacent levels, so there a priority must be a direct one.
    let mut checked = FxHashSet::default();
    for (higher, rules) in rules_of.iter().enumerate() {
        if heights[higher] == 0 || !checked.insert(rules) {
            continue;
        }
        let below = rules.iter().flat_map(|&rule| &net.priorities[rule].lower);
        let below: FxHashSet<_> = below.map(|lower| lower.0).collect();
        if let Some(&lower) = levels[heights[higher] - 1].iter().find(|t| !below.contains(t)) {
            let [higher, lower] = [higher, lower].map(|t| shown(&net.transitions[t].name));
            output.refuse(format!(
                "priorities that do not come in levels: as numbers they would also put {higher} over {lower}"
            ));
            break;
        }
    }
    heights
}

fn arcs(net: &Net, output: &mut Output) {
    for (index, transition) in net.transitions.iter().enumerate() {
        for (kind, arc) in arc::arcs(transition).filter(|(kind, _)| *kind != ArcKind::While) {
            let ends = format!(r#"place="{}" transition="{}""#, arc.place.0 + 1, index + 1);
            let kind = arc::ROMEO.word(kind).unwrap_or_default();
            output.line(format!(r#"  <arc {ends} type="{kind}" weight="{}">"#, arc.weight));
            output.line(r#"    <nail xnail="0" ynail="0"/><graphics color="0"></graphics>"#);
            output.line("  </arc>");
        }
    }
}

/// Each parameter's range comes first, which also declares the parameters in their order.
fn constraints(settled: &Settled, output: &mut Output) {
    let Some(assumed) = &settled.constraints else {
        return output
            .refuse("an `assume` that is more than comparisons joined by `and`".to_owned());
    };
    if settled.free.is_empty() {
        return;
    }
    let net = &settled.net;
    let comparisons: Vec<_> = settled.free.iter().flat_map(|&param| range_of(net, param)).collect();
    output.line("  <misc>");
    comparisons.iter().chain(assumed).for_each(|comparison| constraint(net, comparison, output));
    output.line("  </misc>");
}

fn constraint(net: &Net, comparison: &Comparison, output: &mut Output) {
    let mut expr = comparison.expr.clone();
    while let Some(fraction) = numbers(&expr.clone()).find(|number| !number.is_int()) {
        expr = expr * &Rational::from(fraction.denominator().clone());
    }
    let right = Linear::constant(-expr.offset());
    let (left, right) = (report::linear(net, &(expr + right.clone())), report::linear(net, &right));
    let operator = match comparison.relation {
        Relation::Less => "Lower",
        Relation::LessOrEqual => "LowerOrEqual",
        Relation::Equal => "Equal",
        Relation::GreaterOrEqual => "GreaterOrEqual",
        Relation::Greater => "Greater",
        _ => return output.refuse(format!("the assumption `{left} != {right}`")),
    };
    output.line(format!(r#"    <constraint left="{left}" op="{operator}" right="{right}"/>"#));
}
