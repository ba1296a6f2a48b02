//! Hovers. They show what is known already, and never wait for an analysis.

use std::time::Duration;

use pitpn_engine::structure::Invariants;
use pitpn_engine::{Expectation, Net, Obstacle, Options, ParamKind, PlaceId, Transition, Weighted};
use pitpn_lang::report::{self, Frontend};
use pitpn_lang::{NamedQuery, Node, Span, Symbol, SymbolKind, TokenKind};
use tower_lsp_server::ls_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::meaning::{self, expression, list, name};
use super::{keywords, kind_name};
use crate::analysis::outcome::Outcome;
use crate::analysis::store::Lane;
use crate::support::markdown::{Page, code};
use crate::support::plain::{capitalized, shorten};
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;
use crate::workspace::view::{QueryView, Status};

/// How long the first hover over a place waits for the net's invariants.
const INVARIANTS_PATIENCE: Duration = Duration::from_millis(10);
const INVARIANTS_SHOWN: usize = 5;
const DECLARATION_LINES: usize = 12;
const LONGEST_LINE: usize = 300;

pub(crate) fn at(request: &Request, offset: usize) -> Option<Hover> {
    let revision = &request.revision;
    let mut page = Page::default();
    let span = match revision.compiled().symbol_at(offset) {
        Some((symbol, span)) => {
            describe(&mut page, request, symbol, span);
            span
        }
        None => keyword(&mut page, revision, offset)?,
    };
    let content = if request.session.abilities().plain_hovers {
        MarkupContent { kind: MarkupKind::PlainText, value: page.to_plain() }
    } else {
        MarkupContent { kind: MarkupKind::Markdown, value: page.to_markdown() }
    };
    Some(Hover { contents: HoverContents::Markup(content), range: Some(revision.range(span)) })
}

fn keyword(page: &mut Page, revision: &Revision, offset: usize) -> Option<Span> {
    let mut near = revision.tokens_before(offset + 1).iter().rev().take(2);
    let token =
        near.find(|token| token.kind == TokenKind::Keyword && token.span.touches(offset))?;
    let keyword = keywords::find(revision.slice(token.span))?;
    page.code(keyword.word);
    page.prose(keyword.meaning);
    Some(token.span)
}

fn describe(page: &mut Page, request: &Request, symbol: &Symbol, mention: Span) {
    let revision = &request.revision;
    let net = &revision.compiled().draft;
    page.code(signature(revision, symbol));
    for paragraph in symbol.doc.iter().flat_map(|doc| doc.split("\n\n")) {
        page.prose(paragraph);
    }
    if let Some(value) = &symbol.value {
        page.prose(format!("A constant: {}.", expression(&value.to_string())));
    }
    if symbol.indices > 0 {
        let kind = kind_name(symbol);
        let members = report::count(symbol.members.len() as u64, kind, &format!("{kind}s"));
        page.prose(format!("A family of {members}."));
    }
    let member = member(revision, symbol, mention);
    if let Some(node) = member.filter(|_| symbol.indices > 0) {
        page.prose(format!("Its member {}:", name(node_name(net, node))));
    }
    match member {
        Some(Node::Param(id)) => {
            let range = code(&report::interval(net, &net.params[id.0].range));
            page.prose(format!("{} in {range}.", capitalized(kind_name(symbol))));
        }
        Some(Node::Place(id)) => place(page, request, id),
        Some(Node::Transition(id)) => page.list(meaning::transition(net, &net.transitions[id.0])),
        _ if symbol.kind == SymbolKind::Query => {
            let view = request.view();
            let mut results = view.results();
            if let Some((declared, result)) =
                results.find(|(query, _)| query.site.name == symbol.site.name)
            {
                query(page, request, declared, result);
            }
        }
        _ => {}
    }
}

/// The symbol's declaration, without the others that share it.
fn signature(revision: &Revision, symbol: &Symbol) -> String {
    let item = revision.slice(symbol.site.item);
    let text = match symbol.kind {
        SymbolKind::Index => format!("{}: int", revision.slice(symbol.site.name)),
        _ if symbol.site.item == symbol.site.declaration => item.to_owned(),
        SymbolKind::Param(ParamKind::Int) => format!("param {item}: int"),
        SymbolKind::Param(_) => format!("param {item}: time"),
        SymbolKind::Const => format!("const {item}"),
        _ => format!("{} {item}", kind_name(symbol)),
    };
    let mut lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
    let shown = lines.by_ref().take(DECLARATION_LINES);
    let mut shown: Vec<_> = shown.map(|line| shorten(line, LONGEST_LINE)).collect();
    shown.extend(lines.next().map(|_| "…".to_owned()));
    shown.join("\n")
}

/// The member that a mention spells out, as `busy[2]` does, or else the first.
fn member(revision: &Revision, symbol: &Symbol, mention: Span) -> Option<Node> {
    let after = &revision.source()[mention.end..];
    let is_spelled = |node: &&Node| {
        let indices = node_name(&revision.compiled().draft, **node).strip_prefix(&symbol.name);
        indices.is_some_and(|indices| after.starts_with(indices))
    };
    symbol.members.iter().find(is_spelled).or(symbol.members.first()).copied()
}

fn node_name(net: &Net, node: Node) -> &str {
    match node {
        Node::Param(id) => &net.params[id.0].name,
        Node::Place(id) => &net.places[id.0].name,
        Node::Transition(id) => &net.transitions[id.0].name,
        _ => "",
    }
}

