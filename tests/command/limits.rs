use serde_json::json;

use crate::sandbox::{ENDLESS, Sandbox};

#[test]
fn a_limit_gives_what_is_known_and_says_what_to_do() {
    let sandbox = Sandbox::with_model(&[&ENDLESS.replace("000\n", "000 expect a < 4")]);
    for (flag, value, words) in [
        ("timeout", "0.5", "The time limit of 500 ms was reached."),
        ("max-classes", "1000", "The limit of 1,000 classes was reached."),
        ("max-memory", "2M", "The memory limit of 2 MiB was reached."),
    ] {
        let script = format!("pitpn check m.pitpn --engine classes --{flag} {value}");
        let ran = sandbox.run(&script).exits(3).prints("fails if a >= 4 · unknown if a < 4");
        assert_eq!(ran.prints(words).prints(&format!("Raise it with --{flag}")).err, "");

        let answer = sandbox.run(&format!("{script} --format json")).exits(3).answer();
        let fields = ["verdict", "holds", "fails", "unknown", "expect"].map(|name| &answer[name]);
        assert_eq!(fields, ["unknown", "false", "a >= 4", "a < 4", "undecided"]);
        let obstacle = json!({ "code": flag, "message": words });
        assert!(answer["obstacles"].as_array().unwrap().contains(&obstacle), "{answer}");
    }
}

#[test]
fn queries_that_share_threads_keep_their_order_and_their_own_limits() {
    let more = "query quick: EF late > 0 where a > 4 query long: AG pile < 4000000000";
    let sandbox = Sandbox::with_model(&[ENDLESS, more]);
    let ran = sandbox.run("pitpn check m.pitpn --engine classes --jobs 2 --timeout 0.6").exits(3);
    let names = ran.out.lines().filter_map(|line| line.get(line.find(' ')? + 1..line.find(':')?));
    let names: Vec<_> = names.filter(|name| !name.contains(' ')).collect();
    assert_eq!(names, ["calm", "quick", "long", "queries"]);
    assert_eq!(ran.out.matches("The time limit of 600 ms").count(), 2, "{}", ran.out);
}

#[test]
#[cfg(target_os = "linux")]
fn a_runaway_search_ends_within_the_memory_that_the_system_allows() {
    let wide = "place _wide[1..200] = 1";
    let sandbox = Sandbox::with_model(&[ENDLESS, wide]);
    let ran = sandbox.run("ulimit -v 400000; pitpn graph m.pitpn --timeout 0 --jobs 2");
    ran.exits(3).prints("The memory limit of");
}

#[test]
#[cfg(unix)]
fn an_endless_file_is_refused() {
    let sandbox = Sandbox::with_model(&[]);
    for command in ["check -", "graph -", "fmt -", "import -", "simulate m.pitpn --replay -"] {
        sandbox.run(&format!("yes | pitpn {command}")).exits(2).complains("limit of 64 MiB");
    }
}
