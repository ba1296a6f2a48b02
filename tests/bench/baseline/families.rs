//! Models of any size, in the flat subset of the language that the baseline reads.

/// Which numbers a model gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbers {
    /// Those of the models in `tests/bench/models`.
    Usual,
    /// Others, which also differ from one member of the family to the next.
    Varied,
}

impl Numbers {
    fn pick<T>(self, usual: T, varied: T) -> T {
        if self == Self::Usual { usual } else { varied }
    }
}

fn each(size: usize, text: impl Fn(usize) -> String) -> Vec<String> {
    (1..=size).map(text).collect()
}

fn names(stem: &str, size: usize, separator: &str) -> String {
    each(size, |i| format!("{stem}{i}")).join(separator)
}

/// Fischer's mutual exclusion.
pub(crate) fn fischer(size: usize, numbers: Numbers) -> String {
    let owners = names("owner", size, ", ");
    let processes = each(size, |i| {
        let write = numbers.pick("[0, a]".to_owned(), format!("[{}, a + {}]", i % 2, i % 3));
        let check = numbers.pick("[b, inf)".to_owned(), format!("[b + {}, inf)", i % 2));
        format!(
            "place idle{i} = 1, request{i}, wait{i}, critical{i}
transition try{i}: idle{i} -> request{i} read free
transition claim{i}: request{i} -> wait{i} + owner{i} reset free, {owners} in {write}
transition enter{i}: wait{i} -> critical{i} read owner{i} in {check}
transition retry{i}: wait{i} -> request{i} read free
transition leave{i}: critical{i} -> idle{i} + free reset free, {owners}
"
        )
    });
    format!(
        "net Fischer
param a: time
param b: time
place free = 1, {owners}
{}query mutex: AG {} <= 1
",
        processes.concat(),
        names("critical", size, " + ")
    )
}

/// A level crossing whose approach and closing times are parameters.
pub(crate) fn crossing_param(size: usize, numbers: Numbers) -> String {
    let range = numbers.pick("[1, 5]", "[2, 7]");
    let params = format!("param a: time in {range}\nparam b: time in {range}\n");
    crossing_with(size, numbers, &params, "a", "b")
}

/// A level crossing without parameters.
pub(crate) fn crossing(size: usize, numbers: Numbers) -> String {
    crossing_with(size, numbers, "", numbers.pick("3", "4"), numbers.pick("2", "3"))
}

fn crossing_with(n: usize, numbers: Numbers, params: &str, approach: &str, close: &str) -> String {
    let others = n - 1;
    let tracks = each(n, |i| {
        let (latest, slowest) = numbers.pick((5, 4), (7 + i % 2, 3 + i % 3));
        format!(
            "place far{i} = 1, near{i}, on{i}, left{i}
transition first{i}: far{i} + {n}*outside -> near{i} + {others}*outside + inside + coming
transition later{i}: far{i} + outside + inside -> near{i} + 2*inside
transition enter{i}: near{i} -> on{i} in [{approach}, {latest}]
transition cross{i}: on{i} -> left{i} in [2, {slowest}]
transition exit{i}: left{i} + 2*inside -> far{i} + inside + outside in [0, 0]
transition last{i}: left{i} + inside + {others}*outside -> far{i} + {n}*outside + leaving in [0, 0]
"
        )
    });
    format!(
        "net Crossing
{params}place outside = {n}, inside, coming, leaving
place open = 1, lowering, closed, raising
{}transition down: coming + open -> lowering in [0, 0]
transition reverse: coming + raising -> lowering in [0, 0]
transition lower: lowering -> closed in [1, {close}]
transition up: leaving + closed -> raising in [0, 0]
transition raise: raising -> open in [1, 2]
query gate_is_down: AG {} + {n}*open + {n}*lowering + {n}*raising <= {n}
",
        tracks.concat(),
        names("on", n, " + ")
    )
}

