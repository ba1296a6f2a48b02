//! The concrete semantics, as the command and the editor use it.

use pitpn_engine::concrete::{Fault, Simulation, State, System, replay, simulate};
use pitpn_engine::{Ending, Rational, Step, Trace, TraceKind, TransitionId, Valuation, domain};
use pitpn_lang::report::parse_rational;

use crate::campaign::{any_case, campaign, require};
use crate::explicit;
use crate::generator::Case;

fn number(text: &str) -> Rational {
    parse_rational(text).unwrap()
}

/// A net without parameters, being played by hand.
struct Game {
    case: Case,
    system: System,
    state: State,
    steps: Vec<Step>,
}

impl Game {
    fn new(net: &str) -> Self {
        let under = if net.contains("strategy s") { "under s" } else { "" };
        let case = Case::compile(&format!("{net}\nquery q: EF true {under}")).unwrap();
        let system = System::new(&case.net, &case.query.strategy, &Valuation::default()).unwrap();
        Self { state: system.initial(), case, system, steps: Vec::new() }
    }

    fn id(&self, name: &str) -> TransitionId {
        TransitionId(self.case.net.transitions.iter().position(|t| t.name == name).unwrap())
    }

    /// Each word is a delay or the name of a transition.
    fn play(&mut self, moves: &str) -> Result<(), String> {
        let played = moves.split_whitespace().try_for_each(|word| match parse_rational(word) {
            Some(delay) => self.system.delay(&mut self.state, &delay),
            None => {
                let transition = self.id(word);
                self.system.fire(&mut self.state, transition)?;
                self.steps.push(Step::new(
                    self.state.time().clone(),
                    transition,
                    self.state.marking(),
                ));
                Ok(())
            }
        });
        played.map_err(|fault| fault.to_string())
    }

    fn after(net: &str, moves: &str) -> Self {
        let mut game = Self::new(net);
        game.play(moves).unwrap();
        game
    }

    fn clock(&self, name: &str) -> String {
        self.state.clock(self.id(name)).to_string()
    }

    fn delays(&self, name: &str) -> Option<String> {
        self.system.firing_delays(&self.state, self.id(name)).map(|span| span.to_string())
    }

    fn trace(&self, ending: Ending) -> Trace {
        let mut trace = Trace::new(TraceKind::Simulation, Valuation::default());
        (trace.steps, trace.end_time) = (self.steps.clone(), self.state.time().clone());
        trace.ending = ending;
        trace
    }

    fn replay(&self, trace: &Trace) -> Result<State, String> {
        replay(&self.case.net, &self.case.query.strategy, trace, |_| {}).map_err(|e| e.to_string())
    }

    fn ends(&self, ending: Ending) -> Result<(), String> {
        self.replay(&self.trace(ending)).map(drop)
    }
}

#[test]
fn a_refused_move_says_why_and_changes_nothing() {
    let net = "place p = 1, empty, full = 4294967295
        transition early: p -> none in (1, 2)
        transition starved: empty -> none
        transition held: p -> none inhibit p
        transition first: p -> p
        transition second: p -> p
        transition third: p -> p
        transition spill: none -> full
        prefer first over starved
        prefer starved over third";
    let refusals = [
        ("early", "`early` fires in (1, 2), but its clock is at 0"),
        ("2", "the delay takes `early` past the end of its interval (1, 2)"),
        ("starved", "`starved` is not enabled"),
        ("held", "`held` is paused"),
        ("third", "`third` gives way to `first`, which is firable"),
        ("spill", "`full` would hold more than 4294967295 tokens"),
    ];
    for (step, reason) in refusals {
        let mut game = Game::new(net);
        assert_eq!(game.play(step), Err(reason.to_owned()));
        assert_eq!(game.state, game.system.initial());
    }
}

#[test]
fn a_full_place_may_be_refilled() {
    let net = "place full = 4294967295
        transition swap: full -> full
        transition refill: none -> 2*full reset full";
    assert_eq!(Game::after(net, "swap refill").state.marking(), [2]);
}

