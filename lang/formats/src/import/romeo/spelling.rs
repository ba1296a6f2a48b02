//! Terms and actions in .pitpn's words.

use std::collections::BTreeSet;

use pitpn_engine::{Linear, Rational};
use pitpn_lang::{quote_name, report};
use rustc_hash::{FxHashMap, FxHashSet};

use super::action::Action;
use super::scope::Scope;
use super::store::Role;
use super::term::{Form, Operator, Sort, Term};
use crate::text::symbol;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    If,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Word,
}

/// A declaration that the model has only if something that was spelled uses it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    /// A constant store.
    Table(usize),
    Quotient,
    Remainder,
    Fault,
}

impl Helper {
    pub(super) fn name(self, scope: &Scope) -> String {
        match self {
            Self::Table(store) => quote_name(&scope.stores[store].name).into_owned(),
            Self::Quotient => scope.draft.unused_name("quotient"),
            Self::Remainder => scope.draft.unused_name("remainder"),
            Self::Fault => scope.draft.unused_name("error"),
        }
    }
}

#[derive(Default)]
pub(super) struct Speller {
    pub(super) helpers: BTreeSet<Helper>,
    /// The names of the `let`s in the block that is being spelled.
    bound: FxHashMap<usize, String>,
    taken: FxHashSet<String>,
}

impl Speller {
    /// In brackets, unless it holds together as tightly as is `needed`.
    pub(super) fn term(&mut self, scope: &Scope, term: &Term, needed: Binding) -> String {
        let (text, binding) = self.bare(scope, term);
        if binding >= needed { text } else { format!("({text})") }
    }

    fn bare(&mut self, scope: &Scope, term: &Term) -> (String, Binding) {
        let mut part = |term, needed| self.term(scope, term, needed);
        match &term.form {
            Form::Constant(value) => {
                let is_word = value.is_int() && *value >= Rational::ZERO;
                (constant(scope, term), if is_word { Binding::Word } else { Binding::Sum })
            }
            Form::Sum(parts, offset) => (self.sum(scope, parts, offset), Binding::Sum),
            Form::Member(store, indices) => (self.member(scope, *store, indices), Binding::Word),
            Form::Timing(var) => {
                (report::linear(&scope.draft.net, &Linear::var(*var)), Binding::Word)
            }
            Form::Bound(number) => {
                (self.bound.get(number).cloned().unwrap_or_default(), Binding::Word)
            }
            Form::Apply(operator, left, right) => self.applied(scope, *operator, [left, right]),
            Form::Compare(left, relation, right) => {
                let (left, right) = (part(left, Binding::Sum), part(right, Binding::Sum));
                (format!("{left} {} {right}", symbol(*relation)), Binding::Comparison)
            }
            Form::Not(inner) => {
                (format!("not {}", part(inner, Binding::Word)), Binding::Comparison)
            }
            Form::And(parts) | Form::Or(parts) => {
                let is_and = matches!(term.form, Form::And(_));
                let (word, binding) =
                    if is_and { (" and ", Binding::And) } else { (" or ", Binding::Or) };
                let parts: Vec<_> = parts.iter().map(|operand| part(operand, binding)).collect();
                (parts.join(word), binding)
            }
            Form::Implies(left, right) => (
                format!("{} implies {}", part(left, Binding::Or), part(right, Binding::Or)),
                Binding::Implies,
            ),
            Form::If(condition, then, otherwise) => {
                let (condition, then) = (part(condition, Binding::Or), part(then, Binding::Or));
                (
                    format!("if {condition} then {then} else {}", part(otherwise, Binding::If)),
                    Binding::If,
                )
            }
            Form::Word(text) => (text.clone(), Binding::Word),
            Form::Fault => {
                let fault = format!("1/{}", self.helper(scope, Helper::Fault));
                let value = |number: u8| constant(scope, &Term::of_sort(number.into(), term.sort));
                match term.sort {
                    Sort::Number => (format!("floor({fault})"), Binding::Word),
                    Sort::Truth => (format!("{fault} > 0"), Binding::Comparison),
                    Sort::Enum(_, count) => (
                        format!(
                            "if {fault} > 0 then {} else {}",
                            value(0),
                            value((count > 1).into())
                        ),
                        Binding::If,
                    ),
                }
            }
        }
    }

    fn helper(&mut self, scope: &Scope, helper: Helper) -> String {
        self.helpers.insert(helper);
        helper.name(scope)
    }

    fn member(&mut self, scope: &Scope, store: usize, indices: &[Term]) -> String {
        let is_table = scope.stores[store].role == Role::Constant;
        self.helpers.extend(is_table.then_some(Helper::Table(store)));
        let mut text = quote_name(&scope.stores[store].name).into_owned();
        for index in indices {
            // A table counts from 1.
            let index = index.plus(&Term::constant(u8::from(is_table)));
            text += &format!("[{}]", self.term(scope, &index, Binding::If));
        }
        text
    }

