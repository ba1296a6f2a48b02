//! A program that uses each crate, and what it got from the release.

use std::time::Duration;

use pitpn_draw::{NetView, Parts, Picture, Plot, PlotView, TraceView};
use pitpn_engine::concrete::{self, Bound, Fault, Simulation, Span, System};
use pitpn_engine::structure::Invariants;
use pitpn_engine::{
    Direction, Ending, Engine, Error, Expectation, Interval, Linear, Net, Objective, Obstacle,
    Options, Param, ParamId, ParamKind, Path, Place, PlaceId, Predicate, Property, Query, Rational,
    Region, Relation, Step, Strategy, Trace, TraceKind, Transition, TransitionId, Valuation, Var,
    Verdict, Weighted, check,
};
use pitpn_formats::{Format, Target};
use pitpn_lang::report::{self, SavedTrace};
use pitpn_lang::{
    ClauseKind, CompileOptions, Diagnostic, Encoding, LineIndex, Node, Position, SymbolKind,
    compile, limits,
};
use serde_json::json;

use crate::{PRODUCER, assert_has, compiled, read, region, same};

const RACE: &str = "param a: time
place start = 1, won, lost
transition win: start -> won in [a, a]
transition lose: start -> lost in [2, 3]
query q: EF won > 0 where a <= 9 expect a <= 3
";
const A: ParamId = ParamId(0);
const WIN: TransitionId = TransitionId(0);
const LOSE: TransitionId = TransitionId(1);

/// The net of `RACE` and its query without the `where`, built by hand.
fn race() -> (Net, Query) {
    let mut net = Net::default();
    net.params.push(Param::new("a", ParamKind::Time));
    for (name, tokens) in [("start", 1), ("won", 0), ("lost", 0)] {
        net.places.push(Place::new(name, Linear::constant(tokens)));
    }
    let a = Linear::var(Var::Param(A));
    let late = Interval::closed(Linear::constant(2), Linear::constant(3));
    for (name, to, interval) in [("win", 1, Interval::closed(a.clone(), a)), ("lose", 2, late)] {
        let mut transition = Transition::new(name);
        transition.inputs.push(Weighted { place: PlaceId(0), weight: 1 });
        transition.outputs.push(Weighted { place: PlaceId(to), weight: 1 });
        transition.interval = interval;
        net.transitions.push(transition);
    }
    let won = Linear::var(Var::Place(PlaceId(1)));
    let won = Predicate::compare(won, Relation::Greater, Linear::constant(0));
    (net, Query::new(Property::Exists(Path::Eventually(None, Box::new(Path::State(won))))))
}

fn at(a: u32) -> Valuation {
    Valuation::new(vec![a.into()])
}

#[test]
fn a_net_built_by_hand_is_answered() {
    let (net, mut query) = race();
    let objective = Objective { direction: Direction::Maximize, expr: Linear::var(Var::Param(A)) };
    query.objective = Some(objective.clone());
    let expected = region(RACE, "0 <= a <= 3");
    for (engine, plain) in [(Engine::Auto, false), (Engine::Classes, true)] {
        let mut options = Options::default();
        (options.engine, options.plain, options.jobs) = (engine, plain, 2);
        let answer = check(&net, &query, &options).unwrap();
        assert_eq!(answer.verdict(), Verdict::Depends);
        assert!(same(&answer.holds, &expected) && answer.unknown.is_empty());
        assert!(same(&answer.holds.union(&answer.fails), &pitpn_engine::domain(&net, None)));
        assert_eq!(answer.compare_with(&expected), Expectation::Met);
        assert_eq!(answer.compare_with(&region(RACE, "a < 3")), Expectation::Contradicted(at(3)));
        assert_eq!(answer.optimum, expected.optimum(&objective));
        let (optimum, trace) = (answer.optimum.unwrap(), answer.trace.unwrap());
        assert_eq!((optimum.value, optimum.attained), (Some(3.into()), true));
        assert_eq!((trace.kind, trace.ending), (TraceKind::Witness, Ending::Finite));
        let last = concrete::replay(&net, &query.strategy, &trace, |_| {}).unwrap();
        assert_eq!(last.marking(), [0, 1, 0]);
    }
    assert!(same(&Region::of(&net, &expected.to_predicate()), &expected));
    assert!(expected.contains(&expected.sample().unwrap()) && !expected.contains(&at(4)));
    assert_eq!(Region::point(&net, &at(2)).only_valuation(), Some(at(2)));
    assert!(expected.forget(&[A]).contains(&at(4)) && expected.nothing().is_empty());
    query.restriction = Predicate::Constant(false);
    assert_eq!(check(&net, &query, &Options::default()).unwrap_err(), Error::EmptyDomain);
}

