//! From an expression to its value, and from a value to the kind of value that is wanted.

use pitpn_engine::{Linear, Predicate, Rational, Term, Var};

use super::lowerer::{Lowerer, every};
use super::terms::of_sort;
use super::usage::{Allowed, Use};
use super::value::{Env, Number, Scalar, Sort, Value};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::syntax::token::Tok;
use crate::syntax::tree::{Call, Expr, ExprKind, Level, SymbolId};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr, at: Use) -> Option<Value<'a>> {
        self.spend(1, expr.span)?;
        self.depth += 1;
        let value = match &expr.kind {
            ExprKind::Parenthesized(inner) => self.value(inner, at),
            ExprKind::Reference(reference) => self.reference(reference, at),
            ExprKind::Number
            | ExprKind::Negated(_)
            | ExprKind::Chain(Level::Sum | Level::Product, ..) => {
                self.arithmetic(expr, at).map(Value::from)
            }
            _ => self.rarer_value(expr, at),
        };
        self.depth -= 1;
        value
    }

    /// Apart, to keep the frames of deep arithmetic small.
    fn rarer_value(&mut self, expr: &'a Expr, at: Use) -> Option<Value<'a>> {
        let mismatch = |message: &str| Diagnostic::error("type-mismatch", expr.span, message);
        match &expr.kind {
            ExprKind::Error => self.give_up(),
            ExprKind::Call(call) if call.is_broken() => self.give_up(),
            ExprKind::Table(entries) => Some(Value::WrittenTable(entries, self.env.clone())),
            ExprKind::Indexed(whole, indices) => {
                let value = self.value(whole, at)?;
                self.select(value, indices, [whole.span, expr.span], at)
            }
            ExprKind::Choice(parts) => self.choice(parts, expr.span, at),
            ExprKind::Call(call) => match call.function.get() {
                Some(function) => self.function(function, call, expr, at),
                None => self.apply(call, expr.span, at),
            },
            ExprKind::Fold(tok @ (Tok::Sum | Tok::Min | Tok::Max), binder, body) => {
                self.fold(*tok, binder, body, expr.span, at).map(Value::from)
            }
            ExprKind::Literal(Tok::Time) if at.allowed == Allowed::State => {
                self.timing.clock.get_or_insert(expr.span);
                Some(Number::Linear(Linear::var(Var::Time)).into())
            }
            ExprKind::Literal(Tok::Time) => self.fail(at.refuse(expr.span, "`time`")),
            ExprKind::Literal(Tok::Inf) => {
                self.fail(mismatch("`inf` can only be the whole upper end of an interval"))
            }
            ExprKind::Literal(Tok::None) => {
                self.fail(mismatch("`none` can only be a transition's inputs or outputs"))
            }
            _ => self.predicate(expr, at).map(Value::from),
        }
    }

    /// Evaluates what a name or an entry is bound to, for its use at `span`.
    pub(super) fn force(&mut self, value: Value<'a>, span: Span, at: Use) -> Option<Value<'a>> {
        let Value::Deferred(expr, env) = value else { return Some(value) };
        self.check_depth(span)?;
        let outer = self.trail.used_at;
        self.trail.used_at = outer.or(Some(span));
        let value = self.within(env, |lowerer| lowerer.value(expr, at));
        self.trail.used_at = outer;
        value
    }

    /// The call of a `def`.
    fn apply(&mut self, call: &'a Call, span: Span, at: Use) -> Option<Value<'a>> {
        let (id, instance) = self.single_member(call.instance.as_ref(), &call.name)?;
        let arguments = self.plain_arguments(call)?;
        let body = self.def_body(id, instance, arguments, span)?;
        self.force(body, span, at)
    }

    /// The body of a `def`, with its parameters bound to these arguments.
    pub(super) fn def_body(
        &mut self,
        id: SymbolId,
        instance: Option<usize>,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<Value<'a>> {
        let def = self.candidate(id, instance, span)?;
        if def.parameters.len() != arguments.len() {
            let error = wrong_count(
                &self.symbols.all[id].name,
                def.parameters.len(),
                arguments.len(),
                span,
            );
            return self.fail(error.with_related(def.name, "declared here"));
        }
        let mut env = Env::of(instance);
        for (parameter, argument) in def.parameters.iter().zip(arguments) {
            let small = self.small(argument).map(Value::whole);
            let value = small.unwrap_or_else(|| Value::Deferred(argument, self.env.clone()));
            env = env.with(self.symbol_of(parameter)?, value);
        }
        Some(Value::Deferred(def.body?, env))
    }

    /// The arguments of a call that takes no `when`.
    pub(super) fn plain_arguments(&mut self, call: &'a Call) -> Option<&'a [Expr]> {
        let Some(when) = &call.when else { return Some(&call.arguments) };
        self.fail(Diagnostic::error(
            "type-mismatch",
            when.span,
            "only `sup` and `inf` take a `when`",
        ))
    }

    fn choice(
        &mut self,
        [condition, branches @ ..]: &'a [Expr; 3],
        span: Span,
        at: Use,
    ) -> Option<Value<'a>> {
        let condition = match self.predicate(condition, at)? {
            Predicate::Constant(holds) => return self.value(&branches[usize::from(!holds)], at),
            other => other,
        };
        let scalars = every(branches.iter().map(|branch| self.scalar(branch, at)))?;
        let [first, second] = <[Scalar; 2]>::try_from(scalars).ok()?;
        let sort = self.common_sort(
            [first.sort(), second.sort()],
            span,
            ["one branch gives", "and the other"],
        )?;
        if let (Scalar::Truth(first), Scalar::Truth(second)) = (&first, &second) {
            return self.either(condition, [first.clone(), second.clone()], span).map(Value::from);
        }
        let parts = [Scalar::Truth(condition), first, second].into_iter();
        let mut terms =
            every(parts.map(|part| self.term(part, span, at).map(Box::new)))?.into_iter();
        let term = Term::If(terms.next()?, terms.next()?, terms.next()?);
        Some(Value::Scalar(of_sort(term, sort)))
    }

    /// Refuses two sorts that differ, in a message that has each after its words.
    pub(super) fn common_sort(
        &mut self,
        sorts: [Sort; 2],
        span: Span,
        [start, link]: [&str; 2],
    ) -> Option<Sort> {
        if sorts[0] == sorts[1] {
            return Some(sorts[0]);
        }
        let [first, second] = sorts.map(|sort| self.describe_sort(sort));
        self.fail(Diagnostic::error(
            "type-mismatch",
            span,
            format!("{start} {first} {link} {second}"),
        ))
    }

    pub(super) fn scalar(&mut self, expr: &'a Expr, at: Use) -> Option<Scalar> {
        let value = self.value(expr, at)?;
        let range = match &expr.kind {
            ExprKind::Reference(reference) if value.has_entries() => reference.range(),
            _ => None,
        };
        let Some(range) = range else { return self.as_scalar(value, expr.span, at) };
        let error =
            Diagnostic::error("type-mismatch", range, "a range cannot stand for one member");
        self.fail(
            error.with_hint("write `sum(i in 1..n: p[i])`, or `all(...)` or `any(...)` likewise"),
        )
    }

    pub(super) fn as_scalar(&mut self, value: Value<'a>, span: Span, at: Use) -> Option<Scalar> {
        let var = match value {
            Value::Scalar(scalar) => return Some(scalar),
            Value::Node(Node::Param(param)) => Var::Param(param),
            Value::Node(Node::Place(place)) => Var::Place(place),
            Value::Node(Node::Variable(variable)) => return Some(self.read_variable(variable)),
            Value::Picked(picked) => return self.look_up(&picked, span, at),
            _ => {
                let error = self.not_a_scalar(&value, span, at);
                return self.fail(error);
            }
        };
        Some(Scalar::Number(Number::Linear(Linear::var(var))))
    }

    fn not_a_scalar(&self, value: &Value, span: Span, at: Use) -> Diagnostic {
        let (text, found) = (self.source(span), self.describe(value));
        if value.has_entries() {
            return Diagnostic::error(
                "bad-index",
                span,
                format!("{} is {found}, and needs an index here", shown(text)),
            );
        }
        let error = at.refuse(span, &format!("{} is {found}, and so", shown(text)));
        let Value::Node(node) = value else { return error };
        let error = error.with_related(self.source_map.site(*node).name, "declared here");
        match node {
            Node::Transition(_) if at.allowed == Allowed::State => {
                error.with_rewrite(span, format!("clock({text})"))
            }
            _ => error,
        }
    }

    /// A number, linear or not.
    pub(super) fn amount(&mut self, expr: &'a Expr, at: Use) -> Option<Number> {
        let scalar = self.scalar(expr, at)?;
        self.as_number(scalar, expr.span)
    }

    pub(super) fn as_number(&mut self, scalar: Scalar, span: Span) -> Option<Number> {
        if let Scalar::Number(number) = scalar {
            return Some(number);
        }
        let message = format!("expected a number, found {}", self.describe_sort(scalar.sort()));
        self.fail(Diagnostic::error("type-mismatch", span, message))
    }

    /// A number that stands outside conditions and statements, and so is linear.
    pub(super) fn number(&mut self, expr: &'a Expr, at: Use) -> Option<Linear> {
        if let Some(small) = self.small(expr) {
            return Some(Linear::constant(small));
        }
        match self.amount(expr, at)? {
            Number::Linear(linear) => Some(linear),
            Number::Term(_) => self.not_linear(expr.span, at),
        }
    }

    pub(super) fn constant(&mut self, expr: &'a Expr, at: Use) -> Option<Rational> {
        self.number(expr, at).map(|value| value.offset().clone())
    }

    /// A whole constant.
    pub(super) fn whole(&mut self, expr: &'a Expr, at: Use) -> Option<i64> {
        self.small(expr).or_else(|| {
            let value = self.constant(expr, at)?;
            self.as_whole(&value, expr.span, at)
        })
    }

    pub(super) fn as_whole(&mut self, value: &Rational, span: Span, at: Use) -> Option<i64> {
        let problem = match i64::try_from(value.numerator()) {
            _ if !value.is_int() => "is not a whole number",
            Ok(index) => return Some(index),
            Err(_) => "is too large",
        };
        let message = format!("{} in {} {problem}", shown(&value.to_string()), at.what);
        self.fail(Diagnostic::error("bad-index", span, message))
    }

    /// `a number`, `a place` and so on.
    pub(super) fn describe(&self, value: &Value) -> String {
        match value {
            Value::Scalar(scalar) => self.describe_sort(scalar.sort()),
            Value::Node(node) => self.kind_of(*node).noun().to_owned(),
            Value::Family(_) => "a family".to_owned(),
            Value::Picked(_) => "a member that depends on the state".to_owned(),
            _ => "a table".to_owned(),
        }
    }

    pub(super) fn describe_sort(&self, sort: Sort) -> String {
        match sort {
            Sort::Number => "a number".to_owned(),
            Sort::Truth => "a condition".to_owned(),
            Sort::Label(of) => format!("a value of {}", shown_name(&self.symbols.all[of].name)),
        }
    }

    pub(super) fn kind_of(&self, node: Node) -> SymbolKind {
        match node {
            Node::Param(param) => SymbolKind::Param(self.net.params[param.0].kind),
            Node::Place(_) => SymbolKind::Place,
            Node::Transition(_) => SymbolKind::Transition,
            Node::Variable(_) => SymbolKind::Variable,
            Node::Instance(_) => SymbolKind::Instance,
        }
    }
}

pub(super) fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Diagnostic {
    let wanted = match wanted {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        count => format!("{count} arguments"),
    };
    Diagnostic::error(
        "bad-argument",
        span,
        format!("{} takes {wanted}, but is given {given}", shown_name(name)),
    )
}