#[test]
fn clocks_are_kept_or_lost_as_the_arcs_say() {
    let net = "place flag, ready = 1, other = 1
        transition raise: none -> flag unless flag
        transition lower: flag -> none
        transition touch: ready -> ready
        transition inhibited: other -> none inhibit flag
        transition barred: other -> none unless flag
        transition waiting: other -> none while flag
        transition reader: other -> none read ready
        transition suspended: other -> none
        strategy s { suspend suspended when flag > 0 }";
    let mut game = Game::after(net, "1 raise 2 lower 4");
    let clocks = ["inhibited", "barred", "waiting", "reader", "suspended"].map(|t| game.clock(t));
    assert_eq!(clocks, ["5", "4", "2", "7", "5"]);
    game.play("touch").unwrap();
    assert_eq!([game.clock("reader"), game.clock("inhibited")], ["0", "5"]);
}

#[test]
fn firing_delays_heed_deadlines_priorities_and_strategies() {
    let net = "place p = 1
        transition limit: p -> none in [4, 9)
        transition humble: p -> none in (1, inf)
        transition meek: p -> none in [4, 20]
        transition proud: p -> none in (3, 20]
        transition tardy: p -> none in [0, 10]
        prefer limit over humble, meek
        strategy s { lazy tardy }";
    let game = Game::after(net, "1/2");
    assert_eq!(game.state.delays().to_string(), "[0, 17/2)");
    assert_eq!(game.delays("humble").unwrap(), "(1/2, 7/2)");
    assert_eq!(game.delays("proud").unwrap(), "(5/2, 17/2)");
    assert_eq!([game.delays("meek"), game.delays("tardy")], [None, None]);
    let eager = Game::new("place p = 1 transition t: p -> none in [2, inf) strategy s { eager t }");
    assert_eq!(eager.delays("t").unwrap(), "[2, 2]");
}

#[test]
fn a_valuation_that_the_net_does_not_allow_is_refused() {
    let case = Case::compile(
        "param a: time in [0, 9] param n: int assume a != 3
        place p = n - 1 transition t: p -> none in [1, a] query q: EF true",
    )
    .unwrap();
    let refusals = [
        (vec!["10", "1"], "`a` is 10, outside [0, 9]"),
        (vec!["2", "3/2"], "`n` is 3/2, not a whole number"),
        (vec!["3", "1"], "the parameters' values break an `assume`"),
        (vec!["2", "0"], "`p` would start with -1 tokens"),
        (vec!["2", "4294967297"], "`p` would hold more than 4294967295 tokens"),
        (vec!["1/2", "1"], "the interval [1, 1/2] of `t` is empty"),
        (vec!["2"], "the valuation has 1 of the net's 2 parameters"),
    ];
    for (values, reason) in refusals {
        let valuation = Valuation::new(values.into_iter().map(number).collect());
        let refusal = System::new(&case.net, &case.query.strategy, &valuation).unwrap_err();
        assert_eq!(refusal.to_string(), reason);
    }
}

#[test]
fn replay_names_the_step_that_breaks() {
    let game = Game::after("place p = 1, q transition t: p -> p + q in [1, 2]", "1 t 2 t 1");
    let broken = |change: fn(&mut Trace)| {
        let mut trace = game.trace(Ending::Finite);
        change(&mut trace);
        game.replay(&trace).unwrap_err()
    };
    assert_eq!(game.replay(&game.trace(Ending::Finite)), Ok(game.state.clone()));
    assert_eq!(broken(|t| t.steps[1].time = number("0")), "step 2: time cannot run backwards");
    assert_eq!(
        broken(|t| t.steps[0].marking[1].1 = 5),
        "step 1: `q` holds 1, but the trace says 5"
    );
    assert_eq!(broken(|t| t.steps[0].fire.0 = 7), "step 1: the net has no such transition");
    assert!(broken(|t| t.end_time = number("6")).starts_with("the run cannot end at time 6"));
    assert_eq!(broken(|t| t.ending = Ending::Loop(2)), "the loop has no steps");
    assert_eq!(broken(|t| t.ending = Ending::Rest), "the run cannot wait for ever: `t` must fire");
    assert_eq!(
        broken(|t| t.ending = Ending::DriftingLoop(1)),
        "a round of the loop takes `q` from 1 to 2"
    );
}

