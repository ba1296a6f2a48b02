//! What a hover says of a query: its meaning, and what is known of its answer.

use pitpn_engine::{Expectation, Net, Obstacle, Options};
use pitpn_lang::report::{self, Frontend};

use super::meaning;
use crate::analysis::outcome::Outcome;
use crate::analysis::store::Lane;
use crate::support::markdown::{Page, code};
use crate::support::plain::{capitalized, shorten};
use crate::workspace::family::{Family, Member};
use crate::workspace::request::Request;
use crate::workspace::view::Status;

const MEMBERS_SHOWN: usize = 50;
const LONGEST_LINE: usize = 200;

/// Each member's result on a line.
pub(super) fn overview(page: &mut Page, family: &Family) {
    let line = |(declared, query): &Member| {
        let result = query.line().unwrap_or_else(|| "not run".to_owned());
        shorten(&format!("{}: {result}", report::name(&declared.name)), LONGEST_LINE)
    };
    let mut lines: Vec<_> = family.members.iter().take(MEMBERS_SHOWN).map(line).collect();
    lines.extend((family.members.len() > MEMBERS_SHOWN).then(|| "…".to_owned()));
    page.code(lines.join("\n"));
}

pub(super) fn explain(page: &mut Page, request: &Request, (declared, result): Member) {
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
    match (result.expectation(declared), result.contradiction(declared)) {
        (_, Some(difference)) => page.prose(capitalized(&difference) + "."),
        (Some(Expectation::Met), _) => page.prose("This is what `expect` says."),
        (Some(_), _) => page.prose("What is known so far agrees with `expect`."),
        (None, _) => {}
    }
}

/// `run` has the limits that the Run lens would give.
fn answer(page: &mut Page, outcome: &Outcome, run: &Options) {
    let (net, words, wording) = (&outcome.net, &outcome.words, outcome.wording());
    let Ok(answer) = &outcome.answer else { return page.prose(capitalized(&words.summary)) };
    if net.params.is_empty() || outcome.is_measure() {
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
        let lines = lines.chain(wording.optimum(&outcome.query, answer));
        page.code(lines.collect::<Vec<_>>().join("\n"));
    }
    if !net.params.is_empty() {
        page.prose(format!("Allowed values: {}.", code(&words.domain)));
    }
    let mut notes: Vec<String> =
        answer.obstacles.iter().map(|why| obstacle(net, why, run)).collect();
    notes.extend(report::proofs(net, answer).map(|text| capitalized(&text) + "."));
    notes.extend(answer.trace.iter().map(|trace| capitalized(&wording.trace_title(trace)) + "."));
    notes.extend(report::exclusion(net, answer));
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
