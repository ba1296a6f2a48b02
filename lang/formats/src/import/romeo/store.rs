//! Roméo's types and variables.
//!
//! A variable is one *store* for each number in its type: `queue[i].items[j]` is the member
//! `[i][j]` of the store `queue_items`. A store becomes a family of places or of variables.

use std::rc::Rc;

use pitpn_lang::Span;

use super::term::{Form, Operator, Range, Sort, Term};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    Integer {
        bits: u32,
        is_signed: bool,
    },
    /// An `int` that the file calls a place.
    Tokens,
    /// As [`Sort::Enum`].
    Enum(usize, usize),
}

pub(super) const INT: Scalar = Scalar::Integer { bits: 32, is_signed: true };

impl Scalar {
    pub(super) fn named(name: &str) -> Option<Self> {
        let is_signed = name.starts_with('i');
        let bits = match name {
            "int8_t" | "uint8_t" | "i8" | "u8" | "byte" => 8,
            "int16_t" | "uint16_t" | "i16" | "u16" => 16,
            "int32_t" | "uint32_t" | "i32" | "u32" | "int" => 32,
            "int64_t" | "uint64_t" | "i64" | "u64" => 64,
            _ => return None,
        };
        Some(Self::Integer { bits, is_signed })
    }

    pub(super) fn sort(self) -> Sort {
        if let Self::Enum(position, count) = self {
            Sort::Enum(position, count)
        } else {
            Sort::Number
        }
    }

    fn range(self) -> Range {
        match self {
            Self::Integer { bits, is_signed: true } => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
            Self::Integer { bits, .. } => (0, (1 << bits) - 1),
            Self::Tokens => (0, u32::MAX.into()),
            Self::Enum(_, count) => (0, count as i128 - 1),
        }
    }

    /// What a variable of .pitpn can hold of it. Any other value is a fault of the model.
    pub(super) fn held(self) -> Range {
        let (low, high) = self.range();
        if self == Self::Tokens {
            (low, high)
        } else {
            (low.max(i32::MIN.into()), high.min(i32::MAX.into()))
        }
    }

    /// The value that storing `value` in this type leaves.
    pub(super) fn convert(self, value: &Term, is_state: bool) -> Term {
        let value = value.to(self.sort());
        let Self::Integer { bits, .. } = self else { return value };
        // Only the state has a range to fault on. Shifts and changes of sign rely on a local's wrapping.
        let is_exact = is_state && bits >= 32;
        if is_exact && value.as_constant().is_none() { value } else { value.wrapped(self.range()) }
    }
}

#[derive(Clone)]
pub(super) enum Type {
    Scalar(Scalar),
    Array(usize, Rc<Type>),
    Struct(Rc<[(String, Type)]>),
}

impl Type {
    pub(super) fn stores(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Array(_, member) => member.stores(),
            Self::Struct(fields) => fields.iter().map(|(_, field)| field.stores()).sum(),
        }
    }

    /// How many numbers a value has, and how deeply the type nests.
    pub(super) fn extent(&self) -> (usize, usize) {
        match self {
            Self::Scalar(_) => (1, 0),
            Self::Array(length, member) => {
                let (numbers, depth) = member.extent();
                (numbers.saturating_mul(*length), depth + 1)
            }
            Self::Struct(fields) => fields.iter().map(|(_, field)| field.extent()).fold(
                (0, 0),
                |(sum, deepest): (usize, usize), (numbers, depth)| {
                    (sum.saturating_add(numbers), deepest.max(depth + 1))
                },
            ),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    State,
    Constant,
    /// It lives only while code is unrolled.
    Local,
    /// State that a later declaration of its name has put out of reach.
    Hidden,
}

pub(super) struct Store {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) notes: Vec<String>,
    pub(super) role: Role,
    pub(super) scalar: Scalar,
    pub(super) lengths: Vec<usize>,
    /// Row by row. For state, the initial values.
    pub(super) values: Vec<Term>,
}

/// A store, and a position among its values.
pub(super) type Cell = (usize, usize);

impl Store {
    /// Adds the stores of a variable, with every value 0.
    pub(super) fn allocate(
        stores: &mut Vec<Self>,
        (name, span): (&str, Span),
        of: &Type,
        role: Role,
    ) {
        let first = stores.len();
        match of {
            Type::Scalar(scalar) => stores.push(Self {
                name: name.to_owned(),
                span,
                notes: Vec::new(),
                role,
                scalar: *scalar,
                lengths: Vec::new(),
                values: vec![Term::of_sort(0.into(), scalar.sort())],
            }),
            Type::Array(length, member) => {
                Self::allocate(stores, (name, span), member, role);
                for store in &mut stores[first..] {
                    store.lengths.insert(0, *length);
                    store.values = vec![store.values[0].clone(); store.values.len() * length];
                }
            }
            Type::Struct(fields) => {
                for (field, of) in fields.iter() {
                    Self::allocate(stores, (&format!("{name}_{field}"), span), of, role);
                }
            }
        }
    }

    /// The position among its values that these indices give.
    pub(super) fn position(&self, indices: &[Term]) -> Term {
        let steps = indices.iter().zip(&self.lengths);
        steps.fold(Term::constant(0), |position, (index, &length)| {
            position.apply(Operator::Multiply, &Term::constant(length)).plus(index)
        })
    }

    pub(super) fn indices(&self, mut position: usize) -> Vec<usize> {
        let mut indices = self.lengths.clone();
        for index in indices.iter_mut().rev() {
            (position, *index) = (position / *index, position % *index);
        }
        indices
    }
}

/// The cell that a term is, if it is a member with constant indices.
pub(super) fn cell_of(stores: &[Store], term: &Term) -> Option<Cell> {
    let Form::Member(store, indices) = &term.form else { return None };
    let mut steps = indices.iter().zip(&stores[*store].lengths);
    let position = steps.try_fold(0, |position, (index, length)| {
        Some(position * length + usize::try_from(index.as_whole()?).ok()?)
    });
    Some((*store, position?))
}

pub(super) fn term_of(stores: &[Store], (store, position): Cell) -> Term {
    let indices = stores[store].indices(position).into_iter().map(Term::constant).collect();
    let scalar = stores[store].scalar;
    Term::new(Form::Member(store, indices), scalar.sort(), scalar.held())
}

/// A variable, or a part of one.
#[derive(Clone)]
pub(super) struct Location {
    pub(super) of: Type,
    pub(super) first_store: usize,
    pub(super) indices: Vec<Term>,
}

impl Location {
    /// The numbers in it, in the order in which `{ ... }` lists them.
    pub(super) fn scalars(self, into: &mut Vec<Self>) {
        match &self.of {
            Type::Scalar(_) => into.push(self),
            Type::Array(length, member) => {
                for index in 0..*length {
                    let mut indices = self.indices.clone();
                    indices.push(Term::constant(index));
                    Self { of: Type::clone(member), indices, ..self }.scalars(into);
                }
            }
            Type::Struct(fields) => {
                let mut first_store = self.first_store;
                for (_, of) in fields.iter() {
                    Self { of: of.clone(), first_store, indices: self.indices.clone() }
                        .scalars(into);
                    first_store += of.stores();
                }
            }
        }
    }
}
