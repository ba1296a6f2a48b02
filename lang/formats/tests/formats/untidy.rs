//! Files as people save and name them.

use std::path::Path;

use encoding_rs::{ISO_8859_2, WINDOWS_1252};
use pitpn_formats::{Format, decode, detect};

use crate::{OVEN, SAMPLES, imported, means, pnml};

pub(crate) fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE, unmarked", text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", WINDOWS_1252.encode(text).0.into_owned()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines and a DOS end mark", format!("\n \n{text}\n\n\u{1a}").into()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("narrow no-break spaces", text.replace(' ', "\u{202f}").into()),
        ("separate accents", text.replace('é', "e\u{301}").into()),
    ]
}

#[test]
fn every_reader_gives_the_same_text_however_the_file_was_saved() {
    for (format, clean) in
        SAMPLES.into_iter().chain([(Format::RomeoCts, include_str!("samples/queue.cts"))])
    {
        let expected = imported(format, clean).source;
        for (how, bytes) in savings(clean) {
            let text = decode(&bytes).unwrap().text;
            assert_eq!(detect(None, &text), Some(format), "{how}");
            assert_eq!(imported(format, &text).source, expected, "{format} with {how}");
        }
    }
}

#[test]
fn symbols_from_a_paper_are_read() {
    let expected = "place p, q transition t: p -> q in [1, inf)";
    means(Format::TinaNet, "tr t [1,∞[ p → q", expected);
    let cts = "initially { int p, q; } transition t [1,∞) when (p ≥ 1 ∧ q ≥ 0) { p = p − 1, q++; }";
    means(Format::RomeoCts, cts, expected);
}

#[test]
fn an_xml_declaration_is_honoured() {
    let declaring = |label: &str| {
        format!("<?xml version='1.0' encoding='{label}'?>{}", pnml::document("<place id='Łódź'/>"))
    };
    let text = declaring("ISO-8859-2");
    for bytes in [&ISO_8859_2.encode(&text).0, text.as_bytes()] {
        means(Format::Pnml, &decode(bytes).unwrap().text, "place Łódź");
    }
    let error = decode(&ISO_8859_2.encode(&declaring("runes")).0).unwrap_err();
    assert!(error.message.contains("`runes`, which is unknown"), "{}", error.message);
}

#[test]
fn the_extension_decides_in_any_case_and_then_the_content() {
    let [(_, net), _, (_, pnml), (_, romeo), _] = SAMPLES;
    for (path, text, format) in [
        ("A.NET", "", Some(Format::TinaNet)),
        ("a.Ndr", "", Some(Format::TinaNdr)),
        ("a.CTS", "", Some(Format::RomeoCts)),
        ("a.PNML", "", Some(Format::Pnml)),
        ("a.XML", pnml, Some(Format::Pnml)),
        ("a.xml", romeo, Some(Format::RomeoXml)),
        ("a.net", pnml, Some(Format::Pnml)),
        ("a.net.txt", net, Some(Format::TinaNet)),
        ("a.PITPN", net, None),
        ("a.txt", OVEN, None),
        ("a", "/* tr t\n*/ // pl p\nconst int = 3", None),
        ("a", "", None),
    ] {
        assert_eq!(detect(Some(Path::new(path)), text), format, "{path}");
    }
}
