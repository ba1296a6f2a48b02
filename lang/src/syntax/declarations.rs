//! Cuts a file into declarations, parses each, and puts them into their blocks.

use chumsky::extra::SimpleState;
use chumsky::prelude::*;

use super::blocks::{Blocks, Branch};
use super::explain::{self, Piece};
use super::grammar::Grammar;
use super::parsed::{File, Parsed};
use super::recovery::{Mistake, Rule};
use super::size;
use super::token::{Lexeme, QUERY_CLAUSES, Tok};
use super::tree::{Item, ItemKind, Query};
use crate::limits;
use crate::reporter::{Owner, Reporter};
use crate::source::Flag;
use crate::text::{Span, breaks_line, indentation};

pub(super) struct Reader<'a, 'r> {
    text: &'a str,
    grammar: Grammar<'a>,
    reporter: &'r mut Reporter,
    parsed: &'r mut Parsed,
    keywords_read_as_names: SimpleState<Vec<Span>>,
    blocks: Blocks,
}

impl<'a, 'r> Reader<'a, 'r> {
    pub(super) fn new(text: &'a str, reporter: &'r mut Reporter, parsed: &'r mut Parsed) -> Self {
        Self {
            text,
            grammar: Grammar::new(),
            reporter,
            parsed,
            keywords_read_as_names: SimpleState(Vec::new()),
            blocks: Blocks::default(),
        }
    }

    pub(super) fn into_keywords_read_as_names(self) -> Vec<Span> {
        self.keywords_read_as_names.0
    }

    pub(super) fn read_file(&mut self, mut rest: &'a [Lexeme], file: Span) {
        while let Some(&(first, span)) = rest.first() {
            if self.reporter.is_full() {
                self.parsed.cut_short = true;
                break;
            }
            if self.blocks.depth() >= limits::NESTING {
                self.reporter.report(Owner::Net, size::too_deep(span));
                self.parsed.cut_short = true;
                break;
            }
            let taken = match self.keyword(rest) {
                Some(keyword) => self.declaration(keyword, &rest[..self.extent(keyword, rest)]),
                None if first == Tok::CloseBrace && self.blocks.depth() > 0 => self.end_block(rest),
                None => self.stray(&rest[..self.extent(Tok::Invalid, rest)]),
            };
            rest = &rest[taken..];
        }
        let items = std::mem::take(&mut self.blocks).finish(self.text, |unclosed, heading| {
            let keyword = unclosed.keyword.0;
            if !self.parsed.cut_short && !self.parsed.damaged.contains(&(keyword, heading)) {
                let error = explain::unclosed_block(self.text, keyword, heading, unclosed.span.end);
                self.reporter.report(Owner::Net, error);
            }
        });
        self.parsed.files.push(File { span: file, items });
    }

    /// Reads a `}` with any `else` after it, and gives the number of tokens that it took.
    fn end_block(&mut self, tokens: &[Lexeme]) -> usize {
        match tokens {
            [_, (Tok::Else, _), (Tok::OpenBrace, _), ..]
                if self.blocks.start_branch(Branch::Else) =>
            {
                3
            }
            [_, (Tok::Else, _), (Tok::IfBlock, _), ..]
                if self.blocks.start_branch(Branch::ElseIf) =>
            {
                2
            }
            _ => {
                self.blocks.close(tokens[0].1);
                1
            }
        }
    }

