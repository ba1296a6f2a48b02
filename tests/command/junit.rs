//! `--format junit`.

use quick_xml::events::Event;

use crate::sandbox::{ENDLESS, Sandbox, net};

/// Each element's name and attributes, without times. Fails unless the text is well-formed XML.
fn outline(xml: &str) -> Vec<String> {
    let (mut reader, mut lines) = (quick_xml::Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => {
                let attributes = element.attributes().map(|attribute| attribute.unwrap());
                let shown = attributes
                    .filter(|it| !["time", "file", "classname"].contains(&it.key.as_ref()))
                    .map(|it| format!(" {}={}", it.key.as_ref(), it.value));
                lines.push(element.name().as_ref().to_owned() + &shown.collect::<String>());
            }
            Event::Eof => return lines,
            _ => {}
        }
    }
}

#[test]
fn each_query_is_a_test_and_a_failure_has_its_counterexample() {
    let queries = "query safe: AG bounded(1) expect a < 4\nquery bold: AG bounded(1) expect true";
    let sandbox = Sandbox::with_model(&[net(), queries]);
    sandbox.write("endless.pitpn", ENDLESS);
    sandbox.write("broken.pitpn", "place p\ntransition t: p -> nowhere");
    let check = "CLICOLOR_FORCE=1 pitpn check --engine classes --max-classes 500 --format junit";
    let ran = sandbox.run(&format!("{check} m.pitpn endless.pitpn broken.pitpn")).exits(2);
    let expected = [
        "testsuites name=pitpn tests=4 failures=1 errors=2",
        "testsuite name=m.pitpn tests=2 failures=1 errors=0",
        "testcase name=safe",
        "system-out",
        "testcase name=bold",
        "failure type=failed message=expected to hold for a = 4, but it fails",
        "testsuite name=endless.pitpn tests=1 failures=0 errors=1",
        "testcase name=calm",
        "error type=unknown message=fails if a &gt;= 4 · unknown if a &lt; 4 (class limit)",
        "testsuite name=broken.pitpn tests=1 failures=0 errors=1",
        "testcase name=(model)",
        "error type=error message=broken.pitpn:2:20: ",
    ];
    let outline = outline(&ran.out);
    assert_eq!(outline.len(), expected.len(), "{outline:#?}");
    for (line, start) in outline.iter().zip(expected) {
        assert!(line.starts_with(start), "{line}");
    }
    let failure = &ran.out[ran.out.find("<failure").unwrap()..ran.out.find("</failure").unwrap()];
    assert!(failure.contains("t=8  deposit  itemReady 1→0, buffer 1→2"), "{failure}");
    assert!(!ran.out.contains('\u{1b}'));

    let merged = "pitpn check m.pitpn --format json | pitpn merge - --format junit";
    assert_eq!(self::outline(&sandbox.run(merged).exits(1).out)[1..], expected[1..6]);
}

#[test]
fn names_stay_text() {
    let name = "`<a b=\"&\">]]>\u{ffff}`\\u{1}`z`";
    let model = format!("place p = 1\ntransition {name}: p -> none\nquery {name}: AG p == 1");
    let ran = Sandbox::with_model(&[&model]).run("pitpn check m.pitpn --format junit").exits(1);
    let escaped = r"testcase name=&lt;a b=&quot;&amp;&quot;&gt;]]&gt;\u{ffff}\u{1}z";
    assert_eq!(outline(&ran.out)[2..], [escaped, "failure type=failed message=fails"]);
    assert!(!ran.out.contains(['\u{1}', '\u{ffff}']));
}