/// Periodic tasks under preemptive fixed priorities.
pub(crate) fn tasks(size: usize, numbers: Numbers) -> String {
    let tasks = each(size, |i| {
        let period = if i == 1 { "a".to_owned() } else { format!("{i}*a") };
        let (best, worst) = numbers.pick((6 + i, 10 + 2 * i), (3 + 2 * i, 8 + 3 * i));
        let run = match i {
            1 => "in [5, c]".to_owned(),
            _ => format!("inhibit {} in [{best}, {worst}]", names("ready", i - 1, ", ")),
        };
        format!(
            "place ready{i} = 1
transition release{i}: none -> ready{i} in [{period}, {period}]
transition run{i}: ready{i} -> none {run}
"
        )
    });
    format!(
        "net Tasks
param a: time in {}
param c: time in {}
{}query schedulable: AG bounded(1)
",
        numbers.pick("[20, 70]", "[17, 83]"),
        numbers.pick("[5, 20]", "[6, 23]"),
        tasks.concat()
    )
}

/// Independent loops.
pub(crate) fn loops(size: usize, numbers: Numbers) -> String {
    let loops = each(size, |i| {
        let (go, back) = numbers.pick((2, 3), (2 + i % 2, 2 + i % 3));
        format!(
            "place p{i} = 1, q{i}
transition go{i}: p{i} -> q{i} in [1, {go}]
transition back{i}: q{i} -> p{i} in [0, {back}]
"
        )
    });
    format!("net Loops\n{}query safe: AG bounded(1)\n", loops.concat())
}

/// Stages that each take up to `c`, fed every `a` with jitter. No queue may hold two items.
pub(crate) fn pipeline(size: usize) -> String {
    let stages = each(size, |i| {
        let output = if i == size { String::new() } else { format!(" + queue{}", i + 1) };
        format!(
            "transition start{i}: queue{i} + idle{i} -> busy{i} in [0, 1]
transition finish{i}: busy{i} -> idle{i}{output} in [{}, c]
",
            2 + i % 2
        )
    });
    format!(
        "net Pipeline
param a: time in [4, 12]
param c: time in [3, 7]
{}transition feed: none -> queue1 in [a, a + 1]
{}query no_backlog: AG bounded(1)
",
        each(size, |i| format!("place queue{i}, busy{i}, idle{i} = 1\n")).concat(),
        stages.concat()
    )
}

/// A token ring. A station sends for up to `h`, and must get the token within `d` of asking.
pub(crate) fn ring(size: usize) -> String {
    let stations = each(size, |i| {
        let next = i % size + 1;
        format!(
            "transition ask{i}: quiet{i} -> waiting{i} in [{}, inf)
transition seize{i}: token{i} + waiting{i} -> sending{i} in [0, 0]
transition send{i}: sending{i} -> quiet{i} + token{next} in [1, h]
transition pass{i}: token{i} -> token{next} read quiet{i} in [1, 2]
transition give_up{i}: waiting{i} -> late in [d, d]
",
            1 + i % 3
        )
    });
    let places = each(size, |i| {
        format!("place quiet{i} = 1, waiting{i}, sending{i}, token{i} = {}\n", u8::from(i == 1))
    });
    format!(
        "net Ring
param h: time in [1, 6]
param d: time in [1, 60]
place late
{}{}query in_time: AG late <= 0
",
        places.concat(),
        stations.concat()
    )
}

/// The ring, with numbers that keep it in time.
pub(crate) fn plain_ring(size: usize) -> String {
    without_params(&ring(size)).replace(", h]", ", 3]").replace("[d, d]", "[40, 40]")
}

/// Fischer's protocol with varied numbers that keep it safe. Each marking has about one zone.
pub(crate) fn plain_fischer(size: usize) -> String {
    without_params(&fischer(size, Numbers::Varied))
        .replace(", a +", ", 2 +")
        .replace("[b +", "[5 +")
}

fn without_params(model: &str) -> String {
    model.split_inclusive('\n').filter(|line| !line.starts_with("param")).collect()
}
