//! Checks the arguments of an instance against their types.

use pitpn_engine::Linear;

use super::lowerer::{Lowerer, every};
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar, Value};
use crate::compiled::Node;
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::syntax::tree::{BaseType, Instance, Parameter};
use crate::text::Span;

/// What more an argument must be depends on where the component uses it, and is checked there.
const ARGUMENT: Use = Use { allowed: Allowed::State, what: "an argument" };

impl<'a> Lowerer<'a> {
    pub(super) fn define_instances(&mut self, written: &'a Instance) -> Option<()> {
        for node in self.declared_nodes(written.target.as_ref()?)? {
            let Node::Instance(instance) = node else { continue };
            let (signature, _) = self.definitions.components[&self.scopes[instance].component];
            let mut parameters = signature.parameters.iter().flatten();
            match parameters.try_for_each(|own| self.check_argument(own, instance)) {
                Some(()) => self.in_instance(instance, Self::evaluate_constants),
                None => self.scopes[instance].is_broken = true,
            }
        }
        Some(())
    }

    fn check_argument(&mut self, parameter: &'a Parameter, instance: usize) -> Option<()> {
        let id = self.symbol_of(&parameter.name)?;
        let Value::Deferred(expr, env) = self.argument(id, Some(instance))? else { return None };
        let is_default = env.instance == Some(instance);
        let check = |lowerer: &mut Self| {
            let value = lowerer.within(env, |lowerer| lowerer.value(expr, ARGUMENT))?;
            lowerer.check_type(value, parameter, parameter.of.dimensions, expr.span)
        };
        if is_default { self.in_instance(instance, check) } else { check(self) }
    }

    fn check_type(
        &mut self,
        value: Value<'a>,
        parameter: &Parameter,
        dimensions: usize,
        span: Span,
    ) -> Option<()> {
        if dimensions > 0 && value.has_entries() {
            self.check_depth(span)?;
            let entries = self.entries(&value, span, ARGUMENT)?;
            self.depth += 1;
            let checked = every(
                entries
                    .into_iter()
                    .map(|(_, entry)| self.check_type(entry, parameter, dimensions - 1, span)),
            );
            self.depth -= 1;
            return checked.map(drop);
        }
        let mut found = self.describe(&value);
        let base = parameter.of.base.get().or_else(|| self.give_up())?;
        let fits = match (base, self.picked_kind(&value)) {
            _ if dimensions > 0 || value.has_entries() => false,
            (BaseType::Place, kind) => matches!(kind, Value::Node(Node::Place(_))),
            (BaseType::Var, kind) => matches!(kind, Value::Node(Node::Variable(_))),
            (_, Value::Node(Node::Transition(_) | Node::Instance(_))) => false,
            _ => match (base, self.as_scalar(value, span, ARGUMENT)?) {
                (BaseType::Int, Scalar::Number(Number::Linear(linear))) => {
                    found = "a number that need not be whole".to_owned();
                    self.is_whole(&linear)
                }
                (BaseType::Int | BaseType::Time, Scalar::Number(_))
                | (BaseType::Bool, Scalar::Truth(_)) => true,
                (BaseType::Enum(wanted), Scalar::Label(of, _)) => wanted == of,
                _ => false,
            },
        };
        if fits {
            return Some(());
        }
        let (name, of) =
            (shown_name(&parameter.name.text(self.text)), shown(self.source(parameter.of.span)));
        let subject =
            if dimensions == parameter.of.dimensions { "this" } else { "an entry of this" };
        let message = format!("the argument {name} is of type {of}, but {subject} is {found}");
        self.fail(
            Diagnostic::error("type-mismatch", span, message)
                .with_related(parameter.span, "declared here"),
        )
    }

    /// A value itself, or one of those that the state may pick for it.
    fn picked_kind<'v>(&self, value: &'v Value<'a>) -> &'v Value<'a> {
        match value {
            Value::Picked(picked) => {
                picked.members.first().map_or(value, |(_, own)| self.picked_kind(own))
            }
            _ => value,
        }
    }

    pub(super) fn is_whole(&self, linear: &Linear) -> bool {
        linear.offset().is_int()
            && linear.terms().all(|(var, factor)| factor.is_int() && !self.is_time(var))
    }
}
