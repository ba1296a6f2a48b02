//! Roméo's variables and C code.

use std::fs;

use pitpn_engine::Verdict::{Holds, Unknown};
use pitpn_formats::Format::{RomeoCts, RomeoXml};
use pitpn_formats::{ImportOptions, Imported, import_with};
use pitpn_lang::Diagnostic;

use crate::untidy::savings;
use crate::{imported, means, refused, verdicts, warning_codes};

/// A model whose one transition runs `body` once.
fn once(definitions: &str, variables: &str, body: &str, check: &str) -> String {
    let text = format!(
        "{definitions} initially {{ {variables} int P = 1; }}
        transition [intermediate {{ P--; }}] t [1,1] when (P >= 1) {{ P--; {body} }} check {check}"
    );
    imported(RomeoCts, &text).source
}

#[track_caller]
fn leaves(definitions: &str, variables: &str, body: &str, state: &str) {
    let source = once(definitions, variables, body, &format!("AF (P == 0 and {state})"));
    assert_eq!(verdicts(&source), [Holds], "{source}");
}

#[test]
fn the_result_is_a_model_to_keep() {
    let source = imported(RomeoCts, include_str!("samples/queue.cts")).source;
    assert_eq!(source, include_str!("samples/queue.pitpn"));
    assert_eq!(verdicts(&source), [Holds, Holds]);
}

#[test]
fn arithmetic_is_cs_with_romeos_precedence() {
    for (expr, value) in [
        ("x / 2", -3),
        ("x / -y", 2),
        ("x % y", -1),
        ("-x % -y", 1),
        ("x / y * y + x % y", -7),
        ("x >> 1", -4),
        ("y << y", 24),
        ("x >> y", -1),
        ("x & 12", 8),
        ("x & y", 1),
        ("x & (x - 2)", -15),
        ("x | y", -5),
        ("x & ~1", -8),
        ("~y + 1", -5),
        ("y & 1 == 1", 1),
        ("1 << y & 2", 4),
        ("y | 4 & 6", 6),
        ("(x < y) + (x < 0)", 2),
        ("0b1_01 + 0x10", 21),
    ] {
        for declared in ["int x = -7, y = 3;", "const int x = -7, y = 3;"] {
            leaves(
                "",
                &format!("{declared} int z;"),
                &format!("z = {expr};"),
                &format!("z == {value}"),
            );
        }
    }
}

#[test]
fn narrow_types_wrap_and_an_int_that_overflows_is_a_fault() {
    leaves(
        "",
        "uint8_t u = 255; int8_t s = 127; u16 w = 0;",
        "u++; s++; w--;",
        "u == 0 and s == -128 and w == 65535",
    );
    leaves(
        "const int top = 1 << 31;",
        "int x = 1, y;",
        "int m = x << 31; y = (m == top);",
        "y == 1 and top < 0",
    );
    assert_eq!(
        verdicts(&once("", "int x = 2147483647, y;", "x = x + 1; y = x;", "AG (x > 0)")),
        [Unknown]
    );
}

#[test]
fn where_romeo_departs_from_c_there_is_a_warning() {
    for (transition, warnings) in [
        ("when (x and u == 0) {}", &["number-as-truth"][..]),
        ("{ u++; }", &["unsigned"]),
        ("{ u = 1; }", &[]),
    ] {
        let text = format!("initially {{ int x; uint8_t u; }} transition t {transition}");
        assert_eq!(warning_codes(&imported(RomeoCts, &text)), warnings);
    }
}

#[test]
fn structures_arrays_and_enums_are_values() {
    let types = "typedef enum { off, low, high } level; typedef struct { level l; int[2] n; } item;
        const level[2] levels = {high, low}; const int[2][3] grid = {{1, 2, 3}, {4, 5, 6}};";
    let variables = "item[2] s = {{low, {1, 2}}, {high, {3, 4}}}; int i = 1, k;";
    for (body, state) in [
        ("s[0] = s[i];", "s[0].l == high and s[0].n[1] == 4"),
        ("item old = s[i]; s[i].n[i] = 9; k = old.n[i];", "k == 4 and s[1].n[1] == 9"),
        ("k = s[i].l + 1; s[0].l = k - 3;", "k == 3 and s[0].l == off and s[1].l > low"),
        ("s[i].l = levels[i]; k = grid[i][i + 1];", "s[1].l == low and k == 6"),
        ("int[3] t = {7, 8, 9}; t[i] = 0; k = t[1] + t[i + 1];", "k == 9"),
        ("do { k++; } while (k < 0 and false);", "k == 1"),
    ] {
        leaves(types, variables, body, state);
    }
}

