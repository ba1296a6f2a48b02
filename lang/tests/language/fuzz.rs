//! Seeded damage to correct files. `PITPN_FUZZ_ROUNDS` makes the runs longer.

use pitpn_engine::{Action, Error, Net, Options, Statement};
use pitpn_lang::{
    CONTEXTUAL_WORDS, CompileOptions, Compiled, RESERVED_WORDS, Span, TokenKind, format,
};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::{compile, model};

const SAMPLE: &str = "\
/// Doc.
net N
const n = 2, m = -1 + n*3 % 4
param a, d[1..n]: time in [0, 10]
param k: int in [0, 2]
assume a < 9 or not k != 1
place p = 1, `q r` = k, read[1..n] = 1
for i in 1..n {
  transition t[i]: p + read[i] -> 2*`q r` inhibit read[1..i-1] in (1/2, d[i] + 1]
}
transition u: `q r` -> none read p reset p unless 2*p while read[1] in [0.5, a + 1]
prefer u over t[1]
strategy s { prefer t[1] over t[2] lazy u for i in 1..n { suspend t[i] when p > i } }
query one: AG[0, a] sum(i in 1..n: read[i]) <= n and bounded(k + 1) under s expect a > 1
query two: minimize a: p > 0 leadsto[0, a] clock(u) > 1 where k == 0
query three: forall always (enabled(u) implies next p == 0 until any(i in 1..n: active(t[i])))
";

const WITH_DATA: &str = "\
unit ms
import std.scheduling
enum Job { short, long }
const n = 2, c = [[1, 2], [250us]], on = n > 1
param a: time in [1, 9]
param k: int in [0, 1]
var x, y[0..1]: int in [-1, 3] = k
var seen: bool
var slot[1..n]: Job = [long, short]
place p[1..n] = 1
def work = [1, a], left(i) = work[i] - clock(link[i].send)
/// Doc.
component Link(most: time[], from: place, total: var, busy: bool = from > 0) {
  const size = len(most)
  place flying
  transition send: from -> flying while not busy in [0, most[size]] do { total += 1 }
  if size > 1 { fair send } else if on { progress } else { nonzeno }
  strategy quick { if on { eager send } }
  query fits: AG flying <= max(i in 1..size: i) under quick
}
for i in 1..n {
  instance link[i] = Link(work, p[i], total = y[i - 1])
  query safe[i]: EF fired(link[i].send) and link[i].flying*x > abs(k - 1) expect true
}
transition t: none -> p[1] when slot[x] == long or seen inhibit left(1) < left(2) do {
  let old = if seen then c[1][x] else floor(x/2)
  for j in 1..n { if p[j] > old { slot[j] = short; seen = not seen } else { p[x] -= 1 } }
}
order link[1..n].send before any
query most: sup(delay(fired(t), x == 1)) under link[1].quick expect 3
query least: inf(time when seen) expect none
";

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", ":", ";", "..", ".", "=", "==", "<", "->", "-->", "+", "-", "*",
    "/", "%", "`", "\"", "#", "@", "/*", "*/", "//", "\n", "\r", "0", "1", "2,5", "99999999999", "a",
    "k", "p", "u", "i", "+=", "[]", "1ms", "E", "U", "M", "G", "check", "with", "Place", "é", "∞", "¬", "\u{1b}", "😀",
];

fn rounds(usual: u64) -> impl Iterator<Item = ChaCha8Rng> {
    let factor = std::env::var("PITPN_FUZZ_ROUNDS").map_or(1, |own| own.parse().unwrap());
    (0..usual * factor).map(ChaCha8Rng::seed_from_u64)
}

/// `text` with a few tokens removed, replaced, copied or added.
fn damage(text: &str, tokens: &[Span], random: &mut ChaCha8Rng) -> String {
    let first = random.random_range(0..tokens.len());
    let nearby = &tokens[first..tokens.len().min(first + [4, 12, 300].choose(random).unwrap())];
    let count = random.random_range(1..5);
    let mut spans: Vec<Span> = nearby.choose_multiple(random, count).copied().collect();
    spans.sort_unstable();
    let mut damaged = text.to_owned();
    for span in spans.into_iter().rev() {
        let piece = match random.random_range(0..8) {
            0 => "",
            1 => RESERVED_WORDS.choose(random).unwrap(),
            2 => CONTEXTUAL_WORDS.choose(random).unwrap(),
            3 | 4 => &text[tokens.choose(random).unwrap().range()],
            _ => PIECES.choose(random).unwrap(),
        };
        match random.random_range(0..4) {
            0 => damaged.insert_str(span.start, &format!("{piece} ")),
            1 => damaged.insert_str(span.end, piece),
            _ => damaged.replace_range(span.range(), piece),
        }
    }
    damaged
}

fn spans(text: &str) -> Vec<Span> {
    compile(text).tokens.iter().map(|token| token.span).collect()
}

