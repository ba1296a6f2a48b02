//! The token game: the user picks delays and transitions, and the concrete semantics judges them.

use pitpn_engine::concrete::{Span, System};
use pitpn_engine::{Net, Rational, Strategy, Trace, TraceKind, TransitionId, Valuation};
use pitpn_lang::Compiled;
use pitpn_lang::report::{self, Wording, decimal};
use serde::Deserialize;
use serde_json::{Value, json};

use super::run::{self, Moment, Rules};
use super::values::{self, Values};
use crate::results::trace::in_decimals;
use crate::support::plain::sentence;

#[derive(Deserialize)]
pub(super) struct GameChoice {
    values: Option<Values>,
    strategy: Option<String>,
    #[serde(default)]
    moves: Vec<Move>,
}

/// Wait, then fire if a transition is named. Names outlast an edit, which positions would not.
#[derive(Deserialize)]
struct Move {
    delay: String,
    fire: Option<String>,
}

/// A game after as many of its moves as could be made.
pub(super) struct Game<'a> {
    compiled: &'a Compiled,
    net: &'a Net,
    values: Values,
    strategy: Strategy,
    /// `None` if the game could not begin.
    position: Option<(Moment, Trace)>,
    accepted: usize,
    error: Option<String>,
}

impl<'a> Game<'a> {
    /// Unless the user has chosen values, plays with `suggested` or some that the net allows.
    pub(super) fn play(
        compiled: &'a Compiled,
        net: &'a Net,
        choice: &GameChoice,
        suggested: Option<Valuation>,
    ) -> Self {
        let chosen = choice.values.clone().filter(|given| values::read(net, given).is_some());
        let default = || suggested.or_else(|| pitpn_engine::domain(net, None).sample());
        let values = chosen.or_else(|| Some(values::write(net, &default()?))).unwrap_or_default();
        let strategy = Strategy::default();
        let mut game =
            Self { compiled, net, values, strategy, position: None, accepted: 0, error: None };
        game.error = game.make_moves(choice).err();
        game
    }

    pub(super) fn describe(&self) -> Value {
        let state = self.position.as_ref().map(|(moment, _)| {
            let all = (0..self.net.transitions.len()).map(TransitionId);
            let enabled = all.filter(|&id| moment.state.is_enabled(id));
            json!({
                "time": Wording::new(self.net, self.compiled.unit).time(moment.state.time()),
                "delays": in_decimals(&moment.state.delays()),
                "choices": enabled.map(|id| describe_choice(moment, id)).collect::<Vec<_>>(),
            })
        });
        json!({
            "values": values::in_order(self.net, &self.values),
            "strategies": self.compiled.strategies.iter().map(|s| &s.name).collect::<Vec<_>>(),
            "accepted": self.accepted,
            "error": self.error,
            "state": state,
        })
    }

    /// The run so far, once there is any.
    pub(super) fn run(&self, width: Option<f64>) -> Result<Option<Value>, String> {
        let Some((moment, trace)) = self.position.as_ref().filter(|_| self.accepted > 0) else {
            return Ok(None);
        };
        let step = trace.steps.len() + usize::from(moment.fired.is_none());
        run::show(
            Wording::new(self.net, self.compiled.unit),
            Rules::Just(&self.strategy),
            trace,
            Some(step),
            width,
        )
        .map(Some)
    }

    pub(super) fn into_moment(self) -> Option<Moment> {
        self.position.map(|(moment, _)| moment)
    }

    fn make_moves(&mut self, choice: &GameChoice) -> Result<(), String> {
        let named = |name: &String| self.compiled.strategies.iter().find(|s| s.name == *name);
        if let Some(declared) = choice.strategy.as_ref().and_then(named) {
            self.strategy = declared.strategy.clone().ok_or("The strategy has errors.")?;
        }
        let valuation = values::read(self.net, &self.values);
        let valuation = valuation.ok_or("No values of the parameters suit the net.")??;
        let system = System::new(self.net, &self.strategy, &valuation).map_err(sentence)?;
        let start = Moment { state: system.initial(), system, fired: None };
        let (moment, trace) =
            self.position.insert((start, Trace::new(TraceKind::Simulation, valuation)));
        for next in &choice.moves {
            make_move(moment, trace, next)?;
            self.accepted += 1;
        }
        Ok(())
    }
}

/// Changes nothing unless both the delay and the firing are allowed.
fn make_move(moment: &mut Moment, trace: &mut Trace, next: &Move) -> Result<(), String> {
    let find = |name: &String| {
        let found = moment.system.net().transitions.iter().position(|t| t.name == *name);
        let missing = || format!("The net has no transition {}.", report::name(name));
        found.map(TransitionId).ok_or_else(missing)
    };
    let fired = next.fire.as_ref().map(find).transpose()?;
    let delay = values::number("A delay", &next.delay)?;
    let mut state = moment.state.clone();
    moment.system.delay(&mut state, &delay).map_err(sentence)?;
    if let Some(transition) = fired {
        moment.system.fire(&mut state, transition).map_err(sentence)?;
        trace.steps.push(state.step(transition));
    }
    if fired.is_some() || !delay.is_zero() {
        moment.fired = fired;
    }
    trace.end_time = state.time().clone();
    moment.state = state;
    Ok(())
}

fn describe_choice(Moment { system, state, .. }: &Moment, id: TransitionId) -> Value {
    let delay = system.firing_delays(state, id).map(|delays| decimal(&early_delay(&delays)));
    let obstacle = if state.is_active(id) { "another comes first" } else { "paused" };
    json!({
        "index": id.0,
        "name": system.net().transitions[id.0].name,
        "clock": format!("clock {} of {}", decimal(&state.clock(id)), in_decimals(system.interval(id))),
        "obstacle": delay.is_none().then_some(obstacle),
        "delay": delay,
    })
}

/// The least delay, or a simple one if there is no least.
fn early_delay(delays: &Span) -> Rational {
    let low = delays.low.value.clone();
    match &delays.high {
        _ if !delays.low.open => low,
        Some(high) => Rational::simplest_in(low, high.value.clone()),
        None => Rational::from(low.floor()) + Rational::ONE,
    }
}
