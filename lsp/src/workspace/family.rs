//! The queries that come from one declaration, and their results together.

use std::collections::BTreeMap;

use pitpn_engine::{Expectation, Verdict};
use pitpn_lang::{NamedQuery, report, split_member};

use super::view::{QueryView, Status, View, no_such_query};
use crate::analysis::outcome::SEPARATOR;
use crate::support::plain::shorten;

/// A longer result that is complete leaves out where it fails.
const BRIEF_RESULT: usize = 60;
/// Where it holds, fails and is unknown, the unit, and the optimum.
const MOST_PARTS: usize = 5;

pub(crate) type Member<'a> = (&'a NamedQuery, &'a QueryView);

/// One query, the members of a family, or one query of several instances.
pub(crate) struct Family<'a> {
    /// At least one.
    pub(crate) members: Vec<Member<'a>>,
}

/// In the order of the text. Those of an imported component stand at its instance.
pub(crate) fn all(view: &View) -> Vec<Family<'_>> {
    let mut families = BTreeMap::<_, Vec<_>>::new();
    for member @ (declared, _) in view.results() {
        let place = (declared.site.declaration, declared.site.name, declared.origin);
        families.entry(place).or_default().push(member);
    }
    families.into_values().map(|members| Family { members }).collect()
}

pub(crate) fn of<'a>(view: &'a View, name: &str) -> Result<Family<'a>, String> {
    all(view).into_iter().find(|family| family.has(name)).ok_or_else(|| no_such_query(name))
}

impl<'a> Family<'a> {
    pub(crate) fn declared(&self) -> &'a NamedQuery {
        self.members[0].0
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.members.iter().any(|(declared, _)| declared.name == name)
    }

    pub(crate) fn is_running(&self) -> bool {
        self.count(Status::Running) > 0
    }

    fn count(&self, status: Status) -> usize {
        self.members.iter().filter(|(_, query)| query.status == status).count()
    }

    /// The member that most needs a look, or the last if none does.
    pub(crate) fn foremost(&self) -> Member<'a> {
        let worst = self.members.iter().filter(|member| concern(member) > 0).rev();
        *worst.max_by_key(|member| concern(member)).unwrap_or(&self.members[self.members.len() - 1])
    }

    /// The one `expect` that would fit every member, if it can be written where they are declared.
    pub(crate) fn pinnable(&self) -> Option<&'a str> {
        let expected = |(_, query): &Member<'a>| query.current()?.words.expected.as_deref();
        let first = expected(&self.members[0])?;
        // A component sees none of the net's parameters by its name.
        let has_names =
            !matches!(first, "true" | "false") && !self.members[0].1.current()?.is_measure();
        let can_write =
            self.declared().origin.is_none() && !(has_names && self.declared().instance.is_some());
        (can_write && self.members.iter().all(|member| expected(member) == Some(first)))
            .then_some(first)
    }

    /// `✓` if each `expect` is met, and `✗` if one is contradicted.
    pub(crate) fn mark(&self) -> &'static str {
        let judged: Vec<_> =
            self.members.iter().map(|(declared, query)| query.expectation(declared)).collect();
        match judged.iter().any(|own| matches!(own, Some(Expectation::Contradicted(_)))) {
            true => " ✗",
            false if judged.iter().all(|own| *own == Some(Expectation::Met)) => " ✓",
            false => "",
        }
    }

    /// The results in about so many characters. Those of an imported component say whose they are.
    pub(crate) fn brief(&self, room: usize) -> Option<String> {
        let title = self.declared().origin.map(|_| format!("{}: ", parts(&self.declared().name).1));
        let title = title.unwrap_or_default();
        let (size, room) = (self.members.len(), room.saturating_sub(title.chars().count()).max(20));
        let text = match self.members[..] {
            [(_, only)] => short_line(&only.line()?, only, room),
            _ if self.count(Status::NotRun) == size => return None,
            _ if self.is_running() => {
                format!("running… {} of {size} done", self.count(Status::Current))
            }
            _ if self.count(Status::OutOfDate) > 0 => format!("out of date: {}", self.digest(room)),
            _ => self.digest(room),
        };
        Some(format!("{title}{text}{}", self.mark()))
    }

    /// Each member's result on a line.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        self.members.iter().filter_map(|(declared, query)| {
            let name =
                (self.members.len() > 1).then(|| format!("{}: ", report::name(&declared.name)));
            Some(name.unwrap_or_default() + &query.line()?)
        })
    }

    /// Members with the same result go together, and those that need a look come first.
    fn digest(&self, room: usize) -> String {
        let mut members = self.members.clone();
        members.sort_by_cached_key(|member| std::cmp::Reverse(concern(member)));
        let (mut alike, mut known) = (Vec::<(String, Vec<&str>)>::new(), BTreeMap::new());
        for (declared, query) in members {
            let text = query.outcome.as_ref().map_or("not run".to_owned(), |outcome| {
                let value = outcome.words.expected.clone().filter(|_| outcome.is_measure());
                value.unwrap_or_else(|| short_line(&outcome.words.summary, query, room * 2 / 3))
            });
            let position = *known.entry(text.clone()).or_insert(alike.len());
            alike.extend((position == alike.len()).then(|| (text, Vec::new())));
            alike[position].1.push(&declared.name);
        }
        let instance = parts(&self.declared().name).0;
        let is_one_instance =
            self.members.iter().all(|(declared, _)| parts(&declared.name).0 == instance);
        let tag = |name: &str| {
            let (instance, _, indices) = parts(name);
            format!("{}{indices}", if is_one_instance { "" } else { instance })
        };
        let worded = alike.iter().map(|(text, names)| match names[..] {
            _ if alike.len() == 1 => format!("all {}: {text}", names.len()),
            [only] => format!("{} {text}", tag(only)),
            [first, second] => format!("{}, {} {text}", tag(first), tag(second)),
            _ => format!("{} and {} more: {text}", tag(names[0]), names.len() - 1),
        });
        with_gap(worded.collect(), room)
    }
}

