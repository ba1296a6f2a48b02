//! A document with its results and open trace at one moment: what every feature draws from.

use std::sync::Arc;

use pitpn_engine::{Answer, Expectation, Rational, Trace};
use pitpn_lang::{NamedQuery, report};

use super::revision::Revision;
use crate::analysis::outcome::Outcome;
use crate::analysis::store::{Job, Lane};

pub(crate) struct View {
    pub(crate) revision: Arc<Revision>,
    /// One for each query of the revision, in order.
    pub(crate) queries: Vec<QueryView>,
    pub(crate) trace: Option<OpenTrace>,
}

impl View {
    /// Each query's declaration with its result.
    pub(crate) fn results(&self) -> impl Iterator<Item = (&NamedQuery, &QueryView)> {
        self.revision.compiled().queries.iter().zip(&self.queries)
    }

    pub(crate) fn find(&self, name: &str) -> Result<(&NamedQuery, &QueryView), String> {
        let found = self.results().find(|(declared, _)| declared.name == name);
        found.ok_or_else(|| no_such_query(name))
    }

    pub(crate) fn open_trace(&self) -> Result<&OpenTrace, String> {
        self.trace.as_ref().ok_or_else(|| "No trace is open.".to_owned())
    }
}

pub(crate) fn no_such_query(name: &str) -> String {
    format!("The file has no query {}.", report::name(name))
}

/// Whether a result can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    NotRun,
    Running,
    Current,
    OutOfDate,
}

impl Status {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::NotRun => "notRun",
            Self::Running => "running",
            Self::Current => "current",
            Self::OutOfDate => "outOfDate",
        }
    }
}

pub(crate) struct QueryView {
    pub(crate) name: String,
    pub(crate) status: Status,
    /// The latest there is.
    pub(crate) outcome: Option<Outcome>,
    /// Whether the outcome is from before an edit, as it may also be while the query runs again.
    pub(crate) is_stale: bool,
    pub(crate) job: Option<Job>,
}

impl QueryView {
    pub(crate) fn current(&self) -> Option<&Outcome> {
        self.outcome.as_ref().filter(|_| self.status == Status::Current)
    }

    pub(crate) fn current_answer(&self) -> Option<&Answer> {
        self.current()?.answer.as_deref().ok()
    }

    /// How a current answer compares with the query's `expect`.
    pub(crate) fn expectation(&self, declared: &NamedQuery) -> Option<Expectation> {
        Some(self.current_answer()?.judge(&declared.expect.as_ref()?.expected))
    }

    /// How a current answer differs from the query's `expect`, if it does.
    pub(crate) fn contradiction(&self, declared: &NamedQuery) -> Option<String> {
        let Expectation::Contradicted(at) = self.expectation(declared)? else { return None };
        let (outcome, expected) = (self.current()?, &declared.expect.as_ref()?.expected);
        Some(outcome.wording().contradiction(&outcome.query, self.current_answer()?, expected, &at))
    }

    /// The result on one line, which says whether it is current.
    pub(crate) fn line(&self) -> Option<String> {
        let summary = self.outcome.as_ref().map(|outcome| &outcome.words.summary);
        match self.status {
            Status::NotRun => None,
            Status::Running => self.job.as_ref().map(running_line),
            Status::Current => summary.cloned(),
            Status::OutOfDate => summary.map(|summary| format!("out of date: {summary}")),
        }
    }
}

fn running_line(job: &Job) -> String {
    let doing = match job.lane {
        _ if job.cancel.is_cancelled() => "stopping…",
        Lane::Asked if !job.started => "waiting to run…",
        _ => "running…",
    };
    match job.progress.as_ref().and_then(|partial| partial.known()) {
        Some(known) => format!("{doing} so far {known}"),
        None => doing.to_owned(),
    }
}

/// The run that is shown in the source. It is always one of the current net.
#[derive(Clone)]
pub(crate) struct OpenTrace {
    /// The query's name.
    pub(crate) name: String,
    /// It has a trace.
    pub(crate) outcome: Outcome,
    /// 0 is the start, and `k` the state after the `k`-th firing. A last delay is one step more.
    pub(crate) step: usize,
    /// Whether it is the run of a point that the user picked.
    pub(crate) probed: bool,
}

impl OpenTrace {
    /// Opens the outcome's trace at its end, if it has one.
    pub(crate) fn new(name: &str, outcome: &Outcome, probed: bool) -> Option<Self> {
        outcome.trace()?;
        let mut open = Self { name: name.to_owned(), outcome: outcome.clone(), step: 0, probed };
        open.step = open.last_step();
        Some(open)
    }

    pub(crate) fn trace(&self) -> &Trace {
        self.outcome.trace().expect("only an outcome with a trace is opened")
    }

    pub(crate) fn last_step(&self) -> usize {
        let firings = self.trace().steps.len();
        firings + usize::from(self.trace().end_time > self.time_at(firings))
    }

    pub(crate) fn time_at(&self, step: usize) -> Rational {
        let Some(index) = step.checked_sub(1) else { return Rational::ZERO };
        let trace = self.trace();
        trace.steps.get(index).map_or(&trace.end_time, |step| &step.time).clone()
    }
}
