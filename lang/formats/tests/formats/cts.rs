//! Roméo .cts.

use pitpn_engine::{Tokens, Transition, Verdict, Weighted};
use pitpn_formats::Format::RomeoCts;
use pitpn_formats::import;

use crate::{SAMPLES, compiled, imported, means, net, refused, verdicts, warning_codes};

const PLACES: &str = "initially { int P=1, Q; }\n";

/// `t` is enabled for ever, and paused for ever.
const FROZEN: &str = "transition [speed=min(1,max(0,1-P))] t [1,2] when (true) { Q = Q + 1; }\n";

#[test]
fn the_result_is_a_model_to_keep() {
    let expected = "\
// Imported from Roméo .cts.
// The constant batch is written out as 2.

param a: time in [3, 9)
param b: time

place dough = 2, baked, door, café = 1

transition knead: café -> dough + door in (1, 4] unless 3*dough
/// Paused while the door is open.
transition bake: 2*dough -> baked in [3, 2*a) inhibit door
transition shut__1: door -> none in [1, inf) read dough
transition shut__2: door -> none in [2, inf) read dough

order shut__1, shut__2 before bake
order bake before knead

/// Roméo's command: check [exploration=bf] EF [0,10] (baked >= 1 and not deadlock)
query q1: EF[0, 10] baked >= 1 and not (deadlock and not enabled(bake))

/// Roméo's command: check (door == 1) --> [0,b] (door == 0) with (b <= a)
query q2: door == 1 leadsto[0, b] door == 0 where b <= a
";
    assert_eq!(imported(RomeoCts, SAMPLES[4].1).source, expected);
    assert_eq!(compiled(expected).queries.len(), 2);
}

#[test]
fn assignments_become_arcs() {
    for (options, guard, body, arcs) in [
        ("intermediate { P = P - 1; }", "P >= 1", "P = P - 1 + 1;", "P -> P"),
        ("", "P >= 1", "P = P;", "none -> none read P"),
        ("intermediate { P = P - 1; }", "P >= 3 and P >= 1", "P--; Q += 2;", "P -> 2*Q read 3*P"),
        ("intermediate { P = 0; }", "true", "P = 2;", "none -> 2*P reset P"),
        ("", "2 > P && Q != 0", "", "none -> none read Q unless 2*P"),
        ("", "P == 0", "P = 1;", "none -> P unless P"),
        (
            "speed=min(min(1,max(0,2-P)),max(0,Q-2))*(1)",
            "true",
            "",
            "none -> none inhibit 2*P while 3*Q",
        ),
    ] {
        let text = format!("{PLACES} transition [{options}] t when ({guard}) {{ {body} }}");
        means(RomeoCts, &text, &format!("place P = 1, Q transition t: {arcs}"));
    }
}

/// Tries every small guard and pair of updates against Roméo's own rule for firing and for clocks.
#[test]
fn whatever_is_accepted_changes_counts_and_clocks_as_in_romeo() {
    let updates: Vec<_> = (-2..=2).map(|n| (1, n)).chain((0..=2).map(|n| (0, n))).collect();
    let pairs = updates.iter().flat_map(|during| updates.iter().map(move |after| (during, after)));
    let mut accepted = 0;
    for (&during, &after) in pairs {
        for (at_least, below) in [(0, 9), (1, 9), (2, 9), (0, 1), (1, 2), (2, 3), (1, 3)] {
            let update = |(factor, offset): (i64, i64)| format!("{{ P = {factor}*P + {offset}; }}");
            let text = format!(
                "{PLACES} transition [intermediate {}] t when (P >= {at_least} and P < {below}) {}",
                update(during),
                update(after)
            );
            let Ok(imported) = import(&text, RomeoCts) else { continue };
            if imported.source.contains("do {") {
                continue;
            }
            accepted += 1;
            let transition = &net(&imported.source).transitions[0];
            for before in 0..12 {
                let is_enabled = (at_least..below).contains(&before);
                assert_eq!(transition.is_enabled(&[before as Tokens, 0]), is_enabled, "{text}");
                let theirs = [during, after].map(|(factor, offset)| factor * before + offset);
                // Another transition's clock depends on the least and the greatest count.
                let outcome = |[during, after]: [i64; 2]| {
                    (after, before.min(during).min(after).max(0), before.max(during).max(after))
                };
                assert!(
                    !is_enabled || outcome(theirs) == outcome(fire(transition, before)),
                    "{text}"
                );
            }
        }
    }
    assert!(accepted > 150, "{accepted}");
}

/// The count of the only place that has arcs: in the intermediate marking, and after the firing.
fn fire(transition: &Transition, before: i64) -> [i64; 2] {
    let weight = |arcs: &[Weighted]| arcs.first().map_or(0, |arc| i64::from(arc.weight));
    let during = if transition.resets.is_empty() { before - weight(&transition.inputs) } else { 0 };
    [during, during + weight(&transition.outputs)]
}

