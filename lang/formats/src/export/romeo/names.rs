//! An identifier for everything in a net.

use pitpn_engine::Net;
use rustc_hash::FxHashSet;

use crate::export::output::Output;
use crate::export::settled::Settled;
use crate::romeo_names::{is_identifier, letters, stand_in};
use crate::text::{is_infinity, shown};

/// Roméo's loader replaces these anywhere in a constraint, in any case.
const COMPARISONS: [&str; 3] = ["lower", "greater", "equal"];

pub(super) struct Names {
    pub(super) places: Vec<String>,
    pub(super) transitions: Vec<String>,
    pub(super) variables: Vec<String>,
    taken: FxHashSet<String>,
}

impl Names {
    /// Parameters have no label to keep a name in, so they are renamed in the net.
    pub(super) fn new(settled: &mut Settled, output: &mut Output) -> Self {
        let Net { params, places, transitions, variables, .. } = &mut settled.net;
        let identifier = |initial| {
            move |(index, name): (usize, &String)| match is_identifier(name) {
                true => name.clone(),
                false => stand_in(name, initial, &(index + 1).to_string()),
            }
        };
        let mut names = Self {
            places: places
                .iter()
                .map(|place| &place.name)
                .enumerate()
                .map(identifier('P'))
                .collect(),
            transitions: transitions
                .iter()
                .map(|t| &t.name)
                .enumerate()
                .map(identifier('T'))
                .collect(),
            variables: Vec::new(),
            taken: FxHashSet::default(),
        };
        for name in names.places.iter().chain(&names.transitions) {
            if !names.taken.insert(name.clone()) {
                output.refuse(format!("the name {}, which stands in for another", shown(name)));
            }
        }
        for param in &settled.free {
            let name = &mut params[param.0].name;
            *name = names.claim("parameter", name, output);
        }
        names.variables = variables
            .iter()
            .map(|variable| names.claim("variable", &variable.name, output))
            .collect();
        names
    }

    fn claim(&mut self, kind: &str, name: &str, output: &mut Output) -> String {
        let mut wanted = if is_identifier(name) { name.to_owned() } else { letters(name) };
        for word in COMPARISONS.iter().filter(|_| kind == "parameter") {
            while let Some(start) = wanted.to_ascii_lowercase().find(word) {
                wanted.insert(start + word.len() - 2, '_');
            }
        }
        let identifier = self.unused(wanted);
        if identifier != name {
            output.note(format!(
                "the {kind} {} is called {} there",
                shown(name),
                shown(&identifier)
            ));
        }
        self.taken.insert(identifier.clone());
        identifier
    }

    pub(super) fn unused(&self, mut name: String) -> String {
        while !is_identifier(&name) || is_infinity(&name) || self.taken.contains(&name) {
            name.push('_');
        }
        name
    }
}
