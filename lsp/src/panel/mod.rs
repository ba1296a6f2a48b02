//! The commands that feed the extension's panel.
//!
//! They keep no state: the panel sends its choices with each request and gets finished pictures
//! and words back. `editors/vscode/src/protocol.ts` has the other side's types.

mod game;
mod region;
mod run;
mod source;
mod suite;
mod values;

use pitpn_draw::{NetView, draw_net_with};
use pitpn_engine::Net;
use pitpn_lang::report::{self, Frontend};
use pitpn_lang::{Symbol, SymbolKind};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use self::game::{Game, GameChoice};
use self::region::PlotChoice;
use self::run::Moment;
use crate::support::plain::sentence;
use crate::workspace::family;
use crate::workspace::revision::Revision;
use crate::workspace::session::Session;
use crate::workspace::view::{QueryView, View};

const VIEW: &str = "pitpn.panel.view";
const PROBE: &str = "pitpn.panel.probe";
const LOCATE: &str = "pitpn.panel.locate";
const TESTS: &str = "pitpn.panel.tests";
const DECLARATION: &str = "pitpn.panel.declaration";

/// The commands that [`execute`] answers.
pub(crate) const COMMANDS: &[&str] = &[VIEW, PROBE, LOCATE, TESTS, DECLARATION];

/// A page that is redrawn at every step cannot keep up with more nodes and arcs than this.
const LARGEST_DRAWN_NET: usize = 6000;
/// The same before families and instances are folded.
const LARGEST_FOLDED_NET: usize = 200_000;
const MOST_MEMBERS: usize = 500;

/// Answers a `pitpn.panel.*` command. It runs off the protocol's thread, so it may block.
pub(crate) fn execute(session: &Session, command: &str, argument: Value) -> Result<Value, String> {
    #[derive(Deserialize)]
    struct File {
        uri: Uri,
    }
    let view = session.view(&parse::<File>(&argument)?.uri)?;
    match command {
        VIEW => show(&view, &parse(&argument)?),
        PROBE => region::probe(session, &view, &parse(&argument)?),
        LOCATE => Ok(source::locate(&view.revision, &parse(&argument)?)),
        TESTS => Ok(suite::tests(&view)),
        DECLARATION => source::declaration(&view.revision, &parse(&argument)?),
        _ => Err(format!("There is no command `{command}`.")),
    }
}

fn parse<T: DeserializeOwned>(argument: &Value) -> Result<T, String> {
    T::deserialize(argument).map_err(|error| format!("The command's argument is wrong: {error}."))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ViewRequest {
    query: Option<String>,
    net_width: Option<f64>,
    run_width: Option<f64>,
    /// Whether the net is drawn with every member of its families and instances.
    #[serde(default)]
    expanded: bool,
    #[serde(default)]
    toggled: Vec<String>,
    /// With it, the run and the net are the token game's.
    game: Option<GameChoice>,
    #[serde(flatten)]
    plot: PlotChoice,
}

fn show(view: &View, request: &ViewRequest) -> Result<Value, String> {
    let compiled = view.revision.compiled();
    let named = |name: &String| view.queries.iter().find(|query| query.name == *name);
    let query = (request.query.as_ref().and_then(named))
        .or_else(|| named(&view.trace.as_ref()?.name))
        .or_else(|| Some(family::all(view).first()?.foremost().1));
    let mut reply = json!({
        "version": view.revision.version,
        "queries": view.queries.iter().map(|query| &query.name).collect::<Vec<_>>(),
        "query": query.map(|query| describe(view, query)),
        "region": null, "run": null, "game": null, "net": null,
    });

    let width = request.run_width.or(request.plot.width);
    let mut moment = None;
    match (&request.game, &compiled.net, query) {
        (Some(choice), Some(net), _) => {
            let probed = request.plot.marker.as_ref().and_then(|at| values::read(net, at)?.ok());
            let explained = || Some(query?.current()?.trace()?.valuation.clone());
            let game = Game::play(compiled, net, choice, probed.or_else(explained));
            reply["game"] = game.describe();
            reply["run"] = game.run(width)?.into();
            moment = game.into_moment();
        }
        (None, _, Some(query)) => {
            reply["region"] = region::show(view, query, &request.plot).into();
            let (run, current) = run::of_query(view, query, request.plot.marker.as_ref(), width)?;
            (reply["run"], moment) = (run.into(), current);
        }
        _ => {}
    }
    reply["net"] =
        compiled.net.as_ref().map(|net| net_picture(&view.revision, net, moment, request)).into();
    Ok(reply)
}

fn describe(view: &View, query: &QueryView) -> Value {
    let mut notes = Vec::new();
    if let (Some(outcome), Some(answer)) = (query.current(), query.current_answer()) {
        for obstacle in &answer.obstacles {
            notes.push(sentence(report::obstacle(&outcome.net, obstacle)));
            notes.extend(report::remedy(obstacle, Frontend::Editor).map(sentence));
        }
        notes.extend(report::exclusion(&outcome.net, answer));
    }
    let members = family::of(view, &query.name).map(|family| family.members).unwrap_or_default();
    let members = members.iter().filter(|_| members.len() > 1).take(MOST_MEMBERS);
    let members = members.map(
        |(_, member)| json!({ "name": member.name, "summary": member.line().unwrap_or_default() }),
    );
    json!({
        "name": query.name,
        "status": query.status.as_str(),
        "summary": query.line().unwrap_or_default(),
        "notes": notes,
    "family": members.collect::<Vec<_>>(),
    })
}

fn net_picture(
    revision: &Revision,
    net: &Net,
    moment: Option<Moment>,
    request: &ViewRequest,
) -> Value {
    let compiled = revision.compiled();
    let arcs = net.transitions.iter().map(|t| {
        let lists = [&t.inputs, &t.outputs, &t.reads, &t.disabled_by, &t.paused_by, &t.runs_while];
        lists.iter().map(|list| list.len()).sum::<usize>() + t.resets.len()
    });
    let size = net.places.len() + net.transitions.len() + arcs.sum::<usize>();
    let is_node =
        |symbol: &&Symbol| matches!(symbol.kind, SymbolKind::Place | SymbolKind::Transition);
    let declared = compiled.all_symbols().filter(is_node).count();
    let can_fold = declared < net.places.len() + net.transitions.len()
        || !compiled.source_map.instances.is_empty();
    let folds = can_fold && !request.expanded;
    let is_drawn = size <= LARGEST_DRAWN_NET
        || (folds && size <= LARGEST_FOLDED_NET && declared <= LARGEST_DRAWN_NET / 4);
    if !is_drawn {
        let caption = "The net is too large for the panel. \"pitpn export --to svg\" draws it.";
        return json!({ "svg": null, "caption": caption, "canFold": can_fold });
    }
    let mut view = NetView::default();
    (view.width, view.toggled) = (request.net_width, &request.toggled);
    view.written = (folds || !can_fold).then(|| (compiled, revision.source()));
    view.state = moment.as_ref().map(|moment| (&moment.system, &moment.state));
    view.fired = moment.as_ref().and_then(|moment| moment.fired);
    let name = net.name.as_deref().unwrap_or("Net");
    let caption = match &moment {
        Some(moment) => format!("{name} at t={}", report::decimal(moment.state.time())),
        None => name.to_owned(),
    };
    json!({ "svg": draw_net_with(net, &view).to_string(), "caption": caption, "canFold": can_fold })
}
