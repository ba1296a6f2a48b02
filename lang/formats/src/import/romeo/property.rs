//! Roméo's properties in .pitpn's words.

use pitpn_engine::{Endpoint, Interval, Relation, TransitionId, Var};
use pitpn_lang::{Span, quote_name, report};

use super::expr::{Expr, Kind, Temporal};
use super::scope::{Context, Meaning, Scope};
use super::spelling::{Binding, Speller};
use super::store::{Role, Scalar, term_of};
use super::term::{ANY, Form, Sort, Term};
use crate::import::draft::is_empty;
use crate::import::{Parsed, malformed, unsupported};

pub(super) struct Translator<'t, 'a> {
    pub(super) scope: &'t mut Scope<'a>,
    pub(super) speller: &'t mut Speller,
    /// Whether the property has a window, which makes Roméo analyse any net as timed.
    pub(super) has_time: bool,
}

impl<'a> Translator<'_, 'a> {
    pub(super) fn property(&mut self, mut property: &Expr<'a>) -> Parsed<String> {
        let mut is_negated = false;
        while let Kind::Not(inner) = &property.kind {
            (property, is_negated) = (inner, !is_negated);
        }
        if let Kind::Temporal(temporal) = &property.kind {
            return self.temporal(temporal, is_negated, property.span);
        }
        let initially = self.state(property, is_negated)?;
        Ok(format!("forall {}", self.text(&initially, Binding::Word)))
    }

    /// `minv`, `maxv`, `minc` or `maxc`.
    pub(super) fn extreme(
        &mut self,
        keyword: &str,
        of: &Expr<'a>,
        when: Option<&Expr<'a>>,
    ) -> Parsed<String> {
        let value =
            self.scope.inside(Context::Query, |scope| scope.frozen(|scope| scope.value(of)))?;
        let (value, mut conditions) =
            (without_counted_words(value.to(Sort::Number), of.span)?, Vec::new());
        match value.form {
            Form::Timing(Var::Clock(transition)) if keyword.ends_with('c') => {
                conditions.push(self.scope.enabled(transition));
            }
            _ if keyword.ends_with('c') => {
                return Err(malformed(of.span, "this is not a transition"));
            }
            _ if value.has(|form| matches!(form, Form::Timing(_))) => {
                return Err(malformed(of.span, "this is not a value of the variables"));
            }
            _ => {}
        }
        conditions.extend(when.map(|when| self.state(when, false)).transpose()?);
        let bound = if keyword.starts_with("min") { "inf" } else { "sup" };
        let value = self.text(&value, Binding::Sum);
        Ok(match Term::join(true, conditions) {
            always if always.as_truth() == Some(true) => format!("{bound}({value})"),
            when => format!("{bound}({value} when {})", self.text(&when, Binding::Implies)),
        })
    }

    pub(super) fn text(&mut self, term: &Term, needed: Binding) -> String {
        self.speller.term(self.scope, term, needed)
    }

    fn temporal(&mut self, formula: &Temporal<'a>, is_negated: bool, span: Span) -> Parsed<String> {
        let window =
            formula.window.as_ref().map(|bounds| self.scope.interval(bounds)).transpose()?;
        let window = window.unwrap_or_default();
        if is_empty(&window) {
            return Err(malformed(span, "this window has no instant"));
        }
        self.has_time = window != Interval::default();
        if formula.operator == "-->" {
            return self.response(formula, &window, is_negated, span);
        }
        // Our windows are closed, so an open one becomes a condition on `time`.
        let (window, instants) = match window {
            _ if window == Interval::default() => (String::new(), None),
            _ if is_closed(&window) => (report::interval(&self.scope.draft.net, &window), None),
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
                _ => Term::join(true, instants.into_iter().chain([state])),
            };
            return Ok(format!("{operator}{window} {}", self.text(&state, Binding::Implies)));
        };
        let left = self.state(left, false)?;
        let goal =
            Term::join(true, instants.into_iter().chain([self.state(&formula.right, false)?]));
        let [left, goal] = [left, goal].map(|side| self.text(&side, Binding::Comparison));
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
        formula: &Temporal<'a>,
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
        let sides = [self.state(trigger, false)?, self.state(&formula.right, false)?];
        let [trigger, response] = sides.map(|side| self.text(&side, Binding::Implies));
        let window = window.high.as_ref().map(|_| report::interval(&self.scope.draft.net, window));
        Ok(format!("{trigger} leadsto{} {response}", window.unwrap_or_default()))
    }

    fn instants(&self, window: &Interval) -> Term {
        let bound = |end: &Endpoint| report::linear(&self.scope.draft.net, &end.value);
        let symbol = |end: &Endpoint| if end.open { "<" } else { "<=" };
        let mut text = format!("{} {} time", bound(&window.low), symbol(&window.low));
        if let Some(high) = &window.high {
            text += &format!(" {} {}", symbol(high), bound(high));
        }
        Term::condition(Form::Word(text))
    }

    fn state(&mut self, expr: &Expr<'a>, is_negated: bool) -> Parsed<Term> {
        let condition = self
            .scope
            .inside(Context::Query, |scope| scope.frozen(|scope| scope.condition(expr)))?;
        without_counted_words(if is_negated { condition.negated() } else { condition }, expr.span)
    }
}

