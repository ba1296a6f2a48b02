//! State predicates and path formulas.

use pitpn_engine::{Path, Predicate, Window};

use super::lowerer::{Lowerer, VARIABLE_STEPS, every};
use super::usage::{Allowed, Depth, Use};
use super::value::{Scalar, Sort, Value};
use crate::compiled::Node;
use crate::diagnostic::Diagnostic;
use crate::domain::Origin;
use crate::names::shown;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, ExprKind, Level, Operator};
use crate::text::Span;

/// The operands of an `and` or an `or` so far.
struct Junction {
    is_and: bool,
    parts: Vec<Path>,
    /// A constant among them has settled the whole, so that `i > 1 and p[i - 1] > 0` needs no `p[0]`.
    is_settled: bool,
}

impl Junction {
    fn new(is_and: bool) -> Self {
        Self { is_and, parts: Vec::new(), is_settled: false }
    }

    fn push(&mut self, part: Path) {
        self.is_settled |= part == Path::State(Predicate::Constant(!self.is_and));
        self.parts.push(part);
    }

    fn finish(self) -> Path {
        join(self.is_and, self.parts)
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn predicate(&mut self, expr: &'a Expr, at: Use) -> Option<Predicate> {
        match self.formula(expr, at, Depth::State)? {
            Path::State(predicate) => Some(predicate),
            _ => self.give_up(),
        }
    }

    /// A part without temporal operators always comes back as one [`Path::State`].
    pub(super) fn formula(&mut self, expr: &'a Expr, at: Use, depth: Depth) -> Option<Path> {
        self.spend(1, expr.span)?;
        self.depth += 1;
        let path = self.connective(expr, at, depth);
        self.depth -= 1;
        path
    }

    fn connective(&mut self, expr: &'a Expr, at: Use, depth: Depth) -> Option<Path> {
        match &expr.kind {
            ExprKind::Parenthesized(inner) => self.formula(inner, at, depth),
            ExprKind::Chain(level @ (Level::And | Level::Or), first, rest) => {
                let mut junction = Junction::new(*level == Level::And);
                let operands = std::iter::once(&**first).chain(rest.iter().map(|(_, own)| own));
                every(operands.map(|operand| self.operand(&mut junction, operand, at, depth)))?;
                Some(junction.finish())
            }
            ExprKind::Fold(tok @ (Tok::All | Tok::Any), binder, body) => {
                let mut junction = Junction::new(*tok == Tok::All);
                self.repeat(binder, |lowerer| lowerer.operand(&mut junction, body, at, depth))?;
                Some(junction.finish())
            }
            ExprKind::Choice(parts) if parts[1..].iter().any(is_temporal) => {
                self.choice_of_paths(parts, at, depth)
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

    fn operand(
        &mut self,
        junction: &mut Junction,
        expr: &'a Expr,
        at: Use,
        depth: Depth,
    ) -> Option<()> {
        if junction.is_settled && (matches!(depth, Depth::State) || !is_temporal(expr)) {
            return self.spend(1 + expr.span.range().len() / 64, expr.span);
        }
        self.formula(expr, at, depth).map(|part| junction.push(part))
    }

    fn choice_of_paths(
        &mut self,
        [condition, branches @ ..]: &'a [Expr; 3],
        at: Use,
        depth: Depth,
    ) -> Option<Path> {
        let holds = match self.predicate(condition, at)? {
            Predicate::Constant(holds) => {
                return self.formula(&branches[usize::from(!holds)], at, depth);
            }
            other => other,
        };
        let fails = self.copy_predicate(&holds, condition.span)?.negated();
        let case = |(when, branch)| {
            Some(join(true, vec![Path::State(when), self.formula(branch, at, depth)?]))
        };
        Some(join(false, every([holds, fails].into_iter().zip(branches).map(case))?))
    }

    pub(super) fn prefixed(
        &mut self,
        operator: &'a Operator,
        operand: &'a Expr,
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
        operator: &'a Operator,
        operands: &'a [Expr; 2],
        at: Use,
        depth: Depth,
    ) -> Option<Path> {
        if operator.tok == Tok::Implies {
            let mut junction = Junction::new(false);
            let premise =
                self.formula(&operands[0], at, depth).map(|own| junction.push(negated(own)));
            self.operand(&mut junction, &operands[1], at, depth).and(premise)?;
            return Some(junction.finish());
        }
        let inside = Depth::Inside(operator.span);
        let [first, second] = operands.each_ref().map(|operand| self.formula(operand, at, inside));
        let window = self.window(operator)?;
        Some(Path::Until(first?.into(), window, second?.into()))
    }

    /// The operator's window, which is `Some(None)` if it has none.
    pub(super) fn window(&mut self, operator: &'a Operator) -> Option<Option<Window>> {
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
            let constraint = self.constraint(predicate, Origin::Window, written.span);
            self.timing.constraints.push(constraint);
        }
        self.timing.clock.get_or_insert(written.span);
        Some(Some(Window { from: interval.low.value, to: interval.high.map(|high| high.value) }))
    }

    fn atom(&mut self, expr: &'a Expr, at: Use) -> Option<Predicate> {
        match &expr.kind {
            ExprKind::Literal(tok @ (Tok::True | Tok::False)) => {
                Some(Predicate::Constant(*tok == Tok::True))
            }
            ExprKind::Literal(Tok::Deadlock) if at.allowed == Allowed::State => {
                Some(Predicate::Deadlock)
            }
            ExprKind::Literal(Tok::Deadlock) => self.fail(at.refuse(expr.span, "`deadlock`")),
            ExprKind::Chain(Level::Comparison, first, rest) => self.comparisons(first, rest, at),
            _ => {
                let value = self.value(expr, at)?;
                self.as_truth(value, expr.span, at)
            }
        }
    }

    pub(super) fn as_truth(&mut self, value: Value<'a>, span: Span, at: Use) -> Option<Predicate> {
        let text = self.source(span);
        let (found, meant) = match value {
            Value::Node(Node::Transition(_)) => {
                ("a transition".to_owned(), Some(format!("enabled({text})")))
            }
            _ => match self.as_scalar(value, span, at)? {
                Scalar::Truth(predicate) => return Some(predicate),
                other => (
                    self.describe_sort(other.sort()),
                    (other.sort() == Sort::Number).then(|| format!("{text} > 0")),
                ),
            },
        };
        let message = format!("expected a condition, but {} is {found}", shown(text));
        let error = Diagnostic::error("type-mismatch", span, message);
        self.fail(meant.into_iter().fold(error, |error, meant| error.with_rewrite(span, meant)))
    }

    /// `if condition then first else second`.
    pub(super) fn either(
        &mut self,
        condition: Predicate,
        [first, second]: [Predicate; 2],
        span: Span,
    ) -> Option<Predicate> {
        let opposite = self.copy_predicate(&condition, span)?.negated();
        Some(match (first, second) {
            (Predicate::Constant(true), second) => join_states(false, vec![condition, second]),
            (first, Predicate::Constant(true)) => join_states(false, vec![opposite, first]),
            (first, Predicate::Constant(false)) => join_states(true, vec![condition, first]),
            (Predicate::Constant(false), second) => join_states(true, vec![opposite, second]),
            (first, second) => {
                let cases = [[condition, first], [opposite, second]];
                join_states(false, cases.map(|case| join_states(true, case.into())).into())
            }
        })
    }
}

/// Whether a formula has a temporal operator. Its window may narrow the domain, so it is evaluated
/// even where its truth does not matter.
fn is_temporal(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Prefix(operator, operand) => operator.tok != Tok::Not || is_temporal(operand),
        ExprKind::Infix(operator, operands) => {
            operator.tok != Tok::Implies || operands.iter().any(is_temporal)
        }
        ExprKind::Parenthesized(inner) | ExprKind::Fold(_, _, inner) => is_temporal(inner),
        ExprKind::Chain(Level::And | Level::Or, first, rest) => {
            is_temporal(first) || rest.iter().any(|(_, own)| is_temporal(own))
        }
        ExprKind::Choice(parts) => parts.iter().any(is_temporal),
        _ => false,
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
            // A fault of the model in an earlier part must still be met.
            (settling @ Predicate::Constant(_), _) if flat.iter().any(may_fault) => {
                flat.push(settling);
                break;
            }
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

fn may_fault(predicate: &Predicate) -> bool {
    let mut found = false;
    predicate.for_each_atom(&mut |atom| found |= matches!(atom, Predicate::Condition(_)));
    found
}
