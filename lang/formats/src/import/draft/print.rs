//! A draft as .pitpn.

use pitpn_engine::{Interval, Net, ParamKind, Transition, TransitionId, Weighted};
use pitpn_lang::{quote_name, report, spell_name};
use rustc_hash::FxHashMap;

use super::{Draft, Item};
use crate::arc::{self, ArcKind};
use crate::detect::Format;
use crate::text::{is_line_break, printable};

const WIDTH: usize = 100;

pub(super) fn print(draft: &Draft, format: Format) -> String {
    let net = &draft.net;
    let mut page = Page::default();
    page.comments("//", &[format!("Imported from {format}.")]);
    page.comments("//", &draft.notes);
    page.gap();
    if let Some(title) = &net.name {
        page.line(&format!("net {}", quote_name(title)));
    }
    page.gap();
    parameters(&mut page, draft);
    page.gap();
    draft.declarations.iter().for_each(|item| page.item("///", item));
    page.gap();
    places(&mut page, draft);
    page.gap();
    for (declared, origin) in net.transitions.iter().zip(&draft.transitions) {
        page.comments("///", &origin.notes);
        transition(&mut page, draft, declared);
        origin.clauses.iter().for_each(|clause| page.clause(clause));
    }
    page.gap();
    priorities(&mut page, net);
    draft.rules.iter().for_each(|rule| page.item("//", rule));
    for query in &draft.queries {
        page.gap();
        page.item("///", query);
    }
    page.text
}

fn parameters(page: &mut Page, draft: &Draft) {
    for param in &draft.net.params {
        let kind = if param.kind == ParamKind::Int { "int" } else { "time" };
        page.line(&format!("param {}: {kind}", quote_name(&param.name)));
        interval(page, &draft.net, &param.range);
    }
    for assumption in &draft.assumptions {
        page.line(&format!("assume {assumption}"));
    }
}

/// As many to a line as fit, except that a place with a comment stands alone.
fn places(page: &mut Page, draft: &Draft) {
    let mut line_is_open = false;
    for (place, origin) in draft.net.places.iter().zip(&draft.places) {
        let mut item =
            origin.family_part.clone().unwrap_or_else(|| quote_name(&place.name).into_owned());
        if item.is_empty() {
            continue;
        }
        if !place.initial.offset().is_zero() {
            item += &format!(" = {}", place.initial.offset());
        }
        let item_in_list = format!(", {item}");
        if line_is_open && origin.notes.is_empty() && page.fits(&item_in_list) {
            page.append(&item_in_list);
        } else {
            page.comments("///", &origin.notes);
            page.line(&format!("place {item}"));
            line_is_open = origin.notes.is_empty();
        }
    }
}

fn transition(page: &mut Page, draft: &Draft, transition: &Transition) {
    let net = &draft.net;
    let term = |arc: Weighted| {
        let (name, is_member) =
            (&net.places[arc.place.0].name, draft.places[arc.place.0].family_part.is_some());
        let place = if is_member { spell_name(name) } else { quote_name(name) };
        if arc.weight == 1 { place.into_owned() } else { format!("{}*{place}", arc.weight) }
    };
    let terms = |wanted: ArcKind| -> Vec<_> {
        let arcs = arc::arcs(transition).filter(|(kind, _)| *kind == wanted);
        arcs.map(|(_, arc)| term(arc)).collect()
    };
    page.line(&format!("transition {}:", quote_name(&transition.name)));
    for (kind, opening) in [(ArcKind::Input, ""), (ArcKind::Output, "-> ")] {
        let terms = terms(kind);
        if terms.is_empty() {
            page.word(&format!("{opening}none"));
        }
        for (index, term) in terms.iter().enumerate() {
            page.word(&format!("{}{term}", if index == 0 { opening } else { "+ " }));
        }
    }
    interval(page, net, &transition.interval);
    for (kind, keyword) in arc::PITPN.0 {
        page.list(keyword, &terms(*kind));
    }
}

fn interval(page: &mut Page, net: &Net, interval: &Interval) {
    if *interval != Interval::default() {
        page.word(&format!("in {}", report::interval(net, interval)));
    }
}

/// Rules with the same left side share a line, since some formats give one pair at a time.
fn priorities(page: &mut Page, net: &Net) {
    let mut positions = FxHashMap::default();
    let mut rules: Vec<(&[TransitionId], Vec<TransitionId>)> = Vec::new();
    for rule in &net.priorities {
        let position = *positions.entry(&rule.higher).or_insert(rules.len());
        match rules.get_mut(position) {
            Some((_, lower)) => lower.extend(&rule.lower),
            None => rules.push((&rule.higher, rule.lower.clone())),
        }
    }
    let names = |side: &[TransitionId]| -> Vec<_> {
        side.iter().map(|t| quote_name(&net.transitions[t.0].name).into_owned()).collect()
    };
    for (higher, mut lower) in rules {
        lower.sort_unstable();
        lower.dedup();
        page.line("");
        page.list("prefer", &names(higher));
        page.list("over", &names(&lower));
    }
}

/// Text that breaks its long lines.
#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    wants_gap: bool,
}

impl Page {
    fn line(&mut self, start: &str) {
        let wants_gap = std::mem::take(&mut self.wants_gap);
        if !self.text.is_empty() {
            self.text += if wants_gap { "\n\n" } else { "\n" };
        }
        self.column = 0;
        self.append(start);
    }

    /// Leaves one empty line before the next.
    fn gap(&mut self) {
        self.wants_gap = true;
    }

    fn append(&mut self, text: &str) {
        self.text += text;
        self.column += text.chars().count();
    }

    fn fits(&self, text: &str) -> bool {
        self.column + text.chars().count() < WIDTH
    }

    fn word(&mut self, word: &str) {
        match self.column {
            0 => {}
            _ if self.fits(word) => self.append(" "),
            _ => self.line("  "),
        }
        self.append(word);
    }

    /// Source text, which is broken between its words but not inside backticks.
    fn words(&mut self, text: &str) {
        for (number, line) in text.split('\n').enumerate() {
            if number > 0 {
                self.line("");
            }
            let mut is_quoted = false;
            let is_gap = |letter: char| {
                is_quoted ^= letter == '`';
                letter == ' ' && !is_quoted
            };
            line.split(is_gap).for_each(|word| self.word(word));
        }
    }

    /// Starts a new line rather than break the clause's first.
    fn clause(&mut self, text: &str) {
        if !self.fits(text.split('\n').next().unwrap_or_default()) {
            self.line(" ");
        }
        self.words(text);
    }

    fn item(&mut self, marker: &str, item: &Item) {
        self.comments(marker, &item.notes);
        self.line("");
        self.words(&item.text);
    }

    fn list(&mut self, keyword: &str, items: &[String]) {
        for (index, item) in items.iter().enumerate() {
            let comma = if index + 1 < items.len() { "," } else { "" };
            match index {
                0 => self.word(&format!("{keyword} {item}{comma}")),
                _ => self.word(&format!("{item}{comma}")),
            }
        }
    }

    fn comments(&mut self, marker: &str, notes: &[String]) {
        for line in notes.iter().flat_map(|note| note.split(is_line_break)) {
            let line = printable(line);
            if !line.trim().is_empty() {
                self.line(&format!("{marker} {}", line.trim()));
            }
        }
    }
}
