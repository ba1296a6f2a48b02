//! An answer in words.

use pitpn_engine::{
    Answer, Comparison, Expected, Obstacle, ParamKind, Progress, Property, Query, Region,
    Valuation, Verdict,
};

use super::wording::Wording;
use super::{count, limit_name};

const SEPARATOR: &str = " · ";

/// A region of an incomplete answer is cut after about so many bytes of text.
const READABLE: usize = 120;

/// `holds`, `fails`, `depends` or `unknown`.
pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::Depends => "depends",
        _ => "unknown",
    }
}

impl Wording<'_> {
    /// The answer on one line: `holds if a < 4 · fails if a >= 4`, with the limit and the optimum.
    pub fn summary(self, query: &Query, answer: &Answer) -> String {
        let parts =
            [("holds", &answer.holds), ("fails", &answer.fails), ("unknown", &answer.unknown)];
        let only = || answer.only_valuation();
        let optimum = self.optimum(query, answer);
        let is_measure = matches!(query.property, Property::Measure(..));
        if is_measure
            && answer.unknown.is_empty()
            && let Some(optimum) = optimum
        {
            return optimum;
        }
        let mut text = self.known_parts(&parts, &answer.domain, only);
        if let Some(obstacle) = answer.obstacles.first() {
            text += &format!(" ({})", limit_name(obstacle));
        }
        let is_split = parts.iter().filter(|(_, part)| !part.is_empty()).count() > 1;
        let shows_times = is_split && self.net.params.iter().any(|it| it.kind == ParamKind::Time);
        let unit = self.unit_note().filter(|_| shows_times);
        [text].into_iter().chain(unit).chain(optimum).collect::<Vec<_>>().join(SEPARATOR)
    }

    /// What a running search knows so far: `12,000 classes · fails if a >= 4`.
    pub fn progress(self, progress: &Progress, domain: &Region) -> String {
        let classes = count(progress.classes, "class", "classes");
        let parts = [("holds", &progress.holds), ("fails", &progress.fails)];
        let known = self.known_parts(&parts, domain, || domain.only_valuation());
        if known.is_empty() { classes } else { classes + SEPARATOR + &known }
    }

    fn known_parts(
        self,
        parts: &[(&str, &Region)],
        domain: &Region,
        only_valuation: impl Fn() -> Option<Valuation>,
    ) -> String {
        let is_complete = matches!(parts, [_, _, (_, unknown)] if unknown.is_empty());
        let worded = parts.iter().filter(|(_, part)| !part.is_empty()).map(|&(word, part)| {
            let pieces = part.describe(domain);
            if !pieces.iter().any(Vec::is_empty) {
                match self.disjunction(&pieces) {
                    whole if is_complete || whole.len() <= READABLE => format!("{word} if {whole}"),
                    _ if word == "unknown" => "unknown otherwise".to_owned(),
                    _ => format!("{word} if {}", self.abridged(pieces)),
                }
            } else if self.net.params.is_empty() || word == "unknown" {
                word.to_owned()
            } else if let Some(only) = only_valuation() {
                format!("{word} for {}", self.valuation(&only))
            } else {
                format!("{word} for all allowed values")
            }
        });
        worded.collect::<Vec<_>>().join(SEPARATOR)
    }

    /// The shortest pieces, and how many others there are.
    fn abridged(self, mut pieces: Vec<Vec<Comparison>>) -> String {
        pieces.sort_by_cached_key(|piece| self.conjunction(piece).len());
        let fits = |count: &usize| self.disjunction(&pieces[..*count]).len() <= READABLE;
        let shown = (2..=pieces.len()).take_while(fits).last().unwrap_or(1);
        let text = self.disjunction(&pieces[..shown]);
        match (pieces.len() - shown) as u64 {
            0 => text,
            more => format!("{text} or in {}", count(more, "more piece", "more pieces")),
        }
    }

    /// How the answer differs from an `expect`, at a valuation where it does.
    pub fn contradiction(
        self,
        query: &Query,
        answer: &Answer,
        expected: &Expected,
        at: &Valuation,
    ) -> String {
        self.wrong_bound(query, answer, expected).unwrap_or_else(|| self.wrong_verdict(answer, at))
    }

    pub(super) fn wrong_verdict(self, answer: &Answer, at: &Valuation) -> String {
        let (expected, found) =
            if answer.holds.contains(at) { ("fail", "holds") } else { ("hold", "fails") };
        let place = match self.valuation(at) {
            values if values.is_empty() => values,
            values => format!(" for {values}"),
        };
        format!("expected to {expected}{place}, but it {found}")
    }
}

/// Why there is no trace, or not the most telling one, as a sentence.
pub fn trace_given_up(answer: &Answer) -> Option<String> {
    let why = match answer.trace_given_up.as_ref()? {
        Obstacle::Unsupported(why) => why,
        limit => limit_name(limit),
    };
    let what = if answer.trace.is_some() { "A more telling trace" } else { "The trace" };
    Some(format!("{what} was given up ({why})."))
}