/// `cpu`, `response` and `[2]` for `cpu.response[2]`.
fn parts(name: &str) -> (&str, &str, &str) {
    let (instance, own) = name.rsplit_once('.').unwrap_or(("", name));
    let (family, indices) = split_member(own);
    (instance, family, indices)
}

fn concern((declared, query): &Member) -> u8 {
    let Some(outcome) = query.current() else { return 0 };
    match (query.expectation(declared), outcome.answer.as_ref().map(|answer| answer.verdict())) {
        (Some(Expectation::Contradicted(_)), _) | (_, Err(_)) => 4,
        (Some(Expectation::Met), _) => 0,
        (_, Ok(Verdict::Fails)) => 3,
        (_, Ok(Verdict::Unknown)) => 2,
        (_, Ok(Verdict::Depends)) => 1,
        _ => 0,
    }
}

/// As many of the first parts as there is room for, and the last.
fn with_gap(mut parts: Vec<String>, room: usize) -> String {
    let width = |part: &String| part.chars().count() + SEPARATOR.chars().count();
    if parts.len() > 2 && parts.iter().map(width).sum::<usize>() > room {
        let last = parts.len() - 1;
        let mut used = width(&parts[last]) + 1;
        let fitting = parts[..last - 1].iter().take_while(|part| {
            used += width(part);
            used <= room
        });
        parts.splice(fitting.count().max(1)..last, ["…".to_owned()]);
    }
    parts.join(SEPARATOR)
}

/// Cuts each part of a long line, so that no region hides that another is unknown, or why.
fn short_line(line: &str, query: &QueryView, room: usize) -> String {
    let mut parts: Vec<_> = line.splitn(MOST_PARTS, SEPARATOR).collect();
    let depends = query.current_answer().is_some_and(|answer| answer.verdict() == Verdict::Depends);
    if depends && line.chars().count() > BRIEF_RESULT.min(room) {
        parts.retain(|part| !part.starts_with("fails if "));
    }
    let fits = parts.join(SEPARATOR).chars().count() <= room;
    let share = if fits { room } else { (room / parts.len()).max(16) };
    let limit = query.current_answer().and_then(|answer| answer.obstacles.first());
    let limit = limit.map(|why| format!(" ({})", report::limit_name(why))).unwrap_or_default();
    let short = |part: &&str| match part.strip_suffix(&limit) {
        Some(region) => shorten(region, share) + &limit,
        None => shorten(part, share),
    };
    parts.iter().map(short).collect::<Vec<_>>().join(SEPARATOR)
}