impl<'a> Scope<'a> {
    fn enabled(&self, transition: TransitionId) -> Term {
        let name = quote_name(&self.draft.net.transitions[transition.0].name);
        Term::condition(Form::Word(format!("enabled({name})")))
    }

    /// Roméo's `deadlock`. Ours also holds while the only enabled transitions are paused.
    pub(super) fn nothing_enabled(&mut self, span: Span) -> Parsed<Term> {
        self.unroll(self.pausable.len(), span)?;
        let disabled = self.pausable.iter().map(|&transition| self.enabled(transition).negated());
        Ok(Term::join(
            true,
            [Term::condition(Form::Word("deadlock".to_owned()))].into_iter().chain(disabled),
        ))
    }

    /// Roméo's `bounded`, which also bounds the size of each variable that is not of an enum.
    pub(super) fn all_bounded(&mut self, bound: &Expr<'a>) -> Parsed<Term> {
        let most = self.tokens(bound)?;
        let mut parts = vec![Term::condition(Form::Word(format!("bounded({most})")))];
        let most = Term::constant(most);
        self.unroll(self.variables.len(), bound.span)?;
        for &store in &self.variables {
            let declared = &self.stores[store];
            for position in
                (0..declared.values.len()).filter(|_| !matches!(declared.scalar, Scalar::Enum(..)))
            {
                let value = match declared.role {
                    Role::Hidden => declared.values[position].clone(),
                    _ => term_of(&self.stores, (store, position)),
                };
                parts.push(value.compare(Relation::GreaterOrEqual, &most.opposite()));
                parts.push(value.compare(Relation::LessOrEqual, &most));
            }
        }
        self.unroll(parts.len(), bound.span).map(|()| Term::join(true, parts))
    }

    /// Lets queries name the transition.
    pub(super) fn offer_clock(&mut self, name: &str, transition: TransitionId) {
        let clock = Term::new(Form::Timing(Var::Clock(transition)), Sort::Number, ANY);
        self.globals.entry(name.to_owned()).or_insert(Meaning::Value(clock));
    }
}

/// Only conditions on places and variables can be numbers here.
fn without_counted_words(term: Term, span: Span) -> Parsed<Term> {
    let is_word = |form: &Form| matches!(form, Form::Word(_));
    if term.has(|form| matches!(form, Form::If(condition, ..) if condition.has(is_word))) {
        return Err(unsupported(
            span,
            "`deadlock`, `bounded` or a firing that is used as a number",
        ));
    }
    Ok(term)
}

fn is_closed(window: &Interval) -> bool {
    !window.low.open && window.high.iter().all(|high| !high.open)
}
