//! Options, answers, regions, traces, graphs and invariants.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pitpn_engine::structure::{Invariant, Invariants};
use pitpn_engine::{
    Answer, Cancel, ClassGraph, Comparison, Ending, Engine, Error, Expectation, GraphCounts,
    GraphEdge, Int, Linear, Method, Net, Objective, Obstacle, Optimum, Options, ParamId, PlaceId,
    Predicate, Progress, ProgressListener, Proof, Query, Rational, Region, Relation, Stats, Step,
    Tokens, Trace, TraceKind, TransitionId, Valuation, Verdict, check, count_graph, domain,
    draw_graph, try_domain,
};

traits! {
    [Clone + Debug] for Answer, Stats, ClassGraph, Progress, Region, Invariants;
    [Clone + Copy + Debug + PartialEq + Eq + Hash] for Verdict, Method, TraceKind, Ending;
    [Clone + Debug + PartialEq + Eq] for
        Expectation, Obstacle, Proof, Optimum, Error, GraphCounts, Trace, Step;
    [Clone + Copy + Debug + PartialEq + Eq] for GraphEdge;
    [Clone + Default] for Options;
    [Clone + Copy + Debug + Default + PartialEq + Eq + Hash] for Engine;
    [Clone + Debug + Default] for Cancel;
    [Clone + Debug + PartialEq + Eq + PartialOrd + Ord] for Invariant;
}

fields! {
    Answer {
        domain: Region, holds: Region, fails: Region, unknown: Region, obstacles: Vec<Obstacle>,
        proofs: Vec<Proof>, trace: Option<Trace>, optimum: Option<Optimum>, stats: Stats,
    }
    Optimum { value: Option<Rational>, attained: bool }
    Stats { method: Method, classes: u64, elapsed: Duration }
    GraphCounts {
        classes: u64, edges: u64, markings: u64, obstacle: Option<Obstacle>,
        growing_place: Option<PlaceId>,
    }
    ClassGraph {
        counts: GraphCounts, classes: Vec<(Vec<Tokens>, Vec<Comparison>)>, edges: Vec<GraphEdge>,
    }
    GraphEdge { from: usize, fire: TransitionId, to: usize }
    Options {
        timeout: Option<Duration>, max_classes: Option<u64>, max_memory: Option<u64>, jobs: usize,
        engine: Engine, first: bool, plain: bool, cancel: Cancel,
        on_progress: Option<ProgressListener>,
    }
    Progress { classes: u64, elapsed: Duration, holds: Region, fails: Region }
    Invariant { weights: Vec<(PlaceId, u64)>, relation: Relation, total: Linear }
    Trace {
        kind: TraceKind, valuation: Valuation, steps: Vec<Step>, end_time: Rational, ending: Ending,
    }
    Step { time: Rational, fire: TransitionId, marking: Vec<(PlaceId, Tokens)> }
}

variants! {
    Verdict { Holds, Fails, Depends, Unknown }
    Expectation { Met, Contradicted(Valuation), Undecided }
    Obstacle {
        Timeout(Duration), ClassLimit(u64), MemoryLimit(u64), Cancelled, FirstFound,
        TokenOverflow(PlaceId), GrowingPlace(PlaceId), UnboundedParameter(ParamId),
        NoneAtThisStep(Rational), Unsupported(String),
    }
    Proof {
        Invariant(Invariant), StateEquation, Trap(Vec<PlaceId>), Slice(Vec<PlaceId>),
        Threshold(Tokens), Loop(Vec<TransitionId>), Hulls,
    }
    Method { Matrices, Polyhedra, Smt, Sampled }
    Error { EmptyDomain, DomainTooLarge, FormulaTooLarge, Invalid(String), Internal(String) }
    Engine { Auto, Classes, Smt }
    TraceKind { Witness, Counterexample, Simulation }
    Ending { Finite, Rest, Loop(usize), ZenoLoop(usize), DriftingLoop(usize) }
}

functions! {
    Answer::verdict(this: &Answer) -> Verdict;
    Answer::compare_with(this: &Answer, expected: &Region) -> Expectation;
    check(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error>;
    count_graph(net: &Net, options: &Options) -> Result<GraphCounts, Error>;
    draw_graph(net: &Net, options: &Options) -> Result<ClassGraph, Error>;
    Cancel::cancel(this: &Cancel);
    Cancel::is_cancelled(this: &Cancel) -> bool;
    try_domain(net: &Net, query: Option<&Query>) -> Result<Region, Error>;
    domain(net: &Net, query: Option<&Query>) -> Region;
    Region::of(net: &Net, constraint: &Predicate) -> Region;
    Region::point(net: &Net, valuation: &Valuation) -> Region;
    Region::nothing(this: &Region) -> Region;
    Region::is_empty(this: &Region) -> bool;
    Region::contains(this: &Region, valuation: &Valuation) -> bool;
    Region::includes(this: &Region, other: &Region) -> bool;
    Region::union(this: &Region, other: &Region) -> Region;
    Region::intersection(this: &Region, other: &Region) -> Region;
    Region::difference(this: &Region, other: &Region) -> Region;
    Region::sample(this: &Region) -> Option<Valuation>;
    Region::only_valuation(this: &Region) -> Option<Valuation>;
    Region::optimum(this: &Region, objective: &Objective) -> Option<Optimum>;
    Region::forget(this: &Region, params: &[ParamId]) -> Region;
    Region::pieces(this: &Region) -> Vec<Vec<Comparison>>;
    Region::describe(this: &Region, domain: &Region) -> Vec<Vec<Comparison>>;
    Region::to_predicate(this: &Region) -> Predicate;
    Invariant::sum(this: &Invariant) -> Linear;
    Invariants::of(net: &Net) -> Invariants;
    Invariants::all(this: &'a Invariants) -> &'a [Invariant];
    Invariants::mentioning(
        this: &'a Invariants, place: PlaceId,
    ) -> impl Iterator<Item = &'a Invariant>;
    Invariants::bound(this: &Invariants, place: PlaceId) -> Option<Linear>;
    Trace::new(kind: TraceKind, valuation: Valuation) -> Trace;
    Step::new(time: Rational, fire: TransitionId, marking: &[Tokens]) -> Step;
    Ending::loop_from(this: Ending) -> Option<usize>;
}

traits! {
    [std::error::Error] for Error;
    [From<Arc<AtomicBool>>] for Cancel;
    [Clone + Debug + Display + Default + Ord + Hash + From<u32> + From<i64>] for Int, Rational;
    [From<Int>] for Rational;
}

type Listener = dyn Fn(&Progress) + Send + Sync;
const _: fn(Arc<Listener>) -> ProgressListener = |listener| listener;
