//! Variables: their types, ranges and first values.

use pitpn_engine::{
    Endpoint, Linear, Predicate, Rational, Relation, Var, Variable, VariableId, VariableKind,
};

use super::lowerer::{Lowerer, VARIABLE_STEPS};
use super::nodes::in_order;
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar, Sort, Value};
use crate::compiled::Node;
use crate::diagnostic::Diagnostic;
use crate::domain::Origin;
use crate::names::{shown, shown_name};
use crate::syntax::token::Tok;
use crate::syntax::tree::{BaseType, Expr, ExprKind, Interval, Type, Variables};
use crate::text::Span;

const FIRST_VALUE: Use = Use { allowed: Allowed::IntParams, what: "the first value of a variable" };

impl<'a> Lowerer<'a> {
    pub(super) fn add_variable(&mut self, name: String, of: &Type) -> Option<VariableId> {
        let mut variable = Variable::new(name, i32::MIN, i32::MAX, Linear::default());
        let sort = match (of.base.get()?, of.dimensions) {
            (BaseType::Int, 0) => Sort::Number,
            (BaseType::Bool, 0) => {
                (variable.kind, variable.low, variable.high) = (VariableKind::Bool, 0, 1);
                Sort::Truth
            }
            (BaseType::Enum(id), 0) => {
                let values = &self.symbols.facts[id].members;
                let names =
                    || values.iter().map(|&own| self.symbols.all[own].name.clone()).collect();
                variable.kind =
                    VariableKind::Enum(self.value_names.entry(id).or_insert_with(names).clone());
                (variable.low, variable.high) =
                    (0, i32::try_from(values.len().checked_sub(1)?).ok()?);
                Sort::Label(id)
            }
            (base, dimensions) => {
                let hint = match base {
                    _ if dimensions > 0 => {
                        "an array is declared as a family, `var slot[0..3]: int`"
                    }
                    BaseType::Time => {
                        "a variable is an `int`, a `bool` or of an enum; a time is read with `clock(t)`"
                    }
                    _ => "a variable is an `int`, a `bool` or of an enum",
                };
                let message =
                    format!("a variable cannot be of type {}", shown(self.source(of.span)));
                return self
                    .fail(Diagnostic::error("type-mismatch", of.span, message).with_hint(hint));
            }
        };
        self.net.variables.push(variable);
        self.sorts.push(sort);
        Some(VariableId(self.sorts.len() - 1))
    }

    pub(super) fn read_variable(&self, variable: VariableId) -> Scalar {
        let value = Linear::var(Var::Variable(variable));
        match self.sorts[variable.0] {
            Sort::Number => Scalar::Number(Number::Linear(value)),
            Sort::Truth => {
                Scalar::Truth(Predicate::compare(value, Relation::Equal, Linear::constant(1)))
            }
            Sort::Label(of) => Scalar::Label(of, Number::Linear(value)),
        }
    }

    pub(super) fn define_variables(&mut self, written: &'a Variables) -> Option<()> {
        let range = match (&written.range, written.of.as_ref()?.base.get()?) {
            (None, _) => None,
            (Some(range), BaseType::Int) => Some(self.variable_range(range)?),
            (Some(range), _) => {
                return self.fail(Diagnostic::error(
                    "type-mismatch",
                    range.span,
                    "only an `int` variable takes a range",
                ));
            }
        };
        for target in &written.targets {
            let nodes = self.declared_nodes(target)?;
            let first_values =
                written.initial.as_ref().map(|own| self.first_values(own, nodes.len()));
            let first_values = first_values.map_or(Some(Vec::new()), |values| values)?;
            let span = written.initial.as_ref().map_or(target.span, |own| own.span);
            for (position, node) in nodes.into_iter().enumerate() {
                let Node::Variable(id) = node else { continue };
                let variable = &mut self.net.variables[id.0];
                (variable.low, variable.high) = range.unwrap_or((variable.low, variable.high));
                self.start_variable(id, first_values.get(position).or(first_values.first()), span)?;
            }
        }
        Some(())
    }

