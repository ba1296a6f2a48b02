//! The declarations of places, variables, enums and what they need.

use std::collections::BTreeSet;

use pitpn_engine::Rational;
use pitpn_lang::quote_name;

use super::scope::Scope;
use super::spelling::{self, Helper};
use super::store::{INT, Role, Scalar, Store};
use super::term::{Sort, Term};
use crate::import::draft::{Item, Named, Node};
use crate::import::{Parsed, limits, number, unsupported};
use crate::text::shown;

impl Scope<'_> {
    /// Gives everything its final name and declares it. Returns each store's first place.
    pub(super) fn declare_state(&mut self, is_place: &[bool]) -> Parsed<Vec<usize>> {
        let (mut places, mut others) = (Vec::new(), Vec::new());
        for (store, &is_place) in self.stores.iter_mut().zip(is_place) {
            if store.role == Role::State
                || (store.role == Role::Constant && !store.lengths.is_empty())
            {
                let named = Named {
                    name: &mut store.name,
                    span: store.span,
                    notes: Some(&mut store.notes),
                };
                if is_place { places.push(named) } else { others.push(named) }
            }
        }
        for declared in &mut self.enums {
            let names = declared.values.iter_mut().chain([&mut declared.name]);
            others.extend(names.map(|name| Named { name, span: declared.span, notes: None }));
        }
        self.draft.settle_names(places, others);

        for declared in &self.enums {
            let values: Vec<_> = declared.values.iter().map(|value| quote_name(value)).collect();
            let text = format!("enum {} {{ {} }}", quote_name(&declared.name), values.join(", "));
            self.draft.declarations.push(Item::new(text));
        }
        let (mut first_places, mut count) = (Vec::new(), 0);
        for (store, &is_place) in is_place.iter().enumerate() {
            first_places.push(self.draft.net.places.len());
            let Store { role, span, ref values, .. } = self.stores[store];
            self.variables.extend((role != Role::Constant && !is_place).then_some(store));
            if role == Role::State {
                limits::NODES.spend(&mut count, values.len(), span)?;
                if is_place { self.declare_places(store)? } else { self.declare_variables(store)? }
            }
        }
        Ok(first_places)
    }

    fn declare_places(&mut self, store: usize) -> Parsed<()> {
        let store = &mut self.stores[store];
        let mut parts = parts(store).into_iter().peekable();
        for (position, value) in store.values.iter().enumerate() {
            let name = format!("{}{}", store.name, indices(&store.indices(position)));
            let place = self.draft.add_place(&name, store.span)?;
            self.draft.mark(
                place,
                number::tokens(value.as_constant().unwrap_or(&Rational::ZERO), store.span)?,
            );
            let origin = self.draft.origin(Node::Place(place));
            origin.notes.append(&mut store.notes);
            if !store.lengths.is_empty() {
                let part = parts.next_if(|(first, _)| *first == position);
                origin.family_part = Some(part.map(|(_, members)| members).unwrap_or_default());
            }
        }
        Ok(())
    }

    fn declare_variables(&mut self, store: usize) -> Parsed<()> {
        let mut notes = std::mem::take(&mut self.stores[store].notes);
        let store = &self.stores[store];
        let (low, high) = store.scalar.held();
        let of = match store.scalar {
            Scalar::Enum(position, _) => quote_name(&self.enums[position].name).into_owned(),
            _ if (low, high) == INT.held() => "int".to_owned(),
            _ => format!("int in [{low}, {high}]"),
        };
        for (first, members) in parts(store) {
            let value = &store.values[first];
            if !value.as_whole().is_some_and(|value| (low..=high).contains(&value)) {
                let what = format!(
                    "the initial value of {}, which is no 32-bit `int`",
                    shown(&store.name)
                );
                return Err(unsupported(store.span, what));
            }
            let mut text = format!("var {members}: {of}");
            if value.as_whole() != Some(0) || store.scalar.sort() != Sort::Number {
                text += &format!(" = {}", spelling::constant(self, value));
            }
            self.draft.will_print(text.len(), store.span)?;
            self.draft.declarations.push(Item { notes: std::mem::take(&mut notes), text });
        }
        Ok(())
    }

    pub(super) fn declare_helpers(&mut self, helpers: &BTreeSet<Helper>) {
        for &helper in helpers {
            let name = helper.name(self);
            let [a, b] = ["a", "b"].map(|name| self.draft.unused_name(name));
            let (note, text) = match helper {
                Helper::Table(store) => {
                    let Store { values, lengths, .. } = &self.stores[store];
                    (
                        "Indexed from 1, where Roméo starts at 0.",
                        format!("const {name} = {}", table(values, lengths)),
                    )
                }
                Helper::Quotient => (
                    "C's `/`, which rounds toward zero.",
                    format!(
                        "def {name}({a}, {b}) = if {a}*{b} >= 0 then floor({a}/{b}) else ceil({a}/{b})"
                    ),
                ),
                Helper::Remainder => (
                    "C's `%`, which has the sign of its left side.",
                    format!(
                        "def {name}({a}, {b}) = if {a} >= 0 then {a} % abs({b}) else -((-{a}) % abs({b}))"
                    ),
                ),
                Helper::Fault => (
                    "To set this or to divide by it is a fault. Roméo stops with an error in the same places.",
                    format!("var {name}: int in [0, 0]"),
                ),
            };
            self.draft.declarations.push(Item { notes: vec![note.to_owned()], text });
        }
    }
}

fn indices(indices: &[usize]) -> String {
    indices.iter().map(|index| format!("[{index}]")).collect()
}

/// The store as ranges of members with one value: where each starts, and how it is written.
fn parts(store: &Store) -> Vec<(usize, String)> {
    let name = quote_name(&store.name);
    if store.values.iter().all(|value| *value == store.values[0]) {
        let ranges: String =
            store.lengths.iter().map(|length| format!("[0..{}]", length - 1)).collect();
        return vec![(0, format!("{name}{ranges}"))];
    }
    let (mut parts, mut first) = (Vec::new(), 0);
    let rows = store.values.chunks(store.lengths.last().copied().unwrap_or(1));
    for run in rows.flat_map(|row| row.chunk_by(Term::eq)) {
        let mut row = store.indices(first);
        let start = row.pop().unwrap_or(0);
        let range = if run.len() == 1 {
            start.to_string()
        } else {
            format!("{start}..{}", start + run.len() - 1)
        };
        parts.push((first, format!("{name}{}[{range}]", indices(&row))));
        first += run.len();
    }
    parts
}

fn table(values: &[Term], lengths: &[usize]) -> String {
    let [length, inner @ ..] = lengths else { return values[0].range.0.to_string() };
    let rows: Vec<_> = values.chunks(values.len() / length).map(|row| table(row, inner)).collect();
    format!("[{}]", rows.join(", "))
}
