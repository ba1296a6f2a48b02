//! Roméo's constraints and properties in .pitpn's words.

use pitpn_engine::{Endpoint, Interval, Linear, Rational, Relation, Var};
use pitpn_lang::{Span, quote_name, report};

use super::expr::{Expr, Kind, Quantified, RELATIONS, Temporal};
use super::scope::{Scope, Unknown};
use crate::import::draft::{is_empty, narrow};
use crate::import::{Parsed, malformed, unsupported};
use crate::text::shown;

/// What a condition may speak of.
#[derive(Clone, Copy, PartialEq)]
enum About {
    Parameters,
    States,
}

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Implies,
    Or,
    And,
    Comparison,
    Word,
}

struct Condition {
    text: String,
    binding: Binding,
}

impl Condition {
    fn new(text: impl Into<String>, binding: Binding) -> Self {
        Self { text: text.into(), binding }
    }

    fn operand(self, needed: Binding) -> String {
        if self.binding >= needed { self.text } else { format!("({})", self.text) }
    }

    fn negated(self) -> Self {
        Self::new(format!("not {}", self.operand(Binding::Word)), Binding::Comparison)
    }

    /// The conjunction or the disjunction of `parts`.
    fn join(binding: Binding, mut parts: Vec<Self>) -> Self {
        let (word, neutral) =
            if binding == Binding::And { (" and ", "true") } else { (" or ", "false") };
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| Self::new(neutral, Binding::Word));
        }
        let parts: Vec<_> = parts.into_iter().map(|part| part.operand(binding)).collect();
        Self::new(parts.join(word), binding)
    }

    fn implies(self, consequence: Self) -> Self {
        let (left, right) = (self.operand(Binding::Or), consequence.operand(Binding::Or));
        Self::new(format!("{left} implies {right}"), Binding::Implies)
    }
}

