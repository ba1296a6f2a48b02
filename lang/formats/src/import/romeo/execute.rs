//! Unrolls statements, loops and calls into actions.
//!
//! Locals do not exist in the result. Each holds a term, which is a constant wherever it can be, so
//! a loop ends as soon as its condition is false whatever the state.

use pitpn_lang::Span;

use super::action::{Action, opened, pruned};
use super::expr::{Expr, Kind};
use super::scope::{Context, FAULT, Frame, Meaning, Scope};
use super::statement::{Base, Function, Loop, Statement};
use super::store::{Role, Type};
use super::term::{Form, Term};
use crate::import::{Parsed, malformed, unsupported};
use crate::text::shown;

/// What differs between the two ways out of an `if`.
struct Outcome {
    actions: Vec<Action>,
    /// The values of the local stores, last store first.
    locals: Vec<Vec<Term>>,
    frame: Frame,
}

impl<'a> Scope<'a> {
    /// What a transition's block does to the state.
    pub(super) fn actions_of(&mut self, statements: &[Statement<'a>]) -> Parsed<Vec<Action>> {
        let outcome = self.inside(Context::Code, |scope| scope.block(statements));
        let actions = std::mem::take(&mut self.actions);
        outcome.map(|()| pruned(actions))
    }

    fn block(&mut self, statements: &[Statement<'a>]) -> Parsed<()> {
        self.scoped(|scope| scope.sequence(statements))
    }

    fn sequence(&mut self, statements: &[Statement<'a>]) -> Parsed<()> {
        for (position, statement) in statements.iter().enumerate() {
            self.execute(statement)?;
            if self.frame.has_returned.as_truth() != Some(false) {
                return self.unless_returned(&|scope| scope.block(&statements[position + 1..]));
            }
        }
        Ok(())
    }

    pub(super) fn execute(&mut self, statement: &Statement<'a>) -> Parsed<()> {
        match statement {
            Statement::Declare(declaration) => self.declare(declaration, Role::Local),
            Statement::Typedef(written, name) => self.typedef(written, *name),
            Statement::Assign(target, operator, value) => {
                self.assign(|scope| scope.location(target), operator, value)
            }
            Statement::Call(call) => match &call.kind {
                Kind::Call(name, arguments) => self.call(name, arguments, call.span).map(drop),
                _ => Ok(()),
            },
            Statement::Block(statements) => {
                self.deeper(Span::default(), |scope| scope.block(statements))
            }
            Statement::If(test, then, otherwise) => {
                let condition = self.condition(test)?;
                self.branch(condition, test.span, &|scope, holds| {
                    scope.block(if holds { then } else { otherwise })
                })
            }
            Statement::Loop(repeated) => {
                let outcome =
                    if repeated.tests_first { self.turns(repeated) } else { self.turn(repeated) };
                outcome.map_err(|error| match error.code {
                    "limit" if error.message.contains("nesting") => {
                        unsupported(repeated.condition.span, "a loop that cannot be unrolled")
                            .with_hint("the number of its turns must have a small bound")
                    }
                    _ => error,
                })
            }
            Statement::Return(expr) => {
                let value = self.value(expr)?;
                let Some(Type::Scalar(scalar)) = self.frame.result_type else {
                    return Err(unsupported(
                        expr.span,
                        "a `return` outside a function that gives a number",
                    ));
                };
                self.frame.result = Some(self.kept("result", scalar.convert(&value, false)));
                self.frame.has_returned = Term::truth(true);
                Ok(())
            }
        }
    }

    /// The rest of a loop, from its test.
    fn turns(&mut self, repeated: &Loop<'a>) -> Parsed<()> {
        loop {
            self.unroll(repeated.tokens, repeated.condition.span)?;
            let goes_on = self.condition(&repeated.condition)?;
            if goes_on.as_truth() != Some(true) {
                return self.branch(goes_on, repeated.condition.span, &|scope, holds| {
                    if holds { scope.turn(repeated) } else { Ok(()) }
                });
            }
            self.block(&repeated.body)?;
            if self.frame.has_returned.as_truth() != Some(false) {
                return self.after_turn(repeated);
            }
            self.block(&repeated.step)?;
        }
    }

    /// The rest of a loop, from its body.
    fn turn(&mut self, repeated: &Loop<'a>) -> Parsed<()> {
        self.block(&repeated.body)?;
        self.after_turn(repeated)
    }

    fn after_turn(&mut self, repeated: &Loop<'a>) -> Parsed<()> {
        self.unless_returned(&|scope| {
            scope.block(&repeated.step)?;
            scope.turns(repeated)
        })
    }

    fn unless_returned(&mut self, rest: &dyn Fn(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.branch(self.frame.has_returned.clone(), Span::default(), &|scope, has_returned| {
            scope.frame.has_returned = Term::truth(has_returned);
            if has_returned { Ok(()) } else { rest(scope) }
        })
    }

    /// Runs `arm` for each way that `condition` can turn out, and joins what comes of the two.
    fn branch(
        &mut self,
        condition: Term,
        span: Span,
        arm: &dyn Fn(&mut Self, bool) -> Parsed<()>,
    ) -> Parsed<()> {
        if let Some(holds) = condition.as_truth() {
            return self.deeper(span, |scope| arm(scope, holds));
        }
        let before = self.outcome();
        self.unroll(before.locals.iter().map(Vec::len).sum(), span)?;
        let mut follow = |holds| {
            let outcome = self.deeper(span, |scope| arm(scope, holds)).or_else(|error| {
                if error.code != FAULT {
                    return Err(error);
                }
                self.restore(&before);
                self.fault();
                Ok(())
            });
            let reached = self.outcome();
            self.restore(&before);
            outcome.map(|()| reached)
        };
        let arms = follow(true).and_then(|then| Ok((then, follow(false)?)));
        let is_as_before = |arm: &Outcome| {
            arm.locals == before.locals
                && arm.frame.has_returned == before.frame.has_returned
                && arm.frame.result == before.frame.result
        };
        let keeps_locals =
            arms.as_ref().is_ok_and(|arms| is_as_before(&arms.0) && is_as_before(&arms.1));
        self.actions = before.actions;
        let (then, otherwise) = arms?;
        if !keeps_locals {
            return self.join(condition, then, otherwise, span);
        }
        if self.frozen_below.is_none() {
            self.draft.will_print(condition.size, span)?;
            self.actions.push(Action::If(condition, then.actions, otherwise.actions));
        }
        Ok(())
    }

    /// Makes this way through the code a fault of the model, as it is an error in Roméo.
    fn fault(&mut self) {
        match (self.frozen_below, &self.frame.result_type) {
            (None, _) => self.actions.push(Action::Fault),
            (_, Some(Type::Scalar(scalar))) => {
                self.frame.result = Some(Term::new(Form::Fault, scalar.sort(), (0, 0)));
                self.frame.has_returned = Term::truth(true);
            }
            _ => {}
        }
    }

    fn join(
        &mut self,
        condition: Term,
        then: Outcome,
        otherwise: Outcome,
        span: Span,
    ) -> Parsed<()> {
        let condition = self.kept("test", condition);
        self.unroll(then.actions.len() + otherwise.actions.len(), span)?;
        self.actions.extend(opened(&condition, then.actions));
        self.actions.extend(opened(&condition.negated(), otherwise.actions));
        let either = |scope: &mut Self, name: &str, a: Term, b: Term| -> Parsed<Term> {
            Ok(scope.kept(name, scope.checked(condition.select(a, b), span)?))
        };
        let stores = (0..self.stores.len()).rev();
        for (store, (first, second)) in stores.zip(then.locals.into_iter().zip(otherwise.locals)) {
            let name = self.stores[store].name.clone();
            let values = first.into_iter().zip(second).map(|(a, b)| either(self, &name, a, b));
            self.stores[store].values = values.collect::<Parsed<_>>()?;
        }
        let (first, second) = (then.frame, otherwise.frame);
        self.frame.has_returned = either(self, "done", first.has_returned, second.has_returned)?;
        self.frame.result = match (first.result, second.result) {
            (Some(a), Some(b)) => Some(either(self, "result", a, b)?),
            (a, b) => a.or(b),
        };
        Ok(())
    }

    /// Takes the actions so far, and copies the rest.
    fn outcome(&mut self) -> Outcome {
        let locals = self.stores.iter().rev().take_while(|store| store.role == Role::Local);
        let locals = locals.map(|store| store.values.clone()).collect();
        Outcome { actions: std::mem::take(&mut self.actions), locals, frame: self.frame.clone() }
    }

    fn restore(&mut self, earlier: &Outcome) {
        let stores = self.stores.iter_mut().rev().zip(&earlier.locals);
        stores.for_each(|(store, values)| store.values.clone_from(values));
        self.frame = earlier.frame.clone();
    }

    /// Unrolls a call, and gives its value if it has one.
    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Parsed<Option<Term>> {
        let Some(function) = self.functions.get(name).cloned() else {
            return Err(malformed(span, format!("no function is called {}", shown(name))));
        };
        if function.parameters.len() != arguments.len() {
            let message = format!("{} takes {} arguments", shown(name), function.parameters.len());
            return Err(malformed(span, message));
        }
        let run = |scope: &mut Self| {
            scope.unroll(function.tokens, span)?;
            scope.deeper(span, |scope| scope.scoped(|scope| scope.run(&function, arguments)))
        };
        // A short function that changes nothing reads best as one expression.
        const LONGEST: usize = 60;
        if self.frozen_below.is_none()
            && self.context != Context::Start
            && let Ok(Some(value)) = self.frozen(run)
            && value.size <= LONGEST
        {
            return Ok(Some(value));
        }
        run(self)
    }

    fn run(&mut self, function: &Function<'a>, arguments: &[Expr<'a>]) -> Parsed<Option<Term>> {
        let mut bound = Vec::new();
        for ((written, name), argument) in function.parameters.iter().zip(arguments) {
            let of = self.resolve(written, name.name())?;
            let location = if written.is_reference {
                let mut location = self.location(argument)?;
                if location.of.extent() != of.extent() {
                    return Err(malformed(argument.span, "this argument is of another type"));
                }
                self.keep_indices(&mut location);
                location
            } else {
                let location = self.allocate(*name, &of, Role::Local)?;
                self.assign(|_| Ok(location.clone()), "=", argument)?;
                location
            };
            bound.push((name.name(), Meaning::Variable(location)));
        }
        let result_type = match function.result.base {
            Base::Named("void") => None,
            _ => Some(self.resolve(&function.result, function.name.name())?),
        };
        let caller = std::mem::replace(&mut self.frame, Frame::new(self.locals.len(), result_type));
        self.locals.extend(bound);
        let outcome = self.sequence(&function.body);
        let Frame { result, has_returned, .. } = std::mem::replace(&mut self.frame, caller);
        // A way through the function that returns nothing leaves Roméo with an unknown value.
        let checked = |value: Term| {
            let fault = Term::new(Form::Fault, value.sort, value.range);
            has_returned.select(value, fault)
        };
        outcome.map(|()| result.map(checked))
    }
}