    pub(super) fn read_argument(
        &mut self,
        flag: Flag,
        owner: Owner,
        code: &'a [Lexeme],
        all: Span,
    ) {
        if let Err(error) = size::check_nesting(code, 0) {
            self.parsed.ask = self.parsed.ask.take().or((flag == Flag::Ask).then(Query::default));
            return self.reporter.report(owner, error);
        }
        let (names, end) = (&mut self.keywords_read_as_names, all.end);
        let (keyword, mistakes) = match flag {
            Flag::Ask => {
                let (query, mistakes) = run(&self.grammar.ask(), code, end, names);
                (self.parsed.ask, self.parsed.ask_span) = (Some(query.unwrap_or_default()), all);
                (Tok::Query, mistakes)
            }
            Flag::Where => {
                let (restriction, mistakes) = run(&self.grammar.restriction(), code, end, names);
                self.parsed.restrictions.extend(restriction.flatten());
                (Tok::Assume, mistakes)
            }
            Flag::Set => {
                let (setting, mistakes) = run(&self.grammar.setting(), code, end, names);
                self.parsed.settings.extend(setting.flatten());
                (Tok::Const, mistakes)
            }
        };
        let piece = Piece { text: self.text, keyword, tokens: code, start: all.start };
        for error in explain::mistakes(&piece, &mistakes) {
            let is_bare = flag == Flag::Set && error.hints.is_empty();
            let error =
                if is_bare { error.with_hint("write NAME=VALUE, such as `n=5`") } else { error };
            self.reporter.report(owner, error);
        }
    }

    /// The keyword that `tokens` start with, or that their first word is a slip for.
    fn keyword(&self, tokens: &[Lexeme]) -> Option<Tok> {
        match *tokens {
            [(tok, _), ..] if tok.starts_declaration() => Some(tok),
            // No valid file has these side by side.
            [(Tok::Name, word), (Tok::Name | Tok::Number, next), ..]
                if indentation(self.text, word.start).is_some()
                    && !breaks_line(&self.text[word.end..next.start]) =>
            {
                explain::meant_declaration(&self.text[word.range()])
            }
            _ => None,
        }
    }

