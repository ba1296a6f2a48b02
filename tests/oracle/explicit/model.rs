//! A net and a query under one valuation, in machine integers.

use pitpn_engine::{
    Endpoint, Linear, Net, Path, Predicate, Priority, Property, Query, Rational, Relation, Term,
    Transition, Valuation, Var, Weighted, Window,
};

use super::data::{Fault, Scope};
use super::tableau::{Formula, Operator};

/// Times are scaled until every constant is whole, and then each whole has this many parts.
pub(super) const WHOLE: i64 = 32;
/// A valuation that needs a finer scale makes the graphs too large.
const FINEST_SCALE: i64 = 6;

pub(super) struct Model<'a> {
    pub(super) transitions: &'a [Transition],
    /// The counts of the places, and then the values of the variables.
    pub(super) initial: Vec<i64>,
    /// For each transition, the least and the greatest value of its clock at which it may fire.
    pub(super) intervals: Vec<(i64, i64)>,
    /// `outranks[t][u]`: `t` is preferred over `u`, directly or not.
    pub(super) outranks: Vec<Vec<bool>>,
    /// `precedes[t][u]`: `t` is ordered before `u`, likewise.
    pub(super) precedes: Vec<Vec<bool>>,
    /// For each transition, its upper bound, open or not.
    pub(super) deadlines: Vec<i64>,
    pub(super) progress: bool,
    pub(super) fair: Vec<usize>,
    pub(super) nonzeno: bool,
    /// The transitions of which a state must know whether they fired last.
    pub(super) remembered: Vec<usize>,
    guards: Vec<Test>,
    pauses: Vec<Test>,
    /// The state predicates of the formula.
    pub(super) leaves: Vec<Test>,
    /// What the run that settles the query satisfies.
    pub(super) formula: Formula,
    /// The trigger and the response of a bounded `leadsto`.
    pub(super) watched: Option<(Test, Test)>,
    /// If latencies are sought instead of a breach, what the watch must show when one ends.
    pub(super) latency: Option<Test>,
    /// For each clock, the value from which all values are alike. The transitions' clocks are
    /// followed by `time`, by the watch that times a response, and by the tick that shows
    /// time to diverge.
    pub(super) ceilings: Vec<i64>,
    pub(super) compares_differences: bool,
    pub(super) compares_sums: bool,
    net: &'a Net,
    valuation: &'a Valuation,
    scale: i64,
    is_whole: bool,
}

/// What a predicate can see.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    pub(super) store: Vec<i64>,
    pub(super) clocks: Vec<i64>,
    /// As it was worked out after the last firing.
    pub(super) active: Vec<bool>,
    pub(super) last: Option<usize>,
    /// Whether a latency such as is sought has ended.
    pub(super) has_latency: bool,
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
    Fired(usize),
    Term(Term),
    Latency,
    Not(Box<Test>),
    All(Vec<Test>),
}

impl Test {
    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Whether a part of it can be known never to change again, if `time` is this clock.
    fn may_last(&self, time: usize) -> bool {
        match self {
            Self::Compare { places, clocks, .. } => {
                places.is_empty() && clocks.iter().all(|(clock, _)| *clock == time)
            }
            Self::Not(inner) => inner.may_last(time),
            Self::All(parts) => parts.is_empty() || parts.iter().any(|part| part.may_last(time)),
            _ => false,
        }
    }
}

impl<'a> Model<'a> {
    /// With `latency`, a bounded `leadsto` seeks a latency in that relation to its bound.
    pub(super) fn new(
        (net, query, valuation): (&'a Net, &Query, &'a Valuation),
        latency: Option<Relation>,
    ) -> Option<Self> {
        let scaled = |scale| {
            let mut model = Self::scaled(net, query, valuation, scale);
            model.add_goal(&query.property, latency);
            model
        };
        (1..=FINEST_SCALE).map(scaled).find(|model| model.is_whole)
    }

    pub(super) fn time(&self) -> usize {
        self.transitions.len()
    }

    pub(super) fn watch(&self) -> usize {
        self.transitions.len() + 1
    }

    pub(super) fn tick(&self) -> usize {
        self.transitions.len() + 2
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        Scope::new(self.net, self.valuation)
    }

    pub(super) fn is_enabled(&self, transition: usize, at: &Moment) -> Result<bool, Fault> {
        let t = &self.transitions[transition];
        Ok(t.inputs.iter().chain(&t.reads).all(|arc| covers(&at.store, arc))
            && t.disabled_by.iter().all(|arc| !covers(&at.store, arc))
            && self.passes(&self.guards[transition], at)?)
    }

    pub(super) fn is_active(&self, transition: usize, at: &Moment) -> Result<bool, Fault> {
        let t = &self.transitions[transition];
        Ok(self.is_enabled(transition, at)?
            && !self.passes(&self.pauses[transition], at)?
            && t.runs_while.iter().all(|arc| covers(&at.store, arc))
            && t.paused_by.iter().all(|arc| !covers(&at.store, arc)))
    }