#[test]
fn initially_is_run_once() {
    let fill = "void fill(int[3] &a) { for (int i = 0; i < 3; i++) { a[i] = i * i; } }";
    let text = format!(
        "{fill} initially {{ int[3] a; fill(a); int8_t n = a[2] + 1; }} transition t [1,1] {{}}"
    );
    means(
        RomeoCts,
        &text,
        "var a[0]: int var a[1]: int = 1 var a[2]: int = 4 var n: int in [-128, 127] = 5 transition t: none -> none in [1, 1]",
    );
}

#[test]
fn a_loop_ends_where_its_array_does() {
    let total = "int total(int[3] &a, int n) { int s = 0; for (int i = 0; i < n; i++) { s = s + a[i]; } return s; }";
    let clear = "for (int i = 0; i < n; i++) { a[i] = 0; }";
    leaves(
        total,
        "int[3] a = {1, 2, 4}; int n = 2, s;",
        &format!("s = total(a, n); {clear}"),
        "s == 3 and total(a, n + 1) == 4",
    );
    for body in [clear, "n = total(a, n);", "a[n] = 1;"] {
        assert_eq!(
            verdicts(&once(total, "int[3] a; int n = 4;", body, "AG (n >= 0)")),
            [Unknown],
            "{body}"
        );
    }
}

#[test]
fn a_function_that_returns_nothing_is_a_fault() {
    let partial = "int f(int x) { if (x > 0) { return 1; } }";
    for (x, verdict) in [(1, Holds), (0, Unknown)] {
        let source =
            once(partial, &format!("int x = {x}, y;"), "if (f(x) == 1) { y = 1; }", "AF (y == 1)");
        assert_eq!(verdicts(&source), [verdict], "{source}");
    }
}

#[test]
fn names_that_are_words_here_stay_names() {
    let variables = "int floor = 7, abs = -7, let, then, quotient, error, next;";
    let body = "int time = floor; floor = abs / 2; let = time >> 1; then = abs % 2; if (then < let) { next = quotient + error + 1; }";
    leaves("", variables, body, "floor == -3 and let == 3 and then == -1 and next == 1");
}

#[test]
fn bounded_counts_variables_too() {
    let source = once("", "int x;", "x = x - 2;", "AG (bounded(2)) check EF (not bounded(1))");
    assert_eq!(verdicts(&source), [Holds, Holds]);
}

#[test]
fn what_cannot_be_unrolled_is_refused() {
    for (rest, place, message) in [
        (
            "transition t { while (x > 0) { x = x - y; } }",
            "x > 0",
            "a loop that cannot be unrolled",
        ),
        (
            "int f(int &v) { v = 1; return 1; } transition t when (f(x) > 0) {}",
            "1",
            "changes a variable",
        ),
        ("int f(int v) { return v; } transition t { x = f(); }", "f()", "takes 1 arguments"),
        ("transition t { real r; }", "real", "the type `real`"),
        ("transition [priority=x] t {}", "x", "a priority that depends on the state"),
        ("transition [intermediate { x = y; }] t {}", "t", "an `intermediate` that no arc makes"),
        ("transition t { int[2] a; x = a[2]; }", "2", "the index 2 is outside an array of 2"),
    ] {
        refused(RomeoCts, &format!("initially {{ int x, y; }} {rest}"), place, message);
    }
}

const COLOURED: &str = r#"<TPN><place id="1" identifier="a" initialMarking="1,0,2"/><place id="2" identifier="b"/>
    <transition id="1" identifier="t" eft="$any" lft="3" guard="$any #noteq 1"><update>last = $any;</update></transition>
    <arc place="1" transition="1" type="PlaceTransition" tokenColor="-1"/>
    <arc place="2" transition="1" type="TransitionPlace" tokenColor="1"/>
    <nbTokenColor>3</nbTokenColor><initialization>int last = _romeo_colors;</initialization></TPN>"#;

#[test]
fn colours_become_families() {
    let expected = "var last: int = 3 place a[0] = 1, a[1], a[2] = 2, b[0..2]
        transition t__0: a[0] -> b[1] in [0, 3] do { last = 0 }
        transition t__2: a[2] -> b[1] in [2, 3] do { last = 2 }";
    means(RomeoXml, COLOURED, expected);
}

