//! The limits that are checked on tokens, so that nothing later runs out of stack or memory.

use super::token::{Lexeme, Tok};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::text::Span;

/// The operators still waiting for their operand inside one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Pending {
    /// Signs, which end with the next operand.
    signs: usize,
    /// `not` and the temporal operators, which end at `and`, `or` and `implies`.
    tight: usize,
    /// Those that run to the closing bracket.
    loose: usize,
    /// The dots of the name in hand.
    dots: usize,
}

impl Pending {
    fn count(self) -> usize {
        self.signs + self.tight + self.loose + self.dots
    }
}

/// Fails at the first token that is nested too deeply, counting from `loops` enclosing loops.
pub(super) fn check_nesting(tokens: &[Lexeme], loops: usize) -> Result<(), Diagnostic> {
    if loops + tokens.len() <= limits::NESTING {
        return Ok(());
    }
    let mut outer = Vec::new();
    let (mut base, mut pending) = (loops, Pending::default());
    let (mut previous, mut after_operand) = (Tok::End, false);
    for &(tok, span) in tokens {
        let mut closed_index = false;
        if !matches!(tok, Tok::Dot | Tok::OpenBracket) && previous != Tok::Dot {
            pending.dots = 0;
        }
        match tok {
            Tok::OpenParen | Tok::OpenBracket | Tok::OpenBrace => {
                outer.push((tok, previous, base, pending));
                (base, pending) = (base + pending.count() + 1, Pending::default());
            }
            Tok::CloseParen | Tok::CloseBracket | Tok::CloseBrace => {
                let matches = |&mut (opening, ..): &mut (Tok, _, _, _)| {
                    (opening == Tok::OpenBrace) == (tok == Tok::CloseBrace)
                };
                if let Some((_, before, outer_base, outer_pending)) = outer.pop_if(matches) {
                    (base, pending) = (outer_base, Pending { signs: 0, ..outer_pending });
                    closed_index = before == Tok::Name;
                }
            }
            Tok::Plus | Tok::Minus if !previous.ends_operand() => pending.signs += 1,
            Tok::Not | Tok::Next | Tok::Always | Tok::Eventually | Tok::Until => pending.tight += 1,
            Tok::And | Tok::Or => pending.tight = 0,
            _ if tok.is_quantifier() || matches!(tok, Tok::Implies | Tok::Leadsto) => {
                pending.loose += 1 + if tok.is_quantifier() { pending.tight } else { 0 };
                pending.tight = 0;
            }
            Tok::If => pending = Pending { loose: pending.count() + 1, ..Pending::default() },
            Tok::IfBlock if previous == Tok::Else => pending.loose += 1,
            Tok::IfBlock | Tok::Comma => pending = Pending::default(),
            _ if tok.is_assignment() => pending = Pending::default(),
            // Here it starts a condition; elsewhere it may be a name.
            Tok::When if after_operand => pending = Pending::default(),
            Tok::Dot => pending.dots += 1,
            _ => pending.signs = 0,
        }
        previous = tok;
        after_operand = tok == Tok::Name || (tok == Tok::CloseBracket && closed_index);
        if base + pending.count() > limits::NESTING {
            return Err(too_deep(span));
        }
    }
    Ok(())
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more deeply than the limit of {}", limits::NESTING);
    Diagnostic::error("limit", span, message)
        .with_hint("a chain of `and`, `or` or `+` needs no parentheses and may be of any length")
}

/// Refuses a file whose tree alone would be too large.
pub(super) fn too_many_declarations(tokens: &[Lexeme]) -> Option<Diagnostic> {
    let (mut in_list, mut depth) = (false, 0);
    let mut starts = tokens.iter().filter(|(tok, _)| {
        if tok.starts_declaration() {
            (in_list, depth) = (tok.declares_list(), 0);
        }
        depth = tok.depth_after(depth);
        tok.starts_declaration() || (*tok == Tok::Comma && in_list && depth == 0)
    });
    let (_, span) = starts.nth(limits::NODES)?;
    let message = format!("the file has more than the limit of {} declarations", limits::NODES);
    Some(Diagnostic::error("limit", *span, message))
}
