//! Draws pictures, and reads them back as XML.

mod net;
mod region;
mod timeline;
mod written;

use std::collections::BTreeMap;
use std::sync::Arc;

use pitpn_draw::{Picture, draw_answer, draw_net};
use pitpn_engine::{Net, Options, Query, check};
use pitpn_lang::{CompileOptions, Compiled, compile};

fn compiled(source: &str) -> Compiled {
    let compiled = compile(source, &CompileOptions::default());
    assert!(!compiled.has_errors(), "{source}\n{:?}", compiled.diagnostics);
    compiled
}

fn net_of(source: &str) -> Arc<Net> {
    compiled(source).net.unwrap()
}

fn net_and_query(source: &str) -> (Arc<Net>, Query) {
    let mut compiled = compiled(source);
    (compiled.net.unwrap(), compiled.queries.remove(0).query.unwrap())
}

/// An element of a picture.
#[derive(Clone, Debug)]
struct Element {
    name: String,
    attributes: BTreeMap<String, String>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    fn of(picture: &Picture) -> Self {
        let text = picture.to_string();
        assert!(!text.contains("NaN") && !text.contains("\"inf"), "{text}");
        Self::read(roxmltree::Document::parse(&text).unwrap().root_element())
    }

    fn read(node: roxmltree::Node) -> Self {
        Self {
            name: node.tag_name().name().to_owned(),
            attributes: node.attributes().map(|a| (a.name().into(), a.value().into())).collect(),
            text: node.text().unwrap_or_default().to_owned(),
            children: node.children().filter(|child| child.is_element()).map(Self::read).collect(),
        }
    }

    /// The elements inside that have each of these words as their name or as a class.
    fn all(&self, words: &str) -> Vec<&Self> {
        let classes = self.attributes.get("class").map_or("", String::as_str);
        let has = |word| self.name == word || classes.split(' ').any(|class| class == word);
        let this = words.split(' ').all(has).then_some(self);
        this.into_iter().chain(self.children.iter().flat_map(|child| child.all(words))).collect()
    }

    fn texts(&self, words: &str) -> Vec<&str> {
        self.all(words).iter().map(|element| element.text.as_str()).collect()
    }

    fn number(&self, attribute: &str) -> f64 {
        self.attributes[attribute].parse().unwrap()
    }
}

#[test]
fn names_stay_text() {
    let names = ["<script>", "a\"b'c", "]]>&amp;", "back\\slash"];
    let [place, transition, param, query] = names;
    let (net, asked) = net_and_query(&format!(
        "net `{query}` param `{param}`: time place `{place}` = 1, `bell`\\u{{7}}``
         transition `{transition}`: `{place}` -> none in [`{param}`, 3]
         query q: EF `{place}` == 0"
    ));
    let answer = check(&net, &asked, &Options::default()).unwrap();
    let both = Picture::column([draw_net(&net), draw_answer(query, &net, &asked, &answer)]);
    let picture = Element::of(&both);
    assert!(picture.all("script").is_empty());
    for name in names.into_iter().chain(["bell\u{fffd}"]) {
        assert!(picture.texts("text").contains(&name), "{name} is not written");
    }
}

#[test]
fn an_answer_without_parameters_is_its_verdict() {
    let (net, query) = net_and_query("place p = 1 query q: AG p == 1");
    let answer = check(&net, &query, &Options::default()).unwrap();
    let picture = Element::of(&draw_answer("q", &net, &query, &answer));
    assert_eq!(picture.texts("text"), ["q", "holds"]);
}
