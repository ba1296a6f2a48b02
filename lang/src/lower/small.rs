//! A shortcut for the commonest expressions: whole constants that fit a machine word.
//!
//! It only ever gives the value that the exact arithmetic would. Anything else, errors included,
//! is left to that.

use super::lowerer::Lowerer;
use crate::compiled::SymbolKind;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, ExprKind, Level};

impl Lowerer<'_> {
    pub(super) fn small(&mut self, expr: &Expr) -> Option<i64> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match &expr.kind {
            ExprKind::Number => self.source(expr.span).parse().ok(),
            ExprKind::Reference(reference) if reference.indices.is_empty() => {
                let id = reference
                    .name
                    .symbol
                    .get()
                    .filter(|&id| !self.symbols.facts[id].is_doubtful)?;
                let value = match self.symbols.all[id].kind {
                    SymbolKind::Index | SymbolKind::Local => self.env.local(id)?.as_constant(),
                    _ => self.symbols.all[id].value.as_ref(),
                };
                value.filter(|value| value.is_int())?.numerator().try_into().ok()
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
