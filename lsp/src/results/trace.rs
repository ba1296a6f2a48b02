//! The open trace, written into the source: values, firings, tokens and clocks.

use std::collections::BTreeMap;

use pitpn_engine::concrete::{self, State, System};
use pitpn_engine::{Linear, Net, Trace, TransitionId};
use pitpn_lang::report::{self, decimal};
use pitpn_lang::{Site, Span};

use super::note::Note;
use crate::support::plain::shorten;
use crate::workspace::view::{OpenTrace, View};

/// How many firings one declaration shows: those nearest to the current step.
const FIRINGS: usize = 4;
/// How many members of one family show their tokens, and how many their clocks.
const MARKED_MEMBERS: usize = 8;
const CLOCKED_MEMBERS: usize = 3;
const LONGEST_NOTE: usize = 100;

/// Texts by the span that they follow.
type Groups = BTreeMap<Span, Vec<String>>;

/// `Step 2 of 4, t=4: deposit (itemReady 1→0, buffer 0→1)`.
pub(crate) fn describe_step(open: &OpenTrace) -> String {
    let (net, trace, time) = (&open.outcome.net, open.trace(), decimal(&open.time_at(open.step)));
    let steps = trace.steps.len();
    let Some(index) = open.step.checked_sub(1) else {
        return format!("Step 0 of {steps}, t=0: the start");
    };
    let Some(step) = trace.steps.get(index) else {
        return format!("End, t={time}: time has passed since step {steps}");
    };
    let mark = if is_in_loop(open.trace(), index) { " ↻" } else { "" };
    let name = report::name(&net.transitions[step.fire.0].name);
    let change = report::step_change(net, trace, index);
    format!("Step {} of {steps}{mark}, t={time}: {name} ({change})", open.step)
}

/// The transition that fired at the current step.
pub(crate) fn current_site(view: &View, open: &OpenTrace) -> Option<Site> {
    let step = open.trace().steps.get(open.step.checked_sub(1)?)?;
    view.revision.compiled().source_map.transitions.get(step.fire.0).copied()
}

pub(super) fn notes(view: &View, open: &OpenTrace) -> Vec<Note> {
    let mut notes = joined(values(view, open), ", ", usize::MAX);
    notes.extend(firings(view, open));
    if let Some((system, state)) = current_state(open) {
        notes.extend(joined(tokens(view, system.net(), &state), " ", MARKED_MEMBERS));
        notes.extend(joined(variables(view, system.net(), &state), " ", MARKED_MEMBERS));
        notes.extend(joined(clocks(view, &system, &state), "; ", CLOCKED_MEMBERS));
    }
    notes.extend(ending(view, open));
    notes
}

fn current_state(open: &OpenTrace) -> Option<(System, State)> {
    let (net, strategy, trace) = (&open.outcome.net, &open.outcome.query.strategy, open.trace());
    let (mut step, mut current) = (0, None);
    let end = concrete::replay(net, strategy, trace, |state| {
        if step == open.step {
            current = Some(state.clone());
        }
        step += 1;
    });
    Some((System::new(net, strategy, &trace.valuation).ok()?, current.or(end.ok())?))
}

fn values(view: &View, open: &OpenTrace) -> Groups {
    let sites = &view.revision.compiled().source_map.params;
    let values = open.outcome.net.params.iter().zip(open.trace().valuation.values());
    group(sites.iter().zip(values).map(|(site, (param, value))| {
        (site.declaration, format!("{} = {}", report::name(&param.name), decimal(value)))
    }))
}

fn tokens(view: &View, net: &Net, state: &State) -> Groups {
    let sites = &view.revision.compiled().source_map.places;
    let places = sites.iter().zip(&net.places).zip(state.marking());
    // An empty place is marked only where its declaration shows tokens.
    let shown =
        places.filter(|((_, place), count)| **count > 0 || place.initial != Linear::default());
    group(shown.map(|((site, place), count)| {
        (site.item, format!("{}●{count}", member(view, site, &place.name)))
    }))
}

fn variables(view: &View, net: &Net, state: &State) -> Groups {
    let sites = &view.revision.compiled().source_map.variables;
    group(sites.iter().zip(&net.variables).zip(state.variables()).map(
        |((site, variable), value)| {
            let text =
                format!("{} now {}", member(view, site, &variable.name), variable.spell(*value));
            (site.item, text.trim_start().to_owned())
        },
    ))
}

