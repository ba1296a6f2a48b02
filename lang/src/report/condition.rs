//! Conditions on a state, in the language's syntax.

use pitpn_engine::{
    Comparison, Operator, Predicate, Rational, Relation, Term, TransitionId, Var, VariableKind,
};

use super::name;
use super::wording::Wording;

impl Wording<'_> {
    /// `count < 4 and slot[head] == 1`, as it is once definitions and constants have been put in.
    pub fn condition(self, predicate: &Predicate) -> String {
        let of =
            |word, id: &TransitionId| format!("{word}({})", name(&self.net.transitions[id.0].name));
        let nested = |part: &Predicate| match part {
            Predicate::And(_)
            | Predicate::Or(_)
            | Predicate::Condition(Term::And(_) | Term::Or(_) | Term::If(..)) => {
                format!("({})", self.condition(part))
            }
            _ => self.condition(part),
        };
        match predicate {
            Predicate::Constant(truth) => truth.to_string(),
            Predicate::Compare(comparison) => self
                .named_value(comparison)
                .unwrap_or_else(|| self.conjunction(std::slice::from_ref(comparison))),
            Predicate::Bounded(bound) => format!("bounded({})", self.linear(bound)),
            Predicate::Deadlock => "deadlock".to_owned(),
            Predicate::Enabled(id) => of("enabled", id),
            Predicate::Active(id) => of("active", id),
            Predicate::Fired(id) => of("fired", id),
            Predicate::Not(inner) => format!("not {}", nested(inner)),
            Predicate::And(parts) => joined(parts.iter().map(nested), " and ", "true"),
            Predicate::Or(parts) => joined(parts.iter().map(nested), " or ", "false"),
            Predicate::Condition(term) => self.term(term),
            _ => "…".to_owned(),
        }
    }

    /// `sent` or `job != short`, for a test of a variable whose values have names.
    fn named_value(self, Comparison { expr, relation }: &Comparison) -> Option<String> {
        let [(Var::Variable(id), factor)] = expr.terms().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (variable, value): (_, Rational) = (&self.net.variables[id.0], -expr.offset() / factor);
        let value: i32 = value
            .to_string()
            .parse()
            .ok()
            .filter(|own| (variable.low..=variable.high).contains(own))?;
        let name = name(&variable.name);
        match (&variable.kind, relation) {
            (VariableKind::Bool, Relation::Equal | Relation::NotEqual) => {
                let is_true = (value == 1) == (*relation == Relation::Equal);
                Some(if is_true { name.into_owned() } else { format!("not {name}") })
            }
            (VariableKind::Enum(_), Relation::Equal | Relation::NotEqual) => {
                Some(format!("{name} {} {}", sign(*relation), variable.spell(value)))
            }
            _ => None,
        }
    }

    /// `(head + count) % 4`.
    pub fn term(self, term: &Term) -> String {
        let nested = |part: &Term| match part {
            Term::Apply(Operator::Min | Operator::Max, ..) => self.term(part),
            Term::Apply(..)
            | Term::Compare(..)
            | Term::And(_)
            | Term::Or(_)
            | Term::If(..)
            | Term::Not(_) => {
                format!("({})", self.term(part))
            }
            Term::Number(number) if !number.is_int() => format!("({})", self.number(number)),
            _ => self.term(part),
        };
        match term {
            Term::Number(number) => self.number(number),
            Term::Param(id) => name(&self.net.params[id.0].name).into_owned(),
            Term::Place(id) => name(&self.net.places[id.0].name).into_owned(),
            Term::Variable(id) => name(&self.net.variables[id.0].name).into_owned(),
            Term::Apply(Operator::Min, a, b) => format!("min({}, {})", self.term(a), self.term(b)),
            Term::Apply(Operator::Max, a, b) => format!("max({}, {})", self.term(a), self.term(b)),
            Term::Apply(operator, a, b) => {
                let sign = match operator {
                    Operator::Add => '+',
                    Operator::Subtract => '-',
                    Operator::Multiply => '*',
                    Operator::Divide => '/',
                    _ => '%',
                };
                format!("{} {sign} {}", nested(a), nested(b))
            }
            Term::Floor(inner) => format!("floor({})", self.term(inner)),
            Term::Compare(a, relation, b) => {
                format!("{} {} {}", nested(a), sign(*relation), nested(b))
            }
            Term::Not(inner) => format!("not {}", nested(inner)),
            Term::And(parts) => joined(parts.iter().map(nested), " and ", "true"),
            Term::Or(parts) => joined(parts.iter().map(nested), " or ", "false"),
            Term::If(test, a, b) => {
                format!("if {} then {} else {}", self.term(test), nested(a), nested(b))
            }
            Term::Index(index, table) => format!("{}[{}]", name(&table.name), self.term(index)),
            _ => "…".to_owned(),
        }
    }
}

fn sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Equal => "==",
        Relation::NotEqual => "!=",
        Relation::GreaterOrEqual => ">=",
        _ => ">",
    }
}

fn joined(parts: impl Iterator<Item = String>, word: &str, if_none: &str) -> String {
    parts.reduce(|all, part| all + word + &part).unwrap_or_else(|| if_none.to_owned())
}
