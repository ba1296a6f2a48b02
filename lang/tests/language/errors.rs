//! Each mistake gives one error that names its cause, and its fix mends it.

use crate::{BASE, compile, errors, model, summary};

/// Each case is a line after [`BASE`], some words of its one error, and the line after the fix.
#[track_caller]
fn check_fixes(cases: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (line, words, mended) in cases {
        let text = format!("{BASE}{line}");
        let compiled = compile(&text);
        let errors = errors(&compiled);
        let fixed =
            errors.first().and_then(|error| error.fixes.first()).map(|fix| fix.apply(&text));
        let is_right = errors.len() == 1
            && errors[0].message.contains(words)
            && !errors[0].hints.is_empty()
            && fixed.as_ref().is_some_and(|fixed| {
                *fixed == format!("{BASE}{mended}") && !compile(fixed).has_errors()
            });
        if !is_right {
            let messages: Vec<_> = errors.iter().map(|error| &error.message).collect();
            wrong.push(format!(
                "{line}: {messages:?} {:?}",
                fixed.map(|fixed| fixed.replace(BASE, ""))
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each case is a line after [`BASE`], the code of its one error, and the text that is marked.
#[track_caller]
fn check_errors(cases: &[(&str, &str, &str)]) {
    let wrong: Vec<_> = (cases.iter())
        .filter_map(|&(line, code, marked)| {
            let text = format!("{BASE}{line}");
            let found = summary(&text);
            (found != [(code, marked)]).then(|| format!("{line}: {found:?}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[rustfmt::skip]
fn near_misses_in_intervals_and_numbers() {
    let cases = [
        ("in [2:6]", "comma, not `:`", "in [2, 6]"),
        ("in [2;6]", "comma, not `;`", "in [2, 6]"),
        ("in [2..6]", "comma, not `..`", "in [2, 6]"),
        ("in ]2,6[", "reversed bracket", "in (2, 6)"),
        ("in ]2,6] read p", "reversed bracket", "in (2, 6] read p"),
        ("in [2,6[ read p", "reversed bracket", "in [2, 6) read p"),
        ("in [0,a[", "reversed bracket", "in [0, a)"),
        ("in [0,w[ read p, q", "reversed bracket", "in [0, inf) read p, q"),
        ("in {2, 6}", "braces", "in [2, 6]"),
        ("in [2,5, 6]", "decimals", "in [2.5, 6]"),
        ("in [2, 6,5]", "decimals", "in [2, 6.5]"),
        ("in [0,5,1,5]", "decimals", "in [0.5, 1.5]"),
        ("in [0,5; 1,5]", "decimals", "in [0.5, 1.5]"),
        ("in [.5, 1]", "point", "in [0.5, 1]"),
        ("in [3]", "two ends", "in [3, 3]"),
        ("in [6, 2]", "empty", "in [2, 6]"),
        ("in [0, 2a]", "`*`", "in [0, 2*a]"),
        ("in [0, Inf)", "unknown", "in [0, inf)"),
        ("in [0, infinity)", "unknown", "in [0, inf)"),
        ("[2, 6]", "needs `in`", "in [2, 6]"),
        ("IN [2, 6]", "small letters", "in [2, 6]"),
        ("inhibitor q", "no `inhibitor` clause", "unless q"),
        ("in 5", "two ends", "in [5, 5]"),
        ("inhibits p", "not a keyword", "inhibit p"),
    ];
    for (clause, words, mended) in cases {
        let [line, mended] = [clause, mended].map(|own| format!("transition v: p -> q {own}"));
        check_fixes(&[(&line, words, &mended)]);
    }
}

#[test]
#[rustfmt::skip]
fn near_misses_in_declarations() {
    check_fixes(&[
        ("const c = 2,5", "decimals", "const c = 2.5"),
        ("assume a < 2,5", "decimals", "assume a < 2.5"),
        ("assume a = 2", "`==`", "assume a == 2"),
        ("assume a <> 2", "not an operator", "assume a != 2"),
        ("assume a =< 2", "not an operator", "assume a <= 2"),
        ("assume a > 1 & a < 2", "not an operator", "assume a > 1 && a < 2"),
        ("place s;", "semicolon", "place s"),
        ("place s = 1;\nassume a > 0", "semicolon", "place s = 1\nassume a > 0"),
        ("place s,", "comma", "place s"),
        ("place s v", "comma", "place s, v"),
        ("place \"two words\"", "backticks", "place `two words`"),
        ("PLACE s\ntransition v: s -> p", "small letters", "place s\ntransition v: s -> p"),
        ("transtion v: p -> q\nprefer v over t", "not a keyword", "transition v: p -> q\nprefer v over t"),
        ("v: p -> q", "declaration", "transition v: p -> q"),
        ("param b", "type", "param b: time"),
        ("param b: Time", "small letters", "param b: time"),
        ("param b: real", "not a keyword", "param b: time"),
        ("transition v p -> q", "colon", "transition v: p -> q"),
        ("transition v: -> q", "inputs", "transition v: none -> q"),
        ("transition v: p ->", "outputs", "transition v: p -> none"),
        ("transition v: p -> in [1, 2]", "outputs", "transition v: p -> none in [1, 2]"),
        ("transition v: p -> inhibit q", "outputs", "transition v: p -> none inhibit q"),
        ("transition v: p, q -> q", "`+`", "transition v: p + q -> q"),
        ("transition v: p -> p, q", "`+`", "transition v: p -> p + q"),
        ("transition v [2,5]: p -> q", "after the arcs", "transition v: p -> q in [2,5]"),
        ("transition v [2,5] p -> q", "after the arcs", "transition v: p -> q in [2,5]"),
        ("transition v: p => q", "arrow", "transition v: p -> q"),
        ("transition v: p -> NONE", "unknown", "transition v: p -> none"),
        ("place m[1..2, 1..2]", "own brackets", "place m[1..2][1..2]"),
        ("# note", "comment", "// note"),
        ("strategy s { eager t; }", "semicolon", "strategy s { eager t }"),
        ("strategy s { Eager t }", "small letters", "strategy s { eager t }"),
        ("for i in 1..2 {\n  place s[i]\nplace z", "never closed", "for i in 1..2 {\n  place s[i]\n}\nplace z"),
    ]);
}

#[test]
#[rustfmt::skip]
fn near_misses_in_queries_and_romeo_syntax() {
    let cases = [
        ("EF p = 1", "`==`", "EF p == 1"),
        ("EF p > 0;", "semicolon", "EF p > 0"),
        ("ef p > 0", "capitals", "EF p > 0"),
        ("ag[0, 1] p > 0", "capitals", "AG[0, 1] p > 0"),
        ("AG NOT p > 0", "small letters", "AG not p > 0"),
        ("AG Bounded(1)", "small letters", "AG bounded(1)"),
        ("EF p > 0 AND q > 0", "small letters", "EF p > 0 and q > 0"),
        ("EF p > 0 EXPECT true", "small letters", "EF p > 0 expect true"),
        ("EF p > 0 expect TRUE", "unknown", "EF p > 0 expect true"),
        ("EF[0:5] p > 0", "comma", "EF[0, 5] p > 0"),
        ("EF[0, 5) p > 0", "includes its ends", "EF[0, 5] p > 0"),
        ("EF(0, 5] p > 0", "includes its ends", "EF[0, 5] p > 0"),
        ("EF p", "a number", "EF p > 0"),
        ("EF t", "a transition", "EF enabled(t)"),
        ("EF t > 2", "a transition", "EF clock(t) > 2"),
        ("p > 0", "which runs", "AG p > 0"),
        ("always p > 0", "which runs", "forall always p > 0"),
        ("p > 0 leadsto[1, 2] q > 0", "starts at 0", "p > 0 leadsto[0, 2] q > 0"),
        ("E (p > 0) U (q > 0)", "Roméo", "exists (p > 0) until (q > 0)"),
        ("A(p>0)U[0,a](q=1)", "Roméo", "forall (p>0) until[0,a](q==1)"),
        ("(p > 0) --> [0, a] (q > 0)", "Roméo", "(p > 0) leadsto [0, a] (q > 0)"),
        ("(p > 0) --> [0, inf) (q > 0)", "Roméo", "(p > 0) leadsto [0, inf) (q > 0)"),
        ("AG (p > 0 -> q > 0)", "Roméo", "AG (p > 0 implies q > 0)"),
        ("check [exploration=bf] EF (p > 1) with (a < 3)", "Roméo", "EF (p > 1) where (a < 3)"),
        ("AG (forall i = 1, n : (r[i] < 2))", "Roméo", "AG (all(i in 1..n: r[i] < 2))"),
        ("EF M(p) > 1", "Roméo", "EF p > 1"),
        ("E<> p > 1", "Roméo", "EF p > 1"),
        ("A[]<> p > 1", "Roméo", "AG eventually p > 1"),
        ("A[] p <= 1 and q == 0", "Roméo", "AG p <= 1 and q == 0"),
        ("G (p > 1 -> F q > 0)", "Roméo", "forall always (p > 1 implies eventually q > 0)"),
        ("G p <= 1", "Roméo", "forall always p <= 1"),
        ("<> p > 1", "Roméo", "forall eventually p > 1"),
        ("AF<=5 p > 1", "Roméo", "AF[0, 5] p > 1"),
        ("EF p <> 1", "not an operator", "EF p != 1"),
        ("AG safe", "unknown", "AG bounded(1)"),
        ("A G F p > 0", "Roméo", "forall always eventually p > 0"),
    ];
    for (property, words, mended) in cases {
        let [line, mended] = [property, mended].map(|own| format!("query w: {own}"));
        check_fixes(&[(&line, words, &mended)]);
    }
    check_fixes(&[
        ("check EF (p > 1)", "Roméo", "query q: EF (p > 1)"),
        ("query EF p > 1", "needs a name", "query q: EF p > 1"),
    ]);
}

#[test]
#[rustfmt::skip]
fn names_and_types() {
    check_errors(&[
        ("place p", "duplicate", "p"),
        ("transition p: q -> q", "duplicate", "p"),
        ("place r[3]", "duplicate", "r[3]"),
        ("place `r[3]`", "duplicate", "`r[3]`"),
        ("for i in 1..n { place s }", "duplicate", "s"),
        ("net A net B", "duplicate", "B"),
        ("transition v: p -> q in [0, 1] in [0, 2]", "duplicate", "in [0, 2]"),
        ("query w: EF true expect true expect false", "duplicate", "expect false"),
        ("transition v: p -> q in [0, a*a]", "non-linear", "a*a"),
        ("transition v: p -> q in [0, 1/a]", "non-linear", "1/a"),
        ("transition v: p -> q in [0, k % 2]", "non-linear", "k % 2"),
        ("transition v: p -> q in [0, 1/(n - 3)]", "division-by-zero", "(n - 3)"),
        ("transition v: p -> q in [0, p]", "type-mismatch", "p"),
        ("transition v: p -> q in [inf, inf)", "type-mismatch", "inf"),
        ("transition v: k*p -> q", "type-mismatch", "k"),
        ("transition v: p - q -> q", "type-mismatch", "p - q"),
        ("transition v: t -> q", "type-mismatch", "t"),
        ("transition v: p -> q reset 2*p", "type-mismatch", "2*p"),
        ("transition v: p -> q unless 2*(p + q)", "type-mismatch", "p + q"),
        ("transition v: p -> q read sum(i in 1..n: r[i])", "type-mismatch", "sum(i in 1..n: r[i])"),
        ("transition v: 3*p % 2 -> q", "non-linear", "3*p % 2"),
        ("transition v: 0.5*p -> q", "bad-count", "p"),
        ("transition v: -1*p -> q", "bad-count", "p"),
        ("transition v: r -> q", "bad-index", "r"),
        ("transition v: p[1] -> q", "bad-index", "p[1]"),
        ("transition v: r[n/2] -> q", "bad-index", "n/2"),
        ("place s = a", "type-mismatch", "a"),
        ("place s = k/2", "bad-count", "k/2"),
        ("place s = -1", "bad-count", "-1"),
        ("const c = d const d = c + 1", "cycle", "c"),
        ("const c = a", "type-mismatch", "a"),
        ("assume p > 0", "type-mismatch", "p"),
        ("for i in 1..n { const c = 1 }", "misplaced", "const"),
        ("for i in 1..0 { transition v[i]: nowhere -> p }", "unknown-name", "nowhere"),
        ("query w: EF fired(t)", "syntax", "fired"),
        ("transition v: p -> q priority 2", "syntax", "priority"),
        ("transition v: p -> q inhibit q > 0", "syntax", ">"),
        ("query w: EF p > a", "type-mismatch", "p > a"),
        ("query w: EF clock(t) > p", "type-mismatch", "clock(t) > p"),
        ("query w: EF clock(p) > 1", "type-mismatch", "p"),
        ("query w: EF bounded(a)", "type-mismatch", "a"),
        ("query w: EF r[1..2] > 0", "type-mismatch", "1..2"),
        ("query w: EF true where deadlock", "type-mismatch", "deadlock"),
        ("query w: EF true under s", "unknown-name", "s"),
        ("query w: minimize p: EF true", "type-mismatch", "p"),
    ]);
}

#[test]
#[rustfmt::skip]
fn domains_rules_and_properties_that_cannot_be_handled() {
    check_errors(&[
        ("transition v: p -> q in (2, 2]", "empty-interval", "(2, 2]"),
        ("transition v: p -> q in [a + 1, a]", "empty-interval", "[a + 1, a]"),
        ("transition v: p -> q in [-1, 2]", "empty-interval", "-1"),
        ("transition v: p -> q in [11, a]", "empty-interval", "[11, a]"),
        ("assume a > 10", "empty-domain", "a > 10"),
        ("assume false", "empty-domain", "false"),
        ("assume 0 < k < 1", "empty-domain", "0 < k < 1"),
        ("param b: time in [-2, -1]", "empty-domain", "[-2, -1]"),
        ("place s = k - 3", "empty-domain", "k - 3"),
        ("query w: EF true where a > 10", "empty-domain", "a > 10"),
        ("query w: EF[11, a] true", "empty-interval", "[11, a]"),
        ("query w: EF true sampled 1 where a == 1", "not-one-valuation", "sampled 1"),
        ("query w: EF true sampled 0", "bad-step", "0"),
        ("prefer t over u prefer u over any", "cycle", "prefer u over any"),
        ("prefer t over u strategy s { prefer u over t }", "cycle", "prefer u over t"),
        ("strategy s { eager u }", "bad-rule", "u"),
        ("strategy s { lazy u }", "bad-rule", "u"),
        ("transition v: p -> q strategy s { lazy v }", "bad-rule", "v"),
        ("strategy s { eager t lazy t }", "bad-rule", "t"),
        ("strategy s { suspend t when time > 1 }", "type-mismatch", "time"),
        ("strategy s { suspend t when p > k }", "type-mismatch", "k"),
        ("strategy s { suspend t when active(u) }", "type-mismatch", "active(u)"),
        ("query w: AG eventually[0, 1] p > 0", "unsupported", "[0, 1]"),
        ("query w: exists next clock(t) > 1", "unsupported", "next"),
        ("query w: EF[0, 1] next p > 1", "unsupported", "next"),
        ("query w: AG (p > 0 implies AF q > 0)", "unsupported", "AF"),
        ("query w: not EF p > 0", "unsupported", "EF"),
        ("query w: AG p > 0 leadsto q > 0", "unsupported", "leadsto"),
        ("query w: p > 0 leadsto[0, 1] always q > 0", "unsupported", "always"),
        ("query w: AG M(3) < 2", "romeo-syntax", "AG M(3) < 2"),
        ("query w: mincost (p > 0)", "romeo-syntax", "mincost (p > 0)"),
    ]);
}

#[test]
fn a_reserved_word_as_a_name_is_one_error_however_often_it_is_used() {
    let text = "place NAME\ntransition v: NAME -> NAME\nquery w: exists next NAME > 0";
    for word in ["next", "time", "query", "and"] {
        check_fixes(&[(
            &text.replace("NAME", word),
            "reserved",
            &text.replace("NAME", &format!("`{word}`")),
        )]);
    }
}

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
fn an_error_in_a_loop_is_reported_once_with_its_index() {
    let compiled = compile(&format!(
        "{BASE}for i in 1..n {{ for j in 0..2 {{ transition v[i][j]: r[i + j] -> p }} }}"
    ));
    let messages: Vec<_> = compiled.diagnostics.iter().map(|own| &own.message).collect();
    assert_eq!(messages, ["there is no `r[4]` (when i = 2, j = 2)"]);
}

#[test]
fn a_broken_declaration_causes_no_error_where_it_is_used() {
    for broken in [
        "const m = 1 +\nplace s[1..m]",
        "place s[1..]",
        "for i in 1.. { place s[i] }",
        "plce s[1..2]",
    ] {
        let text = format!("{BASE}{broken}\ntransition v: s[1] -> s[2]\nquery w: EF s[1] > 0");
        assert_eq!(summary(&text).len(), 1, "{broken}: {:?}", summary(&text));
    }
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
