//! Reading and writing variables.

use pitpn_engine::Relation;
use pitpn_lang::{Diagnostic, Span};

use super::action::Action;
use super::expr::{Expr, Kind, Selector};
use super::scope::{Context, FAULT, Meaning, Scope};
use super::store::{Location, Role, Scalar, Type};
use super::term::{Form, Sort, Term};
use crate::import::{Parsed, malformed, number, unsupported};
use crate::text::shown;

impl<'a> Scope<'a> {
    pub(super) fn location(&mut self, expr: &Expr<'a>) -> Parsed<Location> {
        match &expr.kind {
            Kind::Name(name) => match self.meaning(name) {
                Some(Meaning::Variable(location)) => Ok(location.clone()),
                _ => Err(malformed(expr.span, format!("no variable is called {}", shown(name)))),
            },
            Kind::Access(whole, selectors) => {
                let whole = self.location(whole)?;
                selectors.iter().try_fold(whole, |part, selector| self.select(part, selector))
            }
            _ => Err(malformed(expr.span, "this is not a variable")),
        }
    }

    fn select(&mut self, mut whole: Location, selector: &Selector<'a>) -> Parsed<Location> {
        match (selector, whole.of.clone()) {
            (Selector::Index(expr), of) => {
                let index = self.frozen(|scope| scope.value(expr))?.to(Sort::Number);
                let (length, member) = match of {
                    Type::Array(length, member) => (length, member),
                    // Tokens that all have one colour are plain tokens.
                    Type::Scalar(Scalar::Tokens) if index.as_whole() == Some(0) => {
                        return Ok(whole);
                    }
                    _ => {
                        return Err(malformed(
                            expr.span,
                            "this index is of something that is no array",
                        ));
                    }
                };
                if let Some(value) = index.as_constant()
                    && !index.as_whole().is_some_and(|index| (0..length as i128).contains(&index))
                {
                    let message = format!("the index {value} is outside an array of {length}");
                    return Err(Diagnostic::error(FAULT, expr.span, message));
                }
                whole.indices.push(index);
                Ok(Location { of: Type::clone(&member), ..whole })
            }
            (Selector::Field(name), of) => {
                let fields = if let Type::Struct(fields) = &of { &fields[..] } else { &[] };
                for (known, of) in fields {
                    if known == name.name() {
                        return Ok(Location { of: of.clone(), ..whole });
                    }
                    whole.first_store += of.stores();
                }
                Err(malformed(name.span, format!("there is no field {}", shown(name.name()))))
            }
        }
    }

    pub(super) fn read_scalar(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        let location = self.location(expr)?;
        if !matches!(location.of, Type::Scalar(_)) {
            return Err(unsupported(
                expr.span,
                "a whole array or structure that is used as a number",
            ));
        }
        Ok(self.read(location))
    }

    fn read(&self, Location { first_store, indices, .. }: Location) -> Term {
        let store = &self.stores[first_store];
        let sort = store.scalar.sort();
        if store.role == Role::State && self.context != Context::Start {
            return Term::new(Form::Member(first_store, indices), sort, store.scalar.held());
        }
        let position = store.position(&indices);
        if let Some(position) = position.as_whole() {
            return store.values[position as usize].clone();
        }
        if store.role == Role::Constant && sort == Sort::Number {
            let ranges = store.values.iter().map(|value| value.range);
            let range = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
            return Term::new(Form::Member(first_store, indices), sort, range);
        }
        let is_inside = indices.iter().zip(&store.lengths).flat_map(|(index, &length)| {
            let not_below = index.compare(Relation::GreaterOrEqual, &Term::constant(0));
            [not_below, index.compare(Relation::Less, &Term::constant(length))]
        });
        let fault = Term::new(Form::Fault, sort, store.values[0].range);
        Term::join(true, is_inside).select(among(&store.values, 0, &position), fault)
    }

    /// The numbers that an expression has: one, or those of an array or a structure.
    fn values(&mut self, expr: &Expr<'a>, into: &mut Vec<Term>) -> Parsed<()> {
        match &expr.kind {
            Kind::List(items) => return items.iter().try_for_each(|item| self.values(item, into)),
            Kind::Name(name) if matches!(self.meaning(name), Some(Meaning::Variable(_))) => {}
            Kind::Access(..) => {}
            _ => return self.value(expr).map(|value| into.push(value)),
        }
        let mut scalars = Vec::new();
        self.location(expr)?.scalars(&mut scalars);
        into.extend(scalars.into_iter().map(|scalar| self.read(scalar)));
        Ok(())
    }