#[test]
fn a_missing_priority_is_below_every_other() {
    let text = "transition a {} transition [priority=-5] b {} transition [priority=0] c {}";
    let expected =
        "transition a: none -> none transition b: none -> none transition c: none -> none
        prefer c over b prefer b over a";
    means(RomeoCts, text, expected);
}

#[test]
fn properties_become_queries() {
    for (theirs, ours) in [
        ("AG (bounded(1))", "AG bounded(1)"),
        ("AF [1,d] (P + 2*Q > 0x10)", "AF[1, d] P + 2*Q > 16"),
        (
            "EG [2,inf) (P > 0 => Q > 0 or t <= 7/2)",
            "EG[2, inf) P > 0 implies Q > 0 or clock(t) <= 3",
        ),
        ("EF [1,4) (P > 0 || Q > 0)", "EF 1 <= time < 4 and (P > 0 or Q > 0)"),
        ("AG @(1,inf) (P > 0)", "AG 1 < time implies P > 0"),
        ("not EF [1,4] (P > 0)", "AG[1, 4] not (P > 0)"),
        ("!(AG [1,4) (P > 0))", "EF 1 <= time < 4 and not (P > 0)"),
        ("E (P > 0 and Q < 2) U [0,3] (Q > 0)", "exists (P > 0 and Q < 2) until[0, 3] Q > 0"),
        ("not A (true) U @(0,3] (Q > 0)", "exists not (true until (0 < time <= 3 and Q > 0))"),
        ("(P > 0) --> (Q > 0)", "P > 0 leadsto Q > 0"),
        ("EF (forall i = 1, 2 : (P != i))", "EF P != 1 and P != 2"),
        ("EF (exists i = 1, 0 : (P != i))", "EF false"),
        ("P == 1", "forall (P == 1)"),
        ("AG (P > 0 => Q > 0 => P > Q)", "AG (P > 0 implies Q > 0) implies P > Q"),
        ("EF (t and Q == 1)", "EF fired(t) and Q == 1"),
        ("maxv P + 2*Q", "sup(P + 2*Q)"),
        ("minv Q when (P > 0)", "inf(Q when P > 0)"),
        ("[zones] maxc t", "sup(clock(t) when enabled(t))"),
        ("minc t when (Q > 0)", "inf(clock(t) when enabled(t) and Q > 0)"),
    ] {
        let source = imported(RomeoCts, &format!("{PLACES}{FROZEN}check {theirs}")).source;
        assert!(source.ends_with(&format!("query q1: {ours}\n")), "{source}");
        compiled(&source);
    }
}

#[test]
fn a_paused_transition_is_no_deadlock_in_romeo() {
    let source = imported(RomeoCts, &format!("{PLACES}{FROZEN}check EF (deadlock)")).source;
    assert_eq!(
        verdicts(&format!("{source} query ours: EF deadlock")),
        [Verdict::Fails, Verdict::Holds]
    );
}

#[test]
fn each_mode_has_its_own_priorities_speeds_and_waiting() {
    use Verdict::{Fails, Holds};
    let race = |high: &str, low: &str| {
        format!(
            "{PLACES} transition [priority=1] hi {high} when (P >= 1) {{ P--; }}
            transition lo {low} when (P >= 1) {{ P--; Q++; }}"
        )
    };
    let (timed, untimed, paused) =
        (race("[1,5]", "[2,3]"), race("", ""), format!("{PLACES}{FROZEN}"));
    for (net, checks, expected) in [
        (&timed, &["EF (Q == 1)", "[zones] EF (Q == 1)"][..], &[Holds, Fails][..]),
        (&untimed, &["EF (Q == 1)", "EF [0,9] (Q == 1)"], &[Fails, Holds]),
        (&untimed, &["AF (P == 0)", "[cmode=timed] AF (P == 0)"], &[Holds, Fails]),
        (&paused, &["EF (Q == 1)", "[cmode=timed] EF (Q == 1)"], &[Fails, Holds]),
    ] {
        let answers = |checks: &[&str]| {
            verdicts(&imported(RomeoCts, &format!("{net} check {}", checks.join(" check "))).source)
        };
        assert_eq!(answers(checks), expected, "{checks:?}");
        assert_eq!(checks.chunks(1).flat_map(answers).collect::<Vec<_>>(), expected, "{checks:?}");
    }
}

#[test]
fn a_restriction_holds_for_the_commands_after_it() {
    let text = "transition t [a,a] {} check EF (true) graph with (a < 5) check AG (true) with (a > 1) with [no_trace]";
    let source = imported(RomeoCts, text).source;
    assert!(
        source.contains("q1: EF true\n") && source.ends_with("q2: AG true where a < 5 and a > 1\n"),
        "{source}"
    );
}