#[test]
fn a_place_hides_a_variable_of_its_name() {
    let text = r#"<TPN><place id="1" identifier="x"/><initialization>int x = 5;</initialization>
        <transition id="1" label="t" guard="x #eqeq 0"/></TPN>"#;
    let imported = means(RomeoXml, text, "place x transition t: none -> none in [0, 0] unless x");
    assert_eq!(warning_codes(&imported), ["hidden-variable"]);
}

const PROJECT: &str = r#"<TPN><place id="1" identifier="p" initialMarking="1"/>
    <transition id="1" identifier="t" guard="other::q #eqeq 0"><update>step(café);</update></transition>
    <project><include file="code.c"/><input file="other.xml" status="closed"/></project></TPN>"#;
const CODE: &str =
    "// Préparé à part.\ninitially { int café = 1; }\nvoid step(int &v) {\n  v = 2 * v;\n}\n";
const OTHER: &str = "<TPN>\n<place id='1' identifier='q' label='thé'/>\n<transition id='1' identifier='u'/>\n\
    <arc place='1' transition='1' type='TransitionPlace'/>\n</TPN>\n";

fn project(text: &str, code: &[u8], other: &[u8]) -> Result<Imported, Vec<Diagnostic>> {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("model");
    fs::create_dir(&folder).unwrap();
    for (name, bytes) in [("code.c", code), ("other.xml", other), ("../outside.c", code)] {
        fs::write(folder.join(name), bytes).unwrap();
    }
    let mut options = ImportOptions::default();
    options.folder = Some(folder);
    import_with(text, RomeoXml, &options)
}

#[test]
fn included_files_give_the_same_model_however_they_were_saved() {
    let source = project(PROJECT, CODE.as_bytes(), OTHER.as_bytes()).unwrap().source;
    let expected = "var café: int = 1 place p = 1, `other::q`
        transition t: none -> none in [0, 0] unless `other::q` do { café = 2*café }
        transition `other::u`: none -> `other::q` in [0, 0]";
    assert!(crate::net(&source) == crate::net(expected), "{source}");
    for ((how, code), (_, other)) in savings(CODE).into_iter().zip(savings(OTHER)) {
        assert_eq!(project(PROJECT, &code, &other).unwrap().source, source, "{how}");
    }
}

#[test]
fn an_error_in_an_included_file_names_it() {
    let only_error = |text: &str, code: &[u8], other: &str| {
        let errors = project(text, code, other.as_bytes()).unwrap_err();
        assert!(errors.len() == 1 && text[errors[0].span.range()].starts_with("<in"), "{errors:?}");
        errors[0].message.clone()
    };
    for (how, code) in savings(&CODE.replace("2 * v", "2 * w"))
        .into_iter()
        .filter(|(how, _)| !how.starts_with("blank"))
    {
        let message = only_error(PROJECT, &code, OTHER);
        assert!(message.starts_with("code.c:4:11: nothing is called `w`"), "{how}: {message}");
    }
    for (text, code, other, start) in [
        (
            PROJECT,
            CODE,
            &*OTHER.replace("place='1'", "place='7'"),
            "other.xml:4:6: no place has the id `7`",
        ),
        (PROJECT, CODE, "", "other.xml:1:1: "),
        (PROJECT, "/* open", OTHER, "code.c:1:1: this comment is never closed"),
        (PROJECT, "\0\0\0\u{1}\0", OTHER, "cannot read the included file `code.c`"),
        (
            &PROJECT.replace("code.c", "gone.c"),
            CODE,
            OTHER,
            "cannot read the included file `gone.c`: there is no",
        ),
        (
            &PROJECT.replace("code.c", "../outside.c"),
            CODE,
            OTHER,
            "cannot read the included file `../outside.c`: it is outside",
        ),
    ] {
        let message = only_error(text, code.as_bytes(), other);
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_signed_local_wraps() {
    let is_negative = "if (l < 0) { y = 1; }";
    leaves(
        "",
        "int x = -1; int y = 0;",
        &format!("uint32_t u = x; int l = u; {is_negative}"),
        "y == 1",
    );
    leaves(
        "",
        "int x = 200; int y = 0;",
        &format!("int l = (x & 255) << 24; {is_negative}"),
        "y == 1",
    );
}