impl Scope<'_> {
    /// Takes in a constraint on the parameters. A bound on one of them goes into its range.
    pub(super) fn assume(&mut self, constraint: &Expr) -> Parsed<()> {
        match &constraint.kind {
            Kind::Name("true") => return Ok(()),
            Kind::And(parts) => return parts.iter().try_for_each(|part| self.assume(part)),
            Kind::Compare(left, relation, right) => {
                let difference = self.time(left)? - self.time(right)?;
                if let Some((Var::Param(param), range)) = as_range(&difference, *relation) {
                    let param = &mut self.draft.net.params[param.0];
                    narrow(&mut param.range, range);
                    if is_empty(&param.range) {
                        let message = "no value of the parameter meets this and its other bounds";
                        return Err(malformed(constraint.span, message));
                    }
                    return Ok(());
                }
            }
            _ => {}
        }
        let text = self.constraint(constraint)?;
        self.draft.assumptions.push(text);
        Ok(())
    }

    pub(super) fn constraint(&mut self, constraint: &Expr) -> Parsed<String> {
        Ok(self.condition(constraint, About::Parameters)?.text)
    }

    pub(super) fn property(&mut self, mut property: &Expr) -> Parsed<String> {
        let mut is_negated = false;
        while let Kind::Not(inner) = &property.kind {
            (property, is_negated) = (inner, !is_negated);
        }
        if let Kind::Temporal(temporal) = &property.kind {
            return self.temporal(temporal, is_negated, property.span);
        }
        let initially = self.state(property, is_negated)?;
        Ok(format!("forall {}", initially.operand(Binding::Word)))
    }

    fn temporal(&mut self, formula: &Temporal, is_negated: bool, span: Span) -> Parsed<String> {
        let window = formula.window.as_ref().map(|bounds| self.interval(bounds)).transpose()?;
        let window = window.unwrap_or_default();
        if is_empty(&window) {
            return Err(malformed(span, "this window has no instant"));
        }
        if formula.operator == "-->" {
            return self.response(formula, &window, is_negated, span);
        }
        // Our windows are closed, so an open one becomes a condition on `time`.
        let (window, instants) = match window {
            _ if window == Interval::default() => (String::new(), None),
            _ if is_closed(&window) => (report::interval(&self.draft.net, &window), None),
            _ => (String::new(), Some(self.instants(&window))),
        };
        let Some(left) = &formula.left else {
            let operator = match (formula.operator, is_negated) {
                ("EF", false) | ("AG", true) => "EF",
                ("AG", false) | ("EF", true) => "AG",
                ("AF", false) | ("EG", true) => "AF",
                _ => "EG",
            };
            let state = self.state(&formula.right, is_negated)?;
            let state = match instants {
                Some(instants) if operator.ends_with('G') => instants.implies(state),
                _ => Condition::join(Binding::And, instants.into_iter().chain([state]).collect()),
            };
            return Ok(format!("{operator}{window} {}", state.text));
        };
        let left = self.state(left, false)?.operand(Binding::Comparison);
        let goal = instants.into_iter().chain([self.state(&formula.right, false)?]).collect();
        let goal = Condition::join(Binding::And, goal).operand(Binding::Comparison);
        let quantifier = if (formula.operator == "E") == is_negated { "forall" } else { "exists" };
        let until = format!("{left} until{window} {goal}");
        Ok(if is_negated {
            format!("{quantifier} not ({until})")
        } else {
            format!("{quantifier} {until}")
        })
    }

    fn response(
        &mut self,
        formula: &Temporal,
        window: &Interval,
        is_negated: bool,
        span: Span,
    ) -> Parsed<String> {
        let is_from_zero = is_closed(window) && window.low == Endpoint::default();
        let Some(trigger) = formula.left.as_ref().filter(|_| is_from_zero && !is_negated) else {
            return Err(unsupported(
                span,
                "a `-->` that is negated, or whose window is not `[0, b]`",
            ));
        };
        let trigger = self.state(trigger, false)?.text;
        let response = self.state(&formula.right, false)?.text;
        let window = window.high.as_ref().map(|_| report::interval(&self.draft.net, window));
        Ok(format!("{trigger} leadsto{} {response}", window.unwrap_or_default()))
    }

    fn instants(&self, window: &Interval) -> Condition {
        let bound = |end: &Endpoint| report::linear(&self.draft.net, &end.value);
        let symbol = |end: &Endpoint| if end.open { "<" } else { "<=" };
        let mut text = format!("{} {} time", bound(&window.low), symbol(&window.low));
        if let Some(high) = &window.high {
            text += &format!(" {} {}", symbol(high), bound(high));
        }
        Condition::new(text, Binding::Comparison)
    }

    fn state(&mut self, expr: &Expr, is_negated: bool) -> Parsed<Condition> {
        let condition = self.condition(expr, About::States)?;
        Ok(if is_negated { condition.negated() } else { condition })
    }

    fn condition(&mut self, expr: &Expr, about: About) -> Parsed<Condition> {
        let mut each = |parts: &[Expr]| -> Parsed<Vec<_>> {
            parts.iter().map(|part| self.condition(part, about)).collect()
        };
        let atom = match &expr.kind {
            Kind::And(parts) => return Ok(Condition::join(Binding::And, each(parts)?)),
            Kind::Or(parts) => return Ok(Condition::join(Binding::Or, each(parts)?)),
            Kind::Not(inner) => return Ok(self.condition(inner, about)?.negated()),
            Kind::Implies(left, right) => {
                return Ok(self.condition(left, about)?.implies(self.condition(right, about)?));
            }
            Kind::Quantified(quantified) => return self.quantified(quantified, about),
            Kind::Name(word @ ("true" | "false")) => Condition::new(*word, Binding::Word),
            Kind::Name("deadlock") if about == About::States => self.nothing_enabled(),
            Kind::Call("bounded", bound) if about == About::States && bound.len() == 1 => {
                Condition::new(format!("bounded({})", self.tokens(&bound[0])?), Binding::Word)
            }
            Kind::Compare(left, relation, right) => {
                self.comparison(left, *relation, right, about)?
            }
            Kind::Temporal(_) => {
                return Err(unsupported(expr.span, "a temporal formula inside a larger one")
                    .with_hint("give each temporal formula a `check` of its own"));
            }
            _ => return Err(unsupported(expr.span, "a condition that is not a comparison")),
        };
        self.draft.will_print(atom.text.len(), expr.span)?;
        Ok(atom)
    }

    fn quantified(&mut self, quantified: &Quantified, about: About) -> Parsed<Condition> {
        let mut parts = Vec::new();
        self.repeat(&quantified.range, quantified.body_tokens, |scope, _| {
            parts.push(scope.condition(&quantified.body, about)?);
            Ok(())
        })?;
        Ok(Condition::join(if quantified.is_forall { Binding::And } else { Binding::Or }, parts))
    }

    /// Roméo's `deadlock`. Ours also holds while the only enabled transitions are paused.
    fn nothing_enabled(&mut self) -> Condition {
        let clauses = self.deadlock_clauses.get_or_insert_with(|| {
            let transitions = self.draft.net.transitions.iter();
            let pausable =
                transitions.filter(|t| !t.paused_by.is_empty() || !t.runs_while.is_empty());
            pausable.map(|t| format!(" and not enabled({})", quote_name(&t.name))).collect()
        });
        let binding = if clauses.is_empty() { Binding::Word } else { Binding::And };
        Condition::new(format!("deadlock{clauses}"), binding)
    }

    fn comparison(
        &mut self,
        left: &Expr,
        relation: Relation,
        right: &Expr,
        about: About,
    ) -> Parsed<Condition> {
        let span = left.span.to(right.span);
        let known_params = self.draft.net.params.len();
        let mut side = |expr| match about {
            About::Parameters => self.time(expr),
            About::States => self.linear(expr, Unknown::Parameter),
        };
        let (left, right) = (side(left)?, side(right)?);
        let vars = || left.vars().chain(right.vars());
        let is_place = |var| matches!(var, Var::Place(_));
        let has_clock = vars().any(|var| matches!(var, Var::Clock(_)));
        let net = &self.draft.net;
        if let Some(new) =
            net.params.get(known_params).filter(|_| about == About::States && !has_clock)
        {
            let message = format!("nothing is called {}", shown(&new.name));
            return Err(malformed(span, message).with_hint(
                "Roméo would take it for a parameter; if it is one, bound it after `parameters`",
            ));
        }
        if vars().any(is_place) && !vars().all(is_place) {
            return Err(unsupported(span, "a comparison of tokens with a time"));
        }
        let symbol =
            RELATIONS.iter().find(|(known, _)| *known == relation).map_or("", |pair| pair.1);
        let text =
            format!("{} {symbol} {}", report::linear(net, &left), report::linear(net, &right));
        Ok(Condition::new(text, Binding::Comparison))
    }
}

fn is_closed(window: &Interval) -> bool {
    !window.low.open && window.high.iter().all(|high| !high.open)
}

/// `difference relation 0` as the range of its only variable.
fn as_range(difference: &Linear, relation: Relation) -> Option<(Var, Interval)> {
    let (var, factor) = difference.terms().next().filter(|_| difference.terms().len() == 1)?;
    let relation = if *factor < Rational::ZERO { relation.flipped() } else { relation };
    let open = matches!(relation, Relation::Less | Relation::Greater);
    let end = Endpoint { value: Linear::constant(-difference.offset() / factor), open };
    let range = match relation {
        Relation::Less | Relation::LessOrEqual => {
            Interval { high: Some(end), ..Interval::default() }
        }
        Relation::Greater | Relation::GreaterOrEqual => Interval { low: end, high: None },
        Relation::Equal => Interval { low: end.clone(), high: Some(end) },
        _ => return None,
    };
    Some((var, range))
}
