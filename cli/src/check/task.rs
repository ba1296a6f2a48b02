//! One query of a file: asking it, and judging its answer.

use std::sync::{Arc, OnceLock};

use pitpn_engine::{
    Answer, Error, Expectation, Net, Options, Predicate, Property, Query, Region, TraceKind,
    Verdict,
};
use pitpn_lang::report::Wording;
use pitpn_lang::{Compiled, NamedQuery, TimeUnit};

use crate::progress;
use crate::status::Status;

/// A query that is ready to be asked.
pub(crate) struct Task<'a> {
    pub(crate) net: &'a Arc<Net>,
    pub(crate) query: Query,
    pub(crate) source: &'a NamedQuery,
    unit: Option<TimeUnit>,
    pub(super) strategy: Option<&'a str>,
    /// The domain, if it has been narrowed to less than the query's own.
    part: Option<Region>,
}

/// An answer, held against what the query expects.
pub(super) struct Judged<'a> {
    pub(super) answer: &'a Answer,
    pub(super) expectation: Option<Expectation>,
    pub(super) status: Status,
}

impl<'a> Task<'a> {
    /// The wanted queries that have no mistake, in the file's order.
    pub(crate) fn all(compiled: &'a Compiled, is_wanted: impl Fn(&str) -> bool) -> Vec<Self> {
        let wanted = compiled.queries.iter().filter(|source| is_wanted(&source.name));
        wanted.filter_map(|source| Self::new(compiled, source)).collect()
    }

    fn new(compiled: &'a Compiled, source: &'a NamedQuery) -> Option<Self> {
        let query = source.query.clone()?;
        let mut strategies = compiled.strategies.iter();
        let strategy = strategies.find(|named| named.strategy.as_ref() == Some(&query.strategy));
        let strategy = strategy.filter(|_| query.strategy != Default::default());
        let strategy = strategy.map(|named| named.name.as_str());
        let (net, unit) = (compiled.net.as_ref()?, compiled.unit);
        Some(Self { net, query, source, unit, strategy, part: None })
    }

    pub(super) fn wording(&self) -> Wording<'a> {
        Wording::new(self.net, self.unit)
    }

    /// Asks only about the valuations that meet a constraint, which is chosen from the domain.
    pub(super) fn narrow(&mut self, constraint: impl FnOnce(&Region) -> Predicate) {
        let domain = pitpn_engine::domain(self.net, Some(&self.query));
        let constraint = constraint(&domain);
        let part = domain.intersection(&Region::of(self.net, &constraint));
        if !part.includes(&domain) {
            let own = self.query.restriction.clone();
            self.query.restriction = Predicate::And(vec![own, constraint]);
            self.part = Some(part);
        }
    }

    pub(super) fn search(&self, options: &Options) -> Result<Answer, Error> {
        if let Some(empty) = self.part.as_ref().filter(|part| part.is_empty()) {
            return Ok(Answer::unknown(empty.clone()));
        }
        let (net, query, domain) = (self.net.clone(), self.query.clone(), OnceLock::new());
        let describe = move |progress: &_| {
            let domain = domain.get_or_init(|| pitpn_engine::domain(&net, Some(&query)));
            Wording::new(&net, None).progress(progress, domain)
        };
        progress::shown(&self.source.name, options, describe, |options| {
            pitpn_engine::check(self.net, &self.query, options)
        })
    }

    pub(super) fn judge<'b>(&self, answer: &'b Answer, first: bool) -> Judged<'b> {
        // The bound that is expected may be reached in another part.
        let is_share = self.part.is_some() && matches!(self.query.property, Property::Measure(..));
        let judge =
            |expected| if is_share { Expectation::Undecided } else { answer.judge(expected) };
        let expectation = self.source.expect.as_ref().map(|it| judge(&it.expected));
        let has_its_run = answer.trace.as_ref().is_some_and(|it| it.kind != TraceKind::Fault);
        let status = match (&expectation, answer.verdict()) {
            (Some(Expectation::Contradicted(_)), _) => Status::Failed,
            // What fails throughout one part may hold in another.
            (None, Verdict::Fails) if self.part.is_none() => Status::Failed,
            (_, Verdict::Unknown) if !(first && has_its_run) => Status::Unknown,
            _ => Status::Success,
        };
        Judged { answer, expectation, status }
    }
}
