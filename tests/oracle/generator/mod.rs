//! Seeded random nets and properties, as .pitpn text, so that a failing case is its own reproducer.

mod data;

use std::sync::Arc;

use pitpn_engine::{Net, Query};
use pitpn_lang::{CompileOptions, compile};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A model with one query.
pub(crate) struct Case {
    pub(crate) text: String,
    pub(crate) net: Arc<Net>,
    pub(crate) query: Query,
}

impl Case {
    /// Fails with the messages if the text has an error, as it does when its domain is empty.
    pub(crate) fn compile(text: &str) -> Result<Self, String> {
        let compiled = compile(text, &CompileOptions::default());
        let query = compiled.queries.first().and_then(|named| named.query.clone());
        match (compiled.has_errors(), compiled.net.clone(), query) {
            (false, Some(net), Some(query)) => Ok(Self { text: text.to_owned(), net, query }),
            _ => Err(compiled.diagnostics.iter().map(|d| d.render("case", text, false)).collect()),
        }
    }
}

/// What a random net may have. Any net may have `read`, `unless` and `reset` arcs, open bounds,
/// priorities and a strategy.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    /// How many of the `time` parameters `a` and `b` it has.
    pub(crate) time_params: usize,
    /// Whether it has the `int` parameter `x`, in `[0, 2]`.
    pub(crate) int_param: bool,
    /// Whether `inhibit`, `while` and `suspend` may pause clocks.
    pub(crate) pauses: bool,
    /// Whether firings may add tokens, so that the net may be unbounded.
    pub(crate) grows: bool,
    /// Whether it has variables, with guards and statements, and whether queries use `fired`.
    pub(crate) data: bool,
    /// Whether those may meet a fault of the model.
    pub(crate) faults: bool,
    /// Whether it may have `order`, `progress`, `fair` and `nonzeno`.
    pub(crate) run_rules: bool,
    /// Whether each interval is one point, so that no clock pauses between two whole values.
    pub(crate) punctual: bool,
}

impl Shape {
    /// Goes through all the shapes of nets with arcs alone as the seed rises.
    pub(crate) fn of_seed(seed: u64) -> Self {
        Self {
            time_params: [0, 1, 1, 2, 1][(seed % 5) as usize],
            int_param: seed % 4 == 3,
            pauses: seed % 3 == 1,
            grows: seed % 7 == 6,
            ..Self::default()
        }
    }

    /// Likewise for nets with variables or rules on runs.
    pub(crate) fn rich(seed: u64) -> Self {
        let data = seed % 11 < 8;
        Self {
            time_params: [0, 1, 0, 2, 1][(seed % 5) as usize],
            data,
            faults: data && seed % 13 < 4,
            run_rules: !data || seed % 17 < 10,
            punctual: seed % 6 == 4,
            ..Self::of_seed(seed)
        }
    }
}

/// The kinds of property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `EF` and `AG`.
    Reach,
    /// `AF` and `EG`.
    Inevitable,
    /// `exists` and `forall` of one `until`.
    Until,
    Leadsto,
    BoundedLeadsto,
    /// Nested LTL; with `next` when it is untimed.
    Nested,
}

/// How a property may speak of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    Untimed,
    Windows,
    /// Conditions on clocks and `time`, and now and then a window.
    Clocks,
}

/// One random net, and a source of random properties about it.
pub(crate) struct Generator {
    dice: ChaCha8Rng,
    shape: Shape,
    places: usize,
    transitions: usize,
    /// A declaration starts a line, and each part that it can do without has an indented line.
    net: String,
    has_strategy: bool,
    pub(crate) timing: Timing,
}

impl Generator {
    pub(crate) fn new(seed: u64, shape: Shape, timing: Timing) -> Self {
        let mut dice = ChaCha8Rng::seed_from_u64(seed);
        let (places, transitions) = (dice.random_range(2..=4), dice.random_range(2..=5));
        let net = String::new();
        let mut generator =
            Self { dice, shape, places, transitions, net, has_strategy: false, timing };
        generator.net = generator.declarations().join("\n");
        generator
    }

    /// The net with a query of this property, unless its domain is empty.
    pub(crate) fn case(&self, property: &str) -> Option<Case> {
        let under = if self.has_strategy { "\n  under rules" } else { "" };
        let text = format!("{}\nquery q: {property}{under}\n", self.net);
        let is_empty = |errors: &str| errors.contains("empty-");
        Case::compile(&text).inspect_err(|errors| assert!(is_empty(errors), "{errors}")).ok()
    }

