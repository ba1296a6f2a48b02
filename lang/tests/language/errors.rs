//! What errors leave usable, and how they are drawn. Their wording is tested in `diagnostics`.

use crate::{BASE, compile, compile_with, model};

const FIVE_MISTAKES: &str = "\
param a: time
place ready = 1 busy, done
transition start: redy -> busy in [2, 6]
transition work: busy -> done in [a*a, 9
transition back: done -> ready in [ready, 4]
transition skip: redy -> done in [a, a]
query safe: AG bounded(1) and
query ends: EF done > 0
";

#[test]
fn five_mistakes_give_five_errors_and_the_rest_is_still_known() {
    let compiled = compile(FIVE_MISTAKES);
    let drawn: String = compiled
        .diagnostics
        .iter()
        .map(|own| own.render("five.pitpn", FIVE_MISTAKES, false))
        .collect();
    insta::assert_snapshot!(drawn);
    assert_eq!(compiled.diagnostics.len(), 5);
    assert!(compiled.net.is_none() && compiled.queries.iter().all(|named| named.query.is_none()));
    assert_eq!(
        compiled.queries.iter().map(|named| &named.name).collect::<Vec<_>>(),
        ["safe", "ends"]
    );
    let (done, _) = compiled.symbol_at(FIVE_MISTAKES.rfind("done").unwrap()).unwrap();
    assert_eq!((done.name.as_str(), done.references.len()), ("done", 4));
}

#[test]
fn an_error_in_a_query_or_a_strategy_stops_only_what_depends_on_it() {
    let compiled = compile(&format!(
        "{BASE}strategy s {{ eager u }}
query one: EF p >
query two: EF nowhere > 0
query three: EF p > 0 under s
query four: EF p > 0"
    ));
    let runs: Vec<_> = compiled.queries.iter().map(|named| named.query.is_some()).collect();
    assert_eq!(runs, [false, false, false, true]);
    assert_eq!(
        compiled.diagnostics.iter().map(|own| own.query).collect::<Vec<_>>(),
        [None, Some(0), Some(1)]
    );
}

#[test]
fn no_query_runs_when_unread_text_may_be_part_of_the_net() {
    for rest in [
        "query w: EF p > 0\nv: p -> q",
        "query w: EF p > 0 v: p -> q",
        "query w: EF p >\narc v: p -> q",
        "strategy s { eager t\nv: p -> q",
        "query w: EF p > 0 /* transition v: p -> q",
    ] {
        let compiled = compile(&format!("{BASE}query sound: EF q > 0\n{rest}"));
        assert!(compiled.net.is_none() && compiled.queries[0].query.is_none(), "{rest}");
    }
}

#[test]
fn an_unknown_name_can_be_changed_or_declared() {
    let text = "net N\nplace ready = 1 // first\ntransition t: redy -> redy in [0, b]\n";
    let compiled = compile(text);
    let [place, param] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!(place.fixes[0].apply(text), text.replace("redy", "ready"));
    assert_eq!(place.fixes[1].apply(text), text.replace("first\n", "first\nplace redy\n"));
    let declared = param.fixes[0].apply(text);
    assert_eq!(declared, text.replace("N\n", "N\nparam b: time\n"));
    assert_eq!(model(&declared.replace("redy", "ready")).0.params.len(), 1);
}

#[test]
fn a_drawing_has_true_line_numbers_and_is_safe_for_a_terminal() {
    let text = format!("place p{}place /* \x1b[2J {} */ p", "\r".repeat(1234), "é".repeat(5000));
    let error = &compile(&text).diagnostics[0];
    let plain = error.render("m.pitpn", &text, false);
    assert!(plain.contains("m.pitpn:1235:5019") && plain.contains("    1 │ place p\n"), "{plain}");
    assert!(
        plain.contains(" 1235 │ …é") && plain.len() < 3000 && !plain.contains('\x1b'),
        "{plain}"
    );
    let coloured = error.render("m.pitpn", &text, true);
    assert!(
        coloured.contains("\x1b[31m") && coloured.contains("1235 │") && !coloured.contains("[2J")
    );
}

#[test]
fn an_error_in_a_family_of_queries_stops_that_family() {
    let compiled =
        compile(&format!("{BASE}for i in 1..2 {{ query w[i]: EF r[2*i] > 0 }} query x: EF p > 0"));
    let runs: Vec<_> =
        compiled.queries.iter().map(|own| (&*own.name, own.query.is_some())).collect();
    assert_eq!(runs, [("w[1]", false), ("w[2]", false), ("x", true)]);
}

#[test]
fn an_error_in_an_imported_component_is_drawn_there_and_at_its_instance() {
    let text = "import \"links.pitpn\"\n\ninstance last = Link(0)\n";
    let links = "// Links.\r\ncomponent Link(most: time) {\r\n  transition go: none -> none in [1, most]\r\n}";
    let compiled = compile_with(text, &[("links.pitpn", links)]);
    let [error] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!((&text[error.span.range()], error.fixes.len()), ("last", 0));
    insta::assert_snapshot!(error.render("main.pitpn", text, false));
}
