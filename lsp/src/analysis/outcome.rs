//! What an analysis found, worded once on its own thread so that no request pays for that.

use std::sync::Arc;

use pitpn_engine::{Answer, Net, Progress, Property, Query, Region, Trace, Valuation};
use pitpn_lang::TimeUnit;
use pitpn_lang::report::{self, Wording};

use super::key::Key;

/// What stands between the parts of a summary.
pub(crate) const SEPARATOR: &str = " · ";

/// The end of an analysis.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub(crate) net: Arc<Net>,
    pub(crate) query: Arc<Query>,
    unit: Option<TimeUnit>,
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
    /// What an `expect` would say of it, unless a part is unknown.
    pub(crate) expected: Option<String>,
}

impl Outcome {
    pub(crate) fn answered(key: &Key, answer: Answer) -> Self {
        let wording = key.wording();
        let region = |part| wording.region(part, &answer.domain);
        let holds = region(&answer.holds);
        let expected = match (&key.query.property, &answer.optimum) {
            (Property::Measure(..), None) => "none".to_owned(),
            (Property::Measure(..), Some(bound)) => {
                bound.value.as_ref().map_or("inf".to_owned(), |value| wording.number(value))
            }
            _ => holds.clone(),
        };
        let words = Words {
            summary: wording.summary(&key.query, &answer),
            domain: wording.domain(&answer.domain),
            holds,
            fails: region(&answer.fails),
            unknown: region(&answer.unknown),
            expected: answer.unknown.is_empty().then_some(expected),
        };
        Self::new(key, Ok(Arc::new(answer)), words)
    }

    pub(crate) fn failed(key: &Key, why: String) -> Self {
        let words = Words { summary: format!("no answer: {why}"), ..Words::default() };
        Self::new(key, Err(why), words)
    }

    fn new(key: &Key, answer: Result<Arc<Answer>, String>, words: Words) -> Self {
        Self {
            net: key.net.clone(),
            query: key.query.clone(),
            unit: key.unit,
            answer,
            words: Arc::new(words),
        }
    }

    pub(crate) fn key(&self) -> Key {
        Key { net: self.net.clone(), query: self.query.clone(), unit: self.unit }
    }

    pub(crate) fn wording(&self) -> Wording<'_> {
        Wording::new(&self.net, self.unit)
    }

    /// Whether it is a `sup` or an `inf`, whose answer is a number rather than a region.
    pub(crate) fn is_measure(&self) -> bool {
        matches!(self.query.property, Property::Measure(..))
    }

    /// What a probe found: `fails for a = 4`.
    pub(crate) fn at_point(&self, at: &Valuation) -> String {
        let Ok(answer) = &self.answer else { return self.words.summary.clone() };
        let bound = self.wording().optimum(&self.query, answer).filter(|_| self.is_measure());
        let mut text = bound.unwrap_or_else(|| report::verdict(answer.verdict()).to_owned());
        if !self.net.params.is_empty() {
            text += &format!(" for {}", self.wording().valuation(at));
        }
        let limit = answer.obstacles.first().filter(|_| !answer.unknown.is_empty());
        text + &limit.map(|why| format!(" ({})", report::limit_name(why))).unwrap_or_default()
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
    pub(crate) fn new(key: &Key, progress: &Progress, domain: &Region) -> Self {
        Self { progress: progress.clone(), text: key.wording().progress(progress, domain) }
    }

    /// The regions alone, which change seldom enough to stand inline.
    pub(crate) fn known(&self) -> Option<&str> {
        self.text.split_once(SEPARATOR).map(|(_, known)| known)
    }
}