fn place(page: &mut Page, request: &Request, id: PlaceId) {
    let compiled = request.revision.compiled();
    let net = &compiled.draft;
    let has = |arcs: &[Weighted]| arcs.iter().any(|arc| arc.place == id);
    let role = |title: &str, plays: &dyn Fn(&Transition) -> bool| {
        let players = net.transitions.iter().filter(|transition| plays(transition));
        let players = list(players.map(|transition| name(&transition.name)), "and");
        (!players.is_empty()).then(|| format!("{title} {players}."))
    };
    let facts = [
        Some(format!("Initial tokens: {}.", meaning::number(net, &net.places[id.0].initial))),
        role("Produced by", &|transition| has(&transition.outputs)),
        role("Consumed by", &|transition| has(&transition.inputs)),
        role("Read by", &|transition| has(&transition.reads)),
        role("Disables", &|transition| has(&transition.disabled_by)),
        role("Pauses", &|transition| has(&transition.paused_by)),
        role("Runs the clock of", &|transition| has(&transition.runs_while)),
        role("Emptied by", &|transition| transition.resets.contains(&id)),
    ];
    page.list(facts.into_iter().flatten().collect());
    match request.revision.invariants(INVARIANTS_PATIENCE) {
        Some(invariants) => place_invariants(page, net, invariants, id),
        None if compiled.net.is_some() => page.prose("Its invariants are still being sought."),
        None => {}
    }
}

fn place_invariants(page: &mut Page, net: &Net, invariants: &Invariants, id: PlaceId) {
    page.prose(match invariants.bound(id) {
        Some(bound) => {
            format!("Bound: at most {}, whatever the timing.", meaning::number(net, &bound))
        }
        None => "No invariant bounds it, though the timing may.".to_owned(),
    });
    let written =
        |invariant| format!("Invariant: {}", expression(&report::invariant(net, invariant)));
    page.list(invariants.mentioning(id).take(INVARIANTS_SHOWN).map(written).collect());
}

fn query(page: &mut Page, request: &Request, declared: &NamedQuery, result: &QueryView) {
    if let Some(query) = &declared.query {
        page.prose(meaning::query(&request.revision.compiled().draft, query));
    }
    let partial = result.job.as_ref().and_then(|job| job.progress.as_ref());
    match (result.status, partial) {
        (Status::NotRun, _) => page.prose("Not run yet."),
        (Status::Running, Some(partial)) => {
            page.prose(format!("Running: {}.", code(&partial.text)))
        }
        (Status::Running, None) => page.prose("Running."),
        (Status::OutOfDate, _) => page.prose("Out of date. Before the last edits, the answer was:"),
        (Status::Current, _) => {}
    }
    if let Some(outcome) = result.outcome.as_ref().filter(|_| result.status != Status::Running) {
        let session = &request.session;
        answer(page, outcome, &session.runner.limits(Lane::Asked, &session.settings()));
    }
    match (result.expectation(declared), result.current().zip(result.current_answer())) {
        (Some(Expectation::Met), _) => page.prose("This is what `expect` says."),
        (Some(Expectation::Contradicted(at)), Some((outcome, answer))) => {
            page.prose(capitalized(&report::contradiction(&outcome.net, answer, &at)) + ".");
        }
        (Some(_), _) => page.prose("What is known so far agrees with `expect`."),
        (None, _) => {}
    }
}

/// `run` has the limits that the Run lens would give.
fn answer(page: &mut Page, outcome: &Outcome, run: &Options) {
    let (net, words) = (&outcome.net, &outcome.words);
    let Ok(answer) = &outcome.answer else { return page.prose(capitalized(&words.summary)) };
    if net.params.is_empty() {
        page.code(&words.summary);
    } else {
        let parts = [("holds", &words.holds), ("fails", &words.fails), ("unknown", &words.unknown)];
        let parts =
            parts.into_iter().filter(|(word, region)| *word != "unknown" || *region != "false");
        let lines = parts.map(|(word, region)| match region.as_str() {
            "false" => format!("{word} for no allowed value"),
            "true" => format!("{word} for all allowed values"),
            region => format!("{word} if {region}"),
        });
        let lines = lines.chain(report::optimum(net, &outcome.query, answer));
        page.code(lines.collect::<Vec<_>>().join("\n"));
        page.prose(format!("Allowed values: {}.", code(&words.domain)));
    }
    let mut notes: Vec<String> =
        answer.obstacles.iter().map(|why| obstacle(net, why, run)).collect();
    notes.extend(report::proofs(net, answer).map(|text| capitalized(&text) + "."));
    notes.extend(
        answer.trace.iter().map(|trace| capitalized(&report::trace_title(net, trace)) + "."),
    );
    notes.extend(report::trace_given_up(answer));
    let classes = report::count(answer.stats.classes, "class", "classes");
    notes.push(format!("{classes} in {}.", report::duration(answer.stats.elapsed)));
    page.list(notes);
}

fn obstacle(net: &Net, why: &Obstacle, run: &Options) -> String {
    let remedy = match why {
        Obstacle::Timeout(had) if run.timeout.is_none_or(|limit| limit > *had) => {
            Some("Run gives it more time.".to_owned())
        }
        Obstacle::MemoryLimit(had) if run.max_memory > Some(*had) => {
            Some("Run gives it more memory.".to_owned())
        }
        _ => report::remedy(why, Frontend::Editor),
    };
    [report::obstacle(net, why)].into_iter().chain(remedy).collect::<Vec<_>>().join(" ")
}
