//! Tables, definitions, `if`, functions and units mean what can be written without them.

use pitpn_lang::{CompileOptions, TimeUnit};

use crate::{BASE, assert_same, compile, model};

#[test]
#[rustfmt::skip]
fn tables() {
    assert_same("const c = [5, [6, 7], [],] place s = c[1] + c[2][2] + len(c) + len(c[3])", "place s = 15");
    assert_same("place s = len(r) + len(r[2..n]) + [4, 5][2] + min(c[2..3]) const c = [1, 2, 3]", "place s = 12");
    assert_same(
        "for i in 1..len(work) { transition v[i]: from[i] -> none in [work[i], 2*work[i]] }
         def work = [1, b + 1], from = [p, r[2]] param b: time",
        "transition v[1]: p -> none in [1, 2] transition v[2]: r[2] -> none in [b + 1, 2*b + 2] param b: time",
    );
    assert_same("def row(i) = [i, 2*i] place s = row(3)[2]", "place s = 6");
    assert_same("place m[0..1][1..3] place s = len(m) + 10*len(m[0])", "place m[0..1][1..3] place s = 32");
}

#[test]
fn a_setting_replaces_a_table_or_a_condition() {
    let text = "const c = [1], on = true if on { place s[1..len(c)] = c[1] } else { place z[1..len(c)] = c[2][1] }";
    let mut options = CompileOptions::default();
    options.set = vec!["c=[7, [8], 9]".to_owned(), "on=false".to_owned()];
    assert_eq!(*pitpn_lang::compile(text, &options).net.unwrap(), model("place z[1..3] = 8").0);
}

#[test]
#[rustfmt::skip]
fn definitions() {
    assert_same(
        "def busy = p + q > 0, left(v, d) = d - clock(v) query w: AG busy implies left(t, a + 1) > 0",
        "query w: AG p + q > 0 implies a + 1 - clock(t) > 0",
    );
    // An argument keeps the loop variable of the place where it is written.
    assert_same("def total(x) = sum(i in 1..2: x) query w: AG sum(i in 1..2: total(r[i])) > 0", "query w: AG 2*r[1] + 2*r[2] > 0");
    assert_same("def both = p + 2*q, at(i) = r[i] transition v: both -> 3*at(2) read at(1)", "transition v: p + 2*q -> 3*r[2] read r[1]");
    assert_same("def all_of_them = [t, u] strategy s { eager all_of_them[1] } query w: EF true under s", "strategy s { eager t } query w: EF true under s");
}

#[test]
#[rustfmt::skip]
fn what_is_not_needed_is_not_evaluated() {
    for (short, long) in [
        ("all(i in 1..2: i > 1 and r[i - 1] > 0 or r[i] > 1)", "r[1] > 1 and (r[1] > 0 or r[2] > 1)"),
        ("all(i in 1..2: i > 1 implies r[i - 1] > 0)", "r[1] > 0"),
        ("all(i in 1..2: if i == 1 then p > 0 else r[i - 1] > 0)", "p > 0 and r[1] > 0"),
        ("second(r[0], p) > 0 def second(x, y) = y", "p > 0"),
        ("if p > 0 then q > 0 else deadlock", "p > 0 and q > 0 or not p > 0 and deadlock"),
        ("(p > 0) == true and (q > 0) != true", "p > 0 and not q > 0"),
    ] {
        assert_same(&format!("query w: AG {short}"), &format!("query w: AG {long}"));
    }
    // A window narrows the domain wherever it stands.
    assert!(compile(&format!("{BASE}query w: exists false and eventually[11, a] p > 0")).has_errors());
}

#[test]
#[rustfmt::skip]
fn branches() {
    for (size, long) in [(1, "place s = 10"), (2, "place s = 20, z"), (3, "place s = 30")] {
        assert_same(
            &format!("const size = {size}
              if size == 1 {{ const c = 10 place s = c }}
              else if size == 2 {{ place s = c, z const c = 20 }}
              else {{ const c = 30 place s = c }}"),
            long,
        );
    }
    assert_same("for i in 1..n { if i % 2 == 1 { place s[i] } }", "place s[1], s[3]");
    assert_same("transition v: if n > 1 then p else q -> if n > 3 then p else none", "transition v: p -> none");
    assert_same(
        "strategy s { if n < 3 { lazy t } else if n == 3 { eager t } else { prefer t over u } } query w: EF true under s",
        "strategy s { eager t } query w: EF true under s",
    );
    assert_same("enum Policy { early, late } const policy = late if policy > early { place s }", "place s");
}

#[test]
#[rustfmt::skip]
fn functions_of_constants() {
    for (short, long) in [
        ("min(3, 2, 4) + 10*max(1/2, 1)", "12"),
        ("abs(-3) + abs(4)", "7"),
        ("10 + floor(-2.5) + 10*ceil(2.5) + 100*ceil(-0.5) + floor(k)", "37 + k"),
        ("min(i in 1..n: 9 - i) + 10*max([1, 5, 2])", "56"),
        ("max(1, 2) def max(x, y) = x", "1"),
        ("active(2) def active(x) = x + 1", "3"),
    ] {
        assert_same(&format!("place s = {short}"), &format!("place s = {long}"));
    }
}

#[test]
fn families_of_queries() {
    let text = format!(
        "{BASE}query x: EF p > 0 for i in 1..2 {{ query w[i]: EF r[i] > 0 }} query y: EF q > 0"
    );
    let names: Vec<_> = compile(&text).queries.into_iter().map(|own| own.name).collect();
    assert_eq!(names, ["x", "w[1]", "w[2]", "y"]);
    assert_same(
        "for i in 1..2 { query w[i]: EF r[i] > 0 }",
        "query x: EF r[1] > 0 query y: EF r[2] > 0",
    );
}

#[test]
fn times_with_units() {
    let short = "unit ms const c = 1.5s transition v: p -> q in [250us + 1µs + 3ns, c + 2ms + 1]";
    assert_same(short, "transition v: p -> q in [0.251003, 1503]");
    assert_eq!(compile(&format!("{BASE}{short}")).unit, Some(TimeUnit::Millisecond));
}

#[test]
#[rustfmt::skip]
fn if_is_a_name_unless_it_has_a_then() {
    let names = "const if = 5, then = 6, read = true, order = 1, progress = 2, before = [3]";
    for (short, long) in [
        ("if - 1", "4"),
        ("if -1 < 0 then then else if", "6"),
        ("if read then 1 else 2", "1"),
        ("if order > 1 then 1 else 2", "2"),
        ("if progress - 1 > 0 then 1 else 2", "1"),
        ("if before[1] == 3 then if (read) then 7 else 8 else 9", "7"),
    ] {
        assert_same(&format!("{names} place s = {short} def f = 1"), &format!("place s = {long}"));
    }
}
