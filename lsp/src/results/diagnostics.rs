//! The compiler's diagnostics, and those that current results give.

use pitpn_engine::{Answer, Expectation, Net, Trace, TraceKind, Verdict};
use pitpn_lang::{NamedQuery, Span, report};
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
};

use super::{hints, trace};
use crate::analysis::outcome::Outcome;
use crate::client::abilities::Abilities;
use crate::workspace::revision::Revision;
use crate::workspace::view::{QueryView, View};

/// Of a longer trace, this many steps at each end are linked.
const LINKED_STEPS: usize = 1000;

pub(crate) fn all(view: &View, abilities: &Abilities) -> Vec<Diagnostic> {
    let revision = &view.revision;
    let compiled = revision.compiled().diagnostics.iter();
    let mut all: Vec<_> = compiled.map(|found| from_compiler(revision, found)).collect();
    for (declared, query) in view.results() {
        let Some(outcome) = query.current() else { continue };
        match &outcome.answer {
            Ok(answer) => {
                all.extend(contradiction(revision, declared, query));
                all.extend(run(view, declared, outcome, answer));
            }
            Err(why) => {
                let severity = DiagnosticSeverity::ERROR;
                all.push(new(revision, declared.site.name, severity, "analysis", why.clone()));
            }
        }
    }
    if !abilities.hint_refresh {
        all.extend(hints_as_diagnostics(view));
    }
    all
}

pub(super) fn from_compiler(revision: &Revision, found: &pitpn_lang::Diagnostic) -> Diagnostic {
    let severity =
        if found.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    let hints = found.hints.iter().map(|hint| format!("hint: {hint}"));
    let lines: Vec<_> =
        [found.message.clone()].into_iter().chain(found.label.clone()).chain(hints).collect();
    let related =
        found.related.iter().map(|label| link(revision, label.span, label.message.clone()));
    Diagnostic {
        related_information: (!found.related.is_empty()).then(|| related.collect()),
        tags: found.code.starts_with("unused-").then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..new(revision, found.span, severity, found.code, lines.join("\n"))
    }
}

pub(super) fn contradiction(
    revision: &Revision,
    declared: &NamedQuery,
    query: &QueryView,
) -> Option<Diagnostic> {
    let Expectation::Contradicted(at) = query.expectation(declared)? else { return None };
    let outcome = query.current()?;
    let difference = report::contradiction(&outcome.net, query.current_answer()?, &at);
    let message = format!("{difference}\nthe answer is: {}", outcome.words.summary);
    let span = declared.expect.as_ref()?.span;
    Some(new(revision, span, DiagnosticSeverity::ERROR, "contradicted-expect", message))
}

/// A counterexample, or any run that is open, with a link from each step to its transition.
fn run(
    view: &View,
    declared: &NamedQuery,
    outcome: &Outcome,
    answer: &Answer,
) -> Option<Diagnostic> {
    let open = view.trace.as_ref().filter(|open| open.name == declared.name);
    let counterexample = outcome.trace().filter(|trace| trace.kind == TraceKind::Counterexample);
    let trace = open.map(|open| open.trace()).or(counterexample)?;
    let severity = match (answer.verdict(), &declared.expect) {
        (Verdict::Fails, None) => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::INFORMATION,
    };
    let title = report::trace_title(&outcome.net, trace);
    let message = [title].into_iter().chain(report::trace_ending(trace)).collect::<Vec<_>>();
    let (revision, code) = (&view.revision, report::trace_kind(trace.kind));
    Some(Diagnostic {
        related_information: Some(steps(revision, &outcome.net, trace)),
        ..new(revision, declared.site.name, severity, code, message.join("; "))
    })
}

fn steps(revision: &Revision, net: &Net, trace: &Trace) -> Vec<DiagnosticRelatedInformation> {
    let count = trace.steps.len();
    let linked = (0..count).filter(|index| *index < LINKED_STEPS || count - index <= LINKED_STEPS);
    let step = |index: usize| {
        let step = &trace.steps[index];
        let mark = if trace::is_in_loop(trace, index) { " ↻" } else { "" };
        let name = report::name(&net.transitions[step.fire.0].name);
        let change = report::step_change(net, trace, index);
        let site = revision.compiled().source_map.transitions[step.fire.0];
        link(
            revision,
            site.name,
            format!("step {}{mark}, t={}: {name} ({change})", index + 1, step.time),
        )
    };
    linked.map(step).collect()
}

/// A client that cannot be asked to refresh its hints still hears of each new diagnostic.
fn hints_as_diagnostics(view: &View) -> Vec<Diagnostic> {
    let note = |span, code, text| new(&view.revision, span, DiagnosticSeverity::HINT, code, text);
    let current = view.results().filter(|(_, query)| query.current().is_some());
    let results = current.filter_map(|(declared, query)| {
        Some(note(declared.keyword, "result", hints::result(declared, query)?.text))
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
