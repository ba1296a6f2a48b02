//! Roméo XML.

use pitpn_engine::{
    Comparison, Endpoint, Interval, Linear, Net, Param, ParamKind, Rational, Relation,
};
use pitpn_lang::report;
use rustc_hash::FxHashSet;

use super::output::Output;
use super::settled::{Settled, numbers, range_of, settle};
use crate::text::{is_infinity, shown};
use crate::{arc, priority};

/// Words that would break the .cts which Roméo makes from a net.
const KEYWORDS: &str = "A AF AG E EF EG U and avoid bounded check const control cost deadlock \
    else enum exists false for forall graph if inf infini infinity initially int intermediate max \
    min not or parameters place priority return speed struct transition true typedef void when \
    while with";

/// Nodes are drawn in rows of this many, places and transitions by turns.
const ROW_LENGTH: usize = 10;

pub(super) fn write(net: &Net, output: &mut Output) {
    let can_hold = |param: &Param| {
        param.kind == ParamKind::Time
            && is_identifier(&param.name)
            && !is_infinity(&param.name)
            && report::name(&param.name) == param.name
    };
    let settled = settle(net, can_hold, output);
    let net = &settled.net;
    output.check_arcs(net, &arc::ROMEO);
    output.line(r#"<?xml version="1.0" encoding="UTF-8" ?>"#);
    let title = output.xml(net.name.as_deref().unwrap_or_default());
    output.line(format!(r#"<TPN name="{title}">"#));
    for (index, place) in net.places.iter().enumerate() {
        let (names, tokens) = (names(index, &place.name, output), place.initial.offset());
        output.line(format!(r#"  <place {names} initialMarking="{tokens}">"#));
        output.line(format!("{}\n  </place>", graphics(index, 0)));
    }
    let ranks = ranks(net, output);
    for (index, (transition, rank)) in net.transitions.iter().zip(ranks).enumerate() {
        let (names, bounds) =
            (names(index, &transition.name, output), bounds(net, &transition.interval));
        output.line(format!(r#"  <transition {names} {bounds} priority="{rank}">"#));
        output.line(format!("{}\n  </transition>", graphics(index, 1)));
    }
    arcs(net, output);
    constraints(&settled, output);
    output.line("</TPN>");
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Roméo makes up an identifier where it finds an empty one, and the label keeps the name.
fn names(index: usize, name: &str, output: &mut Output) -> String {
    let identifier = if is_identifier(name) { name } else { "" };
    format!(r#"id="{}" identifier="{identifier}" label="{}""#, index + 1, output.xml(name))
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
    let mut attributes = format!(r#"eft="{eft}" lft="{lft}" eft_param="{low}""#);
    attributes.extend(high.iter().map(|high| format!(r#" lft_param="{high}""#)));
    if interval.low.open {
        attributes += r#" eftIncl="0""#;
    }
    if interval.high.as_ref().is_some_and(|high| high.open) {
        attributes += r#" lftIncl="0""#;
    }
    attributes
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
        for (kind, arc) in arc::arcs(transition) {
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
