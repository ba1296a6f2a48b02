//! What can be done with each query and with the open trace.

use pitpn_engine::Expectation;
use pitpn_lang::{NamedQuery, report};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{CodeLens, Command};

use super::trace::describe_step;
use crate::client::abilities::Abilities;
use crate::client::command::Name;
use crate::support::plain::{capitalized, shorten};
use crate::workspace::view::{OpenTrace, QueryView, Status, View};

/// A trace with more steps than this gets lenses that jump to its ends.
const SHORT_TRACE: usize = 10;
const LONGEST_TITLE: usize = 100;

pub(crate) fn all(view: &View, abilities: &Abilities) -> Vec<CodeLens> {
    let mut lenses = Vec::new();
    for (index, (declared, query)) in view.results().enumerate() {
        let mut commands = for_query(view, abilities, declared, query);
        if index == 0 {
            commands.extend(for_all_queries(view));
        }
        if let Some(open) = view.trace.as_ref().filter(|open| open.name == query.name) {
            commands.extend(for_trace(view, open));
        }
        let range = view.revision.range(declared.keyword);
        let lens = |command| CodeLens { range, command: Some(command), data: None };
        lenses.extend(commands.into_iter().map(lens));
    }
    lenses
}

pub(super) fn for_query(
    view: &View,
    abilities: &Abilities,
    declared: &NamedQuery,
    query: &QueryView,
) -> Vec<Command> {
    if query.name.is_empty() {
        return Vec::new();
    }
    let on_query = |title: &str, name| command(view, title, name, json!({ "query": query.name }));
    let mut commands = vec![match query.status {
        Status::Running => on_query("■ Stop", Name::Stop),
        _ => on_query("▶ Run", Name::Run),
    }];
    let Some(answer) = query.current_answer() else { return commands };
    // An open trace needs the room for its own lenses.
    let open = view.trace.as_ref().filter(|open| open.name == query.name);
    if let Some(trace) = answer.trace.as_ref().filter(|_| open.is_none_or(|open| open.probed)) {
        let kind = capitalized(report::trace_kind(trace.kind));
        let steps = report::count(trace.steps.len() as u64, "step", "steps");
        commands.push(on_query(&format!("{kind} ({steps})"), Name::OpenTrace));
    }
    if !view.revision.compiled().draft.params.is_empty() {
        commands.push(on_query("Region", Name::ShowRegion));
    }
    let is_pinned = query.expectation(declared) == Some(Expectation::Met);
    if query.pinnable().is_some() && !is_pinned && abilities.apply_edit {
        commands.push(on_query("Pin result", Name::PinResult));
    }
    commands
}

pub(super) fn for_all_queries(view: &View) -> Option<Command> {
    let is_asked = |query: &&QueryView| query.job.as_ref().is_some_and(|job| job.is_asked());
    let (title, name) = match view.queries.iter().filter(is_asked).count() {
        0 | 1 => ("▶ Run all", Name::RunAll),
        _ => ("■ Stop all", Name::Stop),
    };
    (view.queries.len() > 1).then(|| command(view, title, name, json!({})))
}

/// The title that changes comes last, so that the others stay under the pointer.
pub(super) fn for_trace(view: &View, open: &OpenTrace) -> Vec<Command> {
    let plain = |title: &str, name| Some(command(view, title, name, json!({})));
    let jump = |title, step: usize| {
        let is_long = open.last_step() > SHORT_TRACE;
        is_long.then(|| command(view, title, Name::GoToStep, json!({ "step": step })))
    };
    let commands = [
        jump("First", 0),
        plain("◀ Previous", Name::PreviousStep),
        plain("Next ▶", Name::NextStep),
        jump("Last", open.last_step()),
        plain("Save trace", Name::SaveTrace),
        plain("Close", Name::CloseTrace),
        plain(&describe_step(open), Name::ShowStep),
    ];
    commands.into_iter().flatten().collect()
}

pub(super) fn command(view: &View, title: &str, name: Name, mut argument: Value) -> Command {
    argument["uri"] = json!(view.revision.uri);
    // In a title, VS Code draws `$(name)` as an icon.
    let title = shorten(title, LONGEST_TITLE).replace("$(", "$ (");
    Command::new(title, name.as_str().to_owned(), Some(vec![argument]))
}
