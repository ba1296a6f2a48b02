//! One item of `queries`, as an answer again.

use std::collections::HashMap;
use std::time::Duration;

use pitpn_engine::{
    Answer, Bounds, Comparison, Method, Net, Optimum, Predicate, Property, Query, Region, Relation,
    Var, concrete,
};
use pitpn_lang::report::{SavedTrace, parse_rational};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Line, Origin};
use crate::model::Model;

/// What a saved answer says in words only.
#[derive(Default, Deserialize)]
pub(crate) struct Remarks {
    /// As in the JSON: each has a `code` and a `message`.
    pub(crate) obstacles: Vec<Value>,
    pub(crate) proofs: Vec<String>,
    /// The rules that would exclude the trace.
    #[serde(default)]
    pub(crate) excluded_by: Vec<String>,
    pub(crate) trace_given_up: Option<Value>,
}

impl Remarks {
    /// Puts them back into an item of `queries`.
    pub(crate) fn add_to(&self, json: &mut Value) {
        for (field, value) in [
            ("obstacles", json!(self.obstacles)),
            ("proofs", json!(self.proofs)),
            ("excluded_by", json!(self.excluded_by)),
            ("trace_given_up", json!(self.trace_given_up)),
        ] {
            if !value.is_null() && value != json!([]) {
                json[field] = value;
            }
        }
    }
}

/// A saved answer to one query.
pub(crate) struct Known {
    /// What messages call its file.
    pub(crate) label: String,
    /// Without its remarks, and with an optimum only for `sup` and `inf`.
    pub(crate) answer: Answer,
    pub(crate) remarks: Remarks,
    /// Why the analysis failed, if it did.
    pub(crate) error: Option<String>,
}

#[derive(Deserialize)]
struct Item {
    domain: String,
    holds: String,
    fails: String,
    #[serde(flatten)]
    remarks: Remarks,
    stats: Cost,
    error: Option<String>,
}

#[derive(Deserialize)]
struct Cost {
    engine: String,
    classes: u64,
    seconds: f64,
}