#[test]
fn negative_values_are_refused_unless_nothing_allows_them() {
    for (constraint, interval, check, is_kept) in [
        ("a >= -3", "[a,9]", "", true),
        ("true", "[0,a]", "", true),
        ("a == 1 or a == 2", "[5+a,9]", "", true),
        ("b >= 2 and a >= b - 2", "[5+a,9]", "", true),
        ("true", "[5+a,9]", "check [ip] EF (true)", true),
        ("true", "[5+a,9]", "check EF (true) with (a >= 0)", true),
        ("true", "[5+a,9]", "", false),
        ("a <= 3", "[5-a,inf)", "", false),
        ("a <= -1", "[0,1]", "", false),
        ("a == -1 or a == 2", "[5+a,9]", "", false),
    ] {
        let text =
            format!("parameters {constraint} initially {{}} transition t {interval} {{}} {check}");
        let outcome = import(&text, RomeoCts)
            .map(drop)
            .map_err(|errors| errors[0].message.contains("negative values"));
        assert_eq!(outcome, if is_kept { Ok(()) } else { Err(true) }, "{text}");
    }
}

#[test]
fn a_query_that_cannot_be_asked_is_left_out_by_name() {
    let left_out = [
        ("mincost (P > 0)", "needs costs"),
        ("EF (P > 0 and cost <= 3)", "the cost"),
        ("control (P > 0)", "a game"),
        ("avoid (P > 0)", "a game"),
        ("maxv P while (Q == 0)", "`while`"),
        ("EF #<=3 (P > 0)", "number of steps"),
        ("(P > 0) --> [1,2] (Q > 0)", "window"),
        ("EF (P > 0) and AG (Q > 0)", "a temporal formula inside"),
        ("[cmode=untimed] EF (P > 0)", "`cmode=untimed`"),
        ("[feff] EF (P > 0)", "`feff`"),
    ];
    let checks: String = left_out.iter().map(|(check, _)| format!("check {check}\n")).collect();
    let text = format!(
        "{PLACES} transition [cost=2, control=u] t [1,1] {{}} cost_rate 2*P {checks} check EF (P > 0)"
    );
    let imported = imported(RomeoCts, &text);
    assert_eq!(warning_codes(&imported)[..2], ["costs", "control"]);
    assert_eq!(imported.warnings.len(), 2 + left_out.len());
    for (number, (warning, (_, reason))) in (1..).zip(imported.warnings[2..].iter().zip(left_out)) {
        let message = &warning.message;
        assert!(
            message.starts_with(&format!("q{number}, `check ")) && message.contains(reason),
            "{message}"
        );
    }
    let names: Vec<_> =
        compiled(&imported.source).queries.into_iter().map(|query| query.name).collect();
    assert_eq!(names, ["q11"]);
}

#[test]
fn parameters_are_whole_if_every_command_says_so() {
    let text = "transition t [a,a] {} check [ip] EF (true) check [params=integer] AG (true)";
    means(RomeoCts, text, "param a: int transition t: none -> none in [a, a]");
    let mixed = imported(RomeoCts, &format!("{text} check AF (true)"));
    assert_eq!(warning_codes(&mixed), ["whole-parameters"]);
}

#[test]
fn what_cannot_be_expressed_is_refused() {
    for (rest, place, message) in [
        ("transition t when (R > 0) {}", "R", "nothing is called `R`"),
        ("transition t [P,9] {}", "P", "depends on a place"),
        ("transition t [a/2,9] {}", "a/2", "division"),
        ("transition [speed=max(0,2-P)] t {}", "t", "a speed that can be other than 0 and 1"),
        ("transition [allow=P>0] t {}", "allow=P>0", "the option `allow`"),
        ("transition [intermediate { P--; }] t { P--; }", "t", "fits no arc of place `P`"),
        ("for $i = 1, 3 { transition t [$j,9] {} }", "$j", "transition `t__1`"),
        ("check EF (Typo > 0)", "Typo > 0", "nothing is called `Typo`"),
        ("check EF (Typo)", "Typo", "neither a variable nor a condition"),
        ("check EF (P = 0)", "=", "expected `)`"),
        ("parameters a > 3 and a <= 3", "a <= 3", "no value"),
    ] {
        refused(RomeoCts, &format!("{PLACES}{rest}"), place, message);
    }
}

#[test]
fn a_query_follows_a_transition_that_is_renamed() {
    let paused = "transition [speed=max(0,1-Q)] t [1,1] when (P >= 1) { P = P - 1; }";
    let text = format!("initially {{ int P=1, Q=1; }} {paused} {paused} check EF (deadlock)");
    let source = imported(RomeoCts, &text).source;
    assert!(source.ends_with("EF deadlock and not enabled(t) and not enabled(t_2)\n"), "{source}");
}

#[test]
fn a_command_ends_where_a_declaration_begins() {
    let text = "initially { int P=1; } transition t [0,a] {} graph parameters a <= 3";
    let net = crate::net(&imported(RomeoCts, text).source);
    assert_eq!(pitpn_lang::report::domain(&net, &pitpn_engine::domain(&net, None)), "0 <= a <= 3");
}