#[test]
fn a_loop_must_repeat_for_ever() {
    let beside = |other: &str, moves: &str| {
        Game::after(&format!("place p = 1, q = 1 transition tick: p -> p in [0, 1] {other}"), moves)
    };
    let patient = "transition other: q -> none in [1000000, inf)";
    assert_eq!(beside(patient, "1 tick").ends(Ending::Loop(0)), Ok(()));
    assert!(beside(patient, "1 tick").ends(Ending::ZenoLoop(0)).is_err());
    assert!(beside(patient, "tick").ends(Ending::Loop(0)).is_err());

    let due = "transition other: q -> none in [0, 1000000]";
    assert_eq!(beside(due, "tick").ends(Ending::ZenoLoop(0)), Ok(()));
    assert!(beside(due, "1 tick").ends(Ending::Loop(0)).unwrap_err().contains("`other` past"));
    assert_eq!(beside(due, "1 tick").ends(Ending::DriftingLoop(0)), Ok(()));

    let preferred = beside(&format!("{patient} prefer other over tick"), "1 tick");
    assert!(preferred.ends(Ending::Loop(0)).unwrap_err().contains("gives way to `other`"));
}

fn simulation(seed: u64, steps: usize, until: Option<&str>) -> Simulation {
    let mut simulation = Simulation::default();
    (simulation.seed, simulation.steps, simulation.until) = (seed, steps, until.map(number));
    simulation
}

fn run(game: &Game, simulation: &Simulation) -> Result<Trace, Fault> {
    simulate(&game.case.net, &game.case.query.strategy, &Valuation::default(), simulation)
}

#[test]
fn a_seed_fixes_the_run() {
    let game = Game::new(
        "place p = 1, q
        transition go: p -> q in [2, 6]
        transition back: q -> p in (0, 1)",
    );
    let times = |seed| {
        let steps = run(&game, &simulation(seed, 6, None)).unwrap().steps;
        steps.iter().map(|step| step.time.to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(times(1), "5 57/10 10 52/5 13 133/10");
    assert_ne!(times(1), times(2));
}

#[test]
fn a_simulation_stops_at_its_limits() {
    let game = Game::new("place p = 3 transition t: p -> none in [2, 2]");
    let outline = |steps, until| {
        let trace = run(&game, &simulation(0, steps, until)).unwrap();
        (trace.steps.len(), trace.end_time.to_string(), trace.ending)
    };
    assert_eq!(outline(2, None), (2, "4".to_owned(), Ending::Finite));
    assert_eq!(outline(9, Some("5")), (2, "5".to_owned(), Ending::Finite));
    assert_eq!(outline(9, None), (3, "6".to_owned(), Ending::Rest));

    let flood = Game::new("place p transition t: none -> 4000000000*p");
    assert_eq!(run(&flood, &simulation(0, 2, None)), Err(Fault::TokenOverflow("p".to_owned())));
}

#[test]
fn a_long_run_keeps_to_simple_numbers_and_replays() {
    let game = Game::new(
        "place p = 1, q = 1
        transition t: p -> p in (0, 1)
        transition u: q -> q in (1/2, 2)",
    );
    let trace = run(&game, &simulation(0, 100_000, None)).unwrap();
    assert_eq!(trace.steps.len(), 100_000);
    let is_simple = |step: &&Step| (&step.time * Rational::from(100)).is_int();
    assert!(trace.steps[99_000..].iter().filter(is_simple).count() > 900);
    assert!(game.replay(&trace).is_ok());
}

#[test]
fn simulated_runs_replay_and_end_where_the_explicit_checker_can_get() {
    campaign(50, 70, any_case, |case| {
        let (net, strategy) = (&case.net, &case.query.strategy);
        let valuation = domain(net, None).sample().ok_or("the domain has no sample")?;
        let trace = simulate(net, strategy, &valuation, &simulation(7, 6, None));
        let trace = trace.map_err(|fault| fault.to_string())?;
        let last = replay(net, strategy, &trace, |_| {}).map_err(|error| error.to_string())?;

        let counts = net.places.iter().zip(last.marking());
        let counts: Vec<_> = counts.map(|(place, n)| format!("{} == {n}", place.name)).collect();
        let declarations = case.text.split("query").next().unwrap_or_default();
        let nexts = "next ".repeat(trace.steps.len());
        let reached = format!("{declarations}query q: exists {nexts}({})", counts.join(" and "));
        let mut query = Case::compile(&reached)?.query;
        query.strategy = strategy.clone();
        let verdict = explicit::holds(net, &query, &valuation);
        require(verdict != Some(false), "the simulation ends in a marking that no run reaches")?;
        Ok(verdict.is_some())
    });
}
