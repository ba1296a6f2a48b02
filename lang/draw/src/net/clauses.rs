//! What is written under a transition's name: its interval, its rank, its conditions and statements.

use std::collections::HashMap;

use pitpn_engine::{Interval, Net, Priority, Transition, TransitionId};
use pitpn_lang::report::Wording;
use pitpn_lang::{CompileOptions, Compiled, FileId, Node, Token, TokenKind};

use crate::family;

const KEYWORDS: &[&str] = &["in", "when", "while", "inhibit", "do", "read", "unless", "reset"];

pub(super) struct Clauses<'a> {
    net: &'a Net,
    written: Option<(&'a Compiled, &'a str)>,
    /// The tokens of the imported files that have been needed.
    tokens: HashMap<FileId, Vec<Token>>,
    /// For each transition, the first that it is preferred over or ordered before, and whether
    /// there are more.
    ranks: Vec<[Option<(TransitionId, bool)>; 2]>,
}

impl<'a> Clauses<'a> {
    pub(super) fn new(net: &'a Net, written: Option<(&'a Compiled, &'a str)>) -> Self {
        let mut ranks = vec![[None; 2]; net.transitions.len()];
        for (kind, rules) in [&net.priorities, &net.rules.orders].into_iter().enumerate() {
            for Priority { higher, lower } in rules {
                let Some(&first) = lower.first() else { continue };
                for id in higher {
                    let rank: &mut Option<(_, _)> = &mut ranks[id.0][kind];
                    *rank = Some(rank.map_or((first, lower.len() > 1), |(known, _)| (known, true)));
                }
            }
        }
        Self { net, written, tokens: HashMap::new(), ranks }
    }

    /// The lines for a transition, or for the members of a family.
    pub(super) fn of(&mut self, members: &[TransitionId]) -> Vec<String> {
        let net = self.net;
        let all = || members.iter().map(|id| &net.transitions[id.0]);
        let (first, wording) = (&net.transitions[members[0].0], Wording::new(net, None));
        let has = |test: fn(&Transition) -> bool| all().any(test);
        let differ = all().any(|other| other.interval != first.interval);
        let has_more = has(|own| own.guards.len() + own.pauses.len() + own.updates.len() > 0);
        let written = if differ || has_more { self.as_written(members) } else { None };

        let interval = match written.iter().flatten().find_map(|clause| clause.strip_prefix("in "))
        {
            Some(interval) if differ => Some(interval.to_owned()),
            _ if differ => all().next_back().map(|last| {
                format!(
                    "{} … {}",
                    wording.interval(&first.interval),
                    wording.interval(&last.interval)
                )
            }),
            _ => (first.interval != Interval::default()).then(|| wording.interval(&first.interval)),
        };
        let mut lines: Vec<_> = interval.into_iter().chain(self.rank(members)).collect();
        if let Some(written) = written {
            let pauses = has(|own| !own.pauses.is_empty());
            lines.extend(written.into_iter().filter(|clause| match clause.split(' ').next() {
                Some("while" | "inhibit") => pauses,
                word => matches!(word, Some("when" | "do")),
            }));
            return lines;
        }
        lines.extend(first.guards.iter().map(|guard| format!("when {}", wording.condition(guard))));
        lines.extend(
            first.pauses.iter().map(|pause| format!("inhibit {}", wording.condition(pause))),
        );
        let statements: Vec<_> = first.updates.iter().map(|statement| &*statement.text).collect();
        lines.extend(
            (!statements.is_empty()).then(|| format!("do {{ {} }}", statements.join("; "))),
        );
        lines
    }

    fn rank(&self, members: &[TransitionId]) -> impl Iterator<Item = String> {
        ["over", "before"].into_iter().enumerate().filter_map(move |(kind, word)| {
            let (lower, has_more) = members.iter().find_map(|id| self.ranks[id.0][kind])?;
            let name = &self.net.transitions[lower.0].name;
            let name = match members {
                [_] => name.clone(),
                _ => family::key(name).rsplit('.').next()?.replace("[]", ""),
            };
            Some(format!("{word} {name}{}", if has_more { ", …" } else { "" }))
        })
    }

    /// The clauses of the one declaration that all the members come from, each on one line.
    fn as_written(&mut self, members: &[TransitionId]) -> Option<Vec<String>> {
        let (compiled, main) = self.written?;
        let origin = |id: &TransitionId| {
            let lineage = compiled.source_map.lineage(Node::Transition(*id));
            (lineage.file, lineage.site.declaration)
        };
        let (file, declaration) = origin(&members[0]);
        members.iter().all(|id| origin(id) == (file, declaration)).then_some(())?;
        let (text, tokens) = match compiled.file(file) {
            Some(imported) => {
                let read =
                    || pitpn_lang::compile(&imported.text, &CompileOptions::default()).tokens;
                (imported.text.as_str(), &*self.tokens.entry(file).or_insert_with(read))
            }
            None => (main, &compiled.tokens),
        };
        let tokens =
            &tokens[tokens.partition_point(|token| token.span.start < declaration.start)..];
        let tokens = tokens.iter().take_while(|token| token.span.end <= declaration.end);
        let (mut clauses, mut depth, mut end) = (Vec::<String>::new(), 0, 0);
        for token in
            tokens.filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::DocComment))
        {
            let (word, gap) = (text.get(token.span.range())?, text.get(end..token.span.start)?);
            if depth == 0 && token.kind == TokenKind::Keyword && KEYWORDS.contains(&word) {
                clauses.push(format!("{word} "));
            } else if let Some(clause) = clauses.last_mut() {
                let in_block =
                    depth == 1 && clause.starts_with("do ") && !clause.ends_with(['{', ';']);
                match gap {
                    _ if gap.is_empty() || clause.ends_with(' ') => {}
                    _ if in_block && gap.contains('\n') && word != "}" => clause.push_str("; "),
                    _ => clause.push(' '),
                }
                clause.push_str(word);
            }
            depth += i32::from(matches!(word, "(" | "[" | "{"))
                - i32::from(matches!(word, ")" | "]" | "}"));
            end = token.span.end;
        }
        Some(clauses)
    }
}