    /// What is added comes before what is taken away.
    fn sum(&mut self, scope: &Scope, parts: &[(Rational, Term)], offset: &Rational) -> String {
        let mut parts: Vec<_> = parts.iter().map(|(factor, part)| (factor, Some(part))).collect();
        parts.extend((!offset.is_zero()).then_some((offset, None)));
        parts.sort_by_key(|(factor, _)| **factor < Rational::ZERO);
        let mut text = String::new();
        for (factor, part) in parts {
            let is_negative = *factor < Rational::ZERO;
            text += match (text.is_empty(), is_negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = if is_negative { -factor } else { factor.clone() };
            text += &match part {
                None => size.to_string(),
                Some(part) if !size.is_one() => {
                    format!("{size}*{}", self.term(scope, part, Binding::Word))
                }
                Some(part) if text == "-" => self.term(scope, part, Binding::Word),
                Some(part) => self.term(scope, part, Binding::Product),
            };
        }
        text
    }

    fn applied(
        &mut self,
        scope: &Scope,
        operator: Operator,
        operands: [&Term; 2],
    ) -> (String, Binding) {
        let function = match operator {
            Operator::Min => "min".to_owned(),
            Operator::Max => "max".to_owned(),
            Operator::Quotient => self.helper(scope, Helper::Quotient),
            Operator::Remainder => self.helper(scope, Helper::Remainder),
            Operator::Multiply | Operator::Floor | Operator::Modulo => {
                let left = self.term(scope, operands[0], Binding::Product);
                let right = self.term(scope, operands[1], Binding::Word);
                return match operator {
                    Operator::Multiply => (format!("{left}*{right}"), Binding::Product),
                    Operator::Modulo => (format!("{left} % {right}"), Binding::Product),
                    _ => (format!("floor({left}/{right})"), Binding::Word),
                };
            }
        };
        let [left, right] = operands.map(|operand| self.term(scope, operand, Binding::If));
        (format!("{function}({left}, {right})"), Binding::Word)
    }

    /// The block of a `do`.
    pub(super) fn updates(&mut self, scope: &Scope, actions: &[Action]) -> String {
        self.bound.clear();
        self.taken.clear();
        self.block(scope, actions)
    }

    fn block(&mut self, scope: &Scope, actions: &[Action]) -> String {
        const LONGEST_ON_ONE_LINE: usize = 50;
        let statements: Vec<_> = actions.iter().map(|action| self.action(scope, action)).collect();
        let line = statements.join("; ");
        if line.len() <= LONGEST_ON_ONE_LINE && !line.contains('{') {
            return format!("{{ {line} }}");
        }
        format!("{{\n{}\n}}", statements.join("\n"))
    }

    fn action(&mut self, scope: &Scope, action: &Action) -> String {
        match action {
            Action::Assign(target, value) => {
                let change = value.minus(target);
                let is_step = target.sort == Sort::Number && change.size < value.size;
                let (parts, offset) = change.summands();
                let falls = parts
                    .iter()
                    .map(|(factor, _)| factor)
                    .chain([&offset])
                    .all(|n| *n <= Rational::ZERO);
                let (operator, value) = match (is_step, falls) {
                    (false, _) => ("=", value.clone()),
                    (true, false) => ("+=", change),
                    (true, true) => ("-=", change.opposite()),
                };
                let [target, value] =
                    [target, &value].map(|term| self.term(scope, term, Binding::If));
                format!("{target} {operator} {value}")
            }
            Action::Let(number, name, value) => {
                let value = self.term(scope, value, Binding::If);
                let mut fresh = scope.draft.unused_name(name);
                let mut count = self.taken.len();
                while !self.taken.insert(fresh.clone()) {
                    count += 1;
                    fresh = scope.draft.unused_name(&format!("{name}{count}"));
                }
                let fresh = quote_name(&fresh);
                self.bound.insert(*number, fresh.to_string());
                format!("let {fresh} = {value}")
            }
            Action::If(condition, then, otherwise) => {
                let condition = self.term(scope, condition, Binding::Implies);
                let text = format!("if {condition} {}", self.block(scope, then));
                match otherwise.as_slice() {
                    [] => text,
                    _ => format!("{text} else {}", self.block(scope, otherwise)),
                }
            }
            Action::Fault => format!("{} = 1", self.helper(scope, Helper::Fault)),
        }
    }
}

pub(super) fn constant(scope: &Scope, term: &Term) -> String {
    match (term.sort, term.as_constant()) {
        (Sort::Truth, _) => (term.as_truth() == Some(true)).to_string(),
        (Sort::Enum(position, _), _) => {
            quote_name(&scope.enums[position].values[term.range.0 as usize]).into_owned()
        }
        (Sort::Number, value) => value.map(Rational::to_string).unwrap_or_default(),
    }
}
