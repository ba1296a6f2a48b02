//! `--set`, `--ask` and `--where`.

use pitpn_lang::{CompileOptions, Compiled};

use crate::{BASE, errors, model};

fn compile(text: &str, set: &[&str], ask: Option<&str>, restrictions: &[&str]) -> Compiled {
    let mut options = CompileOptions::default();
    options.set = set.iter().map(|&own| own.to_owned()).collect();
    options.ask = ask.map(str::to_owned);
    options.restrictions = restrictions.iter().map(|&own| own.to_owned()).collect();
    pitpn_lang::compile(text, &options)
}

#[test]
fn a_setting_replaces_a_constant_or_pins_a_parameter() {
    let text = format!("{BASE}const twice = 2*n place s = twice param d[1..2]: time");
    let compiled = compile(&text, &["n=9", "n = 5", "a=7/2", "d[2]=n"], None, &[]);
    let by_hand = format!("{} assume a == 3.5 assume d[2] == 5", text.replace("n = 3", "n = 5"));
    assert_eq!(*compiled.net.unwrap(), model(&by_hand).0);
}

#[test]
fn a_question_replaces_the_queries_even_broken_ones() {
    let text = format!("{BASE}query broken: EF nowhere >");
    let compiled = compile(&text, &[], Some("AG p <= 1 where a > 1 expect true"), &["k == 0"]);
    assert!(!compiled.has_errors());
    let [asked] = &compiled.queries[..] else { panic!("{:?}", compiled.queries) };
    let (_, by_hand) = model(&format!("{BASE}query w: AG p <= 1 where a > 1 and k == 0"));
    assert_eq!((asked.name.as_str(), asked.query.as_ref()), ("ask", by_hand.first()));
    assert!(asked.expect.is_some());
}

#[test]
fn an_error_in_an_argument_is_drawn_against_that_argument() {
    let text = format!("{BASE}query w: EF p > 0");
    for (flag, argument, code, marked) in [
        ("--set", "m=1", "unknown-name", "m"),
        ("--set", "p=1", "type-mismatch", "p"),
        ("--set", "n", "syntax", "n"),
        ("--set", "a=2,5", "syntax", "2,5"),
        ("--set", "a=11", "empty-domain", "a=11"),
        ("--set", "k=0.5", "empty-domain", "k=0.5"),
        ("--ask", "EF nowhere > 0", "unknown-name", "nowhere"),
        ("--ask", "", "syntax", ""),
        ("--ask", "EF p > 0 place s", "syntax", "place"),
        ("--ask", "E (p > 0) U (q > 0)", "romeo-syntax", "E (p > 0) U (q > 0)"),
        ("--where", "p > 0", "type-mismatch", "p"),
        ("--where", "a > 10", "empty-domain", "a > 10"),
    ] {
        let given = |own| if flag == own { vec![argument] } else { vec![] };
        let compiled = compile(&text, &given("--set"), given("--ask").pop(), &given("--where"));
        let [error] = errors(&compiled)[..] else {
            panic!("{argument}: {:?}", compiled.diagnostics)
        };
        assert_eq!((error.code, &argument[error.span.range()]), (code, marked));
        let drawn = error.render("file.pitpn", &text, false);
        assert!(
            drawn.contains(flag) && drawn.contains(argument) && !drawn.contains("file.pitpn"),
            "{drawn}"
        );
        assert!(compiled.queries[0].query.is_none(), "{argument}");
    }
}
