//! Linear constraints with whole coefficients.

use crate::{Int, Rational, common_denominator, common_divisor, plus, times};

/// How a constraint's expression compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(clippy::exhaustive_enums, reason = "there is no fourth way to be convex")]
pub enum Sense {
    /// `= 0`
    Zero,
    /// `>= 0`
    NonNegative,
    /// `> 0`
    Positive,
}

/// `constant + sum of coefficient * variable`, compared with 0. Variables are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// In order of variables, without zeros, and with no factor common to them and the constant.
    terms: Vec<(usize, Int)>,
    constant: Int,
    sense: Sense,
}

impl Constraint {
    /// A constraint from whole coefficients. A variable named twice adds up.
    pub fn new(terms: impl IntoIterator<Item = (usize, Int)>, constant: Int, sense: Sense) -> Self {
        let mut terms: Vec<(usize, Int)> = terms.into_iter().collect();
        terms.sort_by_key(|(var, _)| *var);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, factor)| !factor.is_zero());
        let mut result = Self { terms, constant, sense };
        let divisor = common_divisor(result.factors().chain([&result.constant]));
        if divisor > Int::ONE {
            result.terms.iter_mut().for_each(|(_, factor)| *factor /= &divisor);
            result.constant /= divisor;
        }
        result
    }

    /// A constraint from fractions.
    pub fn from_fractions(
        terms: impl IntoIterator<Item = (usize, Rational)>,
        constant: Rational,
        sense: Sense,
    ) -> Self {
        let terms: Vec<(usize, Rational)> = terms.into_iter().collect();
        let scale = common_denominator(terms.iter().map(|(_, factor)| factor).chain([&constant]));
        let whole = |value: Rational| times(&value, &scale).into_parts().0;
        Self::new(
            terms.into_iter().map(|(var, factor)| (var, whole(factor))),
            whole(constant),
            sense,
        )
    }

    /// `variable - value`, compared with 0.
    pub fn above(var: usize, value: Rational, sense: Sense) -> Self {
        Self::from_fractions([(var, Rational::ONE)], -value, sense)
    }

    /// `value - variable`, compared with 0.
    pub fn below(var: usize, value: Rational, sense: Sense) -> Self {
        Self::from_fractions([(var, Rational::NEG_ONE)], value, sense)
    }

    /// The variables in order, each with its coefficient, which is never 0.
    pub fn terms(&self) -> &[(usize, Int)] {
        &self.terms
    }

    /// The constant term.
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// How the expression compares with 0.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The coefficient of a variable, unless it is 0.
    pub fn factor(&self, var: usize) -> Option<&Int> {
        self.terms.iter().find(|(other, _)| *other == var).map(|(_, factor)| factor)
    }

    fn factors(&self) -> impl Iterator<Item = &Int> {
        self.terms.iter().map(|(_, factor)| factor)
    }

    /// The same expression, compared in another way.
    pub fn with_sense(&self, sense: Sense) -> Self {
        Self { sense, ..self.clone() }
    }

    /// The negated expression, compared in this way.
    pub fn mirrored(&self, sense: Sense) -> Self {
        let terms = self.terms.iter().map(|(var, factor)| (*var, -factor)).collect();
        Self { terms, constant: -&self.constant, sense }
    }

    /// The constraint with `>=` in place of `>`.
    pub fn closure(&self) -> Self {
        self.with_sense(self.sense.min(Sense::NonNegative))
    }

    /// One or two inequalities that together say the same.
    pub fn inequalities(&self) -> Vec<Self> {
        match self.sense {
            Sense::Zero => {
                vec![self.with_sense(Sense::NonNegative), self.mirrored(Sense::NonNegative)]
            }
            _ => vec![self.clone()],
        }
    }

    /// One or two constraints, exactly one of which holds wherever this one does not.
    pub fn complement(&self) -> Vec<Self> {
        match self.sense {
            Sense::Zero => vec![self.mirrored(Sense::Positive), self.with_sense(Sense::Positive)],
            Sense::NonNegative => vec![self.mirrored(Sense::Positive)],
            Sense::Positive => vec![self.mirrored(Sense::NonNegative)],
        }
    }

    /// The value of the expression when each variable is `value_of` it.
    pub fn evaluate<'a>(&self, value_of: impl Fn(usize) -> &'a Rational) -> Rational {
        let start = Rational::from(self.constant.clone());
        self.terms.iter().fold(start, |sum, (var, factor)| plus(sum, times(value_of(*var), factor)))
    }

    /// Whether the point, which has a value for each variable mentioned, satisfies it.
    pub fn holds_at(&self, point: &[Rational]) -> bool {
        let value = self.evaluate(|var| &point[var]);
        match self.sense {
            Sense::Zero => value.is_zero(),
            Sense::NonNegative => value >= Rational::ZERO,
            Sense::Positive => value > Rational::ZERO,
        }
    }

    /// Its truth, if it mentions no variable.
    pub fn truth(&self) -> Option<bool> {
        self.terms.is_empty().then(|| self.holds_at(&[]))
    }

    /// Appends bytes that tell it from every other constraint, and say where they end.
    pub fn write_key(&self, key: &mut Vec<u8>) {
        let mut write = |value: &Int| match i8::try_from(value) {
            Ok(small) if small != i8::MIN => key.push(small as u8),
            _ => {
                let bytes = value.to_le_bytes();
                key.push(i8::MIN as u8);
                key.extend((bytes.len() as u32).to_le_bytes().iter().chain(&*bytes));
            }
        };
        write(&Int::from(3 * self.terms.len() + self.sense as usize));
        write(&self.constant);
        for (var, factor) in &self.terms {
            write(&Int::from(*var));
            write(factor);
        }
    }

    /// Takes a constraint that [`Constraint::write_key`] wrote off the front of `key`.
    pub fn read_key(key: &mut &[u8]) -> Option<Self> {
        let mut read = || match *key.split_off_first()? as i8 {
            i8::MIN => {
                let length = u32::from_le_bytes(key.split_off(..4)?.try_into().ok()?);
                Some(Int::from_le_bytes(key.split_off(..length as usize)?))
            }
            small => Some(Int::from(small)),
        };
        let head = usize::try_from(read()?).ok()?;
        let (sense, constant) =
            ([Sense::Zero, Sense::NonNegative, Sense::Positive][head % 3], read()?);
        let terms = (0..head / 3).map(|_| Some((usize::try_from(read()?).ok()?, read()?)));
        Some(Self { terms: terms.collect::<Option<_>>()?, constant, sense })
    }

    /// The strongest constraint that the same whole points satisfy, given that every variable in
    /// it is whole.
    pub(crate) fn rounded(&self) -> Self {
        let divisor = common_divisor(self.factors());
        if divisor.is_zero() {
            return self.clone();
        }
        let constant = match self.sense {
            Sense::Zero if divisor.is_one() => return self.clone(),
            Sense::Zero => return Self::new([], Int::ONE, Sense::Zero),
            Sense::NonNegative => self.constant.clone(),
            Sense::Positive => &self.constant - Int::ONE,
        };
        let terms = self.terms.iter().map(|(var, factor)| (*var, factor / &divisor));
        Self::new(terms, (Rational::from(constant) / &divisor).floor(), Sense::NonNegative)
    }
}
