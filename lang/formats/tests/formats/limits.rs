//! Input that is too large or too deep is refused, and what is merely long is not.

use pitpn_formats::Format::{self, Pnml, RomeoCts, RomeoXml, TinaNdr, TinaNet};

use crate::{errors, imported, means, pnml};

#[track_caller]
fn passes_limit(format: Format, text: &str, limit: &str) {
    let errors = errors(format, text);
    let is_it = errors.len() == 1 && errors[0].code == "limit" && errors[0].message.contains(limit);
    assert!(is_it, "{errors:?}");
}

#[test]
fn token_counts_never_wrap() {
    means(TinaNet, "pl p (4294967295)", "place p = 4294967295");
    for text in ["pl p (4294967296)", "pl p (5G)", "pl p (99E)", "tr t p*4G p*1G ->"] {
        passes_limit(TinaNet, text, "tokens");
    }
    passes_limit(TinaNdr, "p 0 0 p 18446744073709551617 n", "tokens");
    let marking = "<place id='p'><initialMarking><text>4294967297</text></initialMarking></place>";
    passes_limit(Pnml, &pnml::document(marking), "tokens");
    passes_limit(RomeoXml, "<TPN><place id='1' initialMarking='65536*65536'/></TPN>", "tokens");
    passes_limit(RomeoCts, "initially { int p = 0x100000000; }", "tokens");
}

#[test]
fn numbers_and_names_have_a_length() {
    let long = "9".repeat(1001);
    passes_limit(TinaNet, &format!("tr t [0,{long}]"), "digits");
    passes_limit(TinaNet, &format!("tr {long}"), "bytes in a name");
    passes_limit(RomeoCts, &format!("const int c = 1{};", "*100000".repeat(300)), "digits");
}

#[test]
fn nesting_is_refused_before_the_stack_ends() {
    let deep = |opening: &str| opening.repeat(20_000);
    passes_limit(Pnml, &deep("<page>"), "nesting");
    passes_limit(RomeoXml, &deep("<graphics>"), "nesting");
    passes_limit(
        RomeoXml,
        &format!("<TPN><transition id='1' eft='{}'/></TPN>", deep("(")),
        "nesting",
    );
    for opening in ["(", "!", "-", "true =>", "EF (", "min(", "E (", "forall i = ", "EF ["] {
        passes_limit(RomeoCts, &format!("check {}", deep(opening)), "nesting");
    }
    passes_limit(RomeoCts, &format!("initially {}", deep("{")), "nesting");
    passes_limit(RomeoCts, &format!("typedef {}", deep("struct { ")), "nesting");
    passes_limit(
        RomeoCts,
        "int f(int x) { return 1 + f(x); } initially { int x; } transition t { x = f(x); }",
        "nesting",
    );
    let loops = "for i = 1, 1 {".repeat(200) + &"}".repeat(200);
    passes_limit(RomeoCts, &loops, "nesting");
}

#[test]
fn a_long_chain_is_not_nesting() {
    let (sum, guard) = (" + 1*1".repeat(20_000), " and P >= 1".repeat(20_000));
    let text = format!("initially {{ int P = 0{sum}; }} transition t when (true{guard}) {{}}");
    means(RomeoCts, &text, "place P = 20000 transition t: none -> none read P");
}

#[test]
fn one_statement_has_a_size() {
    passes_limit(RomeoCts, &format!("check 1{}", "+1".repeat(250_000)), "operands");
}

#[test]
fn loops_are_measured_before_they_run() {
    for text in [
        "for $i = 0, 99999999999999999999999 { transition t {} }",
        "for $i = 0, 1000000000 {}",
        "for $i = 1, 1000 { for $j = 1, 1000000 { transition t {} } }",
        "initially { int x; while (true) { x = 1 - x; } }",
        "int f(int x) { return x; } initially { int[200000] a, b, c, d, e, f; }",
        "check EF (forall i = 0, 1000000000 : (true))",
    ] {
        passes_limit(RomeoCts, text, "repeated by loops");
    }
    let source =
        imported(RomeoCts, "for $i = 1, 2 { for $j = $i, 1 { transition t [1,1] {} } }").source;
    assert!(source.ends_with("\n\ntransition t__1__1: none -> none in [1, 1]\n"), "{source}");
}

#[test]
fn entities_do_not_multiply_without_end() {
    let level = |n: usize| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10));
    let laughs =
        format!("<!DOCTYPE x [<!ENTITY e0 'ha'>{}]>", (0..12).map(level).collect::<String>());
    passes_limit(Pnml, &format!("{laughs}<pnml>&e12;</pnml>"), "entity expansion");
    let wide = format!("<!DOCTYPE x [<!ENTITY e '{}'>]>", "a".repeat(50_000));
    passes_limit(RomeoXml, &format!("{wide}<TPN name='{}'/>", "&e;".repeat(50_000)), "expansion");
}

#[test]
fn a_tag_has_few_attributes() {
    let attributes: String = (0..1000).map(|n| format!(" a{n}=''")).collect();
    passes_limit(Pnml, &format!("<pnml{attributes}/>"), "attributes");
}

#[test]
fn a_file_of_noise_gets_a_page_of_errors() {
    assert_eq!(errors(TinaNet, &"noise\n".repeat(10_000)).len(), 20);
}
