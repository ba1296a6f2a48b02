//! A shortcut for the commonest expressions: whole constants that fit a machine word.
//!
//! It only ever gives the value that the exact arithmetic would. Anything else, errors included,
//! is left to that.

use super::Lowerer;
use crate::compiled::SymbolKind;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, ExprKind, Level};

impl Lowerer<'_> {
    pub(super) fn small(&mut self, expr: &Expr) -> Option<i64> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Number => self.source(expr.span).parse().ok(),
            ExprKind::Reference(reference) => {
                let id = reference
                    .name
                    .symbol
                    .get()
                    .filter(|&id| !self.symbols.facts[id].is_doubtful)?;
                let symbol = &self.symbols.all[id];
                if symbol.kind == SymbolKind::Index {
                    return self.value_of_index(id);
                }
                symbol.value.as_ref().filter(|value| value.is_int())?.numerator().try_into().ok()
            }
            ExprKind::Parenthesized(inner) => self.small(inner),
            ExprKind::Chain(Level::Sum | Level::Product, first, rest) => {
                rest.iter().try_fold(self.small(first)?, |left, ((operator, _), right)| {
                    let right = self.small(right)?;
                    match operator {
                        Tok::Plus => left.checked_add(right),
                        Tok::Minus => left.checked_sub(right),
                        Tok::Star => left.checked_mul(right),
                        Tok::Percent => left.checked_rem_euclid(right),
                        _ => None,
                    }
                })
            }
            _ => None,
        }
    }
}
