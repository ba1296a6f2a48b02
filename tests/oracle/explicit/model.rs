//! A net and a query under one valuation, in machine integers.

use pitpn_engine::{
    Endpoint, Linear, Net, Path, Predicate, Property, Query, Rational, Relation, Transition,
    Valuation, Var, Weighted, Window,
};

use super::tableau::{Formula, Operator};

/// Times are scaled until every constant is whole, and then each whole has this many parts.
pub(super) const WHOLE: i64 = 32;
/// A valuation that needs a finer scale makes the graphs too large.
const FINEST_SCALE: i64 = 6;

pub(super) struct Model<'a> {
    pub(super) transitions: &'a [Transition],
    pub(super) initial: Vec<i64>,
    /// For each transition, the least and the greatest value of its clock at which it may fire.
    pub(super) intervals: Vec<(i64, i64)>,
    /// `outranks[t][u]`: `t` is preferred over `u`, directly or not.
    pub(super) outranks: Vec<Vec<bool>>,
    suspended: Vec<(usize, Test)>,
    /// The state predicates of the formula.
    pub(super) leaves: Vec<Test>,
    /// What the run that settles the query satisfies.
    pub(super) formula: Formula,
    /// The trigger and the response of a bounded `leadsto`.
    pub(super) watched: Option<(Test, Test)>,
    /// For each clock, the value from which all values are alike. The transitions' clocks are
    /// followed by `time` and by the watch that times a response.
    pub(super) ceilings: Vec<i64>,
    pub(super) compares_differences: bool,
    pub(super) compares_sums: bool,
    valuation: &'a Valuation,
    scale: i64,
    is_whole: bool,
}

/// A state predicate.
pub(super) enum Test {
    Compare {
        places: Vec<(usize, i64)>,
        clocks: Vec<(usize, i64)>,
        offset: i64,
        relation: Relation,
    },
    Enabled(usize),
    Active(usize),
    Not(Box<Test>),
    All(Vec<Test>),
}

