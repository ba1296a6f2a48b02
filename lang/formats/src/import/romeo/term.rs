//! What an expression comes to once its names, calls and constants are worked out.
//!
//! The constructors fold what is known, so a term is a constant whenever its operands are.

use std::rc::Rc;

use pitpn_engine::{Linear, Rational, Relation, Var};

/// The least and the greatest value, or wider. The ends of the type stand for no bound.
pub(super) type Range = (i128, i128);

pub(super) const ANY: Range = (-i128::MAX, i128::MAX);

/// C has only numbers, where .pitpn tells these apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Number,
    Truth,
    /// The position of the enum, and how many values it has.
    Enum(usize, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Multiply,
    /// C's `/` and `%`, which round toward zero.
    Quotient,
    Remainder,
    /// The same by a positive number, rounding down.
    Floor,
    Modulo,
    Min,
    Max,
}

#[derive(PartialEq)]
pub(super) enum Form {
    Constant(Rational),
    /// Multiples of terms that are neither sums nor constants, and a constant.
    Sum(Vec<(Rational, Term)>, Rational),
    /// The position of a store, and an index for each of its dimensions.
    Member(usize, Vec<Term>),
    /// A parameter or a clock.
    Timing(Var),
    /// What the `let` of this number holds.
    Bound(usize),
    Apply(Operator, Term, Term),
    Compare(Term, Relation, Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    Implies(Term, Term),
    If(Term, Term, Term),
    /// A condition that only a query has, in .pitpn's words.
    Word(String),
    /// Where Roméo would stop with an error.
    Fault,
}

#[derive(PartialEq)]
pub(super) struct Node {
    /// As a tree, which is how it is printed.
    pub(super) size: usize,
    pub(super) depth: usize,
    pub(super) sort: Sort,
    pub(super) range: Range,
    pub(super) reads_state: bool,
    pub(super) form: Form,
}

#[derive(Clone)]
pub(super) struct Term(Rc<Node>);

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl std::ops::Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Form {
    fn each_operand(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Self::Sum(parts, _) => parts.iter().for_each(|(_, part)| visit(part)),
            Self::Member(_, parts) | Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(visit);
            }
            Self::Apply(_, a, b) | Self::Compare(a, _, b) | Self::Implies(a, b) => {
                [a, b].into_iter().for_each(visit);
            }
            Self::Not(inner) => visit(inner),
            Self::If(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Constant(_) | Self::Timing(_) | Self::Bound(_) | Self::Word(_) | Self::Fault => {}
        }
    }
}