    pub(crate) fn property(&mut self, kind: Kind) -> String {
        let quantifier = self.pick(&["exists", "forall"]);
        let (first, second, window) = (self.predicate(), self.predicate(), self.window());
        match kind {
            Kind::Reach => format!("{}{window} {first}", self.pick(&["EF", "AG"])),
            Kind::Inevitable => format!("{}{window} {first}", self.pick(&["AF", "EG"])),
            Kind::Until => format!("{quantifier} {first} until{window} {second}"),
            Kind::Leadsto => format!("{first} leadsto {second}"),
            Kind::BoundedLeadsto => format!("{first} leadsto[0, {}] {second}", self.duration()),
            Kind::Nested => format!("{quantifier} {}", self.formula(3, true)),
        }
    }

    /// A path formula with at most this many temporal operators.
    pub(crate) fn formula(&mut self, operators: usize, outermost: bool) -> String {
        if operators == 0 {
            return self.predicate();
        }
        let window = if outermost { self.window() } else { String::new() };
        let (rest, left) = (operators - 1, self.below(operators));
        match self.below(9) {
            0 | 1 => format!("(always{window} {})", self.formula(rest, false)),
            2 | 3 => format!("(eventually{window} {})", self.formula(rest, false)),
            4 if self.timing == Timing::Untimed => format!("(next {})", self.formula(rest, false)),
            4 | 5 => {
                let hold = self.formula(left, false);
                format!("({hold} until{window} {})", self.formula(rest - left, false))
            }
            6 => format!("(not {})", self.formula(operators, outermost)),
            _ => {
                let (first, connective) = (self.formula(left, outermost), self.connective());
                format!("({first} {connective} {})", self.formula(operators - left, outermost))
            }
        }
    }

    /// A state predicate, in parentheses.
    pub(crate) fn predicate(&mut self) -> String {
        if let Some(risky) = self.risky_predicate() {
            return risky;
        }
        match self.below(6) {
            0 | 1 => format!("({} {} {})", self.atom(), self.connective(), self.atom()),
            2 => format!("(not {})", self.atom()),
            _ => format!("({})", self.atom()),
        }
    }

    /// A window, or nothing.
    pub(crate) fn window(&mut self) -> String {
        let percent = match self.timing {
            Timing::Untimed => 0,
            Timing::Windows => 90,
            Timing::Clocks => 20,
        };
        if !self.chance(percent) {
            return String::new();
        }
        let from = self.duration();
        match self.below(5) {
            0 => format!("[{from}, inf)"),
            1 => format!("[{from}, {from}]"),
            2 => format!("[0, {from}]"),
            _ => format!("[{from}, {from} + {}]", self.duration()),
        }
    }

    /// A time that is never negative.
    pub(crate) fn duration(&mut self) -> String {
        let params = self.params();
        if params.is_empty() || self.chance(60) {
            return self.pick(&["0", "1", "1", "1", "2", "2", "2", "3", "3", "1/2"]).to_owned();
        }
        let param = self.pick(&params);
        match self.below(8) {
            0 => format!("{param} + 1"),
            1 => format!("2*{param}"),
            _ => param.to_owned(),
        }
    }

    fn atom(&mut self) -> String {
        if self.timing == Timing::Clocks && self.chance(45) {
            return self.clock_condition();
        }
        if self.shape.data && self.chance(45) {
            return self.data_atom();
        }
        let relation = self.relation();
        match self.below(16) {
            0 => "deadlock".to_owned(),
            1 => format!("enabled({})", self.transition()),
            2 => format!("active({})", self.transition()),
            3 => format!("bounded({})", self.count().replace('0', "1")),
            4 => format!("{} {relation} {}", self.place(), self.place()),
            5 | 6 => format!("{} {relation} {}", self.place(), self.count()),
            7 if self.shape.time_params > 0 => format!("a {relation} {}", self.duration()),
            _ => format!("{} {}", self.place(), self.pick(&["> 0", "== 0", "== 1"])),
        }
    }

