//! The field `model` of the JSON: what was asked, so that it can be compiled again elsewhere.

use std::path::Path;

use pitpn_engine::ParamKind;
use pitpn_lang::CompileOptions;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::model::{self, Model, Sources};

/// A model, and the flags that changed it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Origin {
    digest: String,
    set: Vec<String>,
    ask: Option<String>,
    #[serde(rename = "where")]
    restrictions: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sources: Option<Sources>,
}

impl Origin {
    /// With `is_portable` it holds the model's text. Otherwise it can only recognise it.
    pub(crate) fn of(model: &Model, options: &CompileOptions, is_portable: bool) -> Self {
        let sources = model.sources();
        Self {
            digest: digest(&sources),
            set: options.set.clone(),
            ask: options.ask.clone(),
            restrictions: options.restrictions.clone(),
            sources: is_portable.then_some(sources),
        }
    }

    pub(crate) fn is_portable(&self) -> bool {
        self.sources.is_some()
    }

    pub(crate) fn json(&self, model: &Model) -> Value {
        let mut json = json!(self);
        if let Some(net) = model.compiled.net.as_ref().filter(|_| self.is_portable()) {
            let kind = |kind| if kind == ParamKind::Int { "int" } else { "time" };
            json["parameters"] = net.params.iter().map(|it| (&it.name, kind(it.kind))).collect();
        }
        json
    }

    /// Makes this the origin of both, or says how they differ. A `--where` that only one of them
    /// has selects a part of the domain.
    pub(crate) fn join(&mut self, other: &Self) -> Result<(), &'static str> {
        if self.digest != other.digest {
            return Err("different models");
        } else if self.settings() != other.settings() {
            return Err("different values of --set");
        } else if self.ask != other.ask {
            return Err("different queries");
        }
        self.restrictions.retain(|restriction| other.restrictions.contains(restriction));
        self.sources = self.sources.take().or_else(|| other.sources.clone());
        Ok(())
    }

    /// In an order that matters only between two values for one name.
    fn settings(&self) -> Vec<Option<(&str, &str)>> {
        let pairs = self.set.iter().map(|setting| setting.split_once('='));
        let mut pairs: Vec<_> = pairs.map(|it| it.map(|it| (it.0.trim(), it.1.trim()))).collect();
        pairs.sort_by_key(|pair| pair.map(|(name, _)| name));
        pairs
    }

    pub(super) fn options(&self) -> CompileOptions {
        let mut options = CompileOptions::default();
        options.set = self.set.clone();
        options.ask = self.ask.clone();
        options.restrictions = self.restrictions.clone();
        options
    }

    /// Compiles the model again, from `file` unless its text is here. From then on it is.
    pub(crate) fn restore(&mut self, file: &str) -> Result<Model, String> {
        let (path, options) = (Path::new(file), self.options());
        let is_it = |sources: &Sources| digest(sources) == self.digest;
        let sources = match self.sources.take() {
            Some(sources) => Some(sources)
                .filter(is_it)
                .ok_or("the model in the answers was edited after they were written".to_owned()),
            None => (path.is_file() && !model::is_stdin(path))
                .then(|| Model::load(path, &options).sources())
                .filter(is_it)
                .ok_or(format!(
                    "the answers are for {}, which is missing or has changed\n\
                     an answer carries its model if it is made with --part; --part 1/1 is the whole",
                    model::label(path)
                )),
        }?;
        Ok(Model::restore(path, self.sources.insert(sources), &options))
    }
}

/// It tells models apart, and is no defence against forgery.
fn digest(sources: &Sources) -> String {
    let mut digest = sha1_smol::Sha1::new();
    for text in sources.texts() {
        // A checkout on another machine may have other line breaks.
        for line in text.lines() {
            digest.update(line.as_bytes());
            digest.update(b"\n");
        }
        digest.update(b"\0");
    }
    digest.digest().to_string()
}
