//! Quick fixes, and the lenses' commands for clients that cannot keep lenses up to date.

use pitpn_engine::Expectation;
use pitpn_lang::Span;
use serde_json::{Map, json};
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Range, TextEdit,
};

use super::{diagnostics, lenses, pin};
use crate::client::abilities::Abilities;
use crate::client::command::Name;
use crate::language::workspace_edit;
use crate::workspace::family::{self, Family};
use crate::workspace::request::Request;
use crate::workspace::revision::meet;
use crate::workspace::view::View;

pub(crate) fn at(
    request: &Request,
    range: Range,
    only: Option<&[CodeActionKind]>,
) -> Vec<CodeActionOrCommand> {
    let (view, cursor) = (request.view(), request.revision.span(range));
    let mut here = family::all(&view);
    here.retain(|family| meet(family.declared().site.declaration, cursor));
    let abilities = request.session.abilities();
    let mut actions = Vec::new();
    if only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX)) {
        let mut fixes = compiler_fixes(request, cursor);
        fixes.extend(here.iter().filter_map(|family| expect_fixes(&view, family)).flatten());
        actions.extend(fixes.into_iter().filter_map(|fix| offer(&view, abilities, fix)));
    }
    if only.is_none() && !abilities.lens_refresh {
        let mut commands = Vec::new();
        commands.extend(view.trace.iter().flat_map(|open| lenses::for_trace(&view, open)));
        if !here.is_empty() {
            commands.extend(lenses::for_queries(&view, abilities, &here));
            commands.extend(lenses::for_all_queries(&view));
        }
        actions.extend(commands.into_iter().map(CodeActionOrCommand::Command));
    }
    actions
}

/// An action and its edits, unless it has a command instead.
type Fix = (CodeAction, Vec<TextEdit>);

/// A client that takes only commands gets one that has the server ask it for the edits.
fn offer(view: &View, abilities: &Abilities, (action, edits): Fix) -> Option<CodeActionOrCommand> {
    if abilities.action_literals {
        let edit = (!edits.is_empty()).then(|| workspace_edit(&view.revision, abilities, edits));
        return Some(CodeAction { edit, ..action }.into());
    }
    let argument = json!({ "version": view.revision.version, "edits": edits });
    let apply = || lenses::command(view, &action.title, Name::ApplyFix, argument);
    action.command.or(abilities.apply_edit.then(apply)).map(Into::into)
}

fn compiler_fixes(request: &Request, cursor: Span) -> Vec<Fix> {
    let revision = &request.revision;
    let here = revision.compiled().diagnostics.iter().filter(|found| meet(found.span, cursor));
    let fixes = here.flat_map(|found| {
        found.fixes.iter().enumerate().map(move |(rank, fix)| {
            let edits = fix.edits.iter().map(|edit| revision.edit(edit.span, &edit.text));
            let action = CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostics::from_compiler(revision, found)]),
                is_preferred: Some(rank == 0),
                ..CodeAction::default()
            };
            (action, edits.collect())
        })
    });
    fixes.collect()
}

/// For a contradicted `expect`: look at the valuation where it differs, or accept the answer.
fn expect_fixes(view: &View, family: &Family) -> Option<Vec<Fix>> {
    let (declared, query) = family.foremost();
    let Expectation::Contradicted(at) = query.expectation(declared)? else { return None };
    let outcome = query.current()?;
    let action = |title: String| CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: diagnostics::contradiction(&view.revision, declared, query)
            .map(|found| vec![found]),
        ..CodeAction::default()
    };
    let values = outcome.net.params.iter().zip(at.values());
    let values: Map<_, _> =
        values.map(|(param, value)| (param.name.clone(), json!(value.to_string()))).collect();
    let probe = (!values.is_empty()).then(|| {
        let title = format!("Probe {}", outcome.wording().valuation(&at));
        let argument = json!({ "query": query.name, "valuation": values });
        let command = Some(lenses::command(view, &title, Name::Probe, argument));
        (CodeAction { command, ..action(title) }, Vec::new())
    });
    let pin = family.pinnable().map(|holds| {
        let edit = pin::edit(&view.revision, declared, holds);
        (action("Expect the current result".to_owned()), vec![edit])
    });
    Some(probe.into_iter().chain(pin).collect())
}
