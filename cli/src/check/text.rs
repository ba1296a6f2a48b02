//! Answers for a person to read.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};

use anstyle::Style;
use pitpn_engine::{Answer, Expectation, Obstacle, Predicate, Region, Trace, Verdict};
use pitpn_lang::report::{self, Frontend, SavedTrace, Wording};
use pitpn_lang::spell_name;

use super::task::{Judged, Task};
use crate::model::Model;
use crate::saved::Remarks;
use crate::simulate::add_table;
use crate::status::Status;
use crate::terminal::{self, BOLD, CYAN, DIM, GREEN, PLAIN, RED, Text, YELLOW};

pub(crate) const INDENT: &str = "    ";
const SEPARATOR: &str = " · ";

/// The columns that are left for a mark and a name.
const MARGIN: usize = 12;

/// Without `--trace`, a longer trace is shown by its first and last steps.
const BRIEF_STEPS: usize = 6;

/// How a query came out, in the order of the closing line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    AsExpected,
    Holds,
    Depends,
    Found,
    Empty,
    Unknown,
    Fails,
    Contradicted,
    Error,
}

impl Mark {
    fn of(judged: &Judged) -> Self {
        match (&judged.expectation, judged.answer.verdict()) {
            _ if judged.answer.domain.is_empty() => Self::Empty,
            (Some(Expectation::Met), _) => Self::AsExpected,
            (Some(Expectation::Contradicted(_)), _) => Self::Contradicted,
            (_, Verdict::Holds) => Self::Holds,
            (_, Verdict::Fails) => Self::Fails,
            (_, Verdict::Depends) => Self::Depends,
            _ if judged.status == Status::Success => Self::Found,
            _ => Self::Unknown,
        }
    }

    /// Its symbol and colour, and what the closing line says of one such query and of several.
    fn look(self) -> (&'static str, Style, [&'static str; 2]) {
        match self {
            Self::AsExpected => ("✓", GREEN, ["as expected"; 2]),
            Self::Holds => ("✓", GREEN, ["holds", "hold"]),
            Self::Depends => ("•", CYAN, ["depends on parameters", "depend on parameters"]),
            Self::Found => ("•", CYAN, ["found its run", "found their runs"]),
            Self::Empty => ("•", CYAN, ["has nothing in this part", "have nothing in this part"]),
            Self::Unknown => ("?", YELLOW, ["unknown"; 2]),
            Self::Fails => ("✗", RED, ["fails", "fail"]),
            Self::Contradicted => ("✗", RED, ["not as expected"; 2]),
            Self::Error => ("!", RED, ["error", "errors"]),
        }
    }
}

/// What the closing line counts.
#[derive(Default)]
pub(super) struct Tally {
    marks: BTreeMap<Mark, u64>,
    pub(super) broken_files: u64,
}

impl Tally {
    /// Counts a query and starts its line.
    fn heading(&mut self, mark: Mark, name: &str) -> Text {
        *self.marks.entry(mark).or_default() += 1;
        let (symbol, style, _) = mark.look();
        let mut text = Text::new();
        text.add(style.bold(), symbol).add(PLAIN, " ").add(BOLD, spell_name(name)).add(PLAIN, ": ");
        text
    }

    pub(super) fn print(&self) {
        let queries = self.marks.values().sum();
        if queries < 2 {
            return;
        }
        let mut text = Text::new();
        text.line(PLAIN, "").add(BOLD, report::count(queries, "query", "queries"));
        for (index, (mark, &count)) in self.marks.iter().enumerate() {
            let (_, style, [one, many]) = mark.look();
            text.add(PLAIN, if index == 0 { ": " } else { ", " });
            text.add(style, report::count(count, one, many));
        }
        if self.broken_files > 0 {
            let files = report::count(self.broken_files, "file has errors", "files have errors");
            text.add(PLAIN, "; ").add(RED, files);
        }
        text.line(PLAIN, "").print();
    }
}