impl Term {
    pub(super) fn new(form: Form, sort: Sort, range: Range) -> Self {
        let (mut size, mut depth) = (1_usize, 1);
        let mut reads_state = matches!(form, Form::Member(..) | Form::Fault);
        form.each_operand(&mut |operand| {
            size = size.saturating_add(operand.size);
            depth = depth.max(operand.depth + 1);
            reads_state |= operand.reads_state;
        });
        Self(Rc::new(Node { size, depth, sort, range, reads_state, form }))
    }

    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        Self::of_sort(value.into(), Sort::Number)
    }

    pub(super) fn of_sort(value: Rational, sort: Sort) -> Self {
        let range = whole(&value).map_or(ANY, |value| (value, value));
        Self::new(Form::Constant(value), sort, range)
    }

    pub(super) fn truth(holds: bool) -> Self {
        Self::of_sort(u8::from(holds).into(), Sort::Truth)
    }

    pub(super) fn condition(form: Form) -> Self {
        Self::new(form, Sort::Truth, (0, 1))
    }

    pub(super) fn as_constant(&self) -> Option<&Rational> {
        if let Form::Constant(value) = &self.form { Some(value) } else { None }
    }

    /// A constant that Roméo's 64 bits can hold.
    pub(super) fn as_whole(&self) -> Option<i128> {
        self.as_constant().and_then(whole).filter(|&value| i64::try_from(value).is_ok())
    }

    pub(super) fn as_truth(&self) -> Option<bool> {
        self.as_constant().map(|value| !value.is_zero())
    }

    /// The multiples and the constant that it adds up.
    pub(super) fn summands(&self) -> (Vec<(Rational, Self)>, Rational) {
        match &self.form {
            Form::Constant(value) => (Vec::new(), value.clone()),
            Form::Sum(parts, offset) => (parts.clone(), offset.clone()),
            _ => (vec![(Rational::ONE, self.clone())], Rational::ZERO),
        }
    }

    /// The same, if it is linear in parameters and clocks and has nothing else.
    pub(super) fn as_linear(&self) -> Option<Linear> {
        let (parts, offset) = self.summands();
        parts.iter().try_fold(Linear::constant(offset), |sum, (factor, part)| match part.form {
            Form::Timing(var) => Some(sum + Linear::var(var) * factor),
            _ => None,
        })
    }

    /// Calls `visit` on this term and on all within it.
    pub(super) fn walk(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        self.form.each_operand(&mut |operand| operand.walk(visit));
    }

    pub(super) fn has(&self, is_wanted: impl Fn(&Form) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= is_wanted(&part.form));
        found
    }

    pub(super) fn conjuncts(&self) -> &[Self] {
        match &self.form {
            Form::And(parts) => parts,
            _ if self.as_truth() == Some(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub(super) fn negated(&self) -> Self {
        match (&self.form, self.as_truth()) {
            (_, Some(holds)) => Self::truth(!holds),
            (Form::Not(inner), _) => inner.clone(),
            (Form::Compare(left, relation @ (Relation::Equal | Relation::NotEqual), right), _) => {
                Self::condition(Form::Compare(left.clone(), relation.negated(), right.clone()))
            }
            _ => Self::condition(Form::Not(self.clone())),
        }
    }

    /// The conjunction of `parts`, or else their disjunction.
    pub(super) fn join(is_and: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (&part.form, part.as_truth()) {
                (_, Some(holds)) if holds == is_and => {}
                (_, Some(_)) => return part,
                (Form::And(inner), _) if is_and => kept.extend_from_slice(inner),
                (Form::Or(inner), _) if !is_and => kept.extend_from_slice(inner),
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or_else(|| Self::truth(is_and)),
            _ => Self::condition(if is_and { Form::And(kept) } else { Form::Or(kept) }),
        }
    }

    pub(super) fn implies(self, consequence: Self) -> Self {
        if self.as_truth().or(consequence.as_truth()).is_some() {
            return Self::join(false, [self.negated(), consequence]);
        }
        Self::condition(Form::Implies(self, consequence))
    }

    /// `then` if this condition holds, and else `otherwise`, which is of the same sort.
    pub(super) fn select(&self, then: Self, otherwise: Self) -> Self {
        let truths =
            [&then, &otherwise].map(|arm| arm.as_truth().filter(|_| arm.sort == Sort::Truth));
        match (self.as_truth(), &self.form, truths) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Form::Not(inner), _) => inner.select(otherwise, then),
            (.., [Some(true), _]) => Self::join(false, [self.clone(), otherwise]),
            (.., [Some(false), _]) => Self::join(true, [self.negated(), otherwise]),
            (.., [_, Some(true)]) => Self::join(false, [self.negated(), then]),
            (.., [_, Some(false)]) => Self::join(true, [self.clone(), then]),
            _ => {
                let (sort, a, b) = (then.sort, then.range, otherwise.range);
                let range = (a.0.min(b.0), a.1.max(b.1));
                Self::new(Form::If(self.clone(), then, otherwise), sort, range)
            }
        }
    }

    pub(super) fn compare(&self, relation: Relation, other: &Self) -> Self {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let are_alike =
            is_equality && matches!(self.sort, Sort::Enum(..)) && self.sort == other.sort;
        let (left, right) = match are_alike {
            true => (self.clone(), other.clone()),
            false => (self.to(Sort::Number), other.to(Sort::Number)),
        };
        let holds = |ordering: std::cmp::Ordering| match relation {
            Relation::Less => ordering.is_lt(),
            Relation::LessOrEqual => ordering.is_le(),
            Relation::Equal => ordering.is_eq(),
            Relation::GreaterOrEqual => ordering.is_ge(),
            Relation::Greater => ordering.is_gt(),
            _ => ordering.is_ne(),
        };
        match (&left.form, &right.form) {
            (Form::Constant(a), Form::Constant(b)) => return Self::truth(holds(a.cmp(b))),
            (Form::If(condition, a, b), Form::Constant(_))
                if a.as_constant().or(b.as_constant()).is_some() =>
            {
                return condition.select(a.compare(relation, &right), b.compare(relation, &right));
            }
            _ => {}
        }
        let (least, most) = (left.range.0.cmp(&right.range.1), left.range.1.cmp(&right.range.0));
        let is_bounded = |range: Range| range.0 > ANY.0 && range.1 < ANY.1;
        let is_settled = if is_equality { least == most } else { holds(least) == holds(most) };
        let is_plain =
            |side: &Self| is_bounded(side.range) && !side.has(|form| *form == Form::Fault);
        if is_settled && is_plain(&left) && is_plain(&right) {
            return Self::truth(holds(least));
        }
        Self::condition(Form::Compare(left, relation, right))
    }

    /// The same value in another sort, as C converts it.
    pub(super) fn to(&self, sort: Sort) -> Self {
        let value = |number: usize, sort| Self::of_sort(number.into(), sort);
        match (self.sort, sort, self.as_constant()) {
            _ if self.sort == sort => self.clone(),
            (_, Sort::Truth, _) => self.compare(Relation::NotEqual, &value(0, self.sort)),
            (_, Sort::Number, Some(constant)) => Self::constant(constant.clone()),
            (Sort::Truth, ..) => self.select(value(1, sort), value(0, sort)),
            (Sort::Enum(_, count), ..) | (_, Sort::Enum(_, count), _) => {
                let count = if let Sort::Enum(_, most) = sort { count.min(most) } else { count };
                let rest = Self::new(Form::Fault, sort, (0, 0));
                let (count, rest) = match self.sort {
                    Sort::Enum(_, own) if own == count => (count - 1, value(count - 1, sort)),
                    _ => (count, rest),
                };
                (0..count).rev().fold(rest, |rest, number| {
                    let is_it = self.compare(Relation::Equal, &value(number, self.sort));
                    is_it.select(value(number, sort), rest)
                })
            }
            _ => self.clone(),
        }
    }
}

pub(super) fn whole(value: &Rational) -> Option<i128> {
    let whole = i128::try_from(value.numerator()).ok();
    whole.filter(|whole| value.is_int() && whole.unsigned_abs() < 1 << 100)
}
