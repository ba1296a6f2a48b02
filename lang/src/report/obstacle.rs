//! What kept part of an answer unknown, and what to do about it.

use pitpn_engine::{Net, Obstacle, PlaceId};

use super::{bytes, count, duration, name};

/// Where a text is shown, which decides how it tells the user to raise a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frontend {
    /// The `pitpn` command, which has flags.
    Command,
    /// An editor, which has settings.
    Editor,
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
        Obstacle::ModelFault(_) => "fault of the model",
        Obstacle::GrowingVariable(_) => "growing variable",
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
        Obstacle::GrowingVariable(id) => {
            let variable = name(&net.variables[id.0].name);
            format!("Variable {variable} keeps growing, so the search may never end.")
        }
        Obstacle::ModelFault(fault) => model_fault(&fault.message),
        Obstacle::Unsupported(why) => sentence(why),
        other => sentence(limit_name(other)),
    }
}

/// A fault of the model as a sentence, from the engine's words for it.
pub fn model_fault(what: &str) -> String {
    sentence(&format!("the model has a fault: {what}"))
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
        Obstacle::GrowingVariable(_) => {
            "Give it a range, and stop it at the end with `when` or `min`, or wrap it with `%`."
                .to_owned()
        }
        Obstacle::ModelFault(_) => {
            "Guard against it with `when` or `if`, or widen the range that it leaves.".to_owned()
        }
        _ => return None,
    })
}

fn sentence(text: &str) -> String {
    let mut chars = text.trim_end_matches('.').chars();
    let first = chars.next().into_iter().flat_map(char::to_uppercase);
    first.chain(chars).chain(['.']).collect()
}
