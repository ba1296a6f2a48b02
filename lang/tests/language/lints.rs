//! Warnings.

use crate::{BASE, compile, summary};

#[test]
fn unused_names() {
    let text =
        format!("{BASE}const c = 1 param b: time place s[1..2], _spare strategy z {{ eager t }}");
    let expected = [
        ("unused-const", "c"),
        ("unused-param", "b"),
        ("unused-place", "s"),
        ("unused-strategy", "z"),
    ];
    assert_eq!(summary(&text), expected);
    assert!(compile(&text).net.is_some());
    assert_eq!(summary(BASE), []);
}

#[test]
fn transitions_whose_input_can_never_be_marked() {
    let text = format!(
        "{BASE}place x, y, z
         transition there: x -> y  transition back: y + p -> x  transition looks: p -> p read y
         transition source: none -> z unless x  transition sink: z -> none inhibit y"
    );
    assert_eq!(summary(&text), ["there", "back", "looks"].map(|name| ("dead-transition", name)));
}

#[test]
fn an_interval_that_narrows_the_domain() {
    let text = format!("{BASE}for i in 1..n {{\n  transition v[i]: p -> q in (i, a] // note\n}}");
    assert_eq!(summary(&text), [("narrowed-domain", "(i, a]")]);
    let fixed = compile(&text).diagnostics[0].fixes[0].apply(&text);
    assert!(fixed.ends_with("// note\n  assume i < a\n}"), "{fixed}");
    assert_eq!(summary(&fixed), []);
    assert_eq!(summary(&format!("{BASE}transition v: p -> q in [a, 10]")), []);
}

#[test]
fn transitions_that_their_own_tokens_stop() {
    let text = format!(
        "{BASE}transition held: p -> q inhibit p  transition barred: none -> q read 2*p unless p
         transition exact: p -> q unless 2*p"
    );
    assert_eq!(summary(&text), ["held", "barred"].map(|name| ("dead-transition", name)));
}
