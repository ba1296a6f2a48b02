//! The saved-trace file. People keep these, so every version that was ever written stays readable.

use std::collections::BTreeMap;
use std::fmt;

use pitpn_engine::{
    Ending, Int, Net, PlaceId, Rational, Step, Tokens, Trace, TraceKind, TransitionId, Valuation,
    Variable, VariableKind,
};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};

use super::trace::time_after;
use super::{trace_json, trace_kind};

const FORMAT: &str = "pitpn-trace";
const VERSION: u64 = 1;

/// Reading a number takes more than linear time in its length.
const MAX_DIGITS: usize = 100_000;

/// A trace, and what is needed to replay it as it was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedTrace {
    /// The run.
    pub trace: Trace,
    /// The name of the query that it explains.
    pub query: Option<String>,
    /// The name of the strategy that it follows.
    pub strategy: Option<String>,
}

/// Why a text holds no trace of a net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreadableTrace(String);

impl SavedTrace {
    /// A trace of no query, under no strategy.
    pub fn new(trace: Trace) -> Self {
        Self { trace, query: None, strategy: None }
    }

    /// The text of the file: one line of JSON.
    pub fn write(&self, net: &Net) -> String {
        format!("{}\n", self.json(net))
    }

    /// The content of the file.
    pub fn json(&self, net: &Net) -> Value {
        json!({
            "format": FORMAT,
            "version": VERSION,
            "net": net.name,
            "query": self.query,
            "strategy": self.strategy,
            "trace": trace_json(net, &self.trace),
        })
    }

    /// The traces in a saved file, a line of `check --format json`, one of that line's queries, or
    /// a bare `trace` object. There is at least one. Whether they are runs of `net` is not checked.
    pub fn read(net: &Net, text: &str) -> Result<Vec<Self>, UnreadableTrace> {
        let json: Value = serde_json::from_str(text)
            .map_err(|error| UnreadableTrace(format!("it is not one JSON value: {error}")))?;
        if let Some(version) = json["version"].as_u64().filter(|version| *version > VERSION) {
            return refuse(format!("it has version {version}, which needs a later pitpn"));
        }
        let names = Names::of(net);
        if json.get("steps").is_some() {
            return Ok(vec![Self::new(names.trace(&json)?)]);
        }
        let holders = json["queries"].as_array().map_or(std::slice::from_ref(&json), Vec::as_slice);
        let mut found = Vec::new();
        for holder in holders.iter().filter(|holder| !holder["trace"].is_null()) {
            let text_of = |field: &str| holder[field].as_str().map(str::to_owned);
            found.push(Self {
                trace: names.trace(&holder["trace"])?,
                query: text_of("query").or_else(|| text_of("name")),
                strategy: text_of("strategy"),
            });
        }
        if found.is_empty() { refuse("it holds no trace") } else { Ok(found) }
    }
}

/// The number that `4`, `0.5` or `7/2` stands for.
pub fn parse_rational(text: &str) -> Option<Rational> {
    let whole = |digits: &str| {
        let plain = digits.len() <= MAX_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit());
        plain.then(|| digits.parse::<Int>().ok()).flatten().map(Rational::from)
    };
    if let Some((numerator, denominator)) = text.split_once('/') {
        Some(whole(numerator)? / whole(denominator).filter(|number| !number.is_zero())?)
    } else if let Some((units, decimals)) = text.split_once('.') {
        Some(whole(units)? + whole(decimals)? / Rational::from(Int::from(10).pow(decimals.len())))
    } else {
        whole(text)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a trace object")]
struct WrittenTrace {
    kind: Option<String>,
    #[serde(default)]
    valuation: BTreeMap<String, Value>,
    steps: Vec<Value>,
    end_time: Option<Value>,
    loop_from: Option<Value>,
    ending: Option<String>,
    failing: Option<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "a step object")]
struct WrittenStep {
    time: Value,
    fire: String,
    marking: BTreeMap<String, Value>,
    #[serde(default)]
    variables: BTreeMap<String, Value>,
}

/// Finds a net's parts by the names that a trace gives them.
struct Names<'a> {
    net: &'a Net,
    places: FxHashMap<&'a str, PlaceId>,
    transitions: FxHashMap<&'a str, TransitionId>,
}

impl<'a> Names<'a> {
    fn of(net: &'a Net) -> Self {
        let places = net.places.iter().map(|place| place.name.as_str());
        let transitions = net.transitions.iter().map(|transition| transition.name.as_str());
        Self {
            net,
            places: places.zip((0..).map(PlaceId)).collect(),
            transitions: transitions.zip((0..).map(TransitionId)).collect(),
        }
    }