fn clocks(view: &View, system: &System, state: &State) -> Groups {
    let sites = view.revision.compiled().source_map.transitions.iter().enumerate();
    let enabled = sites
        .map(|(index, site)| (TransitionId(index), site))
        .filter(|(id, _)| state.is_enabled(*id));
    group(enabled.map(|(id, site)| {
        let member = member(view, site, &system.net().transitions[id.0].name);
        let paused = if state.is_active(id) { "" } else { ", paused" };
        let clock = format!(
            "clock {} of {}{paused}",
            decimal(&state.clock(id)),
            in_decimals(system.interval(id))
        );
        (site.declaration, format!("{member} {clock}").trim_start().to_owned())
    }))
}

fn firings(view: &View, open: &OpenTrace) -> Vec<Note> {
    let sites = &view.revision.compiled().source_map.transitions;
    let steps = &open.trace().steps;
    let mut by_site = BTreeMap::<Span, Vec<usize>>::new();
    for (index, step) in steps.iter().enumerate() {
        by_site.entry(sites[step.fire.0].declaration).or_default().push(index);
    }
    let firing = |&index: &usize| {
        let step = &steps[index];
        let current = if index + 1 == open.step { "▸" } else { "" };
        let member =
            member(view, &sites[step.fire.0], &open.outcome.net.transitions[step.fire.0].name);
        let in_loop = if is_in_loop(open.trace(), index) { " ↻" } else { "" };
        format!("{current}{}{member} t={}{in_loop}", circled(index + 1), decimal(&step.time))
    };
    let note = |(span, indices): (Span, Vec<usize>)| {
        let past = indices.partition_point(|index| *index < open.step);
        let to = indices.len().min(FIRINGS.max(past + FIRINGS / 2));
        let from = to.saturating_sub(FIRINGS);
        let gap = |is_cut: bool| is_cut.then(|| "…".to_owned());
        let shown = indices[from..to].iter().map(firing);
        let parts: Vec<_> =
            gap(from > 0).into_iter().chain(shown).chain(gap(to < indices.len())).collect();
        let tooltip =
            format!("Fires {} in this run.", report::count(indices.len() as u64, "time", "times"));
        Note { span, text: shorten(&parts.join("  "), LONGEST_NOTE), tooltip: Some(tooltip) }
    };
    by_site.into_iter().map(note).collect()
}

/// How an endless run goes on, after the query.
fn ending(view: &View, open: &OpenTrace) -> Option<Note> {
    let ending = open.outcome.wording().trace_ending(open.trace())?;
    let mark = if open.trace().ending.loop_from().is_some() { "↻ " } else { "" };
    let span = view.find(&open.name).ok()?.0.site.declaration;
    Some(Note { span, text: shorten(&format!("{mark}{ending}"), LONGEST_NOTE), tooltip: None })
}

pub(super) fn is_in_loop(trace: &Trace, index: usize) -> bool {
    trace.ending.loop_from().is_some_and(|from| from <= index)
}

/// What tells a node from the others at its site: `[2]` for `busy[2]`, and `link[2]` for the
/// `link[2].send` of a component in this file.
fn member(view: &View, site: &Site, name: &str) -> String {
    let Some(own) = pitpn_lang::unquote_name(view.revision.slice(site.name)) else {
        return String::new();
    };
    match name.rsplit_once(&format!(".{own}")) {
        Some((instance, indices)) if !indices.starts_with(char::is_alphanumeric) => {
            format!("{instance}{indices}")
        }
        _ => name.strip_prefix(&own).unwrap_or(name).replacen('.', " ", 1),
    }
}

/// `[0, 2.5)`.
pub(crate) fn in_decimals(span: &concrete::Span) -> String {
    let (opening, low) = (if span.low.open { '(' } else { '[' }, decimal(&span.low.value));
    match &span.high {
        Some(high) => {
            format!("{opening}{low}, {}{}", decimal(&high.value), if high.open { ')' } else { ']' })
        }
        None => format!("{opening}{low}, inf)"),
    }
}

/// Few fonts have circled numbers above 20.
fn circled(number: usize) -> String {
    let glyph = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳".chars().nth(number - 1);
    glyph.map_or_else(|| format!("({number})"), String::from)
}

fn group(texts: impl Iterator<Item = (Span, String)>) -> Groups {
    let mut groups = Groups::new();
    texts.for_each(|(span, text)| groups.entry(span).or_default().push(text));
    groups
}

fn joined(groups: Groups, separator: &str, most: usize) -> Vec<Note> {
    let note = |(span, texts): (Span, Vec<String>)| {
        let (shown, more) = texts.split_at(most.min(texts.len()));
        let more =
            if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
        let text = shorten(&(shown.join(separator) + &more), LONGEST_NOTE);
        let whole = texts.join(separator);
        Note { span, tooltip: (whole != text).then(|| shorten(&whole, 100 * LONGEST_NOTE)), text }
    };
    groups.into_iter().map(note).collect()
}