    /// Stores the value of `expr`. As in Roméo, the target is found once the value is known.
    pub(super) fn assign(
        &mut self,
        target: impl FnOnce(&mut Self) -> Parsed<Location>,
        operator: &str,
        expr: &Expr<'a>,
    ) -> Parsed<()> {
        let (mut values, mut scalars) = (Vec::new(), Vec::new());
        self.values(expr, &mut values)?;
        let mut target = target(self)?;
        if values.len() > 1 {
            self.unroll(values.len(), expr.span)?;
            values = values.into_iter().map(|value| self.kept("value", value)).collect();
            self.keep_indices(&mut target);
        }
        target.scalars(&mut scalars);
        if scalars.len() != values.len() {
            let message = format!("{} values are given for {}", values.len(), scalars.len());
            return Err(malformed(expr.span, message));
        }
        for (scalar, value) in scalars.into_iter().zip(values) {
            let value = match operator {
                "+=" => self.read(scalar.clone()).plus(&value),
                "-=" => self.read(scalar.clone()).minus(&value),
                _ => value,
            };
            self.write(scalar, &value, expr.span)?;
        }
        Ok(())
    }

    fn write(&mut self, target: Location, value: &Term, span: Span) -> Parsed<()> {
        let store = &self.stores[target.first_store];
        if self.frozen_below.is_some_and(|first_free| target.first_store < first_free) {
            return Err(unsupported(span, "a call that changes a variable within a condition"));
        }
        let is_state = store.role == Role::State;
        if is_state
            && store.scalar.sort() == Sort::Number
            && value.as_whole() > Some(u32::MAX.into())
        {
            return Err(number::too_many_tokens(span));
        }
        let value = self.checked(store.scalar.convert(value, is_state), span)?;
        if let Scalar::Integer { bits: bits @ ..32, is_signed: false } = store.scalar
            && value.range.1 >= 1 << (bits - 1)
        {
            let message = format!(
                "{} is unsigned as in C, and may reach {}",
                shown(&store.name),
                1 << (bits - 1)
            );
            let hint = "Roméo 3.10 reads such a value back as a negative one";
            self.draft.warn(Diagnostic::warning("unsigned", span, message).with_hint(hint));
        }
        match store.role {
            Role::Local => {}
            _ if self.context == Context::Start => {}
            Role::State => {
                let member = self.read(target);
                self.draft.will_print(member.size + value.size, span)?;
                self.actions.push(Action::Assign(member, value));
                return Ok(());
            }
            _ => return Err(malformed(span, format!("{} is a constant", shown(&store.name)))),
        }
        let (name, position) = (store.name.clone(), store.position(&target.indices));
        let (value, position) = (self.kept(&name, value), self.kept("index", position));
        if let Some(position) = position.as_whole() {
            self.stores[target.first_store].values[position as usize] = value;
            return Ok(());
        }
        let mut values = self.stores[target.first_store].values.clone();
        self.unroll(values.len(), span)?;
        for (index, old) in values.iter_mut().enumerate() {
            let is_hit = position.compare(Relation::Equal, &Term::constant(index));
            let new = self.checked(is_hit.select(value.clone(), old.clone()), span)?;
            *old = self.kept(&name, new);
        }
        self.stores[target.first_store].values = values;
        Ok(())
    }

    /// A short term for the value that `term` has now, whatever is assigned later.
    pub(super) fn kept(&mut self, name: &str, term: Term) -> Term {
        const LONGEST: usize = 8;
        if self.frozen_below.is_some() || (!term.reads_state && term.size <= LONGEST) {
            return term;
        }
        self.bindings += 1;
        let bound = Term::new(Form::Bound(self.bindings), term.sort, term.range);
        self.actions.push(Action::Let(self.bindings, name.to_owned(), term));
        bound
    }

    pub(super) fn keep_indices(&mut self, location: &mut Location) {
        location.indices.iter_mut().for_each(|index| *index = self.kept("index", index.clone()));
    }
}

/// The one of `values` at `position`, where the first of them is at `first`.
fn among(values: &[Term], first: usize, position: &Term) -> Term {
    if let [only] = values {
        return only.clone();
    }
    let (low, high) = values.split_at(values.len() / 2);
    let is_low = position.compare(Relation::Less, &Term::constant(first + low.len()));
    is_low.select(among(low, first, position), among(high, first + low.len(), position))
}