    fn variable_range(&mut self, range: &'a Interval) -> Option<(i32, i32)> {
        let ends = [self.range_end(range, 0), self.range_end(range, 1)];
        let (low, high) = (ends[0]?, ends[1]?);
        if low <= high {
            return Some((low, high));
        }
        let message = format!("the range {} holds no whole number", shown(self.source(range.span)));
        self.fail(Diagnostic::error("empty-interval", range.span, message))
    }

    fn range_end(&mut self, range: &'a Interval, side: usize) -> Option<i32> {
        let end = &range.ends[side];
        match (&end.kind, side) {
            (ExprKind::Negated(inner), 0) if inner.is_literal(Tok::Inf) => return Some(i32::MIN),
            (_, 1) if end.without_parentheses().is_literal(Tok::Inf) => return Some(i32::MAX),
            _ => {}
        }
        let written = self.whole(end, Use::constant("the range of a variable"))?;
        let inward = i64::from(range.open[side]) * if side == 0 { 1 } else { -1 };
        i32::try_from(written.saturating_add(inward)).ok().or_else(|| {
            let message = format!(
                "a variable's range lies within the limits of {} and {}",
                i32::MIN,
                i32::MAX
            );
            self.fail(Diagnostic::error("limit", end.span, message))
        })
    }

    /// One value for all members, or a table with one for each.
    fn first_values(&mut self, expr: &'a Expr, members: usize) -> Option<Vec<Scalar>> {
        let value = self.value(expr, FIRST_VALUE)?;
        let (is_table, mut scalars) = (value.has_entries(), Vec::new());
        self.for_each_leaf(value, expr.span, FIRST_VALUE, &mut |lowerer, leaf: Value<'a>| {
            lowerer.spend(VARIABLE_STEPS, expr.span)?;
            lowerer.as_scalar(leaf, expr.span, FIRST_VALUE).map(|scalar| scalars.push(scalar))
        })?;
        if is_table && scalars.len() != members {
            let message = format!("this table has {} values, but is for {members}", scalars.len());
            return self.fail(Diagnostic::error("bad-index", expr.span, message));
        }
        Some(scalars)
    }

    fn start_variable(&mut self, id: VariableId, given: Option<&Scalar>, span: Span) -> Option<()> {
        if let Some(given) = given {
            self.common_sort(
                [self.sorts[id.0], given.sort()],
                span,
                ["the variable holds", "but is given"],
            )?;
        }
        let initial = match given {
            None => Linear::default(),
            Some(Scalar::Truth(Predicate::Constant(holds))) => Linear::constant(u8::from(*holds)),
            Some(Scalar::Number(Number::Linear(own)) | Scalar::Label(_, Number::Linear(own))) => {
                own.clone()
            }
            Some(_) => return self.not_linear(span, FIRST_VALUE),
        };
        self.spend(initial.terms().len() * 2 * VARIABLE_STEPS, span)?;
        let Variable { name, low, high, .. } = &self.net.variables[id.0];
        let [low_end, high_end] =
            [*low, *high].map(|end| Endpoint::closed(Linear::constant(Rational::from(end))));
        let start = Endpoint::closed(initial.clone());
        let within = [in_order(&low_end, &start), in_order(&start, &high_end)];
        if !self.is_whole(&initial) || within.contains(&Predicate::Constant(false)) {
            let value = if given.is_some() { shown(self.source(span)) } else { "0".to_owned() };
            let message = format!(
                "{} starts at {value}, which is not a whole number in [{low}, {high}]",
                shown_name(name)
            );
            let mut error = Diagnostic::error("bad-count", span, message);
            error
                .hints
                .extend(given.is_none().then(|| format!("give it a first value, as in `= {low}`")));
            return self.fail(error);
        }
        within.into_iter().for_each(|own| self.constrain(own, Origin::FirstValue, span));
        self.net.variables[id.0].initial = initial;
        Some(())
    }
}