    fn trace(&self, json: &Value) -> Result<Trace, UnreadableTrace> {
        let written = WrittenTrace::deserialize(json).or_else(refuse)?;
        let kind = [TraceKind::Witness, TraceKind::Counterexample, TraceKind::Fault]
            .into_iter()
            .find(|kind| written.kind.as_deref() == Some(trace_kind(*kind)))
            .unwrap_or(TraceKind::Simulation);
        let mut trace = Trace::new(kind, self.valuation(&written.valuation)?);
        for (number, step) in (1..).zip(&written.steps) {
            trace
                .steps
                .push(self.step(step).or_else(|why| refuse(format!("step {number}: {why}")))?);
        }
        trace.end_time = match &written.end_time {
            Some(time) => number(time)?,
            None => time_after(&trace, trace.steps.len()),
        };
        trace.ending = ending(&written, &trace)?;
        trace.failing = written.failing.map(|name| self.transition(&name)).transpose()?;
        Ok(trace)
    }

    fn valuation(&self, values: &BTreeMap<String, Value>) -> Result<Valuation, UnreadableTrace> {
        let params = &self.net.params;
        if let Some(name) = values.keys().find(|name| params.iter().all(|it| it.name != **name)) {
            return refuse(format!("the net has no parameter `{name}`"));
        }
        let values = params.iter().map(|param| match values.get(&param.name) {
            Some(value) => number(value),
            None => refuse(format!("it gives no value for the parameter `{}`", param.name)),
        });
        values.collect::<Result<_, _>>().map(Valuation::new)
    }

    fn step(&self, json: &Value) -> Result<Step, UnreadableTrace> {
        let written = WrittenStep::deserialize(json).or_else(refuse)?;
        let fire = self.transition(&written.fire)?;
        let mut step = Step::new(number(&written.time)?, fire, &[]);
        for (name, count) in &written.marking {
            let Some(tokens) = count.as_u64().and_then(|count| Tokens::try_from(count).ok()) else {
                return refuse(format!("`{name}` does not have a whole number of tokens"));
            };
            let Some(&place) = self.places.get(name.as_str()) else {
                return refuse(format!("the net has no place `{name}`"));
            };
            step.marking.extend((tokens > 0).then_some((place, tokens)));
        }
        step.marking.sort_unstable();
        Ok(step.with_variables(&self.values(written.variables)?))
    }

    fn transition(&self, name: &str) -> Result<TransitionId, UnreadableTrace> {
        let found = self.transitions.get(name).copied();
        found.map_or_else(|| refuse(format!("the net has no transition `{name}`")), Ok)
    }

    fn values(&self, mut written: BTreeMap<String, Value>) -> Result<Vec<i32>, UnreadableTrace> {
        let taken: Vec<_> =
            self.net.variables.iter().map(|it| (it, written.remove(&it.name))).collect();
        if let Some(name) = written.keys().next() {
            return refuse(format!("the net has no variable `{name}`"));
        }
        let values = taken.into_iter().map(|(variable, json)| {
            let name = &variable.name;
            let Some(json) = json else {
                return refuse(format!("it gives no value for the variable `{name}`"));
            };
            value(variable, &json)
                .map_or_else(|| refuse(format!("{json} is not a value of `{name}`")), Ok)
        });
        values.collect()
    }
}

fn value(variable: &Variable, json: &Value) -> Option<i32> {
    match &variable.kind {
        VariableKind::Bool => json.as_bool().map(i32::from),
        VariableKind::Enum(names) => names.iter().position(|name| json == name)?.try_into().ok(),
        _ => json.as_i64()?.try_into().ok(),
    }
}

fn ending(written: &WrittenTrace, trace: &Trace) -> Result<Ending, UnreadableTrace> {
    let steps = trace.steps.len();
    let from = match &written.loop_from {
        None => return Ok(Ending::Finite),
        Some(from) if from == "rest" => return Ok(Ending::Rest),
        Some(from) => usize::deserialize(from).ok().filter(|from| *from < steps),
    };
    match (from, written.ending.as_deref()) {
        (None, _) => refuse("`loop_from` is not null, \"rest\" or the index of a step"),
        (Some(from), Some("loop")) => Ok(Ending::Loop(from)),
        (Some(from), Some("zeno")) => Ok(Ending::ZenoLoop(from)),
        // `loop_from` alone promises only that the firing sequence repeats.
        (Some(from), _) => Ok(Ending::DriftingLoop(from)),
    }
}

fn number(json: &Value) -> Result<Rational, UnreadableTrace> {
    // A JSON fraction has been through a float by now, so it is not taken as exact.
    let exact = json.as_u64().map(Rational::from).or_else(|| parse_rational(json.as_str()?));
    exact.map_or_else(|| refuse(format!("{json} is not a number such as \"4\" or \"7/2\"")), Ok)
}

fn refuse<T>(why: impl fmt::Display) -> Result<T, UnreadableTrace> {
    Err(UnreadableTrace(why.to_string()))
}

impl fmt::Display for UnreadableTrace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for UnreadableTrace {}
