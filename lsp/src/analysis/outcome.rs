//! What an analysis found, worded once on its own thread so that no request pays for that.

use std::sync::Arc;

use pitpn_engine::{Answer, Net, Progress, Query, Region, Trace};
use pitpn_lang::report;

use super::key::Key;

/// What stands between the parts of a summary.
pub(crate) const SEPARATOR: &str = " · ";

/// The end of an analysis.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub(crate) net: Arc<Net>,
    pub(crate) query: Arc<Query>,
    pub(crate) answer: Result<Arc<Answer>, String>,
    pub(crate) words: Arc<Words>,
}

/// An outcome on one line, and its regions in the language's syntax.
#[derive(Default)]
pub(crate) struct Words {
    pub(crate) summary: String,
    pub(crate) domain: String,
    pub(crate) holds: String,
    pub(crate) fails: String,
    pub(crate) unknown: String,
}

impl Outcome {
    pub(crate) fn answered(key: &Key, answer: Answer) -> Self {
        let region = |part| report::region(&key.net, part, &answer.domain);
        let words = Words {
            summary: report::summary(&key.net, &key.query, &answer),
            domain: report::domain(&key.net, &answer.domain),
            holds: region(&answer.holds),
            fails: region(&answer.fails),
            unknown: region(&answer.unknown),
        };
        Self::new(key, Ok(Arc::new(answer)), words)
    }

    pub(crate) fn failed(key: &Key, why: String) -> Self {
        let words = Words { summary: format!("no answer: {why}"), ..Words::default() };
        Self::new(key, Err(why), words)
    }

    fn new(key: &Key, answer: Result<Arc<Answer>, String>, words: Words) -> Self {
        Self { net: key.net.clone(), query: key.query.clone(), answer, words: Arc::new(words) }
    }

    pub(crate) fn trace(&self) -> Option<&Trace> {
        self.answer.as_ref().ok()?.trace.as_ref()
    }

    /// Whether both came from the same analysis.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.words, &other.words)
    }
}

/// How far a running analysis has come.
pub(crate) struct Partial {
    pub(crate) progress: Progress,
    /// `12,000 classes · fails if a >= 4`.
    pub(crate) text: String,
}

impl Partial {
    pub(crate) fn new(net: &Net, progress: &Progress, domain: &Region) -> Self {
        Self { progress: progress.clone(), text: report::progress(net, progress, domain) }
    }

    /// The regions alone, which change seldom enough to stand inline.
    pub(crate) fn known(&self) -> Option<&str> {
        self.text.split_once(SEPARATOR).map(|(_, known)| known)
    }
}
