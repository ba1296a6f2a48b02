//! `pitpn_engine::concrete`.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use pitpn_engine::concrete::{
    Bound, Fault, ReplayError, Simulation, Span, State, System, replay, simulate,
};
use pitpn_engine::{Net, Predicate, Rational, Strategy, Tokens, Trace, TransitionId, Valuation};

traits! {
    [Clone + Debug + PartialEq + Eq] for Fault, ReplayError, Simulation, State;
    [Clone + Debug + Default + PartialEq + Eq + Hash] for Bound, Span;
    [Clone + Debug] for System;
}

fields! {
    ReplayError { step: Option<usize>, fault: Fault }
    Simulation { seed: u64, steps: usize, until: Option<Rational> }
}

literals! {
    Bound { value: Rational, open: bool }
    Span { low: Bound, high: Option<Bound> }
}

variants! {
    Fault {
        Invalid(String), OutsideDomain(String), Backwards,
        Overdue { transition: String, interval: Box<Span> }, Disabled(String), Paused(String),
        Early { transition: String, clock: Box<Rational>, interval: Box<Span> },
        Outranked { transition: String, by: String }, TokenOverflow(String),
        WrongMarking { place: String, recorded: Tokens, actual: Tokens }, WrongEnding(String),
    }
}

functions! {
    replay(
        net: &Net, strategy: &Strategy, trace: &Trace, visit: impl FnMut(&State),
    ) -> Result<State, ReplayError>;
    simulate(
        net: &Net, strategy: &Strategy, valuation: &Valuation, simulation: &Simulation,
    ) -> Result<Trace, Fault>;
    Span::contains(this: &Span, value: &Rational) -> bool;
    State::marking(this: &'a State) -> &'a [Tokens];
    State::time(this: &'a State) -> &'a Rational;
    State::clock(this: &State, transition: TransitionId) -> Rational;
    State::is_enabled(this: &State, transition: TransitionId) -> bool;
    State::is_active(this: &State, transition: TransitionId) -> bool;
    State::active(this: &State) -> impl ExactSizeIterator<Item = TransitionId>;
    State::delays(this: &State) -> Span;
    System::new(net: &Net, strategy: &Strategy, valuation: &Valuation) -> Result<System, Fault>;
    System::net(this: &'a System) -> &'a Net;
    System::valuation(this: &'a System) -> &'a Valuation;
    System::interval(this: &'a System, transition: TransitionId) -> &'a Span;
    System::initial(this: &System) -> State;
    System::is_firable(this: &System, state: &State, transition: TransitionId) -> bool;
    System::firing_delays(this: &System, state: &State, transition: TransitionId) -> Option<Span>;
    System::delay(this: &System, state: &mut State, delay: &Rational) -> Result<(), Fault>;
    System::fire(this: &System, state: &mut State, transition: TransitionId) -> Result<(), Fault>;
    System::satisfies(this: &System, state: &State, predicate: &Predicate) -> bool;
}

traits! {
    [std::error::Error] for Fault, ReplayError;
    [From<Fault>] for ReplayError;
    [Default] for Simulation;
    [Display] for Span;
}
