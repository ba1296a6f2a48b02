//! One query of a file: asking it, and judging its answer.

use std::sync::{Arc, OnceLock};

use pitpn_engine::{Answer, Error, Expectation, Net, Options, Query, Region, Verdict};
use pitpn_lang::{Compiled, NamedQuery, report};

use crate::progress;
use crate::status::Status;

/// A query that is ready to be asked.
pub(super) struct Task<'a> {
    pub(super) net: &'a Arc<Net>,
    pub(super) query: &'a Query,
    pub(super) source: &'a NamedQuery,
    pub(super) strategy: Option<&'a str>,
}

/// An answer, held against what the query expects.
pub(super) struct Judged<'a> {
    pub(super) answer: &'a Answer,
    pub(super) expectation: Option<Expectation>,
    pub(super) status: Status,
}

impl<'a> Task<'a> {
    pub(super) fn new(compiled: &'a Compiled, index: usize) -> Option<Self> {
        let source = &compiled.queries[index];
        let query = source.query.as_ref()?;
        let mut strategies = compiled.strategies.iter();
        let strategy = strategies.find(|named| named.strategy.as_ref() == Some(&query.strategy));
        let strategy = strategy.filter(|_| query.strategy != Default::default());
        let strategy = strategy.map(|named| named.name.as_str());
        Some(Self { net: compiled.net.as_ref()?, query, source, strategy })
    }

    pub(super) fn search(&self, options: &Options) -> Result<Answer, Error> {
        let (net, query, domain) = (self.net.clone(), self.query.clone(), OnceLock::new());
        let describe = move |progress: &_| {
            let domain = domain.get_or_init(|| pitpn_engine::domain(&net, Some(&query)));
            report::progress(&net, progress, domain)
        };
        progress::shown(&self.source.name, options, describe, |options| {
            pitpn_engine::check(self.net, self.query, options)
        })
    }

    pub(super) fn judge<'b>(&self, answer: &'b Answer, first: bool) -> Judged<'b> {
        let expected = self.source.expect.as_ref().map(|it| Region::of(self.net, &it.constraint));
        let expectation = expected.map(|expected| answer.compare_with(&expected));
        let status = match (&expectation, answer.verdict()) {
            (Some(Expectation::Contradicted(_)), _) | (None, Verdict::Fails) => Status::Failed,
            (_, Verdict::Unknown) if !(first && answer.trace.is_some()) => Status::Unknown,
            _ => Status::Success,
        };
        Judged { answer, expectation, status }
    }
}