/// What must hold of any text at all.
fn check_invariants(text: &str, compiled: &Compiled) {
    for diagnostic in &compiled.diagnostics {
        let home = diagnostic.argument.as_ref().map_or(text, |own| &own.text);
        let mut spans = diagnostic.related.iter().map(|label| label.span).chain([diagnostic.span]);
        assert!(spans.all(|span| home.get(span.range()).is_some()), "{diagnostic:?}");
        assert!(diagnostic.fixes.iter().all(|fix| fix.apply(home) != home), "{diagnostic:?}");
        assert!(!diagnostic.render("f", text, false).contains('\u{1b}'));
    }
    let mentions = compiled.symbols.iter().flat_map(|own| own.mentions().chain([own.site.item]));
    let parts = compiled.queries.iter().map(|own| own.property);
    assert!(mentions.chain(parts).all(|span| text.get(span.range()).is_some()));
    let is_whole = compiled.net.is_some() && compiled.queries.iter().all(|own| own.query.is_some());
    assert!(is_whole || compiled.has_errors(), "something is missing without an error");

    // The engine checks its input before it looks at its limits.
    let options = Options::default();
    options.cancel.cancel();
    for query in compiled.queries.iter().filter_map(|named| named.query.as_ref()).take(1) {
        let outcome = pitpn_engine::check(compiled.net.as_ref().unwrap(), query, &options);
        assert!(!matches!(outcome, Err(Error::Invalid(_) | Error::EmptyDomain)), "{outcome:?}");
    }
}

/// The net without the text that it quotes for faults, which changes with the layout.
fn unquoted(net: &Net) -> Net {
    fn clear(statements: &mut [Statement]) {
        for statement in statements {
            statement.text = "".into();
            if let Action::If(_, first, second) = &mut statement.action {
                [first, second].into_iter().for_each(|branch| clear(branch));
            }
        }
    }
    let mut net = net.clone();
    net.transitions.iter_mut().for_each(|transition| clear(&mut transition.updates));
    net
}

fn check_formatter(text: &str, before: &Compiled) {
    let Ok(formatted) = format(text) else { return assert!(before.has_errors()) };
    assert_eq!(format(&formatted).as_ref(), Ok(&formatted));
    let after = compile(&formatted);
    let comments = |text: &str, compiled: &Compiled| -> Vec<String> {
        let all = compiled
            .tokens
            .iter()
            .filter(|own| matches!(own.kind, TokenKind::Comment | TokenKind::DocComment));
        all.map(|own| text[own.span.range()].trim_end().to_owned()).collect()
    };
    assert_eq!(comments(text, before), comments(&formatted, &after));
    assert_eq!(
        (unquoted(&before.draft), before.tokens.len()),
        (unquoted(&after.draft), after.tokens.len())
    );
    assert!(
        before.queries.iter().map(|own| &own.query).eq(after.queries.iter().map(|own| &own.query))
    );
    assert!(before.symbols.iter().map(|own| &own.doc).eq(after.symbols.iter().map(|own| &own.doc)));
}

fn showing(text: &str, test: impl FnOnce() + std::panic::UnwindSafe) {
    assert!(std::panic::catch_unwind(test).is_ok(), "the text was:\n{text}");
}

#[test]
fn damaged_files() {
    for sample in [SAMPLE, WITH_DATA] {
        model(sample);
        let tokens = spans(sample);
        for mut random in rounds(400) {
            let text = damage(sample, &tokens, &mut random);
            showing(&text, || {
                let compiled = compile(&text);
                check_invariants(&text, &compiled);
                check_formatter(&text, &compiled);
            });
        }
    }
}

#[test]
fn damaged_arguments() {
    let arguments = [
        "check [x] A (M(p) = 1) U[0,a] (forall i = 1, n : (read[i] > 0)) with (a > 1)",
        "maximize a: EF[1, a] p > 0 and next true sampled 1 under s",
        "exists bounded(k) until[k, 5] deadlock where a > 2",
        "d[1]=3/2",
        "1 < a and k < 2",
    ];
    for mut random in rounds(300) {
        let which = random.random_range(0..arguments.len());
        let argument = damage(arguments[which], &spans(arguments[which]), &mut random);
        let mut options = CompileOptions::default();
        match which {
            3 => options.set.push(argument.clone()),
            4 => options.restrictions.push(argument.clone()),
            _ => options.ask = Some(argument.clone()),
        }
        showing(&argument, || check_invariants(SAMPLE, &pitpn_lang::compile(SAMPLE, &options)));
    }
}

#[test]
fn files_cut_short() {
    for sample in [SAMPLE, WITH_DATA] {
        for (end, _) in sample.char_indices().step_by(3) {
            let text = &sample[..end];
            showing(text, || check_invariants(text, &compile(text)));
        }
    }
}

#[test]
fn the_formatter_keeps_comments_and_meaning_wherever_space_is() {
    let gaps =
        ["\n", "\n\n\n", "\r\n", " /* a */ ", "\n/* b\n c */", " // d \n", "\n\n/// e\n", "\t"];
    for mut random in rounds(60) {
        let sample = *[SAMPLE, WITH_DATA].choose(&mut random).unwrap();
        let (mut text, (net, queries)) = (sample.to_owned(), model(sample));
        for token in spans(sample).iter().rev() {
            while random.random_ratio(1, 5) {
                text.insert_str(token.start, &format!(" {}", gaps.choose(&mut random).unwrap()));
            }
        }
        showing(&text, || {
            let (own_net, own_queries) = model(&text);
            assert_eq!((unquoted(&own_net), own_queries), (unquoted(&net), queries));
            check_formatter(&text, &compile(&text));
        });
    }
}
