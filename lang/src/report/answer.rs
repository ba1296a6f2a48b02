//! An answer in words: its summary, its optimum, and what kept part of it unknown.

use pitpn_engine::{
    Answer, Comparison, Direction, Net, Obstacle, PlaceId, Progress, Query, Region, Valuation,
    Verdict,
};

use super::constraint::{conjunction, disjunction};
use super::{bytes, count, duration, linear, name, valuation};

const SEPARATOR: &str = " · ";

/// A region of an incomplete answer is cut after about so many bytes of text.
const READABLE: usize = 120;

/// Where a text is shown, which decides how it tells the user to raise a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frontend {
    /// The `pitpn` command, which has flags.
    Command,
    /// An editor, which has settings.
    Editor,
}

/// `holds`, `fails`, `depends` or `unknown`.
pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::Depends => "depends",
        _ => "unknown",
    }
}

/// The answer on one line: `holds if a < 4 · fails if a >= 4`, with the limit and the optimum.
pub fn summary(net: &Net, query: &Query, answer: &Answer) -> String {
    let parts = [("holds", &answer.holds), ("fails", &answer.fails), ("unknown", &answer.unknown)];
    let only = || answer.only_valuation();
    let mut text = known_parts(net, &parts, &answer.domain, only);
    if let Some(obstacle) = answer.obstacles.first() {
        text += &format!(" ({})", limit_name(obstacle));
    }
    if let Some(optimum) = optimum(net, query, answer) {
        text = text + SEPARATOR + &optimum;
    }
    text
}

/// What a running search knows so far: `12,000 classes · fails if a >= 4`.
pub fn progress(net: &Net, progress: &Progress, domain: &Region) -> String {
    let classes = count(progress.classes, "class", "classes");
    let parts = [("holds", &progress.holds), ("fails", &progress.fails)];
    let known = known_parts(net, &parts, domain, || domain.only_valuation());
    if known.is_empty() { classes } else { classes + SEPARATOR + &known }
}

fn known_parts(
    net: &Net,
    parts: &[(&str, &Region)],
    domain: &Region,
    only_valuation: impl Fn() -> Option<Valuation>,
) -> String {
    let is_complete = matches!(parts, [_, _, (_, unknown)] if unknown.is_empty());
    let worded = parts.iter().filter(|(_, part)| !part.is_empty()).map(|&(word, part)| {
        let pieces = part.describe(domain);
        if !pieces.iter().any(Vec::is_empty) {
            match disjunction(net, &pieces) {
                whole if is_complete || whole.len() <= READABLE => format!("{word} if {whole}"),
                _ if word == "unknown" => "unknown otherwise".to_owned(),
                _ => format!("{word} if {}", abridged(net, pieces)),
            }
        } else if net.params.is_empty() || word == "unknown" {
            word.to_owned()
        } else if let Some(only) = only_valuation() {
            format!("{word} for {}", valuation(net, &only))
        } else {
            format!("{word} for all allowed values")
        }
    });
    worded.collect::<Vec<_>>().join(SEPARATOR)
}