/// What comes before a file's answers.
pub(super) fn file_heading(model: &Model, is_one_of_several: bool, is_first: bool) {
    if is_one_of_several {
        let mut text = Text::new();
        if !is_first {
            text.line(PLAIN, "");
        }
        text.line(BOLD.underline(), model.label()).print();
    }
    model.print_diagnostics();
    let label = model.label();
    if model.has_errors() {
        return;
    }
    if model.compiled.declarations.is_empty() {
        terminal::note(&format!("{label} is empty: it declares nothing"));
    } else if model.compiled.queries.is_empty() {
        terminal::note(&format!("{label} has no queries; try --ask 'AG bounded(1)'"));
    }
}

pub(super) fn error(name: &str, message: &str, tally: &mut Tally) {
    tally.heading(Mark::Error, name).line(RED, message).print();
}

/// The one line that says most about an answer.
pub(super) fn outcome(task: &Task, judged: &Judged) -> String {
    contradiction(task, judged)
        .unwrap_or_else(|| task.wording().summary(&task.query, judged.answer))
}

fn contradiction(task: &Task, judged: &Judged) -> Option<String> {
    let Some(Expectation::Contradicted(at)) = &judged.expectation else { return None };
    let expected = &task.source.expect.as_ref()?.expected;
    Some(task.wording().contradiction(&task.query, judged.answer, expected, at))
}

pub(super) fn answer(
    task: &Task,
    judged: &Judged,
    remarks: &Remarks,
    has_full_trace: bool,
    tally: &mut Tally,
) -> Text {
    let (net, wording, answer) = (task.net.as_ref(), task.wording(), judged.answer);
    let mut text = tally.heading(Mark::of(judged), &task.source.name);
    if answer.domain.is_empty() {
        text.line(DIM, "no valuation is left for this part");
        return text;
    }
    add_summary(&mut text, &wording.summary(&task.query, answer));
    if judged.expectation == Some(Expectation::Met) {
        text.add(DIM, SEPARATOR).add(DIM, "as expected");
    }
    // Left out of files and pipes, where the same answer should be the same text.
    if io::stdout().is_terminal() {
        let classes = report::count(answer.stats.classes, "class", "classes");
        text.add(DIM, format!("  ({classes}, {})", report::duration(answer.stats.elapsed)));
    }
    text.line(PLAIN, "");

    if let Some(contradiction) = contradiction(task, judged) {
        text.add(PLAIN, INDENT).line(RED, contradiction);
    }
    if let Some(domain) = narrowed_domain(wording, answer) {
        text.add(PLAIN, INDENT).line(DIM, format!("allowed values: {domain}"));
    }
    if let Some(proofs) = report::proofs(net, answer) {
        text.add(PLAIN, INDENT).line(DIM, proofs);
    }
    for obstacle in &answer.obstacles {
        add_obstacle(&mut text, wording, obstacle, has_full_trace);
    }
    add_remarks(&mut text, wording, remarks, answer.trace.as_ref(), has_full_trace);
    let is_shown = |trace| answer.obstacles.iter().any(|it| run_to(it) == Some(trace));
    if let Some(trace) = answer.trace.as_ref().filter(|trace| !is_shown(*trace)) {
        add_trace(&mut text, wording, trace, has_full_trace);
    }
    if let Some(exclusion) = report::exclusion(net, answer) {
        text.add(PLAIN, INDENT).line(PLAIN, exclusion);
    }
    if let Some(why) = report::trace_given_up(answer) {
        text.add(PLAIN, INDENT).line(YELLOW, why);
    }
    add_trace_remarks(&mut text, remarks);
    text
}

/// What comes before the trace `shown`, for an answer that was merged.
fn add_remarks(
    text: &mut Text,
    wording: Wording,
    remarks: &Remarks,
    shown: Option<&Trace>,
    has_full_trace: bool,
) {
    if !remarks.proofs.is_empty() {
        text.add(PLAIN, INDENT).line(DIM, format!("proved by {}", remarks.proofs.join("; ")));
    }
    for obstacle in &remarks.obstacles {
        text.add(PLAIN, INDENT).line(YELLOW, obstacle["message"].as_str().unwrap_or_default());
        let runs = SavedTrace::read(wording.net(), &obstacle.to_string()).unwrap_or_default();
        for run in runs.iter().map(|saved| &saved.trace).filter(|run| Some(*run) != shown) {
            add_trace(text, wording, run, has_full_trace);
        }
    }
}

