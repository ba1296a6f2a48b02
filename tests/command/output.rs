//! Terminals, pipes, colour and help.

use std::io::{BufRead, BufReader, Write};

use crate::sandbox::{ENDLESS, SAFE, Sandbox, net};

const ESCAPE: char = '\u{1b}';

#[test]
fn help_has_examples_and_every_shell_has_completions() {
    let sandbox = Sandbox::with_model(&[]);
    for command in ["", "check", "graph", "simulate", "fmt", "import", "export", "completions"] {
        sandbox.run(&format!("pitpn {command} --help")).exits(0).prints("Example");
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        sandbox.run(&format!("pitpn completions {shell}")).exits(0).prints("max-classes");
    }
    sandbox.run("pitpn --version").exits(0).prints(env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    for command in [
        "check -",
        "check - --format json",
        "graph - --set a=3 --format dot",
        "simulate - --set a=3",
        "export - --to svg",
        "fmt -",
    ] {
        let mut child = sandbox.shell(&format!("exec pitpn {command}")).spawn().unwrap();
        // The command is still waiting for its input when its reader goes.
        drop(child.stdout.take());
        let model = [net(), SAFE].concat();
        child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{command}");
    }
}

#[test]
fn a_closed_pipe_stops_the_searches_that_nobody_will_read() {
    let model = format!("query first: EF time > 0\nquery second: EF time > 1\n{ENDLESS}");
    let sandbox = Sandbox::with_model(&[]);
    let script = "exec pitpn check - --engine classes --timeout 0 --jobs 1";
    let mut child = sandbox.shell(script).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_an_error() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("pitpn check m.pitpn > /dev/full").exits(2).complains("no space left");
}

#[test]
#[cfg(unix)]
fn an_interrupt_still_gives_a_line_of_json_for_each_file() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.write("endless.pitpn", ENDLESS);
    let script =
        "exec pitpn check m.pitpn endless.pitpn --engine classes --timeout 0 --format json";
    let mut child = sandbox.shell(script).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains(r#""holds":"a < 4""#));
    sandbox.run(&format!("kill -INT {}", child.id())).exits(0);
    assert!(lines.next().unwrap().contains(r#""code":"cancelled""#));
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn names_and_comments_cannot_steer_the_terminal() {
    let steering = "\u{1b}[2J\u{9b}1m\u{7}\u{202e}";
    let model = format!(
        "param `a{steering}`: time place `p{steering}` = 1, unused // {steering}
        transition `t{steering}`: `p{steering}` -> none in [`a{steering}`, 2]
        query `q{steering}`: AG `p{steering}` > 0 query broken: EF `x{steering}` > 0 {steering}"
    );
    let sandbox = Sandbox::with_model(&[&model]);
    sandbox.write(&format!("{steering}.pitpn"), model.split("query broken").next().unwrap());
    for script in [
        "pitpn check *.pitpn --trace".to_owned(),
        "pitpn check *.pitpn --format json".to_owned(),
        "pitpn fmt --check *.pitpn".to_owned(),
        format!("pitpn simulate '{steering}.pitpn'"),
        format!("pitpn graph '{steering}.pitpn' --format dot"),
        format!("pitpn export '{steering}.pitpn' --to net"),
        format!("pitpn check '{steering}.pitpn' --query 'x{steering}'"),
        format!("pitpn check m.pitpn --ask 'EF {steering}' '{steering}'"),
    ] {
        let ran = sandbox.run(&script);
        let all = ran.out + &ran.err;
        assert!(!all.is_empty(), "{script}");
        assert!(!all.contains([ESCAPE, '\u{9b}', '\u{7}', '\u{202e}']), "{script}: {all:?}");
    }
    let answer = sandbox.run(&format!("pitpn check '{steering}.pitpn' --format json")).answer();
    assert_eq!(answer["name"], format!("q{steering}"));
}

/// These run the command on a pseudo-terminal, through util-linux's `script`.
#[cfg(target_os = "linux")]
mod on_a_terminal {
    use std::io::Read;

    use super::*;

    fn on_terminal(command: &str) -> String {
        format!("exec script -qec 'stty cols 120 rows 40; exec {command}' /dev/null")
    }

    #[test]
    fn colour_is_for_terminals_and_yields_to_no_color() {
        let sandbox = Sandbox::with_model(&[net(), SAFE, "place unused"]);
        let has_colour = |script: &str| {
            let ran = sandbox.run(script).exits(0).prints("a < 4");
            (ran.out + &ran.err).contains(ESCAPE)
        };
        assert!(has_colour(&on_terminal("pitpn check m.pitpn")));
        assert!(!has_colour(&on_terminal("env NO_COLOR=1 pitpn check m.pitpn")));
        assert!(!has_colour("pitpn check m.pitpn"));
    }

    #[test]
    fn an_answer_too_wide_for_the_terminal_gets_a_line_for_each_part() {
        let pieces: Vec<_> = (1..=12).map(|n| format!("a == {}", 100 * n)).collect();
        let query = format!("query wide: exists ({})", pieces.join(" or "));
        let sandbox = Sandbox::with_model(&[net(), &query]);
        let ran = sandbox.run(&on_terminal("env NO_COLOR=1 pitpn check m.pitpn")).exits(0);
        ran.prints("holds if a == 100\r\n      or a == 200\r\n").prints("\n    fails if a < 100");
        sandbox.run("pitpn check m.pitpn").prints("a == 1200 · fails if");
    }

    #[test]
    fn a_long_search_shows_progress_and_ctrl_c_prints_what_is_known() {
        let sandbox = Sandbox::with_model(&[ENDLESS]);
        let script = on_terminal("env NO_COLOR=1 pitpn check m.pitpn --engine classes");
        let mut child = sandbox.shell(&script).spawn().unwrap();
        let (mut keys, mut screen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let mut shown = Vec::new();
        while !String::from_utf8_lossy(&shown).contains("classes · fails if a >= 4") {
            let mut chunk = [0; 4096];
            let length = screen.read(&mut chunk).unwrap();
            assert!(length > 0, "no progress in: {}", String::from_utf8_lossy(&shown));
            shown.extend(&chunk[..length]);
        }
        keys.write_all(b"\x03").unwrap();
        screen.read_to_end(&mut shown).unwrap();
        let shown = String::from_utf8(shown).unwrap();
        assert!(shown.contains("calm: fails if a >= 4 · unknown if a < 4 (stopped)"), "{shown}");
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