    /// Its two sides move apart at a rate of at most 2, which the explicit checker relies on.
    fn clock_condition(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| {
            if self.chance(30) {
                "time".to_owned()
            } else {
                format!("clock({})", self.transition())
            }
        });
        let left = match self.below(10) {
            0 | 1 => format!("{first} - {second}"),
            2 => format!("{first} + {second}"),
            3 => format!("2*{first} - {second}"),
            _ => first,
        };
        format!("{left} {} {}", self.relation(), self.duration())
    }

    fn declarations(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for name in ["a", "b"].into_iter().take(self.shape.time_params) {
            let range = self.pick(&["", " in [0, 3]", " in [1, 4]", " in (0, 3)"]);
            lines.push(format!("param {name}: time{range}"));
        }
        if self.shape.int_param {
            lines.push("param x: int in [0, 2]".to_owned());
        }
        if self.shape.time_params == 2 && self.chance(20) {
            lines.push(format!("assume {}", self.pick(&["a <= b", "a != b", "a < 1 or b > 2"])));
        }
        for place in 0..self.places {
            let tokens = if place == 0 { "1".to_owned() } else { self.count() };
            lines.push(format!("place p{place}\n  = {tokens}"));
        }
        if self.shape.data {
            self.declare_variables(&mut lines);
        }
        let mut rules = Vec::new();
        for transition in 0..self.transitions {
            lines.push(self.declare_transition(transition, &mut rules));
        }
        // Each priority follows one order, so that there is no cycle.
        let descending = self.chance(50);
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2, 3]) {
            let (higher, lower) = self.ranked_pair(descending);
            let home = if self.chance(30) { &mut rules } else { &mut lines };
            home.push(format!("prefer t{higher} over t{lower}"));
        }
        for _ in 0..if self.shape.run_rules { 1 + self.below(3) } else { 0 } {
            let rule = self.run_rule(descending);
            if !lines.contains(&rule) && !rules.contains(&rule) {
                if self.chance(30) { &mut rules } else { &mut lines }.push(rule);
            }
        }
        self.has_strategy = !rules.is_empty();
        if self.has_strategy {
            lines.push(format!("strategy rules {{\n  {}\n  }}", rules.join("\n  ")));
        }
        lines
    }

    fn ranked_pair(&mut self, descending: bool) -> (usize, usize) {
        let first = self.below(self.transitions - 1);
        let second = first + 1 + self.below(self.transitions - 1 - first);
        if descending { (second, first) } else { (first, second) }
    }

    fn declare_transition(&mut self, index: usize, rules: &mut Vec<String>) -> String {
        let taken = self.pick(&[1, 1, 1, 1, 1, 1, 2, 2, 0]);
        let given = match self.below(10) {
            0 => taken.max(1) - 1,
            1..=3 if self.shape.grows => taken + 1,
            _ => taken,
        };
        let mut inputs: Vec<_> = (0..taken).map(|_| self.place()).collect();
        if let Some(first) = inputs.first_mut().filter(|_| index < self.places) {
            *first = format!("p{index}");
        }
        let outputs: Vec<_> = (0..given).map(|_| self.place()).collect();
        let side =
            |arcs: Vec<String>| if arcs.is_empty() { "none".into() } else { arcs.join(" + ") };
        let mut parts = vec![format!("transition t{index}: {} -> {}", side(inputs), side(outputs))];

        let (inhibit, run_while) = match (self.shape.pauses, self.shape.data) {
            (true, false) => (35, 15),
            (true, true) => (12, 5),
            (false, _) => (0, 0),
        };
        for (clause, percent) in
            [("read", 12), ("unless", 12), ("inhibit", inhibit), ("while", run_while)]
        {
            if self.chance(percent) {
                parts.push(format!("{clause} {}{}", self.pick(&["", "", "", "2*"]), self.place()));
            }
        }
        if self.chance(7) {
            parts.push(format!("reset {}", self.place()));
        }
        let interval = self.interval();
        parts.push(format!("in {interval}"));
        match self.below(25) {
            0 if interval.starts_with('[') => rules.push(format!("eager t{index}")),
            1 if interval.ends_with(']') => rules.push(format!("lazy t{index}")),
            2 | 3 if self.shape.pauses => {
                rules.push(format!("suspend t{index} when {} {} 1", self.place(), self.relation()));
            }
            _ => {}
        }
        if self.shape.data {
            self.add_data_clauses(index, &mut parts, rules);
        }
        parts.join("\n  ")
    }

    fn interval(&mut self) -> String {
        let low = self.duration();
        let (opening, closing) =
            (self.pick(&['[', '[', '[', '(']), self.pick(&[']', ']', ']', ')']));
        let params = self.params();
        match self.below(10) {
            _ if self.shape.punctual => format!("[{low}, {low}]"),
            0 | 1 => format!("[{low}, {low}]"),
            2 | 3 => format!("{opening}{low}, inf)"),
            4 | 5 if !params.is_empty() && self.shape.time_params > 0 => {
                format!("{opening}{}, {}{closing}", self.below(2), self.pick(&params))
            }
            _ => format!("{opening}{low}, {low} + {}{closing}", 1 + self.below(2)),
        }
    }

    fn params(&self) -> Vec<&'static str> {
        let times = ["a", "b"].into_iter().take(self.shape.time_params);
        times.chain(self.shape.int_param.then_some("x")).collect()
    }

    fn count(&mut self) -> String {
        let is_param = self.shape.int_param && self.chance(35);
        if is_param { "x" } else { self.pick(&["0", "0", "0", "1", "1", "2"]) }.to_owned()
    }

    fn place(&mut self) -> String {
        format!("p{}", self.below(self.places))
    }

    fn transition(&mut self) -> String {
        format!("t{}", self.below(self.transitions))
    }

    fn relation(&mut self) -> &'static str {
        self.pick(&["<", "<=", "==", "!=", ">=", ">"])
    }

    fn connective(&mut self) -> &'static str {
        self.pick(&["and", "and", "or", "implies"])
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn below(&mut self, count: usize) -> usize {
        self.dice.random_range(0..count)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }
}