impl Test {
    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl<'a> Model<'a> {
    pub(super) fn new(net: &'a Net, query: &Query, valuation: &'a Valuation) -> Option<Self> {
        let mut scaled = (1..=FINEST_SCALE).map(|scale| Self::scaled(net, query, valuation, scale));
        scaled.find(|model| model.is_whole)
    }

    pub(super) fn time(&self) -> usize {
        self.transitions.len()
    }

    pub(super) fn watch(&self) -> usize {
        self.transitions.len() + 1
    }

    pub(super) fn is_enabled(&self, transition: usize, marking: &[i64]) -> bool {
        let t = &self.transitions[transition];
        t.inputs.iter().chain(&t.reads).all(|arc| covers(marking, arc))
            && t.disabled_by.iter().all(|arc| !covers(marking, arc))
    }

    pub(super) fn is_active(&self, transition: usize, marking: &[i64]) -> bool {
        let t = &self.transitions[transition];
        self.is_enabled(transition, marking)
            && t.runs_while.iter().all(|arc| covers(marking, arc))
            && t.paused_by.iter().all(|arc| !covers(marking, arc))
            && !self
                .suspended
                .iter()
                .any(|(u, when)| *u == transition && self.passes(when, marking, &[]))
    }

    pub(super) fn passes(&self, test: &Test, marking: &[i64], values: &[i64]) -> bool {
        match test {
            Test::Compare { places, clocks, offset, relation } => {
                let sum = |terms: &[(usize, i64)], values: &[i64]| -> i64 {
                    terms.iter().map(|&(index, factor)| factor * values[index]).sum()
                };
                relation.accepts((sum(places, marking) + sum(clocks, values) + offset).cmp(&0))
            }
            Test::Enabled(t) => self.is_enabled(*t, marking),
            Test::Active(t) => self.is_active(*t, marking),
            Test::Not(inner) => !self.passes(inner, marking, values),
            Test::All(parts) => parts.iter().all(|part| self.passes(part, marking, values)),
        }
    }

    fn scaled(net: &'a Net, query: &Query, valuation: &'a Valuation, scale: i64) -> Self {
        let mut model = Self {
            transitions: &net.transitions,
            initial: Vec::new(),
            intervals: Vec::new(),
            outranks: outranks(net, query),
            suspended: Vec::new(),
            leaves: Vec::new(),
            formula: Formula::default(),
            watched: None,
            ceilings: vec![0; net.transitions.len() + 2],
            compares_differences: false,
            compares_sums: false,
            valuation,
            scale,
            is_whole: true,
        };
        model.initial =
            net.places.iter().map(|place| whole(&model.number(&place.initial))).collect();
        (0..net.transitions.len()).for_each(|transition| model.add_interval(transition, query));
        for (transition, when) in &query.strategy.suspended {
            let test = model.test(when);
            model.suspended.push((transition.0, test));
        }
        model.add_goal(&query.property);
        model
    }

    fn add_interval(&mut self, transition: usize, query: &Query) {
        let interval = &self.transitions[transition].interval;
        let mut end = |end: &Endpoint, inwards: i64| {
            self.duration(&self.number(&end.value)) + if end.open { inwards } else { 0 }
        };
        let mut low = end(&interval.low, 1);
        let mut high = interval.high.as_ref().map_or(i64::MAX, |high| end(high, -1));
        if query.strategy.eager.iter().any(|t| t.0 == transition) {
            high = low;
        }
        if query.strategy.lazy.iter().any(|t| t.0 == transition) {
            low = high;
        }
        self.ceilings[transition] = if high == i64::MAX { low } else { i64::MAX };
        self.intervals.push((low, high));
    }

    fn add_goal(&mut self, property: &Property) {
        match property {
            Property::Exists(path) => self.path(path),
            Property::Forall(path) => self.path(&Path::Not(Box::new(path.clone()))),
            Property::Responds { trigger, response, within } => {
                self.watched = Some((self.test(trigger), self.test(response)));
                let limit = -self.number(within);
                let overdue =
                    self.compare_clocks(vec![(self.watch(), 1)], &limit, Relation::Greater);
                let overdue = self.leaf(overdue);
                self.eventually(&None, overdue)
            }
            other => panic!("unknown property {other:?}"),
        };
    }

    fn path(&mut self, path: &Path) -> usize {
        let operator = match path {
            Path::State(predicate) => {
                let test = self.test(predicate);
                return self.leaf(test);
            }
            Path::Not(inner) => Operator::Not(self.path(inner)),
            Path::And(parts) => Operator::All(parts.iter().map(|part| self.path(part)).collect()),
            Path::Or(parts) => Operator::Any(parts.iter().map(|part| self.path(part)).collect()),
            Path::Next(inner) => Operator::Next(self.path(inner)),
            Path::Eventually(window, inner) => {
                let goal = self.path(inner);
                return self.eventually(window, goal);
            }
            Path::Always(window, inner) => {
                let breach = self.path(&Path::Not(inner.clone()));
                Operator::Not(self.eventually(window, breach))
            }
            Path::Until(hold, window, goal) => {
                let (hold, goal) = (self.path(hold), self.path(goal));
                Operator::Until(hold, self.within(window, goal))
            }
            other => panic!("unknown operator {other:?}"),
        };
        self.formula.add(operator)
    }

    fn eventually(&mut self, window: &Option<Window>, goal: usize) -> usize {
        let (hold, goal) = (self.formula.add(Operator::All(Vec::new())), self.within(window, goal));
        self.formula.add(Operator::Until(hold, goal))
    }

    fn within(&mut self, window: &Option<Window>, goal: usize) -> usize {
        let Some(Window { from, to }) = window else { return goal };
        let ends = to.iter().map(|to| (to, Relation::LessOrEqual));
        let mut parts = vec![goal];
        for (end, relation) in ends.chain([(from, Relation::GreaterOrEqual)]) {
            let test = self.compare_clocks(vec![(self.time(), 1)], &-self.number(end), relation);
            parts.push(self.leaf(test));
        }
        self.formula.add(Operator::All(parts))
    }

    fn leaf(&mut self, test: Test) -> usize {
        self.leaves.push(test);
        self.formula.add(Operator::Leaf(self.leaves.len() - 1))
    }

    fn test(&mut self, predicate: &Predicate) -> Test {
        match predicate {
            Predicate::Constant(true) => Test::All(Vec::new()),
            Predicate::Constant(false) => Test::All(Vec::new()).not(),
            Predicate::Compare(comparison) => self.compare(&comparison.expr, comparison.relation),
            Predicate::Bounded(bound) => {
                let (offset, relation) = (-whole(&self.number(bound)), Relation::LessOrEqual);
                let places = (0..self.initial.len()).map(|place| vec![(place, 1)]);
                let at_most =
                    |places| Test::Compare { places, clocks: Vec::new(), offset, relation };
                Test::All(places.map(at_most).collect())
            }
            Predicate::Deadlock => {
                Test::All((0..self.transitions.len()).map(|t| Test::Active(t).not()).collect())
            }
            Predicate::Enabled(t) => Test::Enabled(t.0),
            Predicate::Active(t) => Test::Active(t.0),
            Predicate::Not(inner) => self.test(inner).not(),
            Predicate::And(parts) => Test::All(parts.iter().map(|part| self.test(part)).collect()),
            Predicate::Or(parts) => {
                Test::All(parts.iter().map(|part| self.test(part).not()).collect()).not()
            }
            other => panic!("unknown predicate {other:?}"),
        }
    }

    fn compare(&mut self, expr: &Linear, relation: Relation) -> Test {
        let offset = self.number(expr);
        let denominator = Rational::from(offset.denominator().clone());
        let (mut places, mut clocks) = (Vec::new(), Vec::new());
        for (var, factor) in expr.terms() {
            match var {
                Var::Place(place) => places.push((place.0, whole(&(factor * &denominator)))),
                Var::Clock(transition) => clocks.push((transition.0, whole(factor))),
                Var::Time => clocks.push((self.time(), whole(factor))),
                _ => {}
            }
        }
        if clocks.is_empty() {
            Test::Compare { places, clocks, offset: whole(&(offset * denominator)), relation }
        } else {
            self.compare_clocks(clocks, &offset, relation)
        }
    }

    fn compare_clocks(
        &mut self,
        clocks: Vec<(usize, i64)>,
        offset: &Rational,
        relation: Relation,
    ) -> Test {
        match clocks[..] {
            [(clock, factor)] => {
                let turning_point = self.duration(&(-offset / Rational::from(factor)));
                self.ceilings[clock] = self.ceilings[clock].max(turning_point + 1);
            }
            [(_, 1), (_, -1)] | [(_, -1), (_, 1)] => self.compares_differences = true,
            _ => self.compares_sums = true,
        }
        if clocks.len() > 1 {
            clocks.iter().for_each(|&(clock, _)| self.ceilings[clock] = i64::MAX);
        }
        Test::Compare { places: Vec::new(), clocks, offset: self.duration(offset), relation }
    }

    /// The part of the expression that parameters and constants make up.
    fn number(&self, expr: &Linear) -> Rational {
        expr.evaluate(|var| self.valuation.value_of(var).unwrap_or_default())
    }

    fn duration(&mut self, time: &Rational) -> i64 {
        let scaled = time * Rational::from(self.scale);
        self.is_whole &= scaled.is_int();
        whole(&scaled.floor().into()) * WHOLE
    }
}

fn whole(number: &Rational) -> i64 {
    assert!(number.is_int(), "{number} is not whole");
    i64::try_from(number.numerator()).expect("random nets have small numbers")
}

fn covers(marking: &[i64], arc: &Weighted) -> bool {
    marking[arc.place.0] >= i64::from(arc.weight)
}

fn outranks(net: &Net, query: &Query) -> Vec<Vec<bool>> {
    let count = net.transitions.len();
    let mut outranks = vec![vec![false; count]; count];
    for rule in net.priorities.iter().chain(&query.strategy.priorities) {
        for higher in &rule.higher {
            rule.lower.iter().for_each(|lower| outranks[higher.0][lower.0] = true);
        }
    }
    for middle in 0..count {
        let below = outranks[middle].clone();
        for row in outranks.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&below).for_each(|(cell, below)| *cell |= below);
        }
    }
    outranks
}
