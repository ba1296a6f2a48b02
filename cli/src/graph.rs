//! `pitpn graph`.

use pitpn_engine::{ClassGraph, GraphCounts, Obstacle, Options, PlaceId, Progress};
use pitpn_lang::report::{self, Wording};
use serde_json::json;

use crate::args::{Graph, GraphFormat};
use crate::check::{INDENT, add_obstacle};
use crate::model::Model;
use crate::status::{Outcome, Status};
use crate::terminal::{self, PLAIN, Text, YELLOW};
use crate::{limits, progress};

const AGAINST_GROWTH: &str = "Give it a capacity, or use --set for values that do not fill it.";

pub(crate) fn run(args: &Graph, set: &[String]) -> Outcome {
    let (model, net) = Model::load_net(&args.file, set)?;
    let wording = Wording::new(&net, model.compiled.unit);
    let build = |options: &Options| match args.format {
        GraphFormat::Dot => pitpn_engine::draw_graph(&net, options).map(|graph| {
            terminal::data(&dot(wording, &graph));
            graph.counts
        }),
        _ => pitpn_engine::count_graph(&net, options),
    };
    let describe = |progress: &Progress| report::count(progress.classes, "class", "classes");
    limits::catch_interrupts();
    let counts = progress::shown("graph", &args.limits.options(), describe, build);
    let mut counts = counts.map_err(|error| error.to_string())?;
    args.limits.restate(&mut counts.obstacle);

    let growth = counts.growing_place.map(Obstacle::GrowingPlace);
    match (args.format, &counts.obstacle) {
        (GraphFormat::Text, None) => Text::new().line(PLAIN, sizes(&counts)).print(),
        (GraphFormat::Text, Some(obstacle)) => {
            let mut text = Text::new();
            text.add(YELLOW, "incomplete: ").line(PLAIN, format!("at least {}", sizes(&counts)));
            add_obstacle(&mut text, wording, obstacle, true);
            if let Some(growth) = &growth {
                text.add(PLAIN, INDENT).line(YELLOW, report::obstacle(&net, growth));
                text.add(PLAIN, INDENT).line(PLAIN, AGAINST_GROWTH);
            }
            text.print();
        }
        (GraphFormat::Json, obstacle) => {
            let mut json = json!({
                "classes": counts.classes,
                "edges": counts.edges,
                "markings": counts.markings,
                "complete": obstacle.is_none(),
            });
            if let Some(obstacle) = obstacle {
                let all = [obstacle].into_iter().chain(&growth);
                json["obstacles"] =
                    all.map(|obstacle| report::obstacle_json(&net, obstacle)).collect();
            }
            terminal::json(&json);
        }
        (GraphFormat::Dot, Some(obstacle)) => {
            terminal::note(&format!(
                "the graph is incomplete\n{}",
                report::obstacle(&net, obstacle)
            ));
        }
        (GraphFormat::Dot, None) => {}
    }
    Ok(if counts.obstacle.is_some() { Status::Unknown } else { Status::Success })
}

fn sizes(counts: &GraphCounts) -> String {
    let classes = report::count(counts.classes, "class", "classes");
    let edges = report::count(counts.edges, "edge", "edges");
    format!("{classes}, {edges}, {}", report::count(counts.markings, "marking", "markings"))
}

/// Each class is a box with its number, its marking, its variables and its firing domain.
fn dot(wording: Wording, graph: &ClassGraph) -> String {
    let net = wording.net();
    let mut dot = String::from("digraph classes {\n  node [shape=box, style=rounded];\n");
    if graph.counts.obstacle.is_some() {
        dot += "  label=\"incomplete\";\n";
    }
    for (index, (marking, domain)) in graph.classes.iter().enumerate() {
        let marking = report::marking(net, (0..).map(PlaceId).zip(marking));
        let lines = [format!("{index}: {marking}")].into_iter();
        let values = graph.variables.get(index).map(|values| report::variables(net, values));
        let lines =
            lines.chain(values.filter(|it| !it.is_empty())).chain(wording.firing_domain(domain));
        let label: String = lines.map(|line| escaped(&line) + "\\l").collect();
        dot += &format!("  {index} [label=\"{label}\"];\n");
    }
    for edge in &graph.edges {
        let name = escaped(&report::name(&net.transitions[edge.fire.0].name));
        dot += &format!("  {} -> {} [label=\"{name}\"];\n", edge.from, edge.to);
    }
    dot + "}\n"
}

/// Graphviz reads backslash escapes and character entities inside a quoted label.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
