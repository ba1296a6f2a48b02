//! Tells the keywords that are not reserved from names, before the tokens are cut into declarations.
//!
//! A name cannot follow an operand or start a declaration, so a word there is a keyword. Where an
//! operand is due it is a name. One pass from left to right therefore decides, and no word has to
//! be reserved. Only `if` can start an operand both as a name and as a keyword, and needs a look
//! ahead.

use super::token::{Lexeme, Tok};
use crate::text::{breaks_line, indentation};

/// How far it looks ahead, in tokens.
const REACH: usize = 200;

/// What can come next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Due {
    Operand,
    /// The name of a net, a query or a strategy, which may be a reserved word.
    Title,
    /// An operator, a clause, or the start of whatever comes next in the block.
    Continuation,
}

/// What a pair of braces holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    Declarations,
    Statements,
    EnumValues,
}

struct Scan<'a> {
    text: &'a str,
    code: &'a mut [Lexeme],
    due: Due,
    /// The keyword of the declaration in hand.
    declaration: Tok,
    blocks: Vec<Block>,
    /// For each open bracket, whether it is a window, after which an operand is still due.
    brackets: Vec<bool>,
    /// Each `if` that has had no `then`: the brackets open there, and its position.
    choices: Vec<(usize, usize)>,
    /// The statement in hand has not had its `=` yet.
    awaits_assignment: bool,
}

pub(super) fn settle_file(text: &str, code: &mut [Lexeme]) {
    settle(text, code, Due::Continuation, Tok::End);
}

pub(super) fn settle_argument(text: &str, code: &mut [Lexeme]) {
    settle(text, code, Due::Operand, Tok::Query);
}

fn settle(text: &str, code: &mut [Lexeme], due: Due, declaration: Tok) {
    if !code.iter().any(|(tok, _)| tok.is_settled_early()) {
        return;
    }
    let (blocks, brackets, choices) = Default::default();
    let mut scan =
        Scan { text, code, due, declaration, blocks, brackets, choices, awaits_assignment: false };
    for at in 0..scan.code.len() {
        let (tok, due) = scan.read(at);
        (scan.code[at].0, scan.due) = (tok, due);
    }
}

fn is_word(tok: Tok) -> bool {
    tok.can_be_name() || tok.is_settled_early()
}