#[test]
fn a_cancelled_search_claims_nothing() {
    let (compiled, net) =
        compiled("place q\ntransition t: none -> q in [1, 1]\nquery far: EF q == 1000000000");
    let mut options = Options::default();
    options.engine = Engine::Classes;
    options.cancel.clone().cancel();
    let answer = check(&net, compiled.queries[0].query.as_ref().unwrap(), &options).unwrap();
    assert_eq!(answer.verdict(), Verdict::Unknown);
    assert!(answer.obstacles.contains(&Obstacle::Cancelled));
}

#[test]
fn graphs_and_invariants_describe_the_net() {
    let net = race().0;
    let graph = pitpn_engine::draw_graph(&net, &Options::default()).unwrap();
    assert_eq!(pitpn_engine::count_graph(&net, &Options::default()).unwrap(), graph.counts);
    assert_eq!((graph.counts.markings, graph.edges.len(), &graph.counts.obstacle), (3, 2, &None));
    let won = graph.edges.iter().find(|edge| edge.fire == WIN).unwrap();
    assert_eq!([&graph.classes[won.from].0, &graph.classes[won.to].0], [&[1, 0, 0], &[0, 1, 0]]);
    let invariants = Invariants::of(&net);
    assert_eq!(invariants.bound(PlaceId(1)), Some(Linear::constant(1)));
    assert!(invariants.mentioning(PlaceId(1)).any(|it| it.weights.len() == 3));
}

#[test]
fn a_run_is_played_by_hand() {
    let (net, strategy) = (race().0, Strategy::default());
    assert!(net.transitions[0].is_enabled(&[1, 0, 0]) && !net.transitions[0].is_paused(&[1, 0, 0]));
    let system = System::new(&net, &strategy, &at(5)).unwrap();
    let mut state = system.initial();
    let closed = |value: u32| Bound { value: value.into(), open: false };
    assert_eq!(state.delays(), Span { low: closed(0), high: Some(closed(3)) });
    assert_eq!(system.firing_delays(&state, LOSE).as_ref(), Some(system.interval(LOSE)));
    assert_eq!(system.firing_delays(&state, WIN), None);
    assert!(matches!(system.fire(&mut state, LOSE), Err(Fault::Early { .. })));
    assert!(matches!(system.delay(&mut state, &4.into()), Err(Fault::Overdue { .. })));
    system.delay(&mut state, &2.into()).unwrap();
    assert_eq!((state.clock(WIN), state.active().len()), (2.into(), 2));
    system.fire(&mut state, LOSE).unwrap();
    assert!(system.satisfies(&state, &Predicate::Deadlock));

    let mut trace = Trace::new(TraceKind::Simulation, at(5));
    trace.steps.push(Step::new(2.into(), LOSE, state.marking()));
    trace.end_time = 2.into();
    assert_eq!(trace.steps[0].marking, [(PlaceId(2), 1)]);
    assert_eq!(concrete::replay(&net, &strategy, &trace, |_| {}), Ok(state));
    let saved = SavedTrace::new(trace.clone());
    assert_eq!(SavedTrace::read(&net, &saved.write(&net)), Ok(vec![saved]));
    trace.steps[0].fire = WIN;
    assert_eq!(concrete::replay(&net, &strategy, &trace, |_| {}).unwrap_err().step, Some(0));
    let random = concrete::simulate(&net, &strategy, &at(1), &Simulation::default()).unwrap();
    assert_eq!(random.steps, [Step::new(1.into(), WIN, &[0, 1, 0])]);
}

