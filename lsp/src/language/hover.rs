//! Hovers. They show what is known already, and never wait for an analysis.

use std::time::Duration;

use pitpn_engine::structure::Invariants;
use pitpn_engine::{Net, ParamKind, PlaceId, Term, Transition, VariableId, VariableKind, Weighted};
use pitpn_lang::report::{self, Wording};
use pitpn_lang::{Compiled, FileId, Node, Span, Symbol, SymbolKind, TokenKind};
use tower_lsp_server::ls_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::meaning::{self, expression, list, name};
use super::{item_of, keywords, kind_name, scope, signature, verdict};
use crate::support::markdown::{Page, code};
use crate::support::plain::{capitalized, shorten};
use crate::workspace::family;
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

/// How long the first hover over a place waits for the net's invariants.
const INVARIANTS_PATIENCE: Duration = Duration::from_millis(10);
const INVARIANTS_SHOWN: usize = 5;
const DECLARATION_LINES: usize = 12;
const LONGEST_LINE: usize = 300;

pub(crate) fn at(request: &Request, offset: usize) -> Option<Hover> {
    let revision = &request.revision;
    let mut page = Page::default();
    let span = match revision.compiled().symbol_in(FileId::MAIN, offset) {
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
    let (revision, compiled) = (&request.revision, request.revision.compiled());
    let net = &compiled.draft;
    page.code(declaration(revision, symbol));
    for paragraph in symbol.doc.iter().flat_map(|doc| doc.split("\n\n")) {
        page.prose(paragraph);
    }
    if let Some(file) = compiled.file(symbol.file) {
        page.prose(format!("From {}.", code(&file.name)));
    }
    if let Some(value) = &symbol.value {
        page.prose(format!("A constant: {}.", expression(&report::decimal(value))));
    }
    let (kind, size) = (kind_name(symbol), symbol.members.len() as u64);
    let members = report::count(size, kind, &format!("{kind}s"));
    match symbol.component {
        Some(_) if size > 1 => page.prose(format!("In all instances together, {members}.")),
        None if symbol.indices > 0 && size > 0 => page.prose(format!("A family of {members}.")),
        _ => {}
    }
    let member = member(revision, symbol, mention);
    if let Some(own) =
        member.map(|node| node_name(compiled, node)).filter(|own| *own != symbol.name)
    {
        page.prose(format!("Its member {}:", name(own)));
    }
    match (member, symbol.kind) {
        (Some(Node::Param(id)), _) => {
            let range = code(&Wording::new(net, None).interval(&net.params[id.0].range));
            page.prose(format!("{} in {range}.", capitalized(kind)));
        }
        (Some(Node::Place(id)), _) => place(page, request, id),
        (Some(Node::Variable(id)), _) => variable(page, net, id),
        (Some(Node::Transition(id)), _) => {
            page.list(meaning::transition(net, &net.transitions[id.0]))
        }
        (_, SymbolKind::Instance | SymbolKind::Component) => component(page, request, symbol),
        (_, SymbolKind::Query) => query(page, request, symbol),
        _ => {}
    }
}

/// The symbol's declaration, without the others that share it.
fn declaration(revision: &Revision, symbol: &Symbol) -> String {
    let item = item_of(revision, symbol);
    let own_enum = symbol.of.and_then(|of| revision.compiled().declared_at(of));
    let text = match (symbol.kind, own_enum) {
        (SymbolKind::Index, _) => format!("{}: int", report::name(&symbol.name)),
        (SymbolKind::Local, _) => report::name(&symbol.name).into_owned(),
        (SymbolKind::Component, _) => format!("component {}", signature::heading(revision, symbol)),
        (SymbolKind::EnumValue, Some(own_enum)) => item_of(revision, own_enum).to_owned(),
        (SymbolKind::Argument, _) => item.to_owned(),
        _ if symbol.site.item == symbol.site.declaration => item.to_owned(),
        (SymbolKind::Param(ParamKind::Int), _) => format!("param {item}: int"),
        (SymbolKind::Param(_), _) => format!("param {item}: time"),
        (SymbolKind::Const, _) => format!("const {item}"),
        (SymbolKind::Def, _) => format!("def {item}"),
        (SymbolKind::Variable, _) => format!("var {item}"),
        _ => format!("{} {item}", kind_name(symbol)),
    };
    let mut lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
    let shown = lines.by_ref().take(DECLARATION_LINES);
    let mut shown: Vec<_> = shown.map(|line| shorten(line, LONGEST_LINE)).collect();
    shown.extend(lines.next().map(|_| "…".to_owned()));
    shown.join("\n")
}

/// The member that a mention spells out, as `busy[2]` and `last.flying` do, or else the first.
fn member(revision: &Revision, symbol: &Symbol, mention: Span) -> Option<Node> {
    let (before, after) = revision.source().split_at_checked(mention.end)?;
    let spelled = |node: &&Node| {
        let (path, indices) = pitpn_lang::split_member(node_name(revision.compiled(), **node));
        (!before.ends_with(path), !after.starts_with(indices))
    };
    symbol.members.iter().min_by_key(spelled).copied()
}

fn node_name(compiled: &Compiled, node: Node) -> &str {
    let net = &compiled.draft;
    match node {
        Node::Param(id) => &net.params[id.0].name,
        Node::Place(id) => &net.places[id.0].name,
        Node::Variable(id) => &net.variables[id.0].name,
        Node::Transition(id) => &net.transitions[id.0].name,
        Node::Instance(at) => &compiled.source_map.instances[at].name,
        _ => "",
    }
}

fn query(page: &mut Page, request: &Request, symbol: &Symbol) {
    let view = request.view();
    for family in family::all(&view) {
        let declared = family.declared();
        let is_own = match declared.origin {
            Some(origin) => origin.file == symbol.file && origin.span.covers(symbol.site.name),
            None => symbol.file == FileId::MAIN && declared.site.name == symbol.site.name,
        };
        if is_own && family.members.len() > 1 {
            verdict::overview(page, &family);
            page.prose(format!("Its member {}:", name(&family.foremost().0.name)));
        }
        if is_own {
            verdict::explain(page, request, family.foremost());
        }
    }
}

/// What a component takes and has, and the results of an instance's queries.
fn component(page: &mut Page, request: &Request, symbol: &Symbol) {
    let (revision, compiled) = (&request.revision, request.revision.compiled());
    let documented = scope::arguments_of(revision, symbol).into_iter();
    page.list(
        documented
            .filter_map(|own| Some(format!("{}: {}", name(&own.name), own.doc.as_ref()?)))
            .collect(),
    );
    let members = compiled.members_of(symbol).filter(|own| own.kind != SymbolKind::Argument);
    let members = list(members.map(|own| name(&own.name)), "and");
    if !members.is_empty() {
        page.prose(format!("It has {members}."));
    }
    let is_inside = |instance| {
        compiled
            .source_map
            .enclosing(instance)
            .any(|at| symbol.members.contains(&Node::Instance(at)))
    };
    let view = request.view();
    for mut family in family::all(&view) {
        family.members.retain(|(declared, _)| is_inside(declared.instance));
        if !family.members.is_empty() {
            verdict::overview(page, &family);
        }
    }
}

/// The transitions that pass the test, in a sentence.
fn role(net: &Net, title: &str, plays: &dyn Fn(&Transition) -> bool) -> Option<String> {
    let players = net.transitions.iter().filter(|transition| plays(transition));
    let players = list(players.map(|transition| name(&transition.name)), "and");
    (!players.is_empty()).then(|| format!("{title} {players}."))
}

fn variable(page: &mut Page, net: &Net, id: VariableId) {
    let variable = &net.variables[id.0];
    let values = match &variable.kind {
        VariableKind::Int => format!("A whole number from {} to {}.", variable.low, variable.high),
        _ => {
            let all = (variable.low..=variable.high).map(|value| code(&variable.spell(value)));
            format!("Either {}.", list(all, "or"))
        }
    };
    let initial = meaning::number(net, &variable.initial);
    let initial = initial.parse().map_or(initial, |value| code(&variable.spell(value)));
    let term = Term::Variable(id);
    let facts = [
        Some(values),
        Some(format!("Starts at {initial}.")),
        role(net, "Assigned by", &|transition| meaning::assigns(transition, &term)),
        role(net, "Tested by", &|transition| meaning::tests(transition, &term)),
    ];
    page.list(facts.into_iter().flatten().collect());
}

fn place(page: &mut Page, request: &Request, id: PlaceId) {
    let compiled = request.revision.compiled();
    let net = &compiled.draft;
    let has = |arcs: &[Weighted]| arcs.iter().any(|arc| arc.place == id);
    let role = |title, plays: &dyn Fn(&Transition) -> bool| role(net, title, plays);
    let facts = [
        Some(format!("Initial tokens: {}.", meaning::number(net, &net.places[id.0].initial))),
        role("Produced by", &|transition| has(&transition.outputs)),
        role("Consumed by", &|transition| has(&transition.inputs)),
        role("Read by", &|transition| has(&transition.reads)),
        role("Disables", &|transition| has(&transition.disabled_by)),
        role("Pauses", &|transition| has(&transition.paused_by)),
        role("Runs the clock of", &|transition| has(&transition.runs_while)),
        role("Emptied by", &|transition| transition.resets.contains(&id)),
        role("Assigned by", &|transition| meaning::assigns(transition, &Term::Place(id))),
        role("Tested by", &|transition| meaning::tests(transition, &Term::Place(id))),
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
