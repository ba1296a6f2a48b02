//! Import after export gives the same net.

use pitpn_formats::{Format, Target, detect, export};
use pitpn_lang::quote_name;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{compiled, imported, net};

const NAMES: [&str; 32] = [
    "p",
    "t",
    "tr",
    "w",
    "net",
    "in",
    "over",
    "any",
    "read",
    "time",
    "inf",
    "E",
    "2K",
    "1",
    "x'",
    "busy[2]",
    "busy[02]",
    "a b",
    " edge ",
    "<script>",
    "\"'",
    "a`b``",
    "\\",
    "{}",
    "\\{",
    "&amp;",
    "]]>",
    "#leq",
    "// no",
    "café",
    "日本🙂",
    "->",
];

/// Only XML can spell these.
const INVISIBLE_NAMES: [&str; 4] = ["one\ntwo\r", "\ttab", "a\u{a0}b", "cafe\u{301}"];

/// A model with whatever `target` can hold.
fn random_model(rng: &mut ChaCha8Rng, target: Target) -> String {
    let mut names = NAMES.to_vec();
    names.extend(INVISIBLE_NAMES.iter().filter(|_| target != Target::TinaNet));
    names.shuffle(rng);
    let names: Vec<_> = names.into_iter().map(|name| quote_name(name).into_owned()).collect();
    let (places, transitions) =
        (&names[..rng.random_range(1..6)], &names[6..rng.random_range(7..13)]);
    let mut model = if rng.random() { format!("net {}\n", names[13]) } else { String::new() };
    let has_params = target == Target::RomeoXml && rng.random();
    if has_params {
        model += "param d: time in (1, 7/2] param c, unused: time assume c <= 2*d + 3\n";
    }
    for place in places {
        model += &format!("place {place} = {}\n", [0, 0, 1, 2, u32::MAX].choose(rng).unwrap());
    }
    for name in transitions {
        let (inputs, outputs) = (arcs(rng, places, " + ", 3), arcs(rng, places, " + ", 3));
        let [inputs, outputs] = [inputs, outputs].map(|side| side.unwrap_or("none".into()));
        model +=
            &format!("transition {name}: {inputs} -> {outputs} in {}", interval(rng, has_params));
        for clause in ["read", "unless", "inhibit", "while", "reset"] {
            let list = arcs(rng, places, ", ", if clause == "reset" { 1 } else { 3 });
            let is_held = (target, clause) != (Target::TinaNet, "reset");
            model.extend(list.filter(|_| is_held).map(|list| format!(" {clause} {list}")));
        }
        model += "\n";
    }
    // A net without any interval would come back with other rules.
    model += "transition timed: none -> none in [1, 2]\n";
    model + &priorities(rng, &[transitions, &["timed".to_owned()]].concat(), target)
}

fn arcs(rng: &mut ChaCha8Rng, places: &[String], separator: &str, heaviest: u32) -> Option<String> {
    let mut list = Vec::new();
    for place in places {
        match rng.random_range(1..=heaviest) {
            _ if rng.random_ratio(3, 4) => {}
            1 => list.push(place.clone()),
            weight => list.push(format!("{weight}*{place}")),
        }
    }
    (!list.is_empty()).then(|| list.join(separator))
}

fn interval(rng: &mut ChaCha8Rng, has_params: bool) -> String {
    let kinds = if has_params { 3 } else { 2 };
    let low = ["0", "3", "4 - d"][rng.random_range(0..kinds)];
    let high = ["inf", "100000000000000000000000", "2*d + c + 5"][rng.random_range(0..kinds)];
    let [opening, closing] =
        [["[", "("], ["]", ")"]].map(|brackets| *brackets.choose(rng).unwrap());
    format!("{opening}{low}, {high}{closing}")
}

/// Any order, or for Roméo one that comes in levels.
fn priorities(rng: &mut ChaCha8Rng, transitions: &[String], target: Target) -> String {
    let ranked: Vec<_> = transitions.iter().map(|name| (name, rng.random_range(0..3))).collect();
    let mut rules = String::new();
    for (higher, rank) in &ranked {
        for (lower, _) in ranked.iter().filter(|(_, other)| other < rank) {
            if target == Target::RomeoXml || rng.random() {
                let (rule, relation) = if target == Target::RomeoXml {
                    ("order", "before")
                } else {
                    ("prefer", "over")
                };
                rules += &format!("{rule} {higher} {relation} {lower}\n");
            }
        }
    }
    rules
}

fn round_trips(target: Target, format: Format) {
    for seed in 0..200 {
        let model = random_model(&mut ChaCha8Rng::seed_from_u64(seed), target);
        let text = export(&compiled(&model).net.unwrap(), target)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{model}"));
        assert_eq!(detect(None, &text), Some(format), "seed {seed}");
        let back = imported(format, &text);
        assert_eq!(back.warnings, [], "seed {seed}");
        assert!(net(&back.source) == net(&model), "seed {seed}:\n{model}\n{text}\n{}", back.source);
    }
}

#[test]
fn through_tina() {
    round_trips(Target::TinaNet, Format::TinaNet);
}

#[test]
fn through_pnml() {
    round_trips(Target::Pnml, Format::Pnml);
}

#[test]
fn through_romeo() {
    round_trips(Target::RomeoXml, Format::RomeoXml);
}
