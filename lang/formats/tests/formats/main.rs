//! Every reader and writer, through the crate's public interface.

mod cases;
mod cts;
mod export;
mod fuzz;
mod limits;
mod pnml;
mod romeo_data;
mod romeo_rule;
mod romeo_xml;
mod round_trip;
mod tina;
mod untidy;

use std::collections::BTreeSet;

use pitpn_engine::{Net, Options, Priority, Statement, TransitionId, Verdict};
use pitpn_formats::{Format, Imported, import};
use pitpn_lang::{CompileOptions, Compiled, Diagnostic};

const OVEN: &str = include_str!("samples/oven.pitpn");

/// The net of [`OVEN`] in each format; the .cts adds parameters, a loop and queries.
const SAMPLES: [(Format, &str); 5] = [
    (Format::TinaNet, include_str!("samples/oven.net")),
    (Format::TinaNdr, include_str!("samples/oven.ndr")),
    (Format::Pnml, include_str!("samples/oven.pnml")),
    (Format::RomeoXml, include_str!("samples/oven.xml")),
    (Format::RomeoCts, include_str!("samples/oven.cts")),
];

#[track_caller]
fn imported(format: Format, text: &str) -> Imported {
    import(text, format).unwrap_or_else(|errors| panic!("{errors:#?} in\n{text}"))
}

#[track_caller]
fn compiled(source: &str) -> Compiled {
    let compiled = pitpn_lang::compile(source, &CompileOptions::default());
    assert!(!compiled.has_errors(), "{:#?} in\n{source}", compiled.diagnostics);
    compiled
}

/// The model's net, with its arcs in order and its priorities as all the pairs that they imply.
#[track_caller]
fn net(source: &str) -> Net {
    let mut net = Net::clone(&compiled(source).net.unwrap());
    for t in &mut net.transitions {
        t.resets.sort();
        t.updates = t.updates.iter().map(|it| Statement::new("", it.action.clone())).collect();
        let conditions = [&mut t.reads, &mut t.disabled_by, &mut t.paused_by, &mut t.runs_while];
        conditions.into_iter().chain([&mut t.inputs, &mut t.outputs]).for_each(|arcs| arcs.sort());
    }
    net.priorities = closed(&net.priorities, net.transitions.len());
    net.rules.orders = closed(&net.rules.orders, net.transitions.len());
    net
}

fn closed(rules: &[Priority], transitions: usize) -> Vec<Priority> {
    let mut pairs = BTreeSet::new();
    for rule in rules {
        rule.higher
            .iter()
            .for_each(|&high| pairs.extend(rule.lower.iter().map(|&low| (high, low))));
    }
    for middle in (0..transitions).map(TransitionId) {
        let above: Vec<_> =
            pairs.iter().filter(|pair| pair.1 == middle).map(|pair| pair.0).collect();
        let below: Vec<_> =
            pairs.iter().filter(|pair| pair.0 == middle).map(|pair| pair.1).collect();
        above.iter().for_each(|&high| pairs.extend(below.iter().map(|&low| (high, low))));
    }
    let rule = |(high, low)| Priority { higher: vec![high], lower: vec![low] };
    pairs.into_iter().map(rule).collect()
}

#[track_caller]
fn verdicts(source: &str) -> Vec<Verdict> {
    let model = compiled(source);
    let verdicts = model.queries.iter().map(|named| {
        let (net, query) = (model.net.as_ref().unwrap(), named.query.as_ref().unwrap());
        pitpn_engine::check(net, query, &Options::default()).unwrap().verdict()
    });
    verdicts.collect()
}

/// Asserts that `text` imports as the net of `expected`, and returns the import.
#[track_caller]
fn means(format: Format, text: &str, expected: &str) -> Imported {
    let imported = imported(format, text);
    // Most tests are not about the rule that an untimed net gets.
    let (mut found, wanted) = (net(&imported.source), net(expected));
    found.rules.progress &= wanted.rules.progress;
    assert!(found == wanted, "{}\nis not\n{expected}", imported.source);
    imported
}

#[track_caller]
fn errors(format: Format, text: &str) -> Vec<Diagnostic> {
    match import(text, format) {
        Ok(imported) => panic!("imported as\n{}", imported.source),
        Err(errors) => errors,
    }
}

/// Asserts that `text` has one error, which says `message` and points at `place`.
#[track_caller]
fn refused(format: Format, text: &str, place: &str, message: &str) {
    let errors = errors(format, text);
    let found: Vec<_> = errors.iter().map(|e| (&text[e.span.range()], &e.message)).collect();
    assert!(
        matches!(found[..], [(at, said)] if at == place && said.contains(message)),
        "{found:?}"
    );
}

fn warning_codes(imported: &Imported) -> Vec<&str> {
    imported.warnings.iter().map(|warning| warning.code).collect()
}

#[test]
fn one_net_means_the_same_in_every_format() {
    for (format, text) in &SAMPLES[..4] {
        let ordered = OVEN.replace("prefer", "order").replace("over", "before");
        let expected = if *format == Format::RomeoXml { &ordered } else { OVEN };
        assert_eq!(means(*format, text, expected).warnings, []);
    }
}
