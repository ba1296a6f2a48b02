//! State predicates and path formulas.

use pitpn_engine::{
    Comparison, Linear, ParamKind, Path, Predicate, Rational, Relation, Var, Window,
};

use super::number::{Allowed, Use, VARIABLE_STEPS};
use super::{Lowerer, every};
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::domain::{Constraint, Origin};
use crate::names::shown;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{Expr, ExprKind, Level, Operator};
use crate::text::Span;

/// What the formula in hand has said of time so far.
#[derive(Default)]
pub(super) struct Timing {
    /// The first `next`.
    pub(super) next: Option<Span>,
    /// The first clock, `time` or window.
    pub(super) clock: Option<Span>,
    /// What its windows ask of the parameters.
    pub(super) constraints: Vec<Constraint>,
}

/// Which temporal operators a part of a formula may use.
#[derive(Clone, Copy, Debug)]
pub(super) enum Depth {
    /// None.
    State,
    /// Any, with windows.
    Top,
    /// Any, without windows, being inside the operator at this span.
    Inside(Span),
}

pub(super) const PROPERTY: Use = Use { allowed: Allowed::State, what: "a property" };

impl Lowerer<'_> {
    pub(super) fn predicate(&mut self, expr: &Expr, at: Use) -> Option<Predicate> {
        match self.formula(expr, at, Depth::State)? {
            Path::State(predicate) => Some(predicate),
            _ => self.give_up(),
        }
    }

    /// A part without temporal operators always comes back as one [`Path::State`].
    pub(super) fn formula(&mut self, expr: &Expr, at: Use, depth: Depth) -> Option<Path> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            ExprKind::Parenthesized(inner) => self.formula(inner, at, depth),
            ExprKind::Chain(level @ (Level::And | Level::Or), first, rest) => {
                let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, own)| own));
                let parts = every(operands.map(|operand| self.formula(operand, at, depth)))?;
                Some(join(*level == Level::And, parts))
            }
            ExprKind::Fold(tok @ (Tok::All | Tok::Any), binder, body) => {
                let mut parts = Vec::new();
                self.repeat(binder, |lowerer| {
                    lowerer.formula(body, at, depth).map(|part| parts.push(part))
                })?;
                Some(join(*tok == Tok::All, parts))
            }
            ExprKind::Prefix(operator, operand) => {
                self.admit(operator, at, depth)?;
                self.prefixed(operator, operand, at, depth)
            }
            ExprKind::Infix(operator, operands) => {
                self.admit(operator, at, depth)?;
                self.infixed(operator, operands, at, depth)
            }
            _ => self.atom(expr, at).map(Path::State),
        }
    }

    pub(super) fn prefixed(
        &mut self,
        operator: &Operator,
        operand: &Expr,
        at: Use,
        depth: Depth,
    ) -> Option<Path> {
        if operator.tok == Tok::Not {
            return self.formula(operand, at, depth).map(negated);
        }
        let window = self.window(operator);
        let operand = Box::new(self.formula(operand, at, Depth::Inside(operator.span))?);
        Some(match operator.tok {
            Tok::Next => {
                self.timing.next.get_or_insert(operator.span);
                Path::Next(operand)
            }
            Tok::Always | Tok::Ag | Tok::Eg => Path::Always(window?, operand),
            _ => Path::Eventually(window?, operand),
        })
    }

    fn infixed(
        &mut self,
        operator: &Operator,
        operands: &[Expr; 2],
        at: Use,
        depth: Depth,
    ) -> Option<Path> {
        let is_implication = operator.tok == Tok::Implies;
        let depth = if is_implication { depth } else { Depth::Inside(operator.span) };
        let [first, second] = operands.each_ref().map(|operand| self.formula(operand, at, depth));
        let window = self.window(operator)?;
        Some(if is_implication {
            join(false, vec![negated(first?), second?])
        } else {
            Path::Until(first?.into(), window, second?.into())
        })
    }

    /// The operator's window, which is `Some(None)` if it has none.
    pub(super) fn window(&mut self, operator: &Operator) -> Option<Option<Window>> {
        let Some(written) = &operator.window else { return Some(None) };
        let (interval, needs) = self.time_interval(written)?;
        self.spend(4 * VARIABLE_STEPS, written.span)?;
        if interval.high.as_ref().is_some_and(|high| high.open) {
            let bracket = Span::new(written.span.end - 1, written.span.end);
            let bound = self.source(written.ends[1].span);
            let hint = if operator.tok == Tok::Leadsto {
                format!("a response after exactly {} is in time", shown(bound))
            } else {
                let before = shown(&format!("time < {bound}"));
                format!("to leave the end out, put {before} in the predicate")
            };
            let error =
                Diagnostic::error("unsupported", written.span, "a window includes its ends")
                    .with_hint(hint);
            return self.fail(error.with_fix("Close the window", bracket, "]"));
        }
        for predicate in needs {
            let (span, round) = (written.span, self.round());
            self.timing.constraints.push(Constraint {
                predicate,
                origin: Origin::Window,
                span,
                round,
            });
        }
        self.timing.clock.get_or_insert(written.span);
        Some(Some(Window { from: interval.low.value, to: interval.high.map(|high| high.value) }))
    }

    fn atom(&mut self, expr: &Expr, at: Use) -> Option<Predicate> {
        let is_allowed = match expr.kind {
            ExprKind::Literal(Tok::Deadlock) | ExprKind::Call(Tok::Active, _) => {
                at.allowed == Allowed::State
            }
            ExprKind::Call(Tok::Enabled | Tok::Bounded, _) => {
                matches!(at.allowed, Allowed::State | Allowed::Marking)
            }
            _ => true,
        };
        if !is_allowed {
            return self.fail(at.refuse(expr.span, &shown(self.source(expr.span))));
        }
        match &expr.kind {
            ExprKind::Error => self.give_up(),
            ExprKind::Literal(tok @ (Tok::True | Tok::False)) => {
                Some(Predicate::Constant(*tok == Tok::True))
            }
            ExprKind::Literal(Tok::Deadlock) => Some(Predicate::Deadlock),
            ExprKind::Call(Tok::Enabled, argument) => {
                self.transition_argument(argument).map(Predicate::Enabled)
            }
            ExprKind::Call(Tok::Active, argument) => {
                self.transition_argument(argument).map(Predicate::Active)
            }
            ExprKind::Call(Tok::Bounded, bound) => {
                let allowed = if at.allowed == Allowed::State {
                    Allowed::IntParams
                } else {
                    Allowed::Nothing
                };
                self.spend(VARIABLE_STEPS, expr.span)?;
                self.number(bound, Use { allowed, what: "a bound on tokens" })
                    .map(Predicate::Bounded)
            }
            ExprKind::Chain(Level::Comparison, first, rest) => self.comparisons(first, rest, at),
            _ => self.not_a_condition(expr, at),
        }
    }

    fn not_a_condition(&mut self, expr: &Expr, at: Use) -> Option<Predicate> {
        let kind = match &expr.kind {
            ExprKind::Reference(reference) => {
                Some(self.symbol_of(reference).map(|id| self.symbols.all[id].kind)?)
            }
            _ => None,
        };
        let is_transition = kind == Some(SymbolKind::Transition) && at.allowed == Allowed::State;
        if !is_transition {
            self.number(expr, at)?;
        }
        let text = self.source(expr.span);
        let (found, meant) = match is_transition {
            true => ("a transition", format!("enabled({text})")),
            false => ("a number", format!("{text} > 0")),
        };
        let message = format!("expected a condition, but {} is {found}", shown(text));
        self.fail(
            Diagnostic::error("type-mismatch", expr.span, message).with_rewrite(expr.span, meant),
        )
    }

    fn comparisons(&mut self, first: &Expr, rest: &[(Lexeme, Expr)], at: Use) -> Option<Predicate> {
        let operands: Vec<_> =
            std::iter::once(first).chain(rest.iter().map(|(_, own)| own)).collect();
        let values = every(operands.iter().map(|operand| self.number(operand, at)))?;
        let mut parts = Vec::new();
        for (position, ((tok, _), right)) in rest.iter().enumerate() {
            let span = operands[position].span.to(right.span);
            let sides = &values[position..=position + 1];
            self.spend(4 * VARIABLE_STEPS, span)?;
            if self.mixes_tokens_and_time(sides) {
                let message = "this compares a number of tokens with a time";
                let error = Diagnostic::error("type-mismatch", span, message);
                return self.fail(
                    error.with_hint(
                        "places go with `int` parameters, and clocks with any parameter",
                    ),
                );
            }
            let expr = self.within_limits(sides[0].clone() - sides[1].clone(), span)?;
            let relation = relation(*tok);
            parts.push(match expr.as_constant() {
                Some(value) => Predicate::Constant(relation.accepts(value.cmp(&Rational::ZERO))),
                None => Predicate::Compare(Comparison { expr, relation }),
            });
        }
        Some(join_states(true, parts))
    }

    fn mixes_tokens_and_time(&self, sides: &[Linear]) -> bool {
        let mut vars = sides.iter().flat_map(Linear::vars);
        let is_time = |var| match var {
            Var::Param(param) => self.net.params[param.0].kind == ParamKind::Time,
            Var::Place(_) => false,
            _ => true,
        };
        vars.clone().any(|var| matches!(var, Var::Place(_))) && vars.any(is_time)
    }
}

