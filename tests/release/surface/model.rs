//! Nets and queries as plain data.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Add, AddAssign, Index, Mul, Neg, Sub};

use pitpn_engine::{
    Comparison, Direction, Endpoint, Interval, Linear, Net, Objective, Param, ParamId, ParamKind,
    Path, Place, PlaceId, Predicate, Priority, Property, Query, Rational, Relation, Strategy,
    Tokens, Transition, TransitionId, Valuation, Var, Weighted, Window,
};

traits! {
    [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash] for
        Var, ParamId, PlaceId, TransitionId, Weighted, Relation;
    [Clone + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash] for Linear;
    [Clone + Debug + Default + PartialEq + Eq + Hash] for
        Valuation, Net, Transition, Endpoint, Interval, Strategy;
    [Clone + Debug + PartialEq + Eq + Hash] for
        Param, Place, Priority, Predicate, Query, Property, Path, Window, Objective;
    [Clone + Copy + Debug + PartialEq + Eq + Hash] for ParamKind, Direction;
    [Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Hash] for Comparison;
}

fields! {
    Net {
        name: Option<String>, params: Vec<Param>, places: Vec<Place>, transitions: Vec<Transition>,
        assumptions: Vec<Predicate>, priorities: Vec<Priority>,
    }
    Param { name: String, kind: ParamKind, range: Interval }
    Place { name: String, initial: Linear }
    Transition {
        name: String, interval: Interval, inputs: Vec<Weighted>, outputs: Vec<Weighted>,
        reads: Vec<Weighted>, disabled_by: Vec<Weighted>, paused_by: Vec<Weighted>,
        runs_while: Vec<Weighted>, resets: Vec<PlaceId>,
    }
    Query {
        property: Property, restriction: Predicate, strategy: Strategy, sampled: Option<Rational>,
        objective: Option<Objective>,
    }
    Strategy {
        priorities: Vec<Priority>, eager: Vec<TransitionId>, lazy: Vec<TransitionId>,
        suspended: Vec<(TransitionId, Predicate)>,
    }
}

literals! {
    Weighted { place: PlaceId, weight: Tokens }
    Endpoint { value: Linear, open: bool }
    Interval { low: Endpoint, high: Option<Endpoint> }
    Priority { higher: Vec<TransitionId>, lower: Vec<TransitionId> }
    Comparison { expr: Linear, relation: Relation }
    Window { from: Linear, to: Option<Linear> }
    Objective { direction: Direction, expr: Linear }
}

variants! {
    Var { Param(ParamId), Place(PlaceId), Clock(TransitionId), Time }
    ParamKind { Time, Int }
    Relation { Less, LessOrEqual, Equal, NotEqual, GreaterOrEqual, Greater }
    Predicate {
        Constant(bool), Compare(Comparison), Bounded(Linear), Deadlock, Enabled(TransitionId),
        Active(TransitionId), Not(Box<Predicate>), And(Vec<Predicate>), Or(Vec<Predicate>),
    }
    Property {
        Exists(Path), Forall(Path),
        Responds { trigger: Predicate, response: Predicate, within: Linear },
    }
    Path {
        State(Predicate), Not(Box<Path>), And(Vec<Path>), Or(Vec<Path>), Next(Box<Path>),
        Always(Option<Window>, Box<Path>), Eventually(Option<Window>, Box<Path>),
        Until(Box<Path>, Option<Window>, Box<Path>),
    }
    Direction { Minimize, Maximize }
}

functions! {
    Linear::constant(value: impl Into<Rational>) -> Linear;
    Linear::var(var: Var) -> Linear;
    Linear::terms(this: &'a Linear) -> impl ExactSizeIterator<Item = (Var, &'a Rational)> + Clone;
    Linear::vars(this: &Linear) -> impl ExactSizeIterator<Item = Var> + Clone;
    Linear::offset(this: &'a Linear) -> &'a Rational;
    Linear::as_constant(this: &'a Linear) -> Option<&'a Rational>;
    Linear::evaluate(this: &Linear, value_of: impl FnMut(Var) -> Rational) -> Rational;
    Linear::substitute(this: &Linear, value_of: impl FnMut(Var) -> Option<Rational>) -> Linear;
    Valuation::new(values: Vec<Rational>) -> Valuation;
    Valuation::values(this: &'a Valuation) -> &'a [Rational];
    Valuation::value_of(this: &Valuation, var: Var) -> Option<Rational>;
    Param::new(name: impl Into<String>, kind: ParamKind) -> Param;
    Place::new(name: impl Into<String>, initial: Linear) -> Place;
    Transition::new(name: impl Into<String>) -> Transition;
    Transition::is_enabled(this: &Transition, marking: &[Tokens]) -> bool;
    Transition::is_paused(this: &Transition, marking: &[Tokens]) -> bool;
    Endpoint::closed(value: Linear) -> Endpoint;
    Endpoint::open(value: Linear) -> Endpoint;
    Interval::closed(low: Linear, high: Linear) -> Interval;
    Relation::accepts(this: Relation, order: Ordering) -> bool;
    Relation::flipped(this: Relation) -> Relation;
    Relation::negated(this: Relation) -> Relation;
    Predicate::compare(left: Linear, relation: Relation, right: Linear) -> Predicate;
    Predicate::negated(this: Predicate) -> Predicate;
    Predicate::for_each_atom(this: &'a Predicate, visit: &mut impl FnMut(&'a Predicate));
    Predicate::mentions_clocks(this: &Predicate) -> bool;
    Predicate::evaluate(this: &Predicate, truth_of: &mut impl FnMut(&Predicate) -> bool) -> bool;
    Query::new(property: Property) -> Query;
    Path::for_each_part(this: &'a Path, visit: &mut impl FnMut(&'a Path));
    Path::window(this: &'a Path) -> Option<&'a Window>;
}

traits! {
    [Add<Output = Linear> + Sub<Output = Linear> + Neg<Output = Linear> + AddAssign] for Linear;
    [Mul<&'static Rational, Output = Linear>] for Linear;
    [Index<ParamId, Output = Rational>] for Valuation;
}

const _: fn(u32) -> Tokens = |count| count;
const _: fn(usize) -> (ParamId, PlaceId, TransitionId) =
    |index| (ParamId(index), PlaceId(index), TransitionId(index));