/// What comes after it.
fn add_trace_remarks(text: &mut Text, remarks: &Remarks) {
    if let Some(rule) = remarks.excluded_by.first() {
        text.add(PLAIN, INDENT).line(PLAIN, format!("The rule `{rule}` would exclude this run."));
    }
    if let Some(why) = remarks.trace_given_up.as_ref().and_then(|it| it["message"].as_str()) {
        text.add(PLAIN, INDENT).line(YELLOW, format!("A trace was given up. {why}"));
    }
}

/// Colours each verdict in the summary. If it is wider than the terminal, each verdict gets a line,
/// and so does each piece of a region that is still too wide.
fn add_summary(text: &mut Text, summary: &str) {
    let fits =
        |line: &str| terminal::width().is_none_or(|width| MARGIN + line.chars().count() <= width);
    for (index, part) in summary.split(SEPARATOR).enumerate() {
        let (word, rest) = part.split_at(part.find(' ').unwrap_or(part.len()));
        let style = match word {
            "holds" => GREEN,
            "fails" => RED,
            "unknown" => YELLOW,
            _ => PLAIN,
        };
        if index > 0 && fits(summary) {
            text.add(DIM, SEPARATOR);
        } else if index > 0 {
            text.line(PLAIN, "").add(PLAIN, INDENT);
        }
        // A name in backticks may have an `or` of its own.
        let pieces = if fits(part) || part.contains('`') { 1 } else { usize::MAX };
        let mut pieces = rest.splitn(pieces, " or ");
        text.add(style, word).add(PLAIN, pieces.next().unwrap_or_default());
        for piece in pieces {
            text.line(PLAIN, "").add(PLAIN, INDENT).add(PLAIN, "  or ").add(PLAIN, piece);
        }
    }
}

/// The domain within which the regions are read, unless it is everything or the summary gives it.
fn narrowed_domain(wording: Wording, answer: &Answer) -> Option<String> {
    let everything = Region::of(wording.net(), &Predicate::Constant(true));
    let is_in_summary = || answer.unknown.is_empty() && answer.only_valuation().is_some();
    Some(wording.region(&answer.domain, &everything)).filter(|it| it != "true" && !is_in_summary())
}

/// What stood in the way, and what to do about it.
pub(crate) fn add_obstacle(
    text: &mut Text,
    wording: Wording,
    obstacle: &Obstacle,
    has_full_trace: bool,
) {
    text.add(PLAIN, INDENT).line(YELLOW, report::obstacle(wording.net(), obstacle));
    if let Some(run) = run_to(obstacle) {
        add_trace(text, wording, run, has_full_trace);
    }
    if let Some(remedy) = report::remedy(obstacle, Frontend::Command) {
        text.add(PLAIN, INDENT).line(PLAIN, remedy);
    }
}

fn run_to(obstacle: &Obstacle) -> Option<&Trace> {
    if let Obstacle::ModelFault(fault) = obstacle { fault.run.as_ref() } else { None }
}

fn add_trace(text: &mut Text, wording: Wording, trace: &Trace, in_full: bool) {
    if in_full {
        text.add(PLAIN, INDENT).line(PLAIN, wording.trace_title(trace));
        return add_table(text, INDENT, wording, trace);
    }
    let mut steps: Vec<_> = (trace.steps.iter())
        .map(|step| {
            let name = report::name(&wording.net().transitions[step.fire.0].name);
            format!("{name} at {}", wording.number(&step.time))
        })
        .collect();
    let is_cut = steps.len() > BRIEF_STEPS;
    if is_cut {
        steps.splice(BRIEF_STEPS / 2 - 1..steps.len() - BRIEF_STEPS / 2, ["…".to_owned()]);
    }
    text.add(PLAIN, INDENT).add(PLAIN, wording.trace_title(trace));
    text.line(DIM, if is_cut { "; --trace shows all" } else { "" });
    let firings = Some(steps.join(", ")).filter(|firings| !firings.is_empty());
    for line in firings.into_iter().chain(wording.trace_ending(trace)) {
        text.add(PLAIN, INDENT).add(PLAIN, "  ").line(DIM, line);
    }
}
