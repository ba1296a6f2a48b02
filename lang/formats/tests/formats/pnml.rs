//! PNML.

use std::path::Path;

use pitpn_formats::Format::Pnml;
use pitpn_formats::{ImportOptions, detect, import_with};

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
fn a_capacity_disables_what_would_pass_it() {
    let arc = |from: &str, to: &str, weight: u32| {
        format!(
            "<arc source='{from}' target='{to}'><inscription><text>{weight}</text></inscription></arc>"
        )
    };
    let nodes = "<place id='p'><capacity><value>3</value></capacity></place>
        <transition id='fill'/><transition id='grow'/><transition id='keep'/><transition id='flood'/>";
    let arcs = [
        ("fill", "p", 2),
        ("p", "grow", 1),
        ("grow", "p", 2),
        ("p", "keep", 2),
        ("keep", "p", 2),
        ("flood", "p", 4),
    ];
    let arcs = arcs.map(|(from, to, weight)| arc(from, to, weight)).concat();
    let expected =
        "place p transition fill: none -> 2*p unless 2*p transition grow: p -> 2*p unless 3*p
        transition keep: 2*p -> 2*p transition flood: none -> 4*p when false";
    means(Pnml, &document(&format!("{nodes}{arcs}")), expected);
}

#[test]
fn immediate_transitions_go_first_by_priority() {
    let transition = |(id, timed, priority): (&str, bool, u32)| {
        format!("<transition id='{id}'><rate><value>2.5</value></rate><timed><value>{timed}</value></timed>
            <priority><value>{priority}</value></priority></transition>")
    };
    let nodes =
        [("slow", true, 9), ("soon", false, 1), ("first", false, 2)].map(transition).concat();
    let expected =
        "transition slow: none -> none transition soon: none -> none transition first: none -> none
        prefer first over soon prefer soon over slow progress";
    assert_eq!(warning_codes(&means(Pnml, &document(&nodes), expected)), ["rates"]);
}

#[test]
fn a_subprocess_takes_the_place_of_its_transition() {
    let step = |id: &str| {
        format!(
            "<place id='a'/><place id='b'/><transition id='{id}'/><arc source='a' target='{id}'/><arc source='{id}' target='b'/>"
        )
    };
    let text = format!(
        "<pnml><net><page id='sub'><net>{}</net></page>{}</net></pnml>",
        step("inner"),
        step("sub")
    );
    means(Pnml, &text, "place a, b transition inner: a -> b");
}

#[test]
fn a_final_marking_leaves_every_other_place_empty() {
    let nodes = "<place id='a'/><place id='b'><name><text>a</text></name></place><place id='c'/>
        <finalmarkings><marking><place idref='b'><text>2</text></place></marking></finalmarkings>";
    let source = imported(Pnml, &document(nodes)).source;
    assert!(source.ends_with("query final: EF a_2 == 2 and a + c == 0\n"), "{source}");
}

#[test]
fn one_of_several_nets_is_chosen_by_id_or_name() {
    let text = "<pnml><net id='n1'><place id='p'/></net><net id='n2'><name><text>Two</text></name><place id='q'/></net></pnml>";
    refused(Pnml, text, "<net id='n2'>", "has 2 nets; the choice is `n1`, `n2` (`Two`)");
    for (wanted, said) in
        [("n1", "place p"), ("n2", "place q"), ("Two", "place q"), ("n3", "no net is called `n3`")]
    {
        let mut options = ImportOptions::default();
        options.net = Some(wanted.to_owned());
        let text = import_with(text, Pnml, &options)
            .map_or_else(|errors| errors[0].message.clone(), |it| it.source);
        assert!(text.contains(said), "{text}");
    }
}

#[test]
fn what_cannot_be_expressed_is_refused() {
    let coloured = r#"<pnml><net type="grammar/symmetricnet"/></pnml>"#;
    refused(Pnml, coloured, r#"type="grammar/symmetricnet""#, "colours");
    let aged = r#"<place id="p" invariant="&lt; 5"/>"#;
    refused(Pnml, &document(&aged.repeat(3)), aged, "a timed-arc net");
    let untyped = "<place id='p'><hlinitialMarking><text>1'a</text></hlinitialMarking></place>";
    refused(Pnml, &document(&untyped.repeat(3)), "<hlinitialMarking>", "coloured PNML");
    let tokens =
        "<place id='p'><initialMarking><value>Default,1,Red,2</value></initialMarking></place>";
    refused(Pnml, &document(tokens), "<value>", "several colours");
    refused(
        Pnml,
        &document("<transition id='t' guard='x>1'/>"),
        "<transition id='t' guard='x>1'/>",
        "a data net",
    );
    let oris = r#"<ns2:tpn-editor xmlns:ns2="http://www.oris-tool.org">"#;
    let text = format!("<?xml version='1.0'?>\n{oris}<tpn-entities/></ns2:tpn-editor>");
    refused(detect(Some(Path::new("a.xpn")), &text).unwrap(), &text, oris, "an Oris file");
    refused(Pnml, &with_arc(r#"<type value="transport"/>"#), r#"value="transport""#, "`transport`");
    refused(Pnml, &with_arc("<inhibitor/>"), "<inhibitor/>", "the `<inhibitor>` of the arc");
    refused(Pnml, &with_arc("<type kind='inhibitor'/>"), "<type kind='inhibitor'/>", "no `value`");
    let twice = with_arc("<type value='normal'/><arctype value='inhibitor'/>");
    refused(Pnml, &twice, "value='inhibitor'", "two types");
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
