//! PNML.

use pitpn_formats::Format::Pnml;

use crate::{imported, means, refused, warning_codes};

pub(crate) fn document(nodes: &str) -> String {
    format!(r#"<pnml><net id="n"><page id="g">{nodes}</page></net></pnml>"#)
}

fn with_arc(content: &str) -> String {
    document(&format!(
        r#"<arc source="p" target="t">{content}</arc><place id="p"/><transition id="t"/>"#
    ))
}

#[test]
fn each_arc_keeps_its_meaning() {
    for (word, arcs) in [
        ("normal", "p -> none"),
        ("test", "none -> none read p"),
        ("inhibitor", "none -> none unless p"),
        ("stopwatchinhibitor", "none -> none inhibit p"),
        ("stopwatch", "none -> none while p"),
        ("reset", "none -> none reset p"),
    ] {
        let expected = format!("place p transition t: {arcs}");
        means(Pnml, &with_arc(&format!(r#"<type value="{word}"/>"#)), &expected);
        means(Pnml, &with_arc(&format!("<arctype><text>{word}</text></arctype>")), &expected);
    }
}

#[test]
fn pages_and_references_are_flattened() {
    let nodes = r#"<place id="p"/><page id="h"><page id="i">
        <referencePlace id="r" ref="p"/><referencePlace id="rr" ref="r"/><transition id="t"/>
        <arc id="a" source="rr" target="t"/></page></page><arc id="b" source="p" target="t"/>"#;
    means(Pnml, &document(nodes), "place p transition t: 2*p -> none");
}

#[test]
fn references_and_entities_become_text() {
    let nodes =
        r#"<place id="p"><name><text> &lt;&e;&#x21;<![CDATA[&lt;]]> </text></name></place>"#;
    let text = format!(r#"<!DOCTYPE pnml [<!ENTITY d "b"><!ENTITY e "a&d;">]>{}"#, document(nodes));
    means(Pnml, &text, "place `<ab!&lt;`");
}

#[test]
fn another_tools_data_is_mentioned_once() {
    let nodes = r#"<place id="p"><toolspecific tool="x"/></place><toolspecific tool="y"/>"#;
    assert_eq!(warning_codes(&imported(Pnml, &document(nodes))), ["tool-data"]);
}

#[test]
fn what_cannot_be_expressed_is_refused() {
    let coloured = r#"<pnml><net type="grammar/symmetricnet"/></pnml>"#;
    refused(Pnml, coloured, r#"type="grammar/symmetricnet""#, "colours");
    let capacity = document(r#"<place id="p"><capacity><value>2</value></capacity></place>"#);
    refused(Pnml, &capacity, "<capacity>", "the `<capacity>` of place `p`");
    let aged = document(r#"<place id="p" invariant="&lt; 5"/>"#);
    refused(Pnml, &aged, r#"invariant="&lt; 5""#, "the attribute `invariant` of place `p`");
    refused(Pnml, &with_arc(r#"<type value="transport"/>"#), r#"value="transport""#, "`transport`");
    refused(Pnml, &with_arc("<inhibitor/>"), "<inhibitor/>", "the `<inhibitor>` of the arc");
    refused(Pnml, &with_arc("<type kind='inhibitor'/>"), "<type kind='inhibitor'/>", "no `value`");
    let twice = with_arc("<type value='normal'/><arctype value='inhibitor'/>");
    refused(Pnml, &twice, "value='inhibitor'", "two types");
    refused(Pnml, "<pnml><net/><net id='2'/></pnml>", "<net id='2'/>", "a second net");
    let external = r#"<!DOCTYPE pnml [<!ENTITY e SYSTEM "other.xml">]>"#;
    refused(Pnml, &format!("{external}<pnml/>"), external, "`e`, which is not plain text");
}

#[test]
fn mistakes_are_named_where_they_are() {
    refused(Pnml, &with_arc("<inscription><text>x</text></inscription>"), "<text>", "not a number");
    refused(Pnml, &with_arc("<inscription><n>2</n></inscription>"), "<inscription>", "no number");
    refused(Pnml, &document(r#"<arc source="p" target="t"/>"#), r#"source="p""#, "the id `p`");
    refused(Pnml, &document(r#"<place id="p"/><place id='p'/>"#), "id='p'", "two nodes");
    let circle = r#"<referencePlace id="r" ref="r"/><arc source="r" target="r"/>"#;
    refused(Pnml, &document(circle), r#"source="r""#, "never reaches");
    refused(Pnml, "<pnml><net>", "<net>", "ends before");
    refused(Pnml, "<pnml><net></pnml>", "<", "not XML");
    refused(Pnml, "<pnml><net id=n/></pnml>", "<net id=n/>", "attribute");
    refused(Pnml, "<html/>", "<html/>", "not PNML");
}
