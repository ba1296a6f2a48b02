//! Transitions and queries in English. Names and expressions are marked as code.

use pitpn_engine::{
    Direction, Linear, Net, Path, Predicate, Property, Quantity, Query, Term, Transition, Var,
    Weighted, Window,
};
use pitpn_lang::report::{self, Wording};

use crate::support::markdown::code;
use crate::support::plain::{capitalized, shorten};

/// The most items of a list that are spelled out.
const LISTED: usize = 12;
const LONGEST_EXPRESSION: usize = 200;

/// A name of the net as code.
pub(super) fn name(name: &str) -> String {
    code(&report::name(name))
}

/// `a, b and c`, with a count in place of what is too much.
pub(super) fn list(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.collect();
    if items.len() > LISTED {
        let more = items.len() - LISTED + 1;
        items.splice(LISTED - 1.., [format!("{more} more")]);
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// One sentence for each kind of arc that the transition has, and one for its interval.
pub(super) fn transition(net: &Net, transition: &Transition) -> Vec<String> {
    let place = |arc: &Weighted| name(&net.places[arc.place.0].name);
    let tokens = |arc: &Weighted| report::count(arc.weight.into(), "token", "tokens");
    let moved = |arcs: &[Weighted], way: &str| {
        list(arcs.iter().map(|arc| format!("{} {way} {}", tokens(arc), place(arc))), "and")
    };
    let holding = |arcs: &[Weighted], conjunction| {
        let holds = |arc| format!("{} holds at least {}", place(arc), tokens(arc));
        list(arcs.iter().map(holds), conjunction)
    };
    let resets = transition.resets.iter().map(|place| name(&net.places[place.0].name));
    let (lost, kept) = ("; its clock is then lost", "; its clock is kept");
    let wording = Wording::new(net, None);
    let conditions = |all: &[Predicate], conjunction| {
        list(all.iter().map(|own| expression(&wording.condition(own))), conjunction)
    };
    let statements = transition.updates.iter().map(|statement| expression(&statement.text));
    let sentences = [
        ("Takes", moved(&transition.inputs, "from"), ""),
        ("Empties", list(resets, "and"), ""),
        ("Gives", moved(&transition.outputs, "to"), ""),
        ("Then does", list(statements, "and"), ""),
        ("Disabled unless", conditions(&transition.guards, "and"), lost),
        ("Disabled unless", holding(&transition.reads, "and"), lost),
        ("Disabled while", holding(&transition.disabled_by, "or"), lost),
        ("Paused unless", holding(&transition.runs_while, "and"), kept),
        ("Paused while", holding(&transition.paused_by, "or"), kept),
        ("Paused while", conditions(&transition.pauses, "or"), kept),
        ("Fires when its clock is in", code(&wording.interval(&transition.interval)), ""),
    ];
    let said = sentences.into_iter().filter(|(_, what, _)| !what.is_empty());
    said.map(|(verb, what, effect)| format!("{verb} {what}{effect}.")).collect()
}

/// Whether one of its statements may assign the place or the variable.
pub(super) fn assigns(transition: &Transition, target: &Term) -> bool {
    let mut found = false;
    transition
        .updates
        .iter()
        .for_each(|own| own.for_each_target(&mut |term| found |= term == target));
    found
}

/// Whether one of its conditions mentions the place or the variable.
pub(super) fn tests(transition: &Transition, tested: &Term) -> bool {
    let is_tested = |var| match (var, tested) {
        (Var::Place(id), Term::Place(other)) => id == *other,
        (Var::Variable(id), Term::Variable(other)) => id == *other,
        _ => false,
    };
    let mut found = false;
    for condition in transition.guards.iter().chain(&transition.pauses) {
        condition.for_each_atom(&mut |atom| match atom {
            Predicate::Compare(comparison) => found |= comparison.expr.vars().any(is_tested),
            Predicate::Condition(term) => term.for_each_part(&mut |part| found |= part == tested),
            _ => {}
        });
    }
    found
}

/// What the query states, and what else it asks for.
pub(super) fn query(net: &Net, query: &Query) -> String {
    let words = Words { net };
    let mut text = capitalized(&words.property(&query.property)) + ".";
    if query.strategy != Default::default() {
        text += " Only the runs that follow its strategy count.";
    }
    if let Some(step) = &query.sampled {
        text += &format!(" Time moves in steps of {step}.");
    }
    if let Some(objective) = &query.objective {
        let bound = if objective.direction == Direction::Minimize { "small" } else { "large" };
        text += &format!(" How {bound} can {} then be?", words.linear(&objective.expr));
    }
    text
}

struct Words<'a> {
    net: &'a Net,
}

impl Words<'_> {
    fn property(&self, property: &Property) -> String {
        match property {
            Property::Exists(path) => format!("in some run, {}", self.path(path, false)),
            Property::Forall(path) => format!("in every run, {}", self.path(path, false)),
            Property::Responds { trigger, response, within } => format!(
                "in every run, whenever {}, at most {} passes before {}",
                self.predicate(trigger),
                self.linear(within),
                self.predicate(response)
            ),
            Property::Measure(direction, quantity) => {
                let side = if *direction == Direction::Minimize {
                    "greatest lower"
                } else {
                    "least upper"
                };
                format!("the {side} bound, over all runs, of {}", self.quantity(quantity))
            }
            _ => "the property holds".to_owned(),
        }
    }

    fn quantity(&self, quantity: &Quantity) -> String {
        let (measured, when) = match quantity {
            Quantity::Linear(expr, when) => (self.linear(expr), when),
            Quantity::Term(term, when) => {
                (expression(&Wording::new(self.net, None).term(term)), when)
            }
            Quantity::Delay(start, end) => {
                return format!(
                    "the time from when {} until {}",
                    self.nested(start),
                    self.nested(end)
                );
            }
            _ => return "the quantity".to_owned(),
        };
        match when {
            Predicate::Constant(true) => measured,
            _ => format!("{measured} in the states where {}", self.predicate(when)),
        }
    }

    /// A formula is `inner` if it stands inside a temporal operator, and so starts from "then".
    fn path(&self, path: &Path, inner: bool) -> String {
        let part = |path: &Path, inner| match path {
            Path::State(predicate) => self.nested(predicate),
            _ => format!("({})", self.path(path, inner)),
        };
        let implication =
            |condition, then| format!("if {condition} then {}", self.path(then, inner));
        match path {
            Path::State(predicate) => self.predicate(predicate),
            Path::Not(path) => format!("it is false that {}", part(path, inner)),
            Path::And(parts) => list(parts.iter().map(|path| part(path, inner)), "and"),
            Path::Or(parts) => match parts.as_slice() {
                [Path::Not(condition), then] => implication(part(condition, inner), then),
                [Path::State(Predicate::Not(condition)), then] => {
                    implication(self.nested(condition), then)
                }
                _ => list(parts.iter().map(|path| part(path, inner)), "or"),
            },
            Path::Next(path) => format!("after one firing, {}", self.path(path, true)),
            Path::Always(_, path) if inner => format!("from then on {}", self.path(path, true)),
            Path::Eventually(_, path) if inner => {
                format!("sooner or later {}", self.path(path, true))
            }
            Path::Always(window, path) => {
                format!("at every moment{}, {}", self.window(window), self.path(path, true))
            }
            Path::Eventually(window, path) => {
                format!("at some moment{}, {}", self.window(window), self.path(path, true))
            }
            Path::Until(first, window, second) => {
                let (first, window) = (part(first, true), self.window(window));
                format!("{first} until, at some moment{window}, {}", part(second, true))
            }
            _ => "the formula holds".to_owned(),
        }
    }

    fn window(&self, window: &Option<Window>) -> String {
        match window {
            None => String::new(),
            Some(Window { from, to: None }) => format!(" from time {} on", self.linear(from)),
            Some(Window { from, to: Some(to) }) => {
                format!(" between times {} and {}", self.linear(from), self.linear(to))
            }
        }
    }

    fn predicate(&self, predicate: &Predicate) -> String {
        let transition = |id: &pitpn_engine::TransitionId| name(&self.net.transitions[id.0].name);
        let nested = |part| self.nested(part);
        match predicate {
            Predicate::Constant(value) => code(&value.to_string()),
            Predicate::Fired(id) => format!("{} has just fired", transition(id)),
            Predicate::Bounded(bound) => format!("no place holds more than {}", self.tokens(bound)),
            Predicate::Deadlock => "no transition is active".to_owned(),
            Predicate::Enabled(id) => format!("{} is enabled", transition(id)),
            Predicate::Active(id) => format!("{} is active", transition(id)),
            Predicate::Not(inner) => match &**inner {
                Predicate::Bounded(bound) => {
                    format!("some place holds more than {}", self.tokens(bound))
                }
                Predicate::Deadlock => "some transition is active".to_owned(),
                _ => format!("it is false that {}", nested(inner)),
            },
            Predicate::And(parts) if parts.is_empty() => code("true"),
            Predicate::Or(parts) if parts.is_empty() => code("false"),
            Predicate::And(parts) => list(parts.iter().map(nested), "and"),
            Predicate::Or(parts) => list(parts.iter().map(nested), "or"),
            _ => expression(&Wording::new(self.net, None).condition(predicate)),
        }
    }

    /// In brackets, unless it is clear without them where it ends.
    fn nested(&self, predicate: &Predicate) -> String {
        match predicate {
            Predicate::And(_) | Predicate::Or(_) => format!("({})", self.predicate(predicate)),
            Predicate::Not(inner)
                if !matches!(**inner, Predicate::Bounded(_) | Predicate::Deadlock) =>
            {
                format!("({})", self.predicate(predicate))
            }
            _ => self.predicate(predicate),
        }
    }

    fn tokens(&self, count: &Linear) -> String {
        let unit = if *count == Linear::constant(1) { "token" } else { "tokens" };
        format!("{} {unit}", self.linear(count))
    }

    fn linear(&self, linear: &Linear) -> String {
        number(self.net, linear)
    }
}

/// A constant as it is, and anything else as code.
pub(super) fn number(net: &Net, linear: &Linear) -> String {
    match linear.as_constant() {
        Some(constant) => report::decimal(constant),
        None => expression(&Wording::new(net, None).linear(linear)),
    }
}

/// Text of the language as code, cut short if it is long.
pub(super) fn expression(text: &str) -> String {
    code(&shorten(text, LONGEST_EXPRESSION))
}
