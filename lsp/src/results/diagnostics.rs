//! The compiler's diagnostics, and those that current results give.

use std::collections::HashSet;

use pitpn_engine::{Action, Answer, ModelFault, Obstacle, Statement, Trace, TraceKind, Verdict};
use pitpn_lang::{FileId, FileLabel, Location, NamedQuery, Node, Span, report};
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    Uri,
};

use super::{hints, trace};
use crate::analysis::outcome::Outcome;
use crate::client::abilities::Abilities;
use crate::workspace::family;
use crate::workspace::revision::Revision;
use crate::workspace::view::{QueryView, View};

/// Of a longer trace, this many steps at each end are linked.
const LINKED_STEPS: usize = 1000;
/// How many members of a family list their counterexamples.
const LISTED_RUNS: usize = 5;

/// What a model has found in its own file, and in those that it imports.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Findings {
    pub(crate) own: Vec<Diagnostic>,
    pub(crate) elsewhere: Vec<(Uri, Diagnostic)>,
}

impl Findings {
    /// Repeats a diagnostic at its true place, if that is in a file that the user can mend.
    fn add(&mut self, revision: &Revision, found: Diagnostic, origin: Option<Location>) {
        let origin =
            origin.filter(|at| at.file != FileId::MAIN && revision.path_of(at.file).is_some());
        if let Some(there) = origin.and_then(|at| revision.locate(at)) {
            let location =
                tower_lsp_server::ls_types::Location::new(revision.uri.clone(), found.range);
            let back =
                DiagnosticRelatedInformation { location, message: "reached from here".to_owned() };
            let repeated = Diagnostic {
                range: there.range,
                related_information: Some(vec![back]),
                ..found.clone()
            };
            self.elsewhere.push((there.uri, repeated));
        }
        self.own.push(found);
    }
}

pub(crate) fn all(view: &View, abilities: &Abilities) -> Findings {
    let (revision, mut all, mut faults) = (&view.revision, Findings::default(), HashSet::new());
    for found in &revision.compiled().diagnostics {
        all.add(revision, from_compiler(revision, found), found.origin.as_ref().map(place_of));
    }
    for family in family::all(view) {
        let mut runs = 0;
        for (declared, query) in family.members {
            let Some(outcome) = query.current() else { continue };
            let answer = match &outcome.answer {
                Ok(answer) => answer,
                Err(why) => {
                    let (severity, why) =
                        (DiagnosticSeverity::ERROR, about(revision, declared, why));
                    all.own.push(new(revision, declared.site.name, severity, "analysis", why));
                    continue;
                }
            };
            all.own.extend(contradiction(revision, declared, query));
            let run = run(view, declared, outcome, answer, runs < LISTED_RUNS);
            runs += usize::from(run.is_some());
            all.own.extend(run);
            for obstacle in &answer.obstacles {
                if let Obstacle::ModelFault(fault) = obstacle
                    && faults.insert((fault.transition, fault.message.as_str()))
                {
                    let (found, origin) = model_fault(revision, declared, outcome, fault);
                    all.add(revision, found, origin);
                }
            }
        }
    }
    if !abilities.hint_refresh {
        all.own.extend(hints_as_diagnostics(view));
    }
    all
}

fn place_of(label: &FileLabel) -> Location {
    Location { file: label.file.id, span: label.span }
}

pub(super) fn from_compiler(revision: &Revision, found: &pitpn_lang::Diagnostic) -> Diagnostic {
    let severity =
        if found.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    let hints = found.hints.iter().map(|hint| format!("hint: {hint}"));
    let lines: Vec<_> =
        [found.message.clone()].into_iter().chain(found.label.clone()).chain(hints).collect();
    let elsewhere = found.origin.iter().chain(&found.related_elsewhere).filter_map(|label| {
        let message = if label.message.is_empty() { &found.message } else { &label.message };
        Some(DiagnosticRelatedInformation {
            location: revision.locate(place_of(label))?,
            message: message.clone(),
        })
    });
    let here = found.related.iter().map(|label| link(revision, label.span, label.message.clone()));
    let related: Vec<_> = elsewhere.chain(here).collect();
    Diagnostic {
        related_information: (!related.is_empty()).then_some(related),
        tags: found.code.starts_with("unused-").then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..new(revision, found.span, severity, found.code, lines.join("\n"))
    }
}

/// The message, after the query's name unless its place says that already.
fn about(revision: &Revision, declared: &NamedQuery, message: &str) -> String {
    match pitpn_lang::unquote_name(revision.slice(declared.site.name)) {
        Some(name) if name != declared.name => {
            format!("{}: {message}", report::name(&declared.name))
        }
        _ => message.to_owned(),
    }
}

pub(super) fn contradiction(
    revision: &Revision,
    declared: &NamedQuery,
    query: &QueryView,
) -> Option<Diagnostic> {
    let (mut message, outcome) =
        (about(revision, declared, &query.contradiction(declared)?), query.current()?);
    if !outcome.is_measure() {
        message += &format!("\nthe answer is: {}", outcome.words.summary);
    }
    let span =
        if declared.origin.is_some() { declared.site.name } else { declared.expect.as_ref()?.span };
    Some(new(revision, span, DiagnosticSeverity::ERROR, "contradicted-expect", message))
}

