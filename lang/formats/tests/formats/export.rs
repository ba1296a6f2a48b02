//! What the writers write, and what they refuse.

use pitpn_formats::{Format, Target, export, export_with_notes};
use pitpn_lang::CompileOptions;

use crate::{OVEN, compiled, means};

fn exported(source: &str, target: Target) -> Result<String, String> {
    export(&compiled(source).net.unwrap(), target).map_err(|error| error.to_string())
}

#[test]
fn tina_gets_its_own_spelling() {
    let expected = "\
net Oven
pl dough (2)
pl baked
pl {door open}
pl {café} (1)
tr knead ]1,4] {café} dough?-3 -> dough {door open}
tr bake [3,5[ dough*2 {door open}!-1 -> baked
tr shut [1,w[ {door open} dough?1 ->
pr shut > bake
pr bake > knead
";
    assert_eq!(exported(OVEN, Target::TinaNet).unwrap(), expected);
}

#[test]
fn pnml_is_standard_unless_the_net_needs_more() {
    let plain = exported("place p transition t: p -> none", Target::Pnml).unwrap();
    assert!(plain.contains("grammar/ptnet"), "{plain}");
    assert!(exported(OVEN, Target::Pnml).unwrap().contains("tina/tpn"));
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    use Target::{Pnml, RomeoXml, TinaNet};
    let three = "transition t: none -> none transition u: none -> none transition v: none -> none";
    for (source, targets, reason) in [
        ("param a: time", &[TinaNet, Pnml][..], "the parameter `a`"),
        ("param n: int place p = n", &[TinaNet, Pnml, RomeoXml], "the parameter `n`"),
        ("transition t: none -> none in [0.5, 1]", &[TinaNet, Pnml, RomeoXml], ", 1] of `t`"),
        ("place p transition t: none -> none reset p", &[TinaNet], "`reset` arc from `p` to `t`"),
        ("var x: bool", &[TinaNet, Pnml], "the variable `x`"),
        (
            "place p, q transition t: p -> q when p != q",
            &[TinaNet, Pnml],
            "the `when` condition of `t`",
        ),
        (
            "place p, q transition t: p -> q inhibit p > q",
            &[TinaNet, Pnml],
            "the pause condition of `t`",
        ),
        ("place p transition t: p -> none do { p = 2 }", &[TinaNet, Pnml], "the `do` block of `t`"),
        (
            "place p, q transition t: p -> q do { p = p % q }",
            &[RomeoXml],
            "the `do` block of `t`, which has a division",
        ),
        (
            &format!("{three} transition w: none -> none inhibit clock(t) < clock(u)"),
            &[RomeoXml],
            "of `w`, which has a clock",
        ),
        (
            &format!("{three} order t before u, v"),
            &[TinaNet, Pnml, RomeoXml],
            "the rule `order` `t` before `u`",
        ),
        (
            &format!("{three} in [1, 2] prefer v over t, u"),
            &[RomeoXml],
            "the rule `prefer` `v` over `t`",
        ),
        (&format!("{three} in [1, 2] progress"), &[TinaNet, Pnml, RomeoXml], "the rule `progress`"),
        (&format!("{three} fair u"), &[TinaNet, Pnml, RomeoXml], "the rule `fair` on `u`"),
        (&format!("{three} nonzeno"), &[TinaNet, Pnml, RomeoXml], "the rule `nonzeno`"),
        (&format!("{three} prefer t over u"), &[RomeoXml], "would also put `t` over `v`"),
        ("param a: time assume a < 1 or a > 2", &[RomeoXml], "an `assume`"),
        ("param a: time assume a != 1", &[RomeoXml], "the assumption `a != 1`"),
        (r"place `a`\u{7}`b`", &[TinaNet, Pnml, RomeoXml], "character in the name"),
    ] {
        for &target in targets {
            let error = exported(source, target).unwrap_err();
            assert!(error.contains(reason), "{target}: {error}");
        }
        assert!(exported(source, Target::Dot).is_ok());
    }
}

#[test]
fn the_two_kinds_of_priority_agree_on_one_firing_date() {
    let net = "transition t: none -> none in [2, 2] transition u: none -> none in [1, 3]";
    let (ordered, preferred) =
        (format!("{net} order t before u"), format!("{net} prefer t over u"));
    means(Format::RomeoXml, &exported(&preferred, Target::RomeoXml).unwrap(), &ordered);
    means(Format::TinaNet, &exported(&ordered, Target::TinaNet).unwrap(), &preferred);
}

#[test]
fn what_is_written_otherwise_is_noted() {
    for (source, target, note) in [
        ("transition t: none -> none", Target::Pnml, "as if it had `progress`"),
        ("param Inf: time", Target::RomeoXml, "the parameter `Inf` is called `Inf_`"),
        ("var x: int in [0, 1]", Target::RomeoXml, "out of range is no fault"),
        ("place p transition t: none -> none while p", Target::RomeoXml, "hybrid nets"),
    ] {
        let (_, notes) = export_with_notes(&compiled(source).net.unwrap(), target).unwrap();
        assert!(matches!(&notes[..], [only] if only.contains(note)), "{notes:?}");
    }
}

#[test]
fn a_parameter_with_one_value_is_written_as_that_value() {
    let mut options = CompileOptions::default();
    options.set = vec!["a=3/2".into(), "n=2".into()];
    let source = "param a: time param n: int assume a < 1 or n > 1
        place p = n + 1 transition t: p -> none in [n, 2*a]";
    let net = pitpn_lang::compile(source, &options).net.unwrap();
    for (target, format) in [(Target::TinaNet, Format::TinaNet), (Target::Pnml, Format::Pnml)] {
        means(
            format,
            &export(&net, target).unwrap(),
            "place p = 3 transition t: p -> none in [2, 3]",
        );
    }
}

#[test]
fn a_range_keeps_what_it_says_of_a_parameter_that_is_set() {
    let mut options = CompileOptions::default();
    options.set = vec!["n=3".into()];
    for params in ["param n: int param a: time in [0, n]", "param n: int in [a, 10] param a: time"]
    {
        let source = format!("{params} place p transition t: p -> none in [a, a]");
        let net = pitpn_lang::compile(&source, &options).net.unwrap();
        let back = crate::imported(Format::RomeoXml, &export(&net, Target::RomeoXml).unwrap());
        let back = crate::net(&back.source);
        let domain = pitpn_engine::domain(&back, None);
        assert_eq!(pitpn_lang::report::domain(&back, &domain), "0 <= a <= 3", "{params}");
    }
}

#[test]
fn names_stay_text() {
    let source = r#"net `"]; x [` place `<script>"&amp;\N\` = 1"#;
    for target in [Target::Pnml, Target::RomeoXml] {
        assert!(exported(source, target).unwrap().contains(r"&lt;script&gt;&quot;&amp;amp;\N\"));
    }
    let dot = exported(source, Target::Dot).unwrap();
    assert!(dot.contains(r#"label="\"]; x [";"#), "{dot}");
    assert!(dot.contains(r#"label="&lt;script&gt;\"&amp;amp;\\N\\\n● 1"];"#), "{dot}");
}

#[test]
fn a_picture_tells_the_arcs_apart() {
    let dot = exported(OVEN, Target::Dot).unwrap();
    for line in [
        "t1 -> p1;",
        r#"p0 -> t1 [label="2"];"#,
        r#"p0 -> t0 [arrowhead=odot, label="unless 3"];"#,
        r#"p2 -> t1 [arrowhead=odiamond, style=dashed, label="inhibit"];"#,
        "over0 -> t1 [style=dotted];",
    ] {
        assert!(dot.contains(line), "{line} in {dot}");
    }
}

#[test]
fn a_picture_has_the_data_and_the_rules() {
    let source = "var on: bool transition t: none -> none when not on do { on = true }
        transition u: none -> none order t before u fair u progress";
    let dot = exported(source, Target::Dot).unwrap();
    for part in
        [r"var on = false\nprogress\nfair u", r"t\nwhen ", r"\ndo on = true", "before0 -> t1"]
    {
        assert!(dot.contains(part), "{part} in {dot}");
    }
}
