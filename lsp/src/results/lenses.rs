//! What can be done with each query and with the open trace.

use pitpn_lang::report;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{CodeLens, Command};

use super::trace::describe_step;
use crate::client::abilities::Abilities;
use crate::client::command::Name;
use crate::support::plain::{capitalized, shorten};
use crate::workspace::family::{self, Family};
use crate::workspace::view::{OpenTrace, QueryView, View};

/// A trace with more steps than this gets lenses that jump to its ends.
const SHORT_TRACE: usize = 10;
const LONGEST_TITLE: usize = 100;
/// With the lenses after it, a result of this length fits in half a window.
const LONGEST_RESULT: usize = 40;

/// A row starts with its results, and an open trace takes the rest of it.
pub(crate) fn all(view: &View, abilities: &Abilities) -> Vec<CodeLens> {
    let (families, mut lenses) = (family::all(view), Vec::new());
    let rows = families.chunk_by(|one, next| one.declared().keyword == next.declared().keyword);
    for (index, row) in rows.enumerate() {
        let result = |family: &Family| {
            let argument = json!({ "query": family.foremost().1.name });
            Some(command(
                view,
                &format!("⇒ {}", family.brief(LONGEST_RESULT)?),
                Name::ShowRegion,
                argument,
            ))
        };
        let mut commands: Vec<_> = row.iter().filter_map(result).collect();
        commands.extend(for_queries(view, abilities, row));
        match view.trace.as_ref().filter(|open| row.iter().any(|family| family.has(&open.name))) {
            Some(open) => commands.extend(for_trace(view, open)),
            None if index == 0 && row.len() < families.len() => {
                commands.extend(for_all_queries(view))
            }
            None => {}
        }
        let range = view.revision.range(row[0].declared().keyword);
        let lens = |command| CodeLens { range, command: Some(command), data: None };
        lenses.extend(commands.into_iter().map(lens));
    }
    lenses
}

/// For the families of one declaration.
pub(super) fn for_queries(view: &View, abilities: &Abilities, row: &[Family]) -> Vec<Command> {
    let members = row.iter().flat_map(|family| &family.members);
    let names: Vec<_> =
        members.map(|(_, query)| &query.name).filter(|name| !name.is_empty()).collect();
    let argument = match names[..] {
        [] => return Vec::new(),
        [only] => json!({ "query": only }),
        _ => json!({ "queries": names }),
    };
    let mut commands = vec![match row.iter().any(Family::is_running) {
        true => command(view, "■ Stop", Name::Stop, argument),
        false => command(view, "▶ Run", Name::Run, argument),
    }];
    let open = view.trace.as_ref().filter(|open| names.contains(&&open.name));
    for family in row {
        let query = family.foremost().1;
        let on_query =
            |title: &str, name| command(view, title, name, json!({ "query": query.name }));
        let Some(outcome) = query.current().filter(|outcome| outcome.answer.is_ok()) else {
            continue;
        };
        if let Some(trace) = outcome.trace().filter(|_| open.is_none_or(|open| open.probed)) {
            let kind = capitalized(report::trace_kind(trace.kind));
            let title = match names.len() {
                1 => {
                    format!("{kind} ({})", report::count(trace.steps.len() as u64, "step", "steps"))
                }
                _ => format!("{kind} of {}", report::name(&query.name)),
            };
            commands.push(on_query(&title, Name::OpenTrace));
        }
        if open.is_some() && family.mark() != " ✗" {
            continue;
        }
        if !outcome.net.params.is_empty() && !outcome.is_measure() && row.len() == 1 {
            commands.push(on_query("Region", Name::ShowRegion));
        }
        if family.pinnable().is_some() && family.mark() != " ✓" && abilities.apply_edit {
            commands.push(on_query("Pin result", Name::PinResult));
        }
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
