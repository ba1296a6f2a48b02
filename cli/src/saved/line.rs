//! Reads what `check --format json` has printed.

use std::path::Path;

use pitpn_lang::report::JSON_VERSION;
use serde::Deserialize;
use serde_json::Value;

use super::Origin;
use crate::model::{self, Model};

/// The answers for one model.
#[derive(Deserialize)]
pub(crate) struct Line {
    /// What messages call it.
    #[serde(skip)]
    pub(crate) label: String,
    /// The path of the model, where it was checked.
    pub(crate) file: String,
    #[serde(rename = "model")]
    pub(crate) origin: Origin,
    diagnostics: Vec<Value>,
    queries: Vec<Value>,
}

impl Line {
    /// Every line of a file. An empty one has none.
    pub(crate) fn read_all(path: &Path) -> Result<Vec<Self>, String> {
        let label = model::label(path);
        let unreadable = |why: String| format!("cannot read the answers in {label}: {why}");
        let text = model::read_saved(path)?.map_err(unreadable)?;
        let values = serde_json::Deserializer::from_str(&text).into_iter::<Value>();
        let values: Vec<_> = values.collect::<Result<_, _>>().map_err(|error| {
            unreadable(format!("{error}\nit must be what `pitpn check --format json` prints"))
        })?;
        let are_several = values.len() > 1;
        let lines = values.into_iter().zip(1..).map(|(json, number)| {
            let mut line = Self::parse(json).map_err(unreadable)?;
            line.label =
                if are_several { format!("{label} (answer {number})") } else { label.clone() };
            Ok(line)
        });
        lines.collect()
    }

    fn parse(json: Value) -> Result<Self, String> {
        if let Some(version) = json["version"].as_u64().filter(|it| *it > JSON_VERSION.into()) {
            return Err(format!("it has version {version}, which needs a later pitpn"));
        }
        if json["queries"].is_array() && json["model"].is_null() {
            return Err("it does not say which model it is for; run the check again".to_owned());
        }
        let line = serde_json::from_value::<Self>(json).map_err(|error| error.to_string())?;
        match line.first_error() {
            Some(error) if line.queries.is_empty() => Err(format!("the check failed: {error}")),
            _ => Ok(line),
        }
    }

    fn first_error(&self) -> Option<&str> {
        self.diagnostics.iter().find(|it| it["severity"] == "error")?["message"].as_str()
    }

    /// The names of the queries that it answers, in order.
    pub(crate) fn names(&self) -> Vec<&str> {
        self.queries.iter().map(|item| item["name"].as_str().unwrap_or_default()).collect()
    }

    /// The item of `queries` with this name.
    pub(crate) fn item(&self, name: &str) -> Option<&Value> {
        self.queries.iter().find(|item| item["name"] == name)
    }

    /// The model, with the mistakes in its queries only if they were reported then.
    pub(crate) fn restore(&mut self) -> Result<Model, String> {
        let mut model = self.origin.restore(&self.file)?;
        if self.first_error().is_none() {
            model.ignore_queries(|_| true);
        }
        let sound = model.compiled.queries.iter().filter(|named| named.query.is_some());
        let sound: Vec<_> = sound.map(|named| named.name.as_str()).collect();
        match self.names().into_iter().find(|name| !sound.contains(name)) {
            None => Ok(model),
            Some(name) => Err(format!(
                "{} answers `{name}`, which is no query that its model can ask",
                self.label
            )),
        }
    }
}
