//! The spaces between the tokens of one line.

use crate::syntax::token::{Lexeme, Tok};

/// Whether each token has a space before it, when it shares its line with the one before.
pub(super) fn spaces(code: &[Lexeme]) -> Vec<bool> {
    let in_range = ranges(code);
    let (mut before, mut before_is_tight, mut after_operand) = (Tok::End, true, false);
    // For each open bracket, whether it is a window, after which an operand is still to come.
    let mut windows = Vec::new();
    let space = |(&(tok, _), in_range): (&Lexeme, bool)| {
        let is_sign = matches!(tok, Tok::Plus | Tok::Minus) && !after_operand;
        let is_tight = matches!(tok, Tok::Star | Tok::Slash | Tok::Dots | Tok::Dot)
            || (in_range && tok.is_arithmetic());
        let attaches = match tok {
            Tok::OpenBracket => after_operand || before.takes_window(),
            Tok::OpenParen => before.is_function() || matches!(before, Tok::Name | Tok::Inf),
            Tok::Comma | Tok::Colon | Tok::Semicolon | Tok::CloseParen | Tok::CloseBracket => true,
            _ => is_tight && !is_sign,
        };
        let has_space = !attaches && !before_is_tight;
        if tok.opens() {
            windows.push(tok == Tok::OpenBracket && before.takes_window());
        }
        let ends_window = tok.closes() && windows.pop() == Some(true);
        after_operand = tok.ends_operand() && !ends_window;
        (before, before_is_tight) = (tok, is_tight || is_sign || tok.opens());
        has_space
    };
    code.iter().zip(in_range).map(space).collect()
}

/// Whether each token is an outermost part of a range, which is written without spaces: `1..n-1`.
fn ranges(code: &[Lexeme]) -> Vec<bool> {
    let mut in_range = vec![false; code.len()];
    let mut mark = |positions: &mut dyn Iterator<Item = usize>, deeper: fn(Tok) -> bool| {
        let mut depth = 0_usize;
        for at in positions {
            let tok = code[at].0;
            let is_bracket = tok.opens() || tok.closes();
            let is_part = tok.is_arithmetic()
                || tok.is_function()
                || matches!(tok, Tok::Name | Tok::Number | Tok::Dot);
            match depth {
                _ if deeper(tok) => depth += 1,
                0 if is_part => in_range[at] = true,
                0 => break,
                _ => depth -= usize::from(is_bracket),
            }
        }
    };
    for dots in (0..code.len()).filter(|&at| code[at].0 == Tok::Dots) {
        mark(&mut (0..dots).rev(), Tok::closes);
        mark(&mut (dots + 1..code.len()), Tok::opens);
    }
    in_range
}