#[test]
fn text_compiles_to_a_net_and_its_places_in_the_source() {
    let (compiled, net) = compiled(RACE);
    let by_hand = race().0;
    assert_eq!((&net.params, &net.places), (&by_hand.params, &by_hand.places));
    assert_eq!(net.transitions, by_hand.transitions);
    let query = &compiled.queries[0];
    assert_eq!(query.query.as_ref().unwrap().property, race().1.property);
    assert_eq!(&RACE[query.property.range()], "EF won > 0");
    let clauses: Vec<_> = query.clauses.iter().map(|clause| clause.kind).collect();
    assert_eq!(clauses, [ClauseKind::Where, ClauseKind::Expect]);
    let (won, span) = compiled.symbol_at(RACE.rfind("won").unwrap()).unwrap();
    assert_eq!((won.kind, &won.members[..]), (SymbolKind::Place, &[Node::Place(PlaceId(1))][..]));
    assert_eq!((won.mentions().count(), won.site), (3, compiled.source_map.places[1]));
    assert_eq!(LineIndex::new(RACE).position(span.start), Position { line: 5, column: 13 });
    assert_eq!((compiled.declarations.len(), &RACE[compiled.tokens[0].span.range()]), (5, "param"));

    let mut options = CompileOptions::default();
    options.set.push("a=4".to_owned());
    options.restrictions.push("a > 1".to_owned());
    options.ask = Some("AF lost == 1".to_owned());
    let asked = compile(RACE, &options);
    let query = asked.queries.iter().find(|query| query.name == "ask").unwrap().query.as_ref();
    let answer = check(asked.net.as_ref().unwrap(), query.unwrap(), &Options::default()).unwrap();
    assert_eq!((answer.verdict(), answer.domain.only_valuation()), (Verdict::Holds, Some(at(4))));
}

#[test]
fn mistakes_names_and_encodings_are_handled() {
    let misspelt = RACE.replace("-> lost", "-> losst");
    let broken = compile(&misspelt, &CompileOptions::default());
    let mistake = broken.diagnostics.iter().find(|it| it.is_error()).unwrap();
    assert_eq!((broken.net.is_none(), &misspelt[mistake.span.range()]), (true, "losst"));
    assert_eq!(mistake.fixes[0].apply(&misspelt), RACE);
    let own = Diagnostic::warning("mine", (0..5).into(), "my message").with_hint("my hint");
    let shown = own.render("race.pitpn", RACE, false);
    assert!(["race.pitpn", "my message", "my hint"].iter().all(|part| shown.contains(part)));

    assert_eq!(pitpn_lang::quote_name("door open"), "`door open`");
    assert_eq!(pitpn_lang::unquote_name("`a``b`").as_deref(), Some("a`b"));
    let reserved = "net const param assume place transition prefer strategy query for true false \
        not and or implies until leadsto next always eventually exists forall EF AG AF EG deadlock \
        time inf none";
    assert!(
        pitpn_lang::RESERVED_WORDS.iter().all(|word| reserved.split(' ').any(|it| it == *word))
    );
    let decoded = pitpn_lang::decode(b"caf\xe9").unwrap();
    assert_eq!((decoded.text.as_str(), decoded.encoding), ("café", Encoding::Windows1252));
    assert_eq!(decoded.encode("é"), Some(vec![0xe9]));

    // A lower limit would refuse a file that the release opened.
    const {
        assert!(limits::FILE_BYTES >= 64 << 20 && limits::TOKENS >= 2_500_000);
        assert!(limits::NESTING >= 100 && limits::DIGITS >= 1_000 && limits::NAME_BYTES >= 1_000);
        assert!(limits::NODES >= 250_000 && limits::EXPANSION_STEPS >= 8_000_000);
        assert!(limits::DOMAIN_PIECES >= 10_000);
    }
}

