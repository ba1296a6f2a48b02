//! The XML that Roméo's editor saves, from the first versions to 3.10.

mod code;
mod place;
mod reader;
mod timing;
mod transition;

use pitpn_lang::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::model::Model;
use super::scope::{Meaning, Scope};
use super::store::{Scalar, Type};
use super::term::Term;
use crate::import::draft::Draft;
use crate::import::files::{Files, Included};
use crate::import::xml::{self, Element};
use crate::import::{Parsed, limits, malformed, number, unsupported};
use reader::Reader;
use timing::choose_intervals;

const LAYOUT: [&str; 3] = ["graphics", "nail", "preferences"];

const PARTS: [&str; 9] = [
    "declaration",
    "initialization",
    "place",
    "misc",
    "transition",
    "arc",
    "timedCost",
    "nbTokenColor",
    "project",
];

pub(in crate::import) fn read(text: &str, draft: &mut Draft, files: &mut Files) -> Parsed<()> {
    let roots = xml::parse(text, &LAYOUT)?;
    let net = only_net(&roots)?;
    if let Some(path) = net.attribute("name") {
        draft.set_title(title(path.text), path.span)?;
    }
    let (code, inputs) =
        (project(net, "include", draft, files)?, project(net, "input", draft, files)?);
    // Without one of them, most names would be unknown.
    if draft.has_errors() {
        return Ok(());
    }
    let documents = inputs.iter().map(|file| xml::parse_from(&file.text, file.base, &LAYOUT));
    let documents = documents.collect::<Parsed<Vec<_>>>()?;
    let prefixes: Vec<_> = inputs.iter().map(|file| format!("{}::", title(&file.name))).collect();
    let mut nets = vec![(net, "")];
    for ((roots, prefix), file) in documents.iter().zip(&prefixes).zip(&inputs) {
        let input = only_net(roots).map_err(|mut error| {
            error.span = Span::at(error.span.start.max(file.base));
            error
        });
        nets.push((input?, prefix));
    }

    let mut reader = Reader {
        scope: Scope::new(draft),
        colours: colours(net)?,
        is_early: is_before_3_9(&roots),
        first_place: 0,
        prefix: "",
        places: FxHashMap::default(),
        arcs: FxHashMap::default(),
        behaviours: Vec::new(),
        timings: Vec::new(),
        first_scheduled: None,
    };
    reader.predeclare();
    reader.declarations(net, &code)?;
    reader.nets(&nets)?;
    if let Some(rate) = net
        .child("timedCost")?
        .and_then(Element::text)
        .filter(|rate| !matches!(rate.text, "0" | "-1"))
    {
        reader.scope.warn_of_cost(rate.span);
    }
    let Reader { mut scope, behaviours, timings, first_scheduled, .. } = reader;
    choose_intervals(scope.draft, timings);
    let model = Model::new(&mut scope, behaviours)?;
    if let Some(span) = first_scheduled.filter(|_| scope.pausable.is_empty()) {
        let message = "processors and their priorities are kept only as comments";
        let hint = "Roméo 3 ignores them too; to model preemption, add `inhibit` arcs";
        scope.draft.warn(Diagnostic::warning("scheduling", span, message).with_hint(hint));
    }
    scope.refuse_negative_values(&[])?;
    model.finish(&mut scope, &[])
}

/// The files of one kind that the net's project lists.
fn project(
    net: &Element,
    kind: &str,
    draft: &mut Draft,
    files: &mut Files,
) -> Parsed<Vec<Included>> {
    let listed = net.children_named("project").flat_map(|project| project.children_named(kind));
    let mut found = Vec::new();
    for file in
        listed.filter(|file| file.attribute("status").is_none_or(|status| status.text != "deleted"))
    {
        let outcome = file.required("file").and_then(|name| files.include(name.text, file.span));
        draft.recover(outcome.map(|included| found.push(included)))?;
    }
    Ok(found)
}

fn is_before_3_9(roots: &[Element]) -> bool {
    let version = roots.iter().find_map(|root| root.attribute("version"));
    let minor = version.and_then(|version| version.text.split('.').nth(1)?.parse::<u32>().ok());
    minor.is_some_and(|minor| minor < 9)
}

fn colours(net: &Element) -> Parsed<usize> {
    let Some(count) = net.child("nbTokenColor")?.and_then(Element::text) else { return Ok(0) };
    let colours = number::count(count.text, count.span)? as usize;
    limits::NODES.check(colours, count.span).map(|()| colours)
}

/// `<TPN>` is the root, or follows `<romeo>`, or is inside it, depending on the version.
fn only_net<'e, 'a>(roots: &'e [Element<'a>]) -> Parsed<&'e Element<'a>> {
    let wrapped = roots.iter().filter(|root| root.name == "romeo").flat_map(|root| &root.children);
    let mut nets = roots.iter().chain(wrapped).filter(|element| element.name == "TPN");
    match (nets.next(), nets.next()) {
        (Some(net), None) => Ok(net),
        (_, Some(second)) => Err(unsupported(second.span, "a second `<TPN>` in one file")),
        (None, _) => {
            let span = roots.first().map_or(Span::default(), |root| root.span);
            Err(malformed(span, "this is neither Roméo XML, with its `<TPN>`, nor PNML"))
        }
    }
}

/// Roméo names a net by the path that it was saved under.
fn title(path: &str) -> &str {
    match path.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("xml") => {
            stem.rsplit(['/', '\\']).next().unwrap_or(stem)
        }
        _ => path,
    }
}

type Stage<'a> = fn(&mut Reader<'a>, &'a Element<'a>) -> Parsed<()>;

impl<'a> Reader<'a> {
    /// The names that Roméo declares before the file's own code.
    fn predeclare(&mut self) {
        let mut place = Type::Scalar(Scalar::Tokens);
        if self.colours > 0 {
            place = Type::Array(self.colours, place.into());
            self.scope
                .globals
                .insert("_romeo_colors".to_owned(), Meaning::Value(Term::constant(self.colours)));
        }
        self.scope.types.insert("place", place);
    }

    /// The first net is the file's own. Code can name the places of any, so those come first.
    fn nets(&mut self, nets: &[(&'a Element<'a>, &'a str)]) -> Parsed<()> {
        self.first_place = self.scope.stores.len();
        let mut places = Vec::new();
        for &(net, prefix) in nets {
            self.prefix = prefix;
            self.each(net, "place", Self::place)?;
            places.push(std::mem::take(&mut self.places));
        }
        self.each(nets[0].0, "misc", Self::constraints)?;
        for (&(net, prefix), places) in nets.iter().zip(places) {
            (self.prefix, self.places) = (prefix, places);
            let ids = net
                .children_named("transition")
                .filter_map(|transition| transition.attribute("id"));
            self.arcs = ids.map(|id| (id.text, Vec::new())).collect();
            self.each(net, "arc", Self::arc)?;
            self.each(net, "transition", Self::transition)?;
            self.expect_only(net, "name", &PARTS, "the net")?;
        }
        Ok(())
    }

    fn each(&mut self, net: &'a Element<'a>, name: &str, stage: Stage<'a>) -> Parsed<()> {
        net.children_named(name).try_for_each(|element| {
            let outcome = stage(self, element);
            self.scope.draft.recover(outcome)
        })
    }
}
