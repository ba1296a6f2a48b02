//! Variables, the conditions and statements on them, and the rules on runs.

use super::{Generator, Timing};

const DECLARATIONS: [&str; 6] = [
    "enum Mood { calm, busy, tired }",
    "const table = [1, 0, 2]",
    "var w: int in [-1, 1]",
    "var f: bool",
    "var m: Mood",
    "var s[0..1]: int in [0, 2]",
];

impl Generator {
    pub(super) fn declare_variables(&mut self, lines: &mut Vec<String>) {
        lines.extend(DECLARATIONS.map(String::from));
        lines.push(format!("var v: int in [0, 2]\n  = {}", self.count()));
    }

    /// Adds to the clauses of a transition, and to the rules of the strategy.
    pub(super) fn add_data_clauses(
        &mut self,
        index: usize,
        parts: &mut Vec<String>,
        rules: &mut Vec<String>,
    ) {
        if self.chance(30) {
            parts.push(format!("when {}", self.condition()));
        }
        if self.shape.pauses && self.chance(40) {
            let condition = if self.chance(55) { self.race() } else { self.condition() };
            match self.below(5) {
                0 => rules.push(format!("suspend t{index} when {condition}")),
                1 | 2 => parts.push(format!("while ({condition})")),
                _ => parts.push(format!("inhibit ({condition})")),
            }
        }
        if self.chance(65) {
            let block: Vec<_> = (0..=self.below(2)).map(|_| self.statement()).collect();
            parts.push(format!("do {{ {} }}", block.join("; ")));
        }
    }

    /// An `order` in the direction of the priorities, or a rule on infinite runs.
    pub(super) fn run_rule(&mut self, descending: bool) -> String {
        match self.below(10) {
            0 => "progress".to_owned(),
            1 => format!("fair {}", self.transition()),
            2 => "fair any".to_owned(),
            3 | 4 => "nonzeno".to_owned(),
            _ => {
                let (first, second) = self.ranked_pair(descending);
                format!("order t{first} before t{second}")
            }
        }
    }

    /// `sup` or `inf` of anything.
    pub(crate) fn measure(&mut self) -> String {
        let (bound, place, when) = (self.pick(&["sup", "inf"]), self.place(), self.predicate());
        let (clock, other) = (self.transition(), self.transition());
        let quantity = match self.below(14) {
            0 => place,
            1 => format!("2*{place} - v + w"),
            2 => format!("v * (w + {place})"),
            3 => format!("({place} + s[1]) / 2"),
            4 | 5 => format!("clock({clock})"),
            6 => "time".to_owned(),
            7 => format!("clock({clock}) - clock({other})"),
            8 => format!("{} - clock({clock})", self.duration()),
            9 | 10 => return format!("{bound}(delay(fired({clock}), fired({other})))"),
            _ => return format!("{bound}(delay({when}, {}))", self.predicate()),
        };
        match self.below(3) {
            0 => format!("{bound}({quantity})"),
            _ => format!("{bound}({quantity} when {when})"),
        }
    }

    pub(super) fn data_atom(&mut self) -> String {
        if self.chance(30) { format!("fired({})", self.transition()) } else { self.comparison() }
    }

    /// A predicate that may meet a fault before it looks at anything else.
    pub(super) fn risky_predicate(&mut self) -> Option<String> {
        (self.shape.faults && self.timing == Timing::Untimed && self.chance(8))
            .then(|| format!("({} {} {})", self.risky_comparison(), self.connective(), self.atom()))
    }

    fn race(&mut self) -> String {
        let first = self.below(self.transitions);
        let second = (first + 1 + self.below(self.transitions - 1)) % self.transitions;
        let (relation, gap) = (self.relation(), self.duration());
        let race = format!("clock(t{first}) - clock(t{second}) {relation} {gap}");
        match self.below(4) {
            0 => format!("enabled(t{second}) and {race}"),
            1 => format!("{race} or {}", self.comparison()),
            _ => race,
        }
    }

    fn condition(&mut self) -> String {
        let first = if self.shape.faults && self.chance(15) {
            self.risky_comparison()
        } else {
            self.comparison()
        };
        if self.chance(30) {
            return format!("{} {} {first}", self.comparison(), self.connective());
        }
        first
    }

    fn comparison(&mut self) -> String {
        let (relation, count, place) = (self.relation(), self.count(), self.place());
        match self.below(12) {
            0..=2 => format!("v {relation} {count}"),
            3 => format!("w {relation} v - 1"),
            4 => self.pick(&["f", "(not f)"]).to_owned(),
            5 => format!("m {} {}", self.pick(&["==", "!="]), self.pick(&["calm", "busy"])),
            6 => format!("v * (w + {place}) {relation} {count}"),
            7 => format!("(v + {place} + w) % 2 == {}", self.below(2)),
            8 => format!("s[v % 2] {relation} {count}"),
            9 => format!("(v == 2 or s[v] {relation} {count})"),
            10 => format!("(if f then v else {place}) {relation} 1"),
            _ => format!("{place} + v {relation} {count} + 1"),
        }
    }

    fn risky_comparison(&mut self) -> String {
        match self.below(3) {
            0 => "s[v] == 0".to_owned(),
            1 => "2 % (v - 1) == 0".to_owned(),
            _ => format!("table[{} + 1] > 0", self.place()),
        }
    }

    fn statement(&mut self) -> String {
        let (place, other, count) = (self.place(), self.place(), self.count());
        if self.shape.faults && self.chance(35) {
            return match self.below(7) {
                0 | 1 => "v += 1".to_owned(),
                2 => "w -= 1".to_owned(),
                3 => format!("{place} -= 1"),
                4 => format!("s[v] = {count}"),
                5 => format!("if v {} {count} {{ v -= 1 }}", self.relation()),
                _ => "w = floor(1 / (v - 1))".to_owned(),
            };
        }
        match self.below(17) {
            0 | 1 => "v = (v + 1) % 3".to_owned(),
            2 => format!("v = {count}"),
            3 => "if v < 2 { v += 1 } else { v = 0 }".to_owned(),
            4 => "w = max(-1, w - 1)".to_owned(),
            5 => "w = if w == 1 then -1 else w + 1".to_owned(),
            6 => "f = not f".to_owned(),
            7 => format!("f = {}", self.comparison()),
            8 => format!("m = {}", self.pick(&["calm", "busy", "tired"])),
            9 => "s[v % 2] = table[v + 1]".to_owned(),
            10 => "if true { let k = v; v = s[0]; s[0] = k }".to_owned(),
            11 => "for i in 0..1 { s[i] = (s[i] + i + abs(w)) % 3 }".to_owned(),
            12 => format!("v = min({place}, 2)"),
            13 => format!("{place} = {}", self.pick(&["v", "0", "1", "ceil(v / 2)"])),
            14 if self.shape.grows => format!("{place} += v"),
            14 | 15 => format!("if {place} > 0 {{ {place} -= 1; {other} += 1 }}"),
            _ => format!("if {} {{ {} }}", self.condition(), self.statement()),
        }
    }
}