impl Scan<'_> {
    fn tok(&self, at: usize) -> Tok {
        self.code.get(at).map_or(Tok::End, |(tok, _)| *tok)
    }

    fn in_block(&self, block: Block) -> bool {
        self.blocks.last() == Some(&block)
    }

    /// What the token is, and what is due after it.
    fn read(&mut self, at: usize) -> (Tok, Due) {
        let (tok, before) = (self.tok(at), self.tok(at.wrapping_sub(1)));
        let as_name = (if tok.is_settled_early() { Tok::Name } else { tok }, Due::Continuation);
        let is_heading = self.declaration == Tok::Component && !self.brackets.is_empty();
        match tok {
            Tok::Place if is_heading && before == Tok::Colon => (Tok::Name, Due::Continuation),
            Tok::For if self.in_block(Block::Statements) => (tok, Due::Operand),
            _ if tok.is_reserved() && tok.starts_declaration() => self.start_declaration(tok),
            _ if self.stands_before_its_name(at) => self.start_declaration(tok),
            _ if self.due == Due::Title && tok.is_keyword() => as_name,
            _ if !is_word(tok) => (self.punctuation(tok, before), self.due_after(tok)),
            _ if self.due != Due::Continuation => self.operand(at).unwrap_or(as_name),
            _ => self.continuation(at).unwrap_or(as_name),
        }
    }

    /// Two names are never side by side, so this finds a declaration even after a broken one.
    fn stands_before_its_name(&self, at: usize) -> bool {
        (Tok::Var..=Tok::Fair).contains(&self.tok(at))
            && matches!(self.tok(at + 1), Tok::Name | Tok::Path)
            && !self.in_block(Block::Statements)
            && indentation(self.text, self.code[at].1.start).is_some()
            && !breaks_line(&self.text[self.code[at].1.end..self.code[at + 1].1.start])
    }

    fn start_declaration(&mut self, keyword: Tok) -> (Tok, Due) {
        self.declaration = keyword;
        self.brackets.clear();
        self.choices.clear();
        while self.blocks.pop_if(|block| *block != Block::Declarations).is_some() {}
        let due = match keyword {
            Tok::Net | Tok::Query | Tok::Strategy => Due::Title,
            Tok::Progress | Tok::Nonzeno => Due::Continuation,
            _ => Due::Operand,
        };
        (keyword, due)
    }

    /// The keyword that a word is where an operand is due, if any.
    fn operand(&mut self, at: usize) -> Option<(Tok, Due)> {
        let (tok, next) = (self.tok(at), self.tok(at + 1));
        let is_keyword = match tok {
            Tok::Min | Tok::Max => next == Tok::OpenParen && self.tok(at + 3) == Tok::In,
            Tok::Minimize | Tok::Maximize => {
                self.declaration == Tok::Query
                    && (at == 0 || self.tok(at - 1) == Tok::Colon)
                    && is_word(next)
            }
            Tok::If => {
                let is_certain = self.starts_condition(at + 1);
                if is_certain || is_word(next) || matches!(next, Tok::Plus | Tok::Minus) {
                    self.choices.push((self.brackets.len(), at));
                }
                is_certain
            }
            _ => false,
        };
        is_keyword.then_some((tok, Due::Operand))
    }

    /// Whether what starts here could not follow a name. If it could, a `then` decides.
    fn starts_condition(&self, at: usize) -> bool {
        let (tok, next) = (self.tok(at), self.tok(at + 1));
        if self.in_block(Block::Statements) && is_word(tok) && self.is_assigned(at) {
            return false;
        }
        if !is_word(tok) || tok.starts_operand() || tok == Tok::Under {
            return tok.starts_operand();
        }
        match next {
            _ if matches!(tok, Tok::If | Tok::Bool | Tok::Let) => true,
            Tok::Star | Tok::Slash | Tok::Percent | Tok::Dot => true,
            Tok::And | Tok::Or | Tok::Implies => true,
            Tok::OpenBracket => tok != Tok::In,
            Tok::OpenParen | Tok::Plus | Tok::Minus => tok.starts_declaration(),
            Tok::Then => self.tok(at + 2).starts_operand(),
            _ => next.is_comparison(),
        }
    }

    /// Whether the word here, with any indices and members, is followed by `=`, `+=` or `-=`.
    fn is_assigned(&self, at: usize) -> bool {
        let mut depth = 0;
        let after = (at + 1..self.code.len()).take(REACH).find(|&at| {
            let (tok, outer) = (self.tok(at), depth);
            depth = tok.depth_after(depth);
            outer == 0
                && !matches!(tok, Tok::OpenBracket | Tok::Dot)
                && self.tok(at - 1) != Tok::Dot
        });
        after.is_some_and(|at| self.tok(at) == Tok::Assign || self.tok(at).is_assignment())
    }

    /// The keyword that a word is after an operand or between two declarations, if any.
    fn continuation(&mut self, at: usize) -> Option<(Tok, Due)> {
        let tok = self.tok(at);
        if self.in_block(Block::Statements) && self.brackets.is_empty() {
            let is_keyword = matches!(tok, Tok::If | Tok::Then | Tok::Else | Tok::Let | Tok::In);
            if !is_keyword || self.is_assigned(at) {
                self.awaits_assignment = true;
                return None;
            }
        }
        let due = match tok {
            Tok::If if self.in_block(Block::Statements) => {
                return Some((Tok::IfBlock, Due::Operand));
            }
            Tok::If if self.could_start_block(at) => {
                return Some(self.start_declaration(Tok::IfBlock));
            }
            _ if self.in_block(Block::EnumValues) => return None,
            _ if tok.starts_declaration() => return Some(self.start_declaration(tok)),
            Tok::Then => {
                let depth = self.brackets.len();
                while self.choices.pop_if(|(own, _)| *own > depth).is_some() {}
                let (_, choice) = self.choices.pop()?;
                self.code[choice].0 = Tok::If;
                Due::Operand
            }
            Tok::Else if self.tok(at - at.min(1)) == Tok::CloseBrace => Due::Continuation,
            Tok::Let if self.in_block(Block::Statements) => {
                self.awaits_assignment = true;
                Due::Operand
            }
            Tok::Under => Due::Title,
            Tok::Else | Tok::Before | Tok::Do => Due::Operand,
            _ if tok.is_contextual() && !tok.is_function() => Due::Operand,
            _ => return None,
        };
        Some((tok, due))
    }

    /// Whether a brace comes before the next declaration. If not, the `if` is more likely another
    /// language's word for `when`.
    fn could_start_block(&self, at: usize) -> bool {
        let ahead = self.code[at + 1..].iter().map(|(tok, _)| *tok);
        let is_stop = |tok: &Tok| tok.is_reserved() && tok.starts_declaration();
        let mut stops = ahead
            .chain([Tok::Do])
            .take(REACH)
            .filter(|tok| is_stop(tok) || matches!(tok, Tok::OpenBrace | Tok::Do));
        self.declaration != Tok::Transition
            || stops.next().is_none_or(|tok| tok == Tok::OpenBrace)
            || indentation(self.text, self.code[at].1.start).is_some()
    }

    fn punctuation(&mut self, tok: Tok, before: Tok) -> Tok {
        match tok {
            Tok::OpenParen => self.brackets.push(false),
            Tok::OpenBracket => {
                self.brackets.push(self.due == Due::Operand && before.takes_window())
            }
            Tok::OpenBrace => self.blocks.push(match self.declaration {
                _ if before == Tok::Do || self.in_block(Block::Statements) => Block::Statements,
                Tok::Enum => Block::EnumValues,
                _ => Block::Declarations,
            }),
            Tok::CloseBrace => {
                let ends_clause = self.blocks.pop() == Some(Block::Statements);
                self.declaration = if ends_clause { self.declaration } else { Tok::End };
            }
            _ if (tok == Tok::Assign || tok.is_assignment()) && self.brackets.is_empty() => {
                let is_awaited = std::mem::take(&mut self.awaits_assignment);
                if is_awaited && tok == Tok::Assign && self.in_block(Block::Statements) {
                    return Tok::Becomes;
                }
            }
            _ => {}
        }
        tok
    }

    fn due_after(&mut self, tok: Tok) -> Due {
        let is_complete = match tok {
            Tok::CloseParen | Tok::CloseBracket => self.brackets.pop() != Some(true),
            Tok::OpenBrace => !self.in_block(Block::EnumValues),
            Tok::CloseBrace | Tok::Semicolon | Tok::Path => true,
            _ => tok.ends_operand(),
        };
        if is_complete { Due::Continuation } else { Due::Operand }
    }
}