/// The shortest pieces, and how many others there are.
fn abridged(net: &Net, mut pieces: Vec<Vec<Comparison>>) -> String {
    pieces.sort_by_cached_key(|piece| conjunction(net, piece).len());
    let fits = |count: &usize| disjunction(net, &pieces[..*count]).len() <= READABLE;
    let shown = (2..=pieces.len()).take_while(fits).last().unwrap_or(1);
    let text = disjunction(net, &pieces[..shown]);
    match (pieces.len() - shown) as u64 {
        0 => text,
        more => format!("{text} or in {}", count(more, "more piece", "more pieces")),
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

/// `minimum of b is 96`, for a query with an objective that holds somewhere.
pub fn optimum(net: &Net, query: &Query, answer: &Answer) -> Option<String> {
    let (objective, optimum) = (query.objective.as_ref()?, answer.optimum.as_ref()?);
    let expr = linear(net, &objective.expr);
    let (attained, approached, side) = match objective.direction {
        Direction::Minimize => ("minimum", "infimum", "lower"),
        _ => ("maximum", "supremum", "upper"),
    };
    let so_far = if answer.unknown.is_empty() { "" } else { " so far" };
    Some(match &optimum.value {
        Some(value) if optimum.attained => format!("{attained} of {expr}{so_far} is {value}"),
        Some(value) => format!("{approached} of {expr}{so_far} is {value}, not attained"),
        None => format!("{expr} has no {side} bound"),
    })
}

/// How the answer differs from an `expect` at a valuation where it does.
pub fn contradiction(net: &Net, answer: &Answer, at: &Valuation) -> String {
    let (expected, found) =
        if answer.holds.contains(at) { ("fail", "holds") } else { ("hold", "fails") };
    let place = match valuation(net, at) {
        values if values.is_empty() => values,
        values => format!(" for {values}"),
    };
    format!("expected to {expected}{place}, but it {found}")
}

/// An obstacle in two or three words: `time limit`.
pub fn limit_name(obstacle: &Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Timeout(_) => "time limit",
        Obstacle::ClassLimit(_) => "class limit",
        Obstacle::MemoryLimit(_) => "memory limit",
        Obstacle::Cancelled => "stopped",
        Obstacle::FirstFound => "first run only",
        Obstacle::TokenOverflow(_) => "too many tokens",
        Obstacle::GrowingPlace(_) => "growing place",
        Obstacle::NoneAtThisStep(_) => "none at this step",
        Obstacle::UnboundedParameter(_) => "unbounded parameter",
        _ => "unsupported",
    }
}

/// What stood in the way, as a sentence.
pub fn obstacle(net: &Net, obstacle: &Obstacle) -> String {
    let place = |place: &PlaceId| name(&net.places[place.0].name);
    match obstacle {
        Obstacle::Timeout(limit) => format!("The time limit of {} was reached.", duration(*limit)),
        Obstacle::ClassLimit(limit) => {
            format!("The limit of {} was reached.", count(*limit, "class", "classes"))
        }
        Obstacle::MemoryLimit(limit) => {
            format!("The memory limit of {} was reached.", bytes(*limit))
        }
        Obstacle::Cancelled => "The search was stopped before its end.".to_owned(),
        Obstacle::FirstFound => "The search stopped at the first run that it found.".to_owned(),
        Obstacle::TokenOverflow(id) => {
            format!("Place {} would hold more tokens than can be counted.", place(id))
        }
        Obstacle::GrowingPlace(id) => {
            format!("Place {} keeps growing, so the search may never end.", place(id))
        }
        Obstacle::NoneAtThisStep(step) => {
            format!("Sampling every {step} found no run: none at this step.")
        }
        Obstacle::UnboundedParameter(id) => {
            let param = name(&net.params[id.0].name);
            format!("Parameter {param} has no upper bound, and only some values could be settled.")
        }
        Obstacle::Unsupported(why) => sentence(why),
        other => sentence(limit_name(other)),
    }
}

/// What the user could do about an obstacle, as a sentence.
pub fn remedy(obstacle: &Obstacle, frontend: Frontend) -> Option<String> {
    let raise = |flag: &str| {
        let how = match frontend {
            Frontend::Command => format!("with {flag}"),
            Frontend::Editor => "in the settings".to_owned(),
        };
        format!("Raise it {how}, or make the model or its parameters' ranges smaller.")
    };
    Some(match obstacle {
        Obstacle::Timeout(_) => raise("--timeout"),
        Obstacle::ClassLimit(_) => raise("--max-classes"),
        Obstacle::MemoryLimit(_) => raise("--max-memory"),
        Obstacle::FirstFound if frontend == Frontend::Command => {
            "Leave out --first for the whole region.".to_owned()
        }
        Obstacle::TokenOverflow(_) => "Use smaller weights and markings.".to_owned(),
        Obstacle::GrowingPlace(_) => "Give it a capacity, exclude the values that fill it with \
            `where`, or ask about a window of time."
            .to_owned(),
        Obstacle::NoneAtThisStep(_) => {
            "Try a smaller step, or leave out `sampled` for an exact answer.".to_owned()
        }
        Obstacle::UnboundedParameter(_) => {
            "Give it a range, such as `in [0, 10]`, or bound it with `where`.".to_owned()
        }
        _ => return None,
    })
}

fn sentence(text: &str) -> String {
    let mut chars = text.trim_end_matches('.').chars();
    let first = chars.next().into_iter().flat_map(char::to_uppercase);
    first.chain(chars).chain(['.']).collect()
}
