//! The paper's 54 benchmark queries, with what is known of their answers.

use std::sync::Arc;

use pitpn_engine::{Net, Query, Region};
use pitpn_lang::{CompileOptions, compile};

const MODELS: [(&str, &str); 3] = [
    ("producer_consumer", include_str!("models/producer_consumer.pitpn")),
    ("scheduling", include_str!("models/scheduling.pitpn")),
    ("tutorial", include_str!("models/tutorial.pitpn")),
];

/// One line of `models/answers.tsv`.
pub(crate) struct Row {
    pub(crate) model: &'static str,
    pub(crate) name: &'static str,
    pub(crate) net: Arc<Net>,
    pub(crate) query: Query,
    pub(crate) holds_somewhere: bool,
    /// Where it holds, unless the table leaves that open.
    pub(crate) region: Option<Region>,
    /// The paper's milliseconds for Roméo and for Maude, or `timeout`.
    pub(crate) published: [&'static str; 2],
}

/// In the order of the models.
pub(crate) fn rows() -> Vec<Row> {
    let mut rows: Vec<_> = include_str!("models/answers.tsv").lines().skip(1).map(row).collect();
    rows.sort_by_key(|row| row.model);
    rows
}

fn row(line: &'static str) -> Row {
    let fields: Vec<_> = line.split('\t').collect();
    let [model, name, somewhere, region, _, romeo, maude] = fields[..] else {
        panic!("a row has seven fields: {line}");
    };
    let (_, text) = MODELS.iter().find(|(known, _)| *known == model).expect("a known model");
    let compiled = compile(text, &CompileOptions::default());
    let named = compiled.queries.iter().find(|query| query.name == name).expect("a known query");
    Row {
        model,
        name,
        net: compiled.net.clone().expect("the model compiles"),
        query: named.query.clone().expect("the query compiles"),
        holds_somewhere: somewhere == "yes",
        region: (!region.is_empty()).then(|| constraint(text, region)),
        published: [romeo, maude],
    }
}

/// The valuations of a model's parameters that satisfy a constraint.
pub(crate) fn constraint(model: &str, constraint: &str) -> Region {
    let mut options = CompileOptions::default();
    options.ask = Some(format!("EF true expect {constraint}"));
    let compiled = compile(model, &options);
    let expect = compiled.queries[0].expect.as_ref().expect("the constraint compiles");
    Region::of(compiled.net.as_ref().expect("the model compiles"), &expect.constraint)
}