    pub(super) fn passes(&self, test: &Test, at: &Moment) -> Result<bool, Fault> {
        Ok(match test {
            Test::Compare { places, clocks, offset, relation } => {
                let sum = |terms: &[(usize, i64)], values: &[i64]| -> i64 {
                    terms.iter().map(|&(index, factor)| factor * values[index]).sum()
                };
                relation
                    .accepts((sum(places, &at.store) + sum(clocks, &at.clocks) + offset).cmp(&0))
            }
            Test::Enabled(t) => self.is_enabled(*t, at)?,
            Test::Active(t) => at.active[*t],
            Test::Fired(t) => at.last == Some(*t),
            Test::Term(term) => self.scope().is_true(term, &at.store)?,
            Test::Latency => at.has_latency,
            Test::Not(inner) => !self.passes(inner, at)?,
            Test::All(parts) => {
                let mut truths = parts.iter().map(|part| self.passes(part, at));
                truths.find(|truth| *truth != Ok(true)).unwrap_or(Ok(true))?
            }
        })
    }

    /// Whether a finite run might settle the formula, whatever follows it.
    pub(super) fn may_be_settled(&self) -> bool {
        self.formula.may_be_settled(&|leaf| self.leaves[leaf].may_last(self.time()))
    }

    fn scaled(net: &'a Net, query: &Query, valuation: &'a Valuation, scale: i64) -> Self {
        let (count, rules) = (net.transitions.len(), [&net.rules, &query.strategy.rules]);
        let fair: Vec<_> = rules.iter().flat_map(|it| &it.fair).map(|t| t.0).collect();
        let mut model = Self {
            transitions: &net.transitions,
            initial: Vec::new(),
            intervals: Vec::new(),
            outranks: closure(count, net.priorities.iter().chain(&query.strategy.priorities)),
            precedes: closure(count, rules.iter().flat_map(|it| &it.orders)),
            deadlines: Vec::new(),
            progress: rules.iter().any(|it| it.progress),
            nonzeno: rules.iter().any(|it| it.nonzeno),
            remembered: fair.clone(),
            fair,
            guards: Vec::new(),
            pauses: Vec::new(),
            leaves: Vec::new(),
            formula: Formula::default(),
            watched: None,
            latency: None,
            ceilings: vec![0; count + 3],
            compares_differences: false,
            compares_sums: false,
            net,
            valuation,
            scale,
            is_whole: true,
        };
        let initial = net.places.iter().map(|place| &place.initial);
        let initial = initial.chain(net.variables.iter().map(|variable| &variable.initial));
        model.initial = initial.map(|value| whole(&model.number(value))).collect();
        (0..count).for_each(|transition| model.add_interval(transition, query));
        for (index, transition) in net.transitions.iter().enumerate() {
            let suspended = query.strategy.suspended.iter().filter(|(t, _)| t.0 == index);
            let pauses = transition.pauses.iter().chain(suspended.map(|(_, when)| when));
            let guard = model.test(&Predicate::And(transition.guards.clone()));
            let pause = model.test(&Predicate::Or(pauses.cloned().collect()));
            model.guards.push(guard);
            model.pauses.push(pause);
        }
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
        self.deadlines.push(high.saturating_add(i64::from(high % WHOLE != 0)));
    }

    fn add_goal(&mut self, property: &Property, latency: Option<Relation>) {
        match property {
            Property::Exists(path) => self.path(path),
            Property::Forall(path) => self.path(&Path::Not(Box::new(path.clone()))),
            Property::Responds { trigger, response, within } => {
                self.watched = Some((self.test(trigger), self.test(response)));
                let limit = -self.number(within);
                let relation = latency.unwrap_or(Relation::Greater);
                let mut overdue = self.compare_clocks(vec![(self.watch(), 1)], &limit, relation);
                self.latency = latency.map(|_| std::mem::replace(&mut overdue, Test::Latency));
                let overdue = self.leaf(overdue);
                self.eventually(&None, overdue)
            }
            other => panic!("unknown property {other:?}"),
        };
        if self.formula.is_positive() {
            (self.nonzeno, self.fair) = (false, Vec::new());
        }
        let tick = self.tick();
        self.ceilings[tick] = if self.nonzeno { WHOLE } else { 0 };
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
                let places = (0..self.net.places.len()).map(|place| vec![(place, 1)]);
                let at_most =
                    |places| Test::Compare { places, clocks: Vec::new(), offset, relation };
                Test::All(places.map(at_most).collect())
            }
            Predicate::Deadlock => {
                Test::All((0..self.transitions.len()).map(|t| Test::Active(t).not()).collect())
            }
            Predicate::Enabled(t) => Test::Enabled(t.0),
            Predicate::Active(t) => Test::Active(t.0),
            Predicate::Fired(t) => {
                self.remembered.push(t.0);
                Test::Fired(t.0)
            }
            Predicate::Condition(term) => Test::Term(term.clone()),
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
        let numbers = expr.terms().map(|(_, factor)| factor).chain([&offset]);
        let denominator = numbers.fold(Rational::ONE, |all, it| all * it.denominator());
        let (mut places, mut clocks) = (Vec::new(), Vec::new());
        for (var, factor) in expr.terms() {
            match var {
                Var::Place(place) => places.push((place.0, whole(&(factor * &denominator)))),
                Var::Variable(variable) => {
                    let slot = self.net.places.len() + variable.0;
                    places.push((slot, whole(&(factor * &denominator))));
                }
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

fn closure<'a>(count: usize, rules: impl Iterator<Item = &'a Priority>) -> Vec<Vec<bool>> {
    let mut outranks = vec![vec![false; count]; count];
    for rule in rules {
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