/// Reads answers for one model.
pub(crate) struct Reader<'a> {
    model: &'a Model,
    origin: &'a Origin,
    regions: HashMap<String, Region>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(model: &'a Model, origin: &'a Origin) -> Self {
        Self { model, origin, regions: HashMap::new() }
    }

    /// The line's answer to the query of this name.
    pub(crate) fn read(
        &mut self,
        line: &Line,
        name: &str,
        net: &Net,
        query: &Query,
    ) -> Result<Known, String> {
        let label = &line.label;
        self.known(label, line.item(name).unwrap_or(&Value::Null), net, query)
            .map_err(|why| format!("cannot read the answer to `{name}` in {label}: {why}"))
    }

    fn known(
        &mut self,
        label: &str,
        json: &Value,
        net: &Net,
        query: &Query,
    ) -> Result<Known, String> {
        let item = Item::deserialize(json).map_err(|error| error.to_string())?;
        let whole = pitpn_engine::domain(net, Some(query));
        let domain = self.region(net, &item.domain)?;
        if item.error.is_none() && !whole.includes(&domain) {
            return Err("its domain is not within the query's".to_owned());
        }
        let domain = domain.intersection(&whole);
        let mut answer = Answer::unknown(domain.clone());
        answer.holds = self.region(net, &item.holds)?.intersection(&domain);
        answer.fails = self.region(net, &item.fails)?.intersection(&domain);
        answer.unknown = domain.difference(&answer.holds).difference(&answer.fails);
        if !answer.holds.intersection(&answer.fails).is_empty() {
            return Err("it contradicts itself: `holds` and `fails` overlap".to_owned());
        }
        if !json["trace"].is_null() {
            let traces = SavedTrace::read(net, &json["trace"].to_string());
            answer.trace = traces.map_err(|why| why.to_string())?.pop().map(|saved| saved.trace);
        }
        if let Some(trace) = &answer.trace {
            concrete::replay(net, &query.strategy, trace, |_| {})
                .map_err(|error| format!("its trace is no run of the net: {error}"))?;
        }
        if let Property::Measure(direction, _) = query.property {
            if !answer.fails.is_empty() {
                return Err("a `sup` or `inf` cannot fail".to_owned());
            } else if answer.unknown.is_empty() {
                answer.optimum = bound(json.get("optimum").ok_or("it has no `optimum`")?)?;
            } else if !json["bounds"].is_null() {
                let bounds = answer.bounds.insert(Bounds::new(direction));
                bounds.reached = bound(&json["bounds"]["reached"])?;
                bounds.proved = bound(&json["bounds"]["proved"])?;
            } else if !answer.holds.is_empty() {
                return Err("it has no `bounds`".to_owned());
            }
        }
        answer.stats.classes = item.stats.classes;
        answer.stats.elapsed = Duration::try_from_secs_f64(item.stats.seconds).unwrap_or_default();
        answer.stats.method = match item.stats.engine.as_str() {
            "matrices" => Method::Matrices,
            "smt" => Method::Smt,
            "sampled" => Method::Sampled,
            _ => Method::Polyhedra,
        };
        Ok(Known { label: label.to_owned(), answer, remarks: item.remarks, error: item.error })
    }

    /// A region is written so that it can be pasted after `expect`, and is read just so.
    fn region(&mut self, net: &Net, text: &str) -> Result<Region, String> {
        if let Ok(truth) = text.parse() {
            return Ok(Region::of(net, &Predicate::Constant(truth)));
        }
        if let Some(region) = self.regions.get(text) {
            return Ok(region.clone());
        }
        let mut options = self.origin.options();
        options.ask = Some(format!("EF true expect ({text})"));
        let mut compiled = self.model.compile_again(&options);
        let expect = compiled.queries.pop().and_then(|asked| asked.expect);
        let error = compiled.diagnostics.iter().find(|it| it.is_error() && it.argument.is_some());
        let (Some(expect), None) = (expect, error) else {
            let why = error.map_or("it is no constraint", |error| &error.message);
            return Err(format!("`{text}` is no region: {why}"));
        };
        let region = Region::of(net, &expect.constraint);
        self.regions.insert(text.to_owned(), region.clone());
        Ok(region)
    }
}

/// An `optimum`, or one of `bounds`.
fn bound(json: &Value) -> Result<Option<Optimum>, String> {
    let read = || {
        let text = json["value"].as_str()?;
        let value = match text.strip_prefix('-') {
            _ if text == "inf" => None,
            Some(size) => Some(-parse_rational(size)?),
            None => Some(parse_rational(text)?),
        };
        Some(Optimum::new(value, json["attained"].as_bool()?))
    };
    if json.is_null() { Ok(None) } else { read().map(Some).ok_or(format!("{json} is no bound")) }
}

/// Adds what a program needs to test a valuation and to split further, without parsing a region.
pub(crate) fn add_pieces(json: &mut Value, net: &Net, answer: &Answer) {
    let Answer { domain, holds, fails, unknown, .. } = answer;
    let regions = [("domain", domain), ("holds", holds), ("fails", fails), ("unknown", unknown)];
    for (name, region) in regions {
        let pieces = region.pieces().into_iter();
        let all = |piece: Vec<_>| piece.iter().map(|it| comparison(net, it)).collect::<Value>();
        json["pieces"][name] = pieces.map(all).collect();
    }
    json["divisible"] = (!unknown.is_empty() && unknown.only_valuation().is_none()).into();
}

fn comparison(net: &Net, comparison: &Comparison) -> Value {
    let terms = comparison.expr.terms().filter_map(|(var, factor)| match var {
        Var::Param(param) => Some((net.params[param.0].name.clone(), factor.to_string().into())),
        _ => None,
    });
    json!({
        "terms": terms.collect::<Map<_, _>>(),
        "constant": comparison.expr.offset().to_string(),
        "relation": match comparison.relation {
            Relation::Less => "<",
            Relation::LessOrEqual => "<=",
            Relation::Equal => "==",
            Relation::GreaterOrEqual => ">=",
            Relation::Greater => ">",
            _ => "!=",
        },
    })
}
