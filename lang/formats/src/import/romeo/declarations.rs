//! Types, constants, functions and variables.

use std::rc::Rc;

use pitpn_lang::Diagnostic;

use super::lexer::Token;
use super::parser::Parser;
use super::scope::{Context, Enum, Meaning, Scope, within};
use super::statement::{Base, Declaration, Statement, TypeName};
use super::store::{INT, Location, Role, Scalar, Store, Type};
use super::term::Term;
use crate::import::{Parsed, limits, malformed, unsupported};
use crate::text::{shown, tidy};

impl<'a> Scope<'a> {
    /// Reads a type, a constant or a function. The statements of `initially` go into `start`.
    pub(super) fn definition(
        &mut self,
        parser: &mut Parser<'a>,
        start: &mut Vec<Statement<'a>>,
    ) -> Parsed<()> {
        if parser.eat("initially") {
            return parser.block().map(|statements| start.extend(statements));
        }
        let name = parser.declared_name();
        if name.is_some_and(|distance| parser.ahead(distance + 1).text == "(") {
            let function = parser.function()?;
            self.functions.insert(function.name.name(), function.into());
            return Ok(());
        }
        if name.is_none() && !parser.at(";") {
            return Err(parser.expected("a declaration"));
        }
        let mut statements = Vec::new();
        parser.statement(&mut statements)?;
        self.start(&statements)
    }

    /// Runs statements that make the initial state. What they declare stays.
    pub(super) fn start(&mut self, statements: &[Statement<'a>]) -> Parsed<()> {
        self.inside(Context::Start, |scope| {
            statements.iter().try_for_each(|statement| match statement {
                Statement::Declare(declaration) if declaration.is_constant => {
                    scope.declare(declaration, Role::Constant)
                }
                Statement::Declare(declaration) => scope.declare(declaration, Role::State),
                _ => scope.execute(statement),
            })
        })
    }

    pub(super) fn declare(&mut self, declaration: &Declaration<'a>, role: Role) -> Parsed<()> {
        let of = self.resolve(&declaration.written, declaration.names[0].0.name())?;
        for (name, value) in &declaration.names {
            let location = self.allocate(*name, &of, role)?;
            if let Some(value) = value {
                let outcome = self.assign(|_| Ok(location.clone()), "=", value);
                outcome.map_err(|error| match role {
                    Role::Local => error,
                    _ => within(&format!("the value of {}", shown(name.name())), error),
                })?;
            }
            if role == Role::Local {
                self.locals.push((name.name(), Meaning::Variable(location)));
                continue;
            }
            let store = &self.stores[location.first_store];
            if let (Role::Constant, Type::Scalar(_), Some(value)) =
                (role, &of, store.values[0].as_constant())
            {
                let note = format!("The constant {} is written out as {value}.", store.name);
                self.draft.will_print(note.len(), name.span)?;
                self.draft.notes.push(note);
            }
            self.publish(name.name(), location);
        }
        Ok(())
    }

    /// Gives a variable a name for the rest of the file. As in Roméo, the last of one name counts.
    pub(super) fn publish(&mut self, name: &str, location: Location) {
        let span = self.stores[location.first_store].span;
        let earlier = self.globals.insert(tidy(name).into_owned(), Meaning::Variable(location));
        let Some(Meaning::Variable(earlier)) = earlier else { return };
        for store in &mut self.stores[earlier.first_store..][..earlier.of.stores()] {
            if store.role == Role::State {
                store.role = Role::Hidden;
            }
        }
        let message =
            format!("{} is declared twice; as in Roméo, only this one is used", shown(name));
        self.draft.warn(Diagnostic::warning("hidden-variable", span, message));
    }

    pub(super) fn allocate(&mut self, name: Token, of: &Type, role: Role) -> Parsed<Location> {
        limits::NAME.check(name.text.len(), name.span)?;
        limits::NODES.check(self.stores.len() + 1, name.span)?;
        self.unroll(of.extent().0 - 1, name.span)?;
        let first_store = self.stores.len();
        Store::allocate(&mut self.stores, (&tidy(name.name()), name.span), of, role);
        Ok(Location { of: of.clone(), first_store, indices: Vec::new() })
    }

    pub(super) fn typedef(&mut self, written: &TypeName<'a>, name: Token<'a>) -> Parsed<()> {
        let of = self.resolve(written, name.name())?;
        self.types.insert(name.name(), if name.text == "place" { as_tokens(of) } else { of });
        Ok(())
    }

    /// `owner` is what has the type, after which an enum without a name is called.
    pub(super) fn resolve(&mut self, written: &TypeName<'a>, owner: &str) -> Parsed<Type> {
        let mut of = match &written.base {
            Base::Named("real") => return Err(unsupported(written.span, "the type `real`")),
            Base::Named(name) => {
                let known = self.types.get(name).cloned().or(Scalar::named(name).map(Type::Scalar));
                known.ok_or_else(|| {
                    malformed(written.span, format!("no type is called {}", shown(name)))
                })?
            }
            Base::Struct(fields) => {
                let fields = fields.iter().map(|(written, name)| {
                    Ok((name.name().to_owned(), self.resolve(written, name.name())?))
                });
                Type::Struct(fields.collect::<Parsed<_>>()?)
            }
            Base::Enum(values) => self.enumeration(values, written, owner)?,
        };
        limits::NESTING.check(written.lengths.len(), written.span)?;
        for expr in written.lengths.iter().rev() {
            let length = Term::constant(self.constant(expr)?).as_whole();
            let length =
                length.and_then(|length| usize::try_from(length).ok()).filter(|&length| length > 0);
            let length =
                length.ok_or_else(|| malformed(expr.span, "this is not the length of an array"))?;
            of = Type::Array(length, Rc::new(of));
        }
        let (numbers, depth) = of.extent();
        limits::NODES.check(numbers, written.span)?;
        limits::NESTING.check(depth, written.span)?;
        self.unroll(of.stores() - 1, written.span).map(|()| of)
    }

    fn enumeration(&mut self, names: &[Token], written: &TypeName, owner: &str) -> Parsed<Type> {
        const MOST_VALUES: usize = 256;
        if names.len() > MOST_VALUES {
            return Err(unsupported(
                written.span,
                "an enum with more values than its one byte holds",
            ));
        }
        let values: Vec<_> = names.iter().map(|name| tidy(name.name()).into_owned()).collect();
        let known = self.enums.iter().position(|known| known.values == values);
        let scalar = Scalar::Enum(known.unwrap_or(self.enums.len()), values.len());
        if known.is_none() {
            self.unroll(self.enums.len(), written.span)?;
            for (number, name) in values.iter().enumerate() {
                self.globals.insert(
                    name.clone(),
                    Meaning::Value(Term::of_sort(number.into(), scalar.sort())),
                );
            }
            let mut letters = owner.chars();
            let name =
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            self.enums.push(Enum { name, span: written.span, values });
        }
        Ok(Type::Scalar(scalar))
    }
}

fn as_tokens(of: Type) -> Type {
    match of {
        Type::Scalar(INT) => Type::Scalar(Scalar::Tokens),
        Type::Array(length, member) => Type::Array(length, as_tokens(Type::clone(&member)).into()),
        other => other,
    }
}
