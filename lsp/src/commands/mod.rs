//! `workspace/executeCommand`. Each command takes one JSON object.

pub(crate) mod progress;

mod files;

use std::collections::BTreeMap;
use std::sync::Arc;

use pitpn_engine::{Net, Valuation};
use pitpn_lang::report;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{MessageType, ShowDocumentParams, TextEdit, Uri};

use crate::client::command::Name;
use crate::language::workspace_edit;
use crate::panel;
use crate::results::{json as results, pin, trace};
use crate::workspace::family;
use crate::workspace::revision::Revision;
use crate::workspace::session::Session;

const PANEL_PREFIX: &str = "pitpn.panel.";

/// Asks the extension to show a query in its panel.
enum ShowPanel {}

impl Notification for ShowPanel {
    type Params = Value;
    const METHOD: &str = "pitpn/showPanel";
}

#[derive(Deserialize)]
struct Argument {
    uri: Uri,
    query: Option<String>,
    #[serde(default)]
    queries: Vec<String>,
    step: Option<usize>,
    #[serde(default)]
    valuation: BTreeMap<String, Value>,
    target: Option<Uri>,
    version: Option<i32>,
    #[serde(default)]
    edits: Vec<TextEdit>,
}

pub(crate) fn names() -> Vec<String> {
    Name::all()
        .map(Name::as_str)
        .chain(panel::COMMANDS.iter().copied())
        .map(str::to_owned)
        .collect()
}

/// Whether a command is over at once, so that others can wait for it.
pub(crate) fn is_quick(command: &str) -> bool {
    Name::parse(command).is_some_and(|name| !matches!(name, Name::Probe | Name::Import))
}

pub(crate) fn execute(
    session: &Arc<Session>,
    command: &str,
    argument: Value,
) -> Result<Value, String> {
    if command.starts_with(PANEL_PREFIX) {
        return panel::execute(session, command, argument);
    }
    let name = Name::parse(command).ok_or_else(|| format!("There is no command `{command}`."))?;
    let argument: Argument = serde_json::from_value(argument)
        .map_err(|error| format!("`{command}` takes one object with a `uri`: {error}."))?;
    let (uri, target) = (&argument.uri, argument.target.as_ref());
    let missing = |field: &str| format!("`{command}` needs a `{field}`.");
    let query = || argument.query.as_deref().ok_or_else(|| missing("query"));
    let named: Vec<_> = argument.query.iter().chain(&argument.queries).cloned().collect();
    match name {
        Name::Run if named.is_empty() => return Err(missing("query")),
        Name::Run => run(session, uri, &named)?,
        Name::RunAll => run(session, uri, &[])?,
        Name::Stop => session.document(uri)?.stop(&named),
        Name::OpenTrace => session.open_trace(uri, query()?)?,
        Name::CloseTrace => session.document(uri)?.show_trace(None),
        Name::NextStep => session.document(uri)?.step(|step| step + 1)?,
        Name::PreviousStep => session.document(uri)?.step(|step| step.saturating_sub(1))?,
        Name::GoToStep => session.go_to_step(uri, argument.step.ok_or_else(|| missing("step"))?)?,
        Name::ShowStep => show_step(session, uri)?,
        Name::PinResult => pin_result(session, uri, query()?)?,
        Name::ApplyFix => {
            let version = argument.version.ok_or_else(|| missing("version"))?;
            apply_fix(session, uri, version, argument.edits)?;
        }
        Name::ShowRegion => show_region(session, uri, query()?)?,
        Name::Probe => return probe(session, uri, query()?, &argument.valuation),
        Name::Results => return Ok(results::results(&session.view(uri)?)),
        Name::SaveTrace => return files::save_trace(session, uri, query().ok(), target),
        Name::Import => return files::import(uri, target),
    }
    Ok(Value::Null)
}

fn run(session: &Arc<Session>, uri: &Uri, queries: &[String]) -> Result<(), String> {
    let document = session.document(uri)?;
    session.reread_imports(&document);
    for (name, key, job) in document.run(queries, &session.settings())? {
        tokio::spawn(progress::follow(session.clone(), name, key, job));
    }
    Ok(())
}