    /// How many tokens belong to the declaration that starts them.
    fn extent(&self, keyword: Tok, tokens: &[Lexeme]) -> usize {
        let mut depth = 0_usize;
        for (at, &(tok, _)) in tokens.iter().enumerate().skip(1) {
            match (tok, self.keyword(&tokens[at..])) {
                (_, Some(own)) if keyword == Tok::Strategy && depth > 0 && own.starts_rule() => {}
                (Tok::For | Tok::IfBlock | Tok::Name, _)
                    if keyword == Tok::Transition && depth > 0 => {}
                (_, Some(_)) => return at,
                (Tok::OpenBrace, _) if keyword.starts_block() => return at + 1,
                (Tok::OpenBrace, _) => depth += 1,
                (Tok::CloseBrace, _) if depth == 0 && self.blocks.depth() > 0 => return at,
                (Tok::CloseBrace, _) if depth <= 1 && keyword == Tok::Strategy => return at + 1,
                (Tok::CloseBrace, _) => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        tokens.len()
    }

    /// Reads one declaration, and gives the number of tokens that it took.
    fn declaration(&mut self, keyword: Tok, tokens: &'a [Lexeme]) -> usize {
        let (first, keyword_span) = tokens[0];
        let (kind, taken, mistakes, mut errors) =
            match size::check_nesting(tokens, self.blocks.depth()) {
                Ok(()) => {
                    let (kind, taken, mistakes) = self.parse(keyword, tokens);
                    (kind, taken, mistakes, Vec::new())
                }
                Err(error) => {
                    (self.name_only(keyword, tokens), tokens.len(), Vec::new(), vec![error])
                }
            };
        let tokens = &tokens[..taken];
        let span = keyword_span.to(tokens[taken - 1].1);
        if first != keyword {
            errors.push(explain::misspelt_keyword(self.text, keyword_span, keyword));
        }
        let piece =
            Piece { text: self.text, keyword, tokens: &tokens[1..], start: keyword_span.end };
        errors.extend(explain::mistakes(&piece, &mistakes));

        let owner = match keyword {
            Tok::Query => Owner::Query(span.start),
            Tok::Strategy => Owner::Strategy(span.start),
            _ => Owner::Net,
        };
        if !errors.is_empty() {
            self.parsed.damaged.push((keyword, span));
            let is_contained =
                mistakes.first().is_none_or(|first| !self.may_hide_net(tokens, first));
            let charged = if is_contained { owner } else { Owner::Net };
            errors.into_iter().for_each(|error| self.reporter.report(charged, error));
        }
        self.blocks.add(Item { kind, keyword: (keyword, keyword_span), span, owner });
        taken
    }

    /// What is left of a declaration that is too deep to parse.
    fn name_only(&mut self, keyword: Tok, tokens: &'a [Lexeme]) -> ItemKind {
        match keyword {
            Tok::Query | Tok::Strategy | Tok::For | Tok::IfBlock | Tok::Component => {
                self.parse(keyword, &tokens[..2.min(tokens.len())]).0
            }
            _ => ItemKind::Error,
        }
    }

    /// Parses as many of `tokens` as belong to the declaration.
    fn parse(&mut self, keyword: Tok, tokens: &'a [Lexeme]) -> (ItemKind, usize, Vec<Mistake>) {
        let mut attempt = |len: usize| {
            let (rule, end) = (self.grammar.after(keyword), tokens[len - 1].1.end);
            let (kind, mistakes) =
                run(rule, &tokens[1..len], end, &mut self.keywords_read_as_names);
            (kind.unwrap_or(ItemKind::Error), len, mistakes)
        };
        let whole = attempt(tokens.len());
        // A sound declaration is not blamed for a line of something else that follows it.
        let at =
            whole.2.first().map(|first| tokens.partition_point(|(_, s)| s.start < first.offset));
        at.filter(|&at| at < tokens.len() && stands_apart(self.text, tokens, at))
            .map(attempt)
            .filter(|(_, _, mistakes)| mistakes.is_empty())
            .unwrap_or(whole)
    }

    /// Whether what was skipped in a query or a strategy could be a part of the net. Then no query
    /// may run, since it would run on less than the user wrote.
    fn may_hide_net(&self, tokens: &[Lexeme], first: &Mistake) -> bool {
        let from = tokens.partition_point(|(_, span)| span.start < first.offset);
        let mut after_colon = tokens[from..].iter().skip_while(|(tok, _)| *tok != Tok::Colon);
        let is_rule = tokens[0].0 == Tok::Strategy;
        let is_foreign = |at: usize| {
            tokens[at].0 == Tok::Name && !is_rule && stands_apart(self.text, tokens, at)
        };
        let is_bare_query = from <= 2;
        (!is_bare_query && after_colon.any(|(tok, _)| *tok == Tok::Arrow))
            || (from..tokens.len()).any(is_foreign)
    }

    fn stray(&mut self, tokens: &[Lexeme]) -> usize {
        let span = tokens[0].1.to(tokens[tokens.len() - 1].1);
        let piece = Piece { text: self.text, keyword: Tok::Invalid, tokens, start: span.start };
        self.reporter.report(Owner::Net, explain::stray(&piece));
        self.parsed.damaged.push((Tok::Invalid, span));
        tokens.len()
    }
}

/// Whether `tokens[at]` starts a line that is indented no further than the declaration.
fn stands_apart(text: &str, tokens: &[Lexeme], at: usize) -> bool {
    let depth = |at: usize| indentation(text, tokens[at].1.start).map(str::len);
    !QUERY_CLAUSES.contains(&tokens[at].0)
        && depth(at).is_some_and(|own| own <= depth(0).unwrap_or(0))
}

/// Runs a parser, and keeps the first of each run of errors that one mistake causes.
fn run<'a, T>(
    rule: &Rule<'a, T>,
    tokens: &'a [Lexeme],
    end: usize,
    names: &mut SimpleState<Vec<Span>>,
) -> (Option<T>, Vec<Mistake>) {
    let input = tokens.split_token_span(Span::at(end));
    let (output, mut mistakes) = rule.parse_with_state(input, names).into_output_errors();
    let mut reached = None;
    mistakes.retain(|mistake| {
        let is_new = reached.is_none_or(|reached| reached < mistake.offset && mistake.offset < end);
        reached = reached.max(Some(mistake.offset));
        is_new
    });
    (output, mistakes)
}
