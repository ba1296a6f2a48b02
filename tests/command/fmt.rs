use std::fs;

use crate::sandbox::Sandbox;

const UNTIDY: &str = "place  café=1 // kept\ntransition t:café->none in[1,2]\n";
const TIDY: &str = "place café = 1 // kept\ntransition t: café -> none in [1, 2]\n";

#[test]
fn check_only_reports_and_formatting_leaves_nothing_else_behind() {
    let sandbox = Sandbox::with_model(&[UNTIDY]);
    sandbox.run("pitpn fmt --check m.pitpn").exits(1).prints("m.pitpn is not formatted");
    assert_eq!(sandbox.read("m.pitpn"), UNTIDY);
    sandbox.run("pitpn fmt m.pitpn").exits(0);
    assert_eq!(sandbox.read("m.pitpn"), TIDY);
    sandbox.run("pitpn fmt --check m.pitpn").exits(0);
    assert_eq!(sandbox.run("ls -A").out, "m.pitpn\n");
    assert_eq!(sandbox.run_with_input("pitpn fmt -", UNTIDY).exits(0).out, TIDY);
}

#[test]
fn a_file_that_is_not_understood_is_untouched_and_the_others_are_formatted() {
    let sandbox = Sandbox::with_model(&[UNTIDY]);
    let others =
        [("bad.pitpn", "place  p = \n"), ("tina.net", "pl  p (1)\n"), ("zero", "a\0\0\0b")];
    others.iter().for_each(|(name, text)| sandbox.write(name, text));
    let ran = sandbox.run("pitpn fmt bad.pitpn tina.net zero absent m.pitpn").exits(2);
    ran.complains("bad.pitpn:").complains("pitpn import").complains("cannot read absent");
    others.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), *text));
    assert_eq!(sandbox.read("m.pitpn"), TIDY);
}

#[test]
fn the_encoding_and_the_line_breaks_stay() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
    ];
    let sandbox = Sandbox::with_model(&[]);
    for encode in encodings {
        sandbox.write("m.pitpn", encode(UNTIDY));
        sandbox.run("pitpn fmt m.pitpn").exits(0);
        assert_eq!(fs::read(sandbox.path("m.pitpn")).unwrap(), encode(TIDY));
    }
}

#[cfg(unix)]
mod on_unix {
    use std::os::unix::fs::MetadataExt;

    use super::*;

    #[test]
    fn links_and_permissions_stay_and_a_tidy_file_is_not_rewritten() {
        let sandbox = Sandbox::with_model(&[UNTIDY]);
        let metadata = || fs::metadata(sandbox.path("m.pitpn")).unwrap();
        sandbox.run("chmod 640 m.pitpn; ln -s m.pitpn link.pitpn; pitpn fmt link.pitpn").exits(0);
        assert!(sandbox.path("link.pitpn").is_symlink());
        assert_eq!((sandbox.read("m.pitpn").as_str(), metadata().mode() & 0o777), (TIDY, 0o640));
        let inode = metadata().ino();
        sandbox.run("pitpn fmt m.pitpn").exits(0);
        assert_eq!(metadata().ino(), inode);
    }

    #[test]
    fn a_write_that_fails_leaves_the_file_whole() {
        let sandbox = Sandbox::with_model(&[UNTIDY]);
        sandbox.run("trap '' XFSZ; ulimit -f 0; pitpn fmt m.pitpn").exits(2).complains("too large");
        sandbox.run("chmod 444 m.pitpn; pitpn fmt m.pitpn").exits(2).complains("read-only");
        assert_eq!(sandbox.read("m.pitpn"), UNTIDY);
        assert_eq!(sandbox.run("ls -A").out, "m.pitpn\n");
    }
}
