//! Files that users kept. `answers.json` and `traces/` are what the release printed for `models/`.

use pitpn_engine::{Ending, Strategy, concrete};
use pitpn_lang::report::SavedTrace;
use serde_json::{Value, json};

use crate::{assert_has, assert_regions, compiled, folder, read, run};

#[test]
fn models_open_whole_and_keep_their_answers() {
    let answers: Value = serde_json::from_str(&read("answers.json")).unwrap();
    let answers = answers.as_object().unwrap();
    assert_eq!(answers.len(), folder().join("models").read_dir().unwrap().count());
    for (file, stored) in answers {
        let text = read(file);
        let net = compiled(&text).1;
        let names = json!({
            "params": net.params.iter().map(|it| &it.name).collect::<Vec<_>>(),
            "places": net.places.iter().map(|it| &it.name).collect::<Vec<_>>(),
            "transitions": net.transitions.iter().map(|it| &it.name).collect::<Vec<_>>(),
        });
        assert_has(stored, &names);

        let ran = run(&format!("check {file} --format json --timeout 0"));
        let line = ran.exits(stored["status"].as_i64().unwrap() as i32).json();
        let [found, wanted] = [&line, stored].map(|json| json["queries"].as_array().unwrap());
        assert_eq!(found.len(), wanted.len(), "{file}");
        for (found, wanted) in found.iter().zip(wanted) {
            assert_has(found, &wanted["fields"]);
            assert_regions(&text, found, &wanted["regions"]);
        }
    }
}

#[test]
fn formatting_keeps_what_a_model_means() {
    for entry in folder().join("models").read_dir().unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let meaning = |text: &str| {
            let (compiled, net) = compiled(text);
            (net, compiled.queries.into_iter().map(|it| (it.name, it.query)).collect::<Vec<_>>())
        };
        assert_eq!(meaning(&pitpn_lang::format(&text).unwrap()), meaning(&text));
    }
}

/// Replays a file's traces through the command and the library, and returns how they end.
fn replayed(model: &str, file: &str) -> Vec<Ending> {
    let (model, file) = (format!("models/{model}.pitpn"), format!("traces/{file}.json"));
    let (compiled, net) = compiled(&read(&model));
    let traces = SavedTrace::read(&net, &read(&file)).unwrap();
    let ran = run(&format!("simulate {model} --replay {file} --format json")).exits(0);
    assert_eq!(ran.out.lines().count(), traces.len());
    for (saved, line) in traces.iter().zip(ran.out.lines()) {
        let verdict = json!({
            "version": 1, "query": saved.query, "replays": true, "step": null, "error": null,
        });
        assert_has(&serde_json::from_str(line).unwrap(), &verdict);
        let strategy = saved.strategy.as_ref().map_or_else(Strategy::default, |name| {
            let named = compiled.strategies.iter().find(|named| named.name == *name);
            named.unwrap().strategy.clone().unwrap()
        });
        let last = concrete::replay(&net, &strategy, &saved.trace, |_| {}).unwrap();
        assert_eq!(*last.time(), saved.trace.end_time);
    }
    let stored: Value = serde_json::from_str(&read(&file)).unwrap();
    if stored["format"] == "pitpn-trace" {
        assert_has(&traces[0].json(&net), &stored);
    }
    traces.iter().map(|saved| saved.trace.ending).collect()
}

#[test]
fn saved_traces_of_every_ending_replay() {
    assert_eq!(replayed("producer_consumer", "finite"), [Ending::Finite]);
    assert_eq!(replayed("endings", "rest"), [Ending::Rest]);
    assert!(matches!(replayed("endings", "loop")[..], [Ending::Loop(_)]));
    assert!(matches!(replayed("endings", "zeno")[..], [Ending::ZenoLoop(_)]));
    assert!(matches!(replayed("endings", "drifting")[..], [Ending::DriftingLoop(_)]));
}

#[test]
fn every_form_of_a_trace_replays() {
    assert_eq!(replayed("priority_inversion", "simulation_under_a_strategy"), [Ending::Rest]);
    assert_eq!(replayed("producer_consumer", "bare"), [Ending::Finite]);
    assert_eq!(replayed("packet_buffer", "one_query"), [Ending::Finite]);
    assert_eq!(replayed("fischer", "line_of_check").len(), 2);
    assert_eq!(replayed("keywords_as_names", "keywords_as_names").len(), 2);
}