fn relation(tok: Tok) -> Relation {
    match tok {
        Tok::Less => Relation::Less,
        Tok::LessEqual => Relation::LessOrEqual,
        Tok::NotEqual => Relation::NotEqual,
        Tok::GreaterEqual => Relation::GreaterOrEqual,
        Tok::Greater => Relation::Greater,
        _ => Relation::Equal,
    }
}

pub(super) fn negated(path: Path) -> Path {
    match path {
        Path::State(predicate) => Path::State(predicate.negated()),
        Path::Not(inner) => *inner,
        other => Path::Not(other.into()),
    }
}

/// The conjunction or the disjunction, flat, with all its state predicates as one part.
pub(super) fn join(is_and: bool, parts: Vec<Path>) -> Path {
    let (mut states, mut paths) = (Vec::new(), Vec::new());
    for part in parts {
        match (part, is_and) {
            (Path::State(predicate), _) => states.push(predicate),
            (Path::And(inner), true) | (Path::Or(inner), false) => paths.extend(inner),
            (other, _) => paths.push(other),
        }
    }
    let state = join_states(is_and, states);
    if paths.is_empty() || state != Predicate::Constant(is_and) {
        paths.insert(0, Path::State(state));
    }
    match <[Path; 1]>::try_from(paths) {
        Ok([only]) => only,
        Err(paths) if is_and => Path::And(paths),
        Err(paths) => Path::Or(paths),
    }
}

pub(super) fn join_states(is_and: bool, parts: Vec<Predicate>) -> Predicate {
    let mut flat = Vec::with_capacity(parts.len());
    for part in parts {
        match (part, is_and) {
            (Predicate::Constant(value), _) if value == is_and => {}
            (Predicate::Constant(value), _) => return Predicate::Constant(value),
            (Predicate::And(inner), true) | (Predicate::Or(inner), false) => flat.extend(inner),
            (other, _) => flat.push(other),
        }
    }
    match <[Predicate; 1]>::try_from(flat) {
        Ok([only]) => only,
        Err(flat) if flat.is_empty() => Predicate::Constant(is_and),
        Err(flat) if is_and => Predicate::And(flat),
        Err(flat) => Predicate::Or(flat),
    }
}