/// A counterexample, or any run that is open, with a link from each step to its transition.
fn run(
    view: &View,
    declared: &NamedQuery,
    outcome: &Outcome,
    answer: &Answer,
    is_listed: bool,
) -> Option<Diagnostic> {
    let open = view.trace.as_ref().filter(|open| open.name == declared.name);
    let counterexample =
        outcome.trace().filter(|trace| is_listed && trace.kind == TraceKind::Counterexample);
    let trace = open.map(|open| open.trace()).or(counterexample)?;
    let severity = match (answer.verdict(), &declared.expect) {
        (Verdict::Fails, None) => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::INFORMATION,
    };
    let (revision, wording) = (&view.revision, outcome.wording());
    let parts = [wording.trace_title(trace)].into_iter().chain(wording.trace_ending(trace));
    let mut message = about(revision, declared, &parts.collect::<Vec<_>>().join("; "));
    if let Some(rule) =
        report::exclusion(&outcome.net, answer).filter(|_| outcome.trace() == Some(trace))
    {
        message += &format!("\n{rule}");
    }
    Some(Diagnostic {
        related_information: Some(steps(revision, outcome, trace)),
        ..new(revision, declared.site.name, severity, report::trace_kind(trace.kind), message)
    })
}

/// A fault with the run that meets it, and its true place: the statement, if it is in one.
fn model_fault(
    revision: &Revision,
    declared: &NamedQuery,
    outcome: &Outcome,
    fault: &ModelFault,
) -> (Diagnostic, Option<Location>) {
    let map = &revision.compiled().source_map;
    let origin = fault.transition.map(|id| {
        let lineage = map.lineage(Node::Transition(id));
        let (file, declaration) = (lineage.file, lineage.site.declaration);
        let text = revision.source_of(file).get(declaration.range()).unwrap_or_default();
        let statement = blamed(&outcome.net.transitions[id.0].updates, &fault.message);
        let found =
            statement.and_then(|own| Some((declaration.start + text.find(own)?, own.len())));
        Location {
            file,
            span: found
                .map_or(lineage.site.name, |(start, length)| Span::new(start, start + length)),
        }
    });
    let span = match (origin, fault.transition) {
        (Some(origin), _) if origin.file == FileId::MAIN => origin.span,
        (_, Some(id)) => map.transitions[id.0].name,
        _ => declared.site.name,
    };
    let title = fault.run.as_ref().map(|run| outcome.wording().trace_title(run));
    let message =
        [report::model_fault(&fault.message)].into_iter().chain(title).collect::<Vec<_>>();
    let found = Diagnostic {
        related_information: fault.run.as_ref().map(|run| steps(revision, outcome, run)),
        ..new(revision, span, DiagnosticSeverity::ERROR, "model-fault", message.join("\n"))
    };
    (found, origin)
}

/// The text of the innermost statement that the message quotes.
fn blamed<'a>(statements: &'a [Statement], message: &str) -> Option<&'a str> {
    statements.iter().find_map(|statement| {
        let inner = match &statement.action {
            Action::If(_, then, otherwise) => blamed(then, message).or(blamed(otherwise, message)),
            _ => None,
        };
        inner.or(message.contains(&format!("`{}`", statement.text)).then_some(&statement.text))
    })
}

fn steps(
    revision: &Revision,
    outcome: &Outcome,
    trace: &Trace,
) -> Vec<DiagnosticRelatedInformation> {
    let (net, count) = (&outcome.net, trace.steps.len());
    let linked = (0..count).filter(|index| *index < LINKED_STEPS || count - index <= LINKED_STEPS);
    let step = |index: usize| {
        let step = &trace.steps[index];
        let mark = if trace::is_in_loop(trace, index) { " ↻" } else { "" };
        let name = report::name(&net.transitions[step.fire.0].name);
        let (time, change) = (report::decimal(&step.time), report::step_change(net, trace, index));
        let site = revision.compiled().source_map.transitions[step.fire.0];
        link(revision, site.name, format!("step {}{mark}, t={time}: {name} ({change})", index + 1))
    };
    linked.map(step).collect()
}

/// A client that cannot be asked to refresh its hints still hears of each new diagnostic.
fn hints_as_diagnostics(view: &View) -> Vec<Diagnostic> {
    let note = |span, code, text| new(&view.revision, span, DiagnosticSeverity::HINT, code, text);
    let mut current = family::all(view);
    current.retain(|family| family.members.iter().any(|(_, query)| query.current().is_some()));
    let results = current.iter().filter_map(|family| {
        Some(note(family.declared().keyword, "result", hints::result(family)?.text))
    });
    let mut all: Vec<_> = results.collect();
    if let Some(open) = &view.trace {
        let query = view.find(&open.name).map(|(declared, _)| declared.keyword);
        all.extend(query.map(|span| note(span, "trace", trace::describe_step(open))));
        let notes = trace::notes(view, open).into_iter();
        all.extend(notes.map(|shown| note(shown.span, "trace", shown.text)));
    }
    all
}

fn new(
    revision: &Revision,
    span: Span,
    severity: DiagnosticSeverity,
    code: &str,
    message: String,
) -> Diagnostic {
    Diagnostic {
        range: revision.range(span),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.to_owned())),
        source: Some("pitpn".to_owned()),
        message,
        ..Diagnostic::default()
    }
}

fn link(revision: &Revision, span: Span, message: String) -> DiagnosticRelatedInformation {
    DiagnosticRelatedInformation { location: revision.location(span), message }
}
