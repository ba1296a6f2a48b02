//! `confirm` on runs of one net: `tick` repeats every 1 to 2, and `stop` may end that from 3 on.

use pitpn_polyhedra::Rational;

use crate::concrete::System;
use crate::model::{
    Ending, Endpoint, Interval, Linear, Net, Path, Place, PlaceId, Predicate, Property, Query,
    Relation, Step, Strategy, Trace, TraceKind, Transition, TransitionId, Valuation, Var, Weighted,
    Window,
};

fn confirm(net: &Net, query: &Query, trace: &Trace) -> Result<(), String> {
    super::confirm(net, query, crate::model::Latency::Longer, trace)
}

const TICK: TransitionId = TransitionId(0);
const STOP: TransitionId = TransitionId(1);

fn net() -> Net {
    let arc = |place| vec![Weighted { place: PlaceId(place), weight: 1 }];
    let mut tick = Transition::new("tick");
    (tick.reads, tick.interval) =
        (arc(0), Interval::closed(Linear::constant(1), Linear::constant(2)));
    let mut stop = Transition::new("stop");
    (stop.inputs, stop.outputs) = (arc(0), arc(1));
    stop.interval.low = Endpoint::closed(Linear::constant(3));
    let places = vec![Place::new("on", Linear::constant(1)), Place::new("off", Linear::default())];
    Net { places, transitions: vec![tick, stop], ..Net::default() }
}

/// Ticks at these times, and then stops if `stop` is given.
fn run(ticks: &[u32], stop: Option<u32>, end_time: &str, ending: Ending) -> Trace {
    let system = System::new(&net(), &Strategy::default(), &Valuation::default()).unwrap();
    let mut state = system.initial();
    let mut trace = Trace::new(TraceKind::Witness, Valuation::default());
    for (time, fired) in ticks.iter().map(|&time| (time, TICK)).chain(stop.map(|time| (time, STOP)))
    {
        state.time = time.into();
        system.fire(&mut state, fired).unwrap();
        trace.steps.push(Step::new(time.into(), fired, state.marking()));
    }
    Trace { end_time: end_time.parse().unwrap(), ending, ..trace }
}

fn until_time(end_time: &str) -> Trace {
    run(&[2, 4], None, end_time, Ending::Finite)
}

fn compare(var: Var, relation: Relation, number: &str) -> Predicate {
    let number: Rational = number.parse().unwrap();
    Predicate::compare(Linear::var(var), relation, Linear::constant(number))
}

fn is_off() -> Predicate {
    compare(Var::Place(PlaceId(1)), Relation::Greater, "0")
}

fn off() -> Path {
    Path::State(is_off())
}

fn on() -> Path {
    Path::State(is_off().negated())
}

fn time(relation: Relation, number: &str) -> Path {
    Path::State(compare(Var::Time, relation, number))
}

fn eventually(path: Path) -> Path {
    Path::Eventually(None, Box::new(path))
}

fn always(path: Path) -> Path {
    Path::Always(None, Box::new(path))
}

fn shows(trace: &Trace, path: Path) -> bool {
    confirm(&net(), &Query::new(Property::Exists(path)), trace).is_ok()
}

#[test]
fn a_finite_trace_must_reach_its_goal() {
    assert!(shows(&run(&[2], Some(3), "3", Ending::Finite), eventually(off())));
    assert!(!shows(&until_time("4"), eventually(off())));
    assert!(!shows(&until_time("4"), always(on())));
    assert!(shows(&until_time("5"), eventually(time(Relation::Equal, "9/2"))));
    assert!(!shows(&until_time("5"), eventually(time(Relation::Greater, "5"))));
}

#[test]
fn a_window_is_settled_once_time_has_passed_it() {
    let window = Window { from: Linear::default(), to: Some(Linear::constant(5)) };
    let stays_on = Path::Always(Some(window), Box::new(on()));
    assert!(shows(&until_time("11/2"), stays_on.clone()));
    assert!(!shows(&until_time("5"), stays_on.clone()));
    assert!(!shows(&until_time("9/2"), stays_on));
}

#[test]
fn a_tautology_needs_no_run() {
    assert!(shows(&until_time("4"), Path::Or(vec![eventually(off()), always(on())])));
}

#[test]
fn an_open_stretch_has_no_first_state() {
    let until =
        |hold, goal| Path::Until(Box::new(time(hold, "1")), None, Box::new(time(goal, "1")));
    assert!(shows(&until_time("4"), until(Relation::Less, Relation::GreaterOrEqual)));
    assert!(!shows(&until_time("4"), until(Relation::LessOrEqual, Relation::Greater)));
}

#[test]
fn a_rest_repeats_its_marking_and_lets_time_pass() {
    let rest = run(&[2], Some(3), "3", Ending::Rest);
    let next = |path| Path::Next(Box::new(path));
    assert!(shows(&rest, next(next(next(off())))));
    assert!(!shows(&rest, next(off())));
    assert!(shows(&rest, eventually(always(off()))));
    assert!(!shows(&rest, always(time(Relation::Less, "1000000"))));
}

#[test]
fn a_loop_is_followed_until_its_clock_conditions_settle() {
    let ticking = run(&[2], None, "2", Ending::Loop(0));
    let clock = |t, relation, number| Path::State(compare(Var::Clock(t), relation, number));
    assert!(shows(&ticking, always(eventually(clock(TICK, Relation::Equal, "1/3")))));
    assert!(!shows(&ticking, eventually(always(clock(TICK, Relation::Less, "2")))));
    assert!(shows(&ticking, eventually(always(clock(STOP, Relation::Greater, "100")))));
    assert!(!shows(&ticking, always(clock(STOP, Relation::NotEqual, "101"))));
    assert!(shows(&ticking, eventually(time(Relation::Greater, "1000000000000"))));
}

#[test]
fn a_drifting_loop_is_judged_by_its_markings() {
    let drifting = run(&[2], None, "2", Ending::DriftingLoop(0));
    let is_early = Path::State(compare(Var::Clock(TICK), Relation::Less, "5"));
    assert!(shows(&drifting, always(Path::And(vec![on(), is_early.clone()]))));
    assert!(!shows(&drifting, eventually(Path::And(vec![off(), is_early]))));
}

#[test]
fn a_response_is_overdue_only_past_its_bound() {
    let is_overdue = |trigger: Predicate, end_time| {
        let property =
            Property::Responds { trigger, response: is_off(), within: Linear::constant(4) };
        let trace = Trace { kind: TraceKind::Counterexample, ..until_time(end_time) };
        confirm(&net(), &Query::new(property), &trace).is_ok()
    };
    for relation in [Relation::Equal, Relation::Greater] {
        assert!(!is_overdue(compare(Var::Time, relation, "1"), "5"));
        assert!(is_overdue(compare(Var::Time, relation, "1"), "51/10"));
    }
}

#[test]
fn a_trace_must_fit_its_query() {
    let trace = until_time("4");
    let mut query = Query::new(Property::Forall(off()));
    assert!(confirm(&net(), &query, &trace).unwrap_err().contains("kind of trace"));
    query.restriction = Predicate::Constant(false);
    assert!(confirm(&net(), &query, &trace).unwrap_err().contains("domain"));
}
