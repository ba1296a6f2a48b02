//! Seeded random nets with data and priorities reach the same states by Roméo's rule and once imported.

mod classes;
mod code;
mod net;

use std::collections::BTreeSet;

use pitpn_engine::{Options, draw_graph};
use pitpn_formats::{Format, Target, export};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{compiled, imported};
use classes::Firing;
use code::CELLS;
use net::RandomNet;

/// A longer run: `PITPN_ROMEO_NETS=5000 cargo test -p pitpn-formats romeo_rule`.
fn nets() -> u64 {
    std::env::var("PITPN_ROMEO_NETS").map_or(150, |nets| nets.parse().unwrap())
}

/// Each firing of the model's class graph, with the values of [`CELLS`] before and after it.
fn firings(source: &str) -> BTreeSet<Firing> {
    let net = compiled(source).net.unwrap();
    let graph = draw_graph(&net, &Options::default()).unwrap();
    assert_eq!(graph.counts.obstacle, None, "{source}");
    let values = |class: usize| {
        CELLS.map(|cell| {
            // An export spells `a[0]` as `a_0`.
            let is_it =
                |name: &str| name == cell || name == cell.replace('[', "_").replace(']', "");
            match net.places.iter().position(|place| is_it(&place.name)) {
                Some(place) => i64::from(graph.classes[class].0[place]),
                None => graph.variables[class]
                    [net.variables.iter().position(|it| is_it(&it.name)).unwrap()]
                .into(),
            }
        })
    };
    let edges = graph.edges.iter();
    edges
        .map(|edge| (values(edge.from), net.transitions[edge.fire.0].name.clone(), values(edge.to)))
        .collect()
}

/// `model` gives the .pitpn text that is to behave as the net does, if it has one.
fn agree(seeds: u64, model: impl Fn(&RandomNet) -> Option<String>) {
    let (mut compared, mut total) = (0, 0);
    for seed in 0..seeds {
        let net = RandomNet::new(&mut ChaCha8Rng::seed_from_u64(seed));
        let Some(expected) = classes::firings(&net) else { continue };
        let Some(source) = model(&net) else { continue };
        let found = firings(&source);
        let differences: Vec<_> = expected.symmetric_difference(&found).take(3).collect();
        assert!(differences.is_empty(), "seed {seed}: {differences:?}\n{}\n{source}", net.cts());
        (compared, total) = (compared + 1, total + expected.len() as u64);
    }
    assert!(compared > seeds / 2 && total > 4 * seeds, "{compared} nets, {total} firings");
}

#[test]
fn a_cts_file_has_romeos_firings() {
    agree(nets(), |net| Some(imported(Format::RomeoCts, &net.cts()).source));
}

#[test]
fn an_xml_file_has_romeos_firings() {
    agree(nets(), |net| Some(imported(Format::RomeoXml, &net.xml()).source));
}

#[test]
fn an_export_with_data_has_them_too() {
    agree(nets() / 4, |net| {
        let model = compiled(&imported(Format::RomeoCts, &net.cts()).source);
        let text = export(&model.net.unwrap(), Target::RomeoXml).ok()?;
        Some(imported(Format::RomeoXml, &text).source)
    });
}
