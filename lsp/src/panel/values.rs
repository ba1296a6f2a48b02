//! Valuations as the panel sends and shows them.

use std::collections::BTreeMap;

use pitpn_engine::{Net, Rational, Valuation};
use pitpn_lang::report;
use serde_json::{Value, json};

/// Numbers as the user typed them, by parameter name.
pub(super) type Values = BTreeMap<String, String>;

/// `what` names the number in the refusal.
pub(super) fn number(what: &str, text: &str) -> Result<Rational, String> {
    report::parse_rational(text).ok_or_else(|| {
        format!("{what} must be a number such as 3, 0.5 or 7/2, and \"{text}\" is not one.")
    })
}

/// `None` unless there is a value for each parameter, which an edit may have changed.
pub(super) fn read(net: &Net, values: &Values) -> Option<Result<Valuation, String>> {
    let texts: Vec<_> =
        net.params.iter().map(|param| values.get_key_value(&param.name)).collect::<Option<_>>()?;
    let numbers = texts.iter().map(|(name, text)| number(&report::name(name), text));
    Some(numbers.collect::<Result<_, _>>().map(Valuation::new))
}

pub(super) fn write(net: &Net, valuation: &Valuation) -> Values {
    let names = net.params.iter().map(|param| param.name.clone());
    names.zip(valuation.values().iter().map(report::decimal)).collect()
}

/// The values in the order of the net's parameters, which a JSON object would not keep.
pub(super) fn in_order(net: &Net, values: &Values) -> Value {
    let entry =
        |name| json!({ "name": name, "value": values.get(name).map_or("", String::as_str) });
    net.params.iter().map(|param| entry(&param.name)).collect()
}
