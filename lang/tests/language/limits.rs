//! Input past a limit is refused, and input up to it compiles on a small stack.

use pitpn_lang::limits::{DIAGNOSTICS, DIGITS, FILE_BYTES, NESTING, TOKENS};

use crate::{BASE, compile, errors, model};

/// Runs on as much stack as a new thread gets by default.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn assert_refused(rest: &str) {
    let compiled = compile(&format!("{BASE}{rest}"));
    let codes: Vec<_> = errors(&compiled).iter().map(|error| error.code).collect();
    assert_eq!(codes, ["limit"], "{rest:.80}");
    assert!(compiled.queries.iter().all(|named| named.query.is_none()));
}

#[test]
fn nesting() {
    on_small_stack(|| {
        for (start, open, middle, close) in [
            ("query w: EF ", "(", "p > 0", ")"),
            ("query w: EF ", "not ", "p > 0", ""),
            ("query w: EF ", "p > 0 implies ", "p > 0", ""),
            ("query w: exists ", "p > 0 until ", "p > 0", ""),
            ("query w: exists ", "(next true or q > 0 and ", "p > 0", ")"),
            ("const c = ", "-", "1", ""),
            ("const c = ", "(1 + 1*", "1", ")"),
            ("transition v: p -> ", "(q + 1*", "p", ")"),
        ] {
            let nested = |depth: usize| {
                format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth))
            };
            model(&format!("{BASE}{}", nested(NESTING - 2)));
            assert_refused(&nested(NESTING + 1));
            assert_refused(&nested(20_000));
        }
        let loops = |depth| {
            (0..depth).map(|i| format!("for i{i} in 1..1 {{ ")).collect::<String>()
                + &"}".repeat(depth)
        };
        model(&loops(NESTING - 1));
        assert_refused(&loops(5_000));
        assert_refused(&format!("strategy s {{ {} }}", loops(5_000)));
    });
}

#[test]
fn mismatched_brackets_do_not_get_past_the_limit_on_nesting() {
    on_small_stack(|| {
        for (start, piece) in [
            ("assume ", "((a ] ] ) + "),
            ("assume ", "r[(a , ] ) + "),
            ("strategy s { for i in 1..1 {", "for i } { "),
            ("strategy s { ", "for i in 1..1 { for j } "),
            ("assume ", "a or a and a * ("),
        ] {
            for count in [40, 5_000] {
                assert!(compile(&format!("{BASE}{start}{}", piece.repeat(count))).has_errors());
            }
        }
    });
}

#[test]
fn long_chains_are_not_nesting() {
    on_small_stack(|| {
        let chain = |operand: &str, operator: &str| vec![operand; 5_000].join(operator);
        model(&format!(
            "{BASE}query w: AG {} or {} > 0",
            chain("not p > 1", " and "),
            chain("p", " + ")
        ));
        let constants: String =
            (0..10_000).map(|i| format!("const c{i} = c{} + 1\n", i + 1)).collect();
        let (net, _) = model(&format!("{constants}const c10000 = 0 place p = c0"));
        assert_eq!(net.places[0].initial.offset(), &10_000.into());
    });
}

#[test]
fn numbers_never_wrap() {
    model(&format!("const c = {} place p = 4294967295", "9".repeat(DIGITS)));
    assert_refused(&format!("const c = {}", "9".repeat(DIGITS + 1)));
    assert_refused("place s = 4294967296");
    assert_refused("transition v: 4294967296*p -> q");
    assert_refused("transition v: 4294967295*p + p -> q");
    assert_refused(&(0..40).fold("const c0 = 10".to_owned(), |text, i| {
        text + &format!(" const c{} = c{i}*c{i}", i + 1)
    }));
    assert_refused("assume sum(i in 1..100000: a/i) > 0");
}

