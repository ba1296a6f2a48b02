//! Reserved words that a file declares as names.

use super::token::{Lexeme, Tok};
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::text::{Span, breaks_line};

/// Gives one error for each such word, and turns its uses into names so that they cause no more.
/// A file that parses is never changed, since it has no reserved word where a name is declared.
pub(super) fn read_as_names(text: &str, code: &mut [Lexeme]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (word, declared) in declared_words(text, code) {
        let mut edits = Vec::new();
        let mut declaration = Tok::End;
        for at in 0..code.len() {
            let (tok, span) = code[at];
            let is_type =
                matches!(declaration, Tok::Param | Tok::Component) && code[at - 1].0 == Tok::Colon;
            if tok == word && (span == declared || (stands_as_name(text, code, at) && !is_type)) {
                code[at].0 = Tok::Name;
                edits.push(Edit { span, text: format!("`{}`", word.text()) });
            } else if tok.starts_declaration() {
                declaration = tok;
            }
        }
        let message = format!("`{}` is a reserved word", word.text());
        let mut error = Diagnostic::error("reserved-word", declared, message)
            .with_hint("choose another name, or write this one in backticks wherever it is a name");
        error.fixes.push(Fix { title: "Put the name in backticks".to_owned(), edits });
        errors.push(error);
    }
    errors
}

fn declared_words(text: &str, code: &[Lexeme]) -> Vec<(Tok, Span)> {
    let mut found: Vec<(Tok, Span)> = Vec::new();
    let (mut in_list, mut depth) = (false, 0_usize);
    for (at, &(tok, span)) in code.iter().enumerate() {
        let declares = at.checked_sub(1).is_some_and(|before| match code[before].0 {
            Tok::Const
            | Tok::Param
            | Tok::Place
            | Tok::Transition
            | Tok::Var
            | Tok::Def
            | Tok::Instance => found.iter().all(|(_, declared)| *declared != code[before].1),
            Tok::Comma => in_list && depth == 0,
            _ => false,
        });
        let is_word = || tok.is_reserved() && &text[span.range()] == tok.text();
        if declares && is_word() && stands_as_name(text, code, at) {
            if found.iter().all(|(known, _)| *known != tok) {
                found.push((tok, span));
            }
        } else if tok.starts_declaration() {
            (in_list, depth) = (tok.declares_list(), 0);
        }
        depth = tok.depth_after(depth);
    }
    found
}

/// Whether no operand stands on either side of it.
fn stands_as_name(text: &str, code: &[Lexeme], at: usize) -> bool {
    let Some((before, before_span)) = at.checked_sub(1).map(|before| code[before]) else {
        return false;
    };
    let (tok, span) = code[at];
    let starts_line = tok.starts_declaration() && breaks_line(&text[before_span.end..span.start]);
    let operand_follows = code.get(at + 1).is_some_and(|(after, _)| after.starts_operand());
    !before.ends_operand() && !operand_follows && !starts_line
}
