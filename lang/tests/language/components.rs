//! Components and imports mean what can be written without them.

use std::fs;
use std::path::{Path, PathBuf};

use pitpn_engine::{PlaceId, TransitionId};
use pitpn_lang::{
    Bundle, CompileOptions, Disk, FileId, Loader, Location, Node, STD_MODULES, SymbolKind,
    compile_file, format, spell_name,
};

use crate::{BASE, assert_same, compile, compile_with, errors, model};

const LINK: &str = "\
/// A delay.
component Link(least: time, from: place, most: time = least + 1) {
  place flying
  transition send: from -> flying in [least, most]
}
";

#[test]
#[rustfmt::skip]
fn an_instance_is_its_members_written_out() {
    assert_same(
        &format!("{LINK} instance last = Link(from = late, least = a) place late
          for i in 1..2 {{ instance link[i] = Link(i, r[i], 5) }}
          prefer link[1..2].send over last.send
          query w: EF link[2].flying + `link[1].flying` > last.flying and clock(last.send) > link[1].most"),
        "place last.flying, late, `link[1].flying`, `link[2].flying`
         transition `last.send`: late -> `last.flying` in [a, a + 1]
         transition link[1].send: r[1] -> link[1].flying in [1, 5]
         transition link[2].send: r[2] -> link[2].flying in [2, 5]
         prefer link[1].send, link[2].send over last.send
         query w: EF link[2].flying + link[1].flying > last.flying and clock(last.send) > 5",
    );
}

#[test]
#[rustfmt::skip]
fn arguments_of_every_type() {
    assert_same(
        "enum Mode { slow, fast }
         instance x = C(n, k, [1, b], [[2]], p > 0, r, [p, q], r[2..3], fast) param b: time
         component C(size: int, tokens: int, work: time[], grid: int[][], busy: bool, row: place[], two: place[], rest: place[], mode: Mode) {
           place own[1..size] = tokens, more[1..len(work) + len(row)]
           transition go: two + grid[1][1]*rest[1] -> row[size] read row[1..2] in [work[1], work[2] + 1]
           if mode == fast { query fits: AG busy }
         }",
        "place x.own[1..3] = k, x.more[1..5] param b: time
         transition x.go: p + q + 2*r[2] -> r[3] read r[1], r[2] in [1, b + 1]
         query w: AG p > 0",
    );
}

#[test]
fn a_component_holds_any_declaration() {
    let short = "
        component Inner(size: int) {
          const twice = 2*size
          def full = over(twice), over(count) = cell >= count
          param d: time in [0, twice]
          assume d >= size
          place cell
          transition fill: none -> cell in [d, d]
          transition drain: cell -> none in [1, 2]
          prefer fill over drain
          strategy quick { eager drain }
          query fits: AG not full under quick
        }
        component Outer(size: int) {
          component Nested { place deep = size }
          instance inner = Inner(size + 1)
          instance nested = Nested
        }
        instance x = Outer(1)
        place s[1..x.inner.twice]
        query w: EF x.inner.full or x.inner.over(7) under x.inner.quick";
    let long = "
        param x.inner.d: time in [0, 4] assume x.inner.d >= 2
        place x.inner.cell, x.nested.deep = 1, s[1..4]
        transition x.inner.fill: none -> x.inner.cell in [x.inner.d, x.inner.d]
        transition x.inner.drain: x.inner.cell -> none in [1, 2]
        prefer x.inner.fill over x.inner.drain
        strategy s { eager x.inner.drain }
        query v: AG not x.inner.cell >= 4 under s
        query w: EF x.inner.cell >= 4 or x.inner.cell >= 7 under s";
    assert_same(short, long);
    let compiled = compile(short);
    assert_eq!(
        (&*compiled.queries[0].name, &*compiled.strategies[0].name),
        ("x.inner.fits", "x.inner.quick")
    );
    assert_eq!(spell_name(&compiled.draft.params[0].name), "x.inner.d");
}

#[test]
fn branches_may_make_an_instance_of_different_components() {
    assert_same(
        "component One { const size = 1 place cell } component Two { const size = 2 place cell = 5 }
         if n < 3 { instance x = One } else { instance x = Two } query w: EF x.cell > x.size",
        "place x.cell = 5 query w: EF x.cell > 2",
    );
}

#[test]
fn an_import_gives_values_and_components_but_no_net() {
    let files = [
        (
            "parts/links.pitpn",
            &*format!(
                "import \"./../sizes.pitpn\" {LINK} const n = size + 1, m = n place own query q: EF nowhere > 0"
            ),
        ),
        ("sizes.pitpn", "const size = 6"),
    ];
    let text = format!(
        "{BASE}import \"parts/links.pitpn\" import \"sizes.pitpn\" instance x = Link(n + m + size, p)"
    );
    let compiled = compile_with(&text, &files);
    assert_eq!(compiled.diagnostics, []);
    let saved = serde_json::to_string(&Bundle::of(&text, &compiled)).unwrap();
    let bundle: Bundle = serde_json::from_str(&saved).unwrap();
    assert_eq!(bundle.compile(&text, &CompileOptions::default()).net, compiled.net);
    assert_eq!(*compiled.net.unwrap(), model(&format!("{BASE}{LINK}instance x = Link(16, p)")).0);
    let read: Vec<_> = compiled.files.iter().map(|file| file.path.clone().unwrap()).collect();
    assert_eq!(read, files.map(|(name, _)| PathBuf::from(name)));
    assert_eq!(compile_with("import \"a/../b\"", &[]).unread_files, [Path::new("b")]);
}

#[test]
fn every_place_is_in_the_main_file_and_knows_its_origin() {
    let links = format!(
        "{LINK}component Pair(from: place) {{ instance one = Link(1, from) query q: EF one.flying > 0 expect true }}"
    );
    let text = "import \"links.pitpn\" place p = 1 instance pair = Pair(p) query w: EF pair.one.flying > 0";
    let compiled = compile_with(text, &[("links.pitpn", &links)]);
    let map = &compiled.source_map;
    assert_eq!(&text[map.transitions[0].declaration.range()], "instance pair = Pair(p)");
    let lineage = map.lineage(Node::Transition(TransitionId(0)));
    assert_eq!((lineage.file, &links[lineage.site.name.range()]), (FileId(1), "send"));
    let around: Vec<_> = map.enclosing(lineage.instance).map(|at| &map.instances[at]).collect();
    assert!(
        around
            .iter()
            .map(|own| (&*own.name, &*own.component))
            .eq([("pair.one", "Link"), ("pair", "Pair")])
    );
    assert_eq!(map.lineage(Node::Place(PlaceId(0))).instance, None);
    let query = &compiled.queries[0];
    assert_eq!((&*query.name, query.site, query.instance), ("pair.q", map.transitions[0], Some(0)));
    assert!(links[query.origin.unwrap().span.range()].starts_with("query q"));

    let (flying, _) = compiled.symbol_in(FileId::MAIN, text.find("flying").unwrap()).unwrap();
    let spelled = |own: Location| &[text, &links][own.file.0][own.span.range()];
    assert!(flying.locations().map(spelled).eq(["flying"; 4]));
    let (one, _) = compiled.symbol_in(FileId::MAIN, text.find("one").unwrap()).unwrap();
    assert_eq!(compiled.declared_at(one.of.unwrap()).unwrap().doc.as_deref(), Some("A delay."));
    assert!(
        compiled
            .members_of(one)
            .map(|own| &own.name)
            .eq(["least", "from", "most", "flying", "send"])
    );
    assert!(
        compiled.visible_at(0).iter().map(|own| &own.name).eq(["p", "pair", "w", "Link", "Pair"])
    );
}

#[test]
fn a_component_sees_its_own_names_and_the_values_of_its_file() {
    let text =
        format!("{BASE}component C(size: int) {{ for i in 1..size {{ place own[i] /*here*/ }} }}");
    let compiled = compile(&text);
    let visible = compiled.visible_at(text.find("here").unwrap());
    let visible: Vec<_> = visible.iter().map(|own| (&*own.name, own.kind)).collect();
    use SymbolKind::{Argument, Component, Const, Index, Place};
    assert_eq!(
        visible,
        [("i", Index), ("size", Argument), ("own", Place), ("n", Const), ("C", Component)]
    );
}

#[test]
fn files_on_disk_are_decoded_and_may_be_confined_to_a_folder() {
    let root = tempfile::tempdir().unwrap();
    let inside = root.path().join("inside");
    fs::create_dir(&inside).unwrap();
    let utf16: Vec<u8> =
        "\u{feff}const größe = 2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(inside.join("wide.pitpn"), utf16).unwrap();
    fs::write(inside.join("binary.pitpn"), [0; 8]).unwrap();
    fs::write(root.path().join("outside.pitpn"), b"const gr\xf6\xdfe = 2").unwrap();
    let outcome = |name: &str, loader: &dyn Loader| {
        let text = format!("import \"{name}\" place p = größe");
        let compiled =
            compile_file(&text, &inside.join("main.pitpn"), &CompileOptions::default(), loader);
        errors(&compiled).iter().map(|error| error.message.clone()).collect::<String>()
    };
    let confined = Disk::within([&inside]);
    assert_eq!(
        outcome("wide.pitpn", &confined) + &outcome("../outside.pitpn", &Disk::anywhere()),
        ""
    );
    assert!(
        outcome("binary.pitpn", &confined)
            .ends_with("binary.pitpn`: the file holds zero bytes, so it is not text")
    );
    assert!(outcome(".", &confined).ends_with("not a plain file"));
    let mut escapes = vec!["../outside.pitpn", "missing/../../outside.pitpn", "../missing.pitpn"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(root.path(), inside.join("link")).unwrap();
        escapes.extend(["link/outside.pitpn", "missing/../link/outside.pitpn"]);
    }
    for name in escapes {
        assert!(
            outcome(name, &confined).ends_with("outside the folders that may be read"),
            "{name}"
        );
    }
}

#[test]
fn the_standard_modules_are_clean_and_formatted() {
    for (name, text) in STD_MODULES {
        assert_eq!(compile(text).diagnostics, [], "{name}");
        assert_eq!(format(text).as_deref(), Ok(*text), "{name}");
        assert_eq!(compile(&format!("import {name}")).files[0].name, *name);
    }
}