#[test]
fn expansion() {
    assert_refused("place s[1..1000000000000]");
    assert_refused("place s[1..1000][1..1000]");
    assert_refused("for i in -9000000000000000000..9000000000000000000 { }");
    assert_refused("for i in 1..100000 { for j in 1..100000 { } }");
    assert_refused("query w: AG all(i in 1..3000000: all(j in 1..3000000: p > j))");
    assert_refused("param d[1..40]: time assume all(i in 1..40: d[i] < 1 or d[i] > 2)");
    assert_refused("param d[1..40]: time query w: EF true expect all(i in 1..40: d[i] != 1)");
    model(&format!("{BASE}assume all(i in 1..100: a != i)"));
    // Deciding this takes minutes, so the compiler must leave it to the analysis.
    model("param x, y, z: int assume 1000003*x + 1000033*y + 1000037*z == 1999705999");
    model("param d[1..200]: time in [0, 9] for i in 2..200 { assume d[i - 1] <= d[i] }");
}

#[test]
fn size() {
    assert_eq!(pitpn_lang::decode(&vec![b' '; FILE_BYTES + 1]).unwrap_err().code, "limit");
    assert_refused(&",".repeat(TOKENS));
    assert_refused(&format!("place {}", "x".repeat(2_000)));
    let compiled = compile(&"place ?\n".repeat(3 * DIAGNOSTICS));
    assert_eq!(compiled.diagnostics.len(), DIAGNOSTICS + 1);
}

#[test]
fn definitions_and_components_that_grow_or_go_deep() {
    on_small_stack(|| {
        let chain = |first: &str, link: &str, count: usize, last: &str| {
            let link =
                |i: usize| link.replace('#', &i.to_string()).replace('@', &(i + 1).to_string());
            format!(
                "{first} {} {}",
                (0..count).map(link).collect::<String>(),
                last.replace('#', &count.to_string())
            )
        };
        model(&format!(
            "{BASE}{}",
            chain("def d0 = p", "def d@ = d# + 1 ", 90, "query w: EF d# > 0")
        ));
        let deep =
            format!("def d0 = {}p{}", "(1 + 1*".repeat(NESTING - 2), ")".repeat(NESTING - 2));
        model(&format!("{BASE}{}", chain(&deep, "def d@ = d# ", 180, "query w: EF d# > 0")));
        assert_refused(&chain("def d0 = p", "def d@ = d# ", 5_000, "query w: EF d# > 0"));
        assert_refused(&chain("def d0 = p > 0", "def d@ = d# or d# ", 40, "query w: EF d#"));
        assert_refused(&chain("const c0 = 1", "const c@ = [c#] ", 5_000, ""));
        assert_refused(&chain(
            "component C0 {}",
            "component C@ { instance x = C# } ",
            5_000,
            "instance x = C#",
        ));
        assert_refused(&chain(
            "component C0 {}",
            "component C@ { instance x[1..9] = C# } ",
            20,
            "instance x = C#",
        ));
        assert_refused(&format!("query w: EF {}p > 0", "p.".repeat(5_000)));
        assert_refused(&format!("const c = {}1", "if true then 1 else ".repeat(5_000)));
        assert_refused(&format!(
            "transition v: p -> q do {{ {} {{}} }}",
            "if true {} else ".repeat(5_000)
        ));
        assert_refused(&format!("strategy s {{ {} {{}} }}", "if true {} else ".repeat(5_000)));
        assert_refused(&format!("query w: EF {} > 0", vec!["p"; 5_000].join("*")));
        assert_refused(&format!("query w: EF {}p{} > 0", "abs(".repeat(60), ")".repeat(60)));
        assert_refused(
            "transition v: p -> q do { for i in 1..100000 { for j in 1..100000 { p += 1 } } }",
        );
        assert_refused(&format!("transition v: p -> q do {{ {} }}", "let x = p ".repeat(2_000)));
        model(&format!("{BASE}query w: EF {} > 0", vec!["p*q"; 5_000].join("+")));
        model(&format!(
            "{BASE}transition v: p -> q do {{ {} }}",
            "if p > 0 { p = 1 } ".repeat(500)
        ));
        model(&format!("const c = [{}]", "if true then 1 else 2, ".repeat(500)));
    });
}
