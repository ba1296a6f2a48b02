use crate::sandbox::{SAFE, Sandbox, net};

const TINA: &str = "net Loop\ntr go [1,2] p -> q\ntr back ]0,w[ q -> p\npl p (1)\n";

#[test]
fn another_tools_model_is_imported_or_read_directly() {
    let sandbox = Sandbox::with_model(&[]);
    sandbox.write("LOOP.NET", TINA);
    let imported = sandbox.run("pitpn import LOOP.NET | tee m.pitpn").exits(0);
    imported.prints("transition back: q -> p in (0, inf)");
    sandbox.run("pitpn fmt --check m.pitpn").exits(0);
    for (command, flags) in [("check", "--ask 'EF q > 0'"), ("graph", ""), ("simulate", "")] {
        let run = |file| sandbox.run(&format!("pitpn {command} {file} {flags}")).exits(0).out;
        assert_eq!(run("LOOP.NET"), run("m.pitpn"));
        assert_eq!(run("- < LOOP.NET"), run("m.pitpn"));
    }
    sandbox.run("pitpn check LOOP.NET").exits(0).complains("--ask");
}

#[test]
fn an_error_in_another_format_points_into_that_file() {
    let sandbox = Sandbox::with_model(&[net()]);
    sandbox.write("bad.net", "pl p (1)\ntr t [1,x] p ->\n");
    assert_eq!(sandbox.run("pitpn import bad.net").exits(2).complains("bad.net:2:").out, "");
    let json = sandbox.run("pitpn check bad.net --format json").exits(2).json();
    assert_eq!(json["diagnostics"][0]["line"], 2);
    sandbox.run("pitpn import m.pitpn").exits(2).complains("not a Roméo, TINA or PNML model");
}

#[test]
fn an_exported_net_gives_the_same_answers() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("pitpn export m.pitpn --to romeo > m.xml").exits(0).complains("stay behind");
    sandbox.run("pitpn check m.xml --ask 'AG bounded(1)'").exits(0).prints("holds if a < 4");
    let counts = sandbox.run("pitpn graph m.pitpn --set a=3").exits(0).out;
    for script in [
        "pitpn export m.pitpn --set a=3 --to net | pitpn graph -",
        "pitpn export m.pitpn --set a=3 --to pnml | pitpn graph -",
        "pitpn import m.xml --set a=3 | pitpn graph -",
    ] {
        assert_eq!(sandbox.run(script).exits(0).out, counts, "{script}");
    }
}

#[test]
fn export_names_what_a_form_cannot_hold_and_draws_any_net() {
    let sandbox = Sandbox::with_model(&[net()]);
    assert_eq!(sandbox.run("pitpn export m.pitpn --to net").exits(2).complains("`a`").out, "");
    sandbox.run("pitpn export m.pitpn --to dot").exits(0).prints("digraph").prints("deposit");
    sandbox.run("pitpn export m.pitpn --to svg").exits(0).prints("<svg").prints("deposit");
}

#[test]
fn included_files_are_found_beside_the_model() {
    let sandbox = Sandbox::with_model(&[]);
    let model = "<TPN><transition id='1' guard='n #lower 3'><update>twice(n);</update></transition>
        <project><include file='code.c'/></project></TPN>";
    sandbox.write("m.xml", model);
    sandbox.run("pitpn import m.xml").exits(2).complains("`code.c`: there is no such file");
    sandbox.write("code.c", "initially { int n = 1; }\r\nvoid twice(int &v) { v = 2*v; }");
    sandbox.run("pitpn check m.xml --ask 'EF n == 4'").exits(0).prints("holds");
    sandbox
        .run("mkdir below && cd below && pitpn import ../m.xml")
        .exits(0)
        .prints("var n: int = 1");
    sandbox.write("code.c", "initially { int n = 1; }\r\nvoid twice(int &v) { v = ; }");
    sandbox.run("pitpn import m.xml").exits(2).complains("code.c:2:26: expected an expression");
}

#[test]
fn one_of_several_nets_is_chosen() {
    let sandbox = Sandbox::with_model(&[]);
    sandbox.write(
        "two.pnml",
        "<pnml><net id='a'><place id='p'/></net><net id='b'><place id='q'/></net></pnml>",
    );
    sandbox.run("pitpn import two.pnml").exits(2).complains("`a`, `b`").complains("--net");
    sandbox.run("pitpn import two.pnml --net b").exits(0).prints("place q");
}

#[test]
fn export_names_the_queries_that_stay_behind() {
    let sandbox = Sandbox::with_model(&[]);
    let queries = "query most: sup(p) query ran: EF fired(t) strategy live { progress }";
    sandbox.write("q.pitpn", format!("place p = 1 transition t: p -> none in [1, 2] {queries}"));
    sandbox
        .run("pitpn export q.pitpn --to net")
        .exits(0)
        .complains("query most, query ran, strategy live");
}
