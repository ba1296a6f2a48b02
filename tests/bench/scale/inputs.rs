//! The files that are measured.

use pitpn_lang::limits;

/// What a file shows, its extension, and a way to make its text.
pub(crate) type Input = (String, &'static str, Box<dyn Fn() -> String>);

/// As much as a file may hold.
const LARGE: usize = limits::FILE_BYTES - 1000;

/// A ring of 10,000 and of 100,000 transitions in each format.
pub(crate) fn rings() -> Vec<Input> {
    type Writer = fn(usize) -> String;
    let writers: [(&str, &str, Writer); 7] = [
        ("written out", "pitpn", written_out),
        ("as a family", "pitpn", family),
        ("TINA .net", "net", tina),
        ("TINA .ndr", "ndr", drawn),
        ("PNML", "pnml", pnml),
        ("Roméo XML", "xml", romeo_xml),
        ("Roméo .cts", "cts", cts),
    ];
    let sized = |(name, extension, write): (&str, &'static str, Writer)| {
        [10, 100].map(|thousands| -> Input {
            (
                format!("{thousands},000, {name}"),
                extension,
                Box::new(move || write(thousands * 1000)),
            )
        })
    };
    writers.into_iter().flat_map(sized).collect()
}

/// Files past each limit.
pub(crate) fn refusals() -> Vec<Input> {
    let short = [
        ("Digits", "pitpn", "param a: time assume sum(i in 1..100000: a/i) > 0"),
        ("Nodes", "pitpn", "for i in 1..999 { for j in 1..999 { place p[i][j] } }"),
        (
            "Steps, in arcs",
            "pitpn",
            "place p[1..9999] for i in 1..9999 { transition t[i]: p[1..i] -> none }",
        ),
        (
            "Steps, in intervals",
            "pitpn",
            "param a: time for i in 1..240000 { transition t[i]: none -> none in [i*a, a + i] }",
        ),
        (
            "Steps, in a query",
            "pitpn",
            "place p query q: AG all(i in 1..9999: all(j in 1..9999: p != i + j))",
        ),
        ("Cases", "pitpn", "param d[1..50]: time assume all(i in 1..50: d[i] != 1)"),
        ("Loops", "cts", "for $i = 1, 10000 { for $j = 1, 10000 { transition t {} } }"),
    ];
    let repeated = [
        ("Bytes", "pitpn", "", "// 345678\n", LARGE + 2000),
        ("Tokens", "pitpn", "", "p + ", 30 << 20),
        ("Declarations", "pitpn", "", "place p\n", 8 * (limits::NODES + 1)),
        ("Nesting", "pitpn", "assume ", "(", 1_000_000),
        ("Arcs", "net", "tr t ", "a ", LARGE),
        ("Lines", "net", "", "#a\n", LARGE),
        ("Elements", "pnml", "<pnml>", "<a/>", LARGE),
        ("Attributes", "xml", "<TPN>", "<a b='' c='' d=''/>", LARGE),
        ("Words", "cts", "check ", "1+", LARGE),
    ];
    type Writer = fn() -> String;
    let made: [(&str, &str, Writer); 4] = [
        ("Errors", "pitpn", || {
            written_out(50_000) + &each(2000, |i| format!("transition u{i}: x{i} -> none\n"))
        }),
        ("Nodes", "net", || each(3_000_000, |i| format!("pl p{i}\n"))),
        ("Nodes", "pnml", || {
            format!("<pnml><net>{}</net></pnml>", each(300_000, |i| format!("<place id='p{i}'/>")))
        }),
        ("Entity expansion", "pnml", || {
            let level = |i| format!("<!ENTITY e{} '{}'>", i + 1, format!("&e{i};").repeat(10));
            format!("<!DOCTYPE x [<!ENTITY e0 'ha'>{}]><pnml>&e12;</pnml>", each(12, level))
        }),
    ];
    let short = short.map(|(name, extension, text)| past(name, extension, move || text.to_owned()));
    let repeated = repeated.map(|(name, extension, head, piece, bytes)| {
        past(name, extension, move || head.to_owned() + &piece.repeat(bytes / piece.len()))
    });
    let made = made.map(|(name, extension, make)| past(name, extension, make));
    let mut inputs: Vec<Input> = short.into_iter().chain(repeated).chain(made).collect();
    inputs.sort_by_key(|(_, extension, _)| *extension != "pitpn");
    inputs
}

fn past(limit: &str, extension: &'static str, make: impl Fn() -> String + 'static) -> Input {
    (format!("{limit}, .{extension}"), extension, Box::new(make))
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// The text for each stage of a ring, given its number, the next one's, and its tokens.
fn stages(size: usize, text: impl Fn(usize, usize, u8) -> String) -> String {
    each(size, |i| text(i, (i + 1) % size, u8::from(i == 0)))
}

const HEAD: &str = "param a: time in [1, 5]\nplace lock = 1\n";

fn written_out(size: usize) -> String {
    let stage = |i, next, tokens| {
        let delay = 5 + i % 7;
        format!(
            "place stage{i} = {tokens}\ntransition step{i}: stage{i} -> 2*stage{next} read lock in [a, {delay}]\n"
        )
    };
    HEAD.to_owned() + &stages(size, stage)
}

fn family(size: usize) -> String {
    format!(
        "{HEAD}const n = {size}
        place stage[1] = 1, stage[2..n]
        for i in 1..n {{
          transition step[i]: stage[i] -> 2*stage[i % n + 1] read lock in [a, 5 + i % 7]
        }}"
    )
}

fn tina(size: usize) -> String {
    stages(size, |i, next, tokens| format!("pl p{i} ({tokens})\ntr t{i} [1,2] p{i} -> p{next}\n"))
}

fn drawn(size: usize) -> String {
    stages(size, |i, _, tokens| format!("p 1.0 2.0 p{i} {tokens} n\nt 1.0 2.0 t{i} 1 2 n\n"))
        + &stages(size, |i, next, _| format!("e p{i} t{i} 1 n\ne t{i} p{next} 1 n\n"))
}

fn pnml(size: usize) -> String {
    let stage = |i, next, tokens| {
        format!(
            "<place id='p{i}'><initialMarking><text>{tokens}</text></initialMarking></place>
<transition id='t{i}'><delay><interval><cn>1</cn><cn>2</cn></interval></delay></transition>
<arc id='a{i}' source='p{i}' target='t{i}'/><arc id='b{i}' source='t{i}' target='p{next}'/>\n"
        )
    };
    format!("<pnml><net><page>\n{}</page></net></pnml>", stages(size, stage))
}

fn romeo_xml(size: usize) -> String {
    let stage = |i, next, tokens| {
        format!(
            "<place id='{i}' label='p{i}' initialMarking='{tokens}'/>
<transition id='{i}' label='t{i}' eft='1' lft='2'/>
<arc place='{i}' transition='{i}' type='PlaceTransition' weight='1'/>
<arc place='{next}' transition='{i}' type='TransitionPlace' weight='1'/>\n"
        )
    };
    format!("<TPN>\n{}</TPN>", stages(size, stage))
}

fn cts(size: usize) -> String {
    let places = stages(size, |i, _, tokens| format!("int p{i} = {tokens};\n"));
    let transitions = stages(size, |i, next, _| {
        let (take, give) = (format!("p{i} = p{i} - 1"), format!("p{next} = p{next} + 1"));
        format!(
            "transition [intermediate {{ {take}; }}] t{i} [1,2] when (p{i} >= 1) {{ {take}, {give}; }}\n"
        )
    });
    format!("initially {{\n{places}}}\n{transitions}")
}