/// Goes to the transition of the current step, or else says what the step is.
fn show_step(session: &Session, uri: &Uri) -> Result<(), String> {
    let view = session.view(uri)?;
    let open = view.open_trace()?;
    match trace::current_site(&view, open).filter(|_| session.abilities().show_document) {
        Some(site) => {
            let (client, selection) =
                (session.client.clone(), Some(view.revision.range(site.name)));
            let params = ShowDocumentParams {
                uri: uri.clone(),
                external: None,
                take_focus: Some(true),
                selection,
            };
            tokio::spawn(async move { client.show_document(params).await });
        }
        None => session.tell(MessageType::INFO, trace::describe_step(open)),
    }
    Ok(())
}

fn show_region(session: &Session, uri: &Uri, query: &str) -> Result<(), String> {
    let line = session.view(uri)?.find(query)?.1.line();
    if session.abilities().panel {
        let (client, params) = (session.client.clone(), json!({ "uri": uri, "query": query }));
        tokio::spawn(async move { client.send_notification::<ShowPanel>(params).await });
    } else {
        let line = line.as_deref().unwrap_or("not run yet");
        session.tell(MessageType::INFO, format!("{}: {line}", report::name(query)));
    }
    Ok(())
}

fn pin_result(session: &Arc<Session>, uri: &Uri, name: &str) -> Result<(), String> {
    let view = session.view(uri)?;
    let family = family::of(&view, name)?;
    let expected =
        family.pinnable().ok_or(match (family.members.len(), family.declared().instance) {
            (1, None) => "Only a current result with no unknown part can be pinned.",
            (_, None) => "A family can be pinned only if all its members have one complete result.",
            _ => "This result cannot be written in its component.",
        })?;
    let edit = pin::edit(&view.revision, family.declared(), expected);
    apply(session, &view.revision, vec![edit])
        .map_err(|why| format!("{why} Write `expect {expected}` after the query."))
}

fn apply_fix(
    session: &Arc<Session>,
    uri: &Uri,
    version: i32,
    edits: Vec<TextEdit>,
) -> Result<(), String> {
    let revision = session.document(uri)?.revision();
    if revision.version != version {
        return Err("The file has changed since this fix was offered.".to_owned());
    }
    apply(session, &revision, edits)
}

fn apply(session: &Arc<Session>, revision: &Revision, edits: Vec<TextEdit>) -> Result<(), String> {
    if !session.abilities().apply_edit {
        return Err("This editor takes no edits from the server.".to_owned());
    }
    let (session, edit) = (session.clone(), workspace_edit(revision, session.abilities(), edits));
    tokio::spawn(async move {
        if !session.client.apply_edit(edit).await.is_ok_and(|reply| reply.applied) {
            session.tell(MessageType::WARNING, "The editor did not make the edit.".to_owned());
        }
    });
    Ok(())
}

fn probe(
    session: &Session,
    uri: &Uri,
    query: &str,
    values: &BTreeMap<String, Value>,
) -> Result<Value, String> {
    let net = session.document(uri)?.revision().compiled().draft.clone();
    let at = read_valuation(&net, values)?;
    let outcome = session.probe(uri, query, &at)?;
    let verdict = report::verdict(outcome.answer.clone()?.verdict());
    session.tell(MessageType::INFO, format!("{}: {}", report::name(query), outcome.at_point(&at)));
    Ok(json!({ "verdict": verdict }))
}

fn read_valuation(net: &Net, values: &BTreeMap<String, Value>) -> Result<Valuation, String> {
    if let Some(stray) =
        values.keys().find(|name| net.params.iter().all(|param| param.name != **name))
    {
        return Err(format!("The net has no parameter {}.", report::name(stray)));
    }
    let value_of = |name: &str| {
        let value = values.get(name)?;
        report::parse_rational(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    };
    let values = net.params.iter().map(|param| {
        let name = report::name(&param.name);
        value_of(&param.name).ok_or_else(|| format!("Give {name} a value such as \"7/2\"."))
    });
    values.collect::<Result<_, _>>().map(Valuation::new)
}