#[test]
fn answers_are_worded_and_drawn() {
    let (net, query) = race();
    let answer = check(&net, &query, &Options::default()).unwrap();
    let holds = report::region(&net, &answer.holds, &answer.domain);
    assert!(same(&region(RACE, &holds).intersection(&answer.domain), &answer.holds));
    assert!(report::summary(&net, &query, &answer).contains(&holds));
    let trace = answer.trace.as_ref().unwrap();
    let fields = json!({ "name": "q", "holds": holds, "expect": "met", "trace": report::trace_json(&net, trace) });
    assert_has(&report::answer_json(&net, "q", &query, &answer, Some(&Expectation::Met)), &fields);
    assert_has(
        &report::error_json("q", false, "why"),
        &json!({ "verdict": "unknown", "error": "why" }),
    );
    assert!(report::trace_rows(&net, trace).iter().any(|row| row.event == "win"));
    assert_eq!(report::parse_rational("3.5"), Some(Rational::from(7) / Rational::from(2)));
    for (obstacle, code) in [
        (Obstacle::Timeout(Duration::from_secs(1)), "timeout"),
        (Obstacle::ClassLimit(1), "max-classes"),
        (Obstacle::MemoryLimit(1), "max-memory"),
        (Obstacle::Cancelled, "cancelled"),
        (Obstacle::FirstFound, "first"),
        (Obstacle::TokenOverflow(PlaceId(0)), "token-overflow"),
        (Obstacle::GrowingPlace(PlaceId(0)), "growing-place"),
        (Obstacle::UnboundedParameter(A), "unbounded-parameter"),
        (Obstacle::NoneAtThisStep(Rational::ONE), "none-at-this-step"),
        (Obstacle::Unsupported("why".to_owned()), "unsupported"),
    ] {
        assert_eq!(report::obstacle_json(&net, &obstacle)["code"], code);
    }

    let parts = Parts::new(&answer.domain, &answer.holds, &answer.fails);
    let plot = Plot::new(&net, parts, &PlotView::default()).unwrap();
    assert_eq!((plot.axes(), plot.valuation_at(100.0, 20.0).values().len()), (&[A][..], 1));
    let mut view = NetView::default();
    view.fired = Some(WIN);
    let timeline = pitpn_draw::draw_trace(&net, &query.strategy, trace, &TraceView::default());
    for picture in [
        pitpn_draw::draw_net(&net),
        pitpn_draw::draw_net_with(&net, &view),
        pitpn_draw::draw_answer("title", &net, &query, &answer),
        Picture::column([plot.picture().clone(), timeline.unwrap()]),
    ] {
        let svg = picture.to_string();
        assert!(svg.contains("<svg") && svg.contains("win"), "{svg}");
    }
}

#[test]
fn an_exported_net_comes_back() {
    let net = compiled(&RACE.replace("param a: time", "const a = 1")).1;
    for (target, format) in [
        (Target::TinaNet, Format::TinaNet),
        (Target::RomeoXml, Format::RomeoXml),
        (Target::Pnml, Format::Pnml),
    ] {
        let text = pitpn_formats::export(&net, target).unwrap();
        let text = pitpn_formats::decode(text.as_bytes()).unwrap().text;
        assert_eq!(pitpn_formats::detect(None, &text), Some(format));
        let back = compiled(&pitpn_formats::import(&text, format).unwrap().source).1;
        assert_eq!((&back.places, &back.transitions), (&net.places, &net.transitions));
    }
    let refusal = pitpn_formats::export(&compiled(&read(PRODUCER)).1, Target::TinaNet).unwrap_err();
    assert!(refusal.target == Target::TinaNet && !refusal.reasons.is_empty());
}
