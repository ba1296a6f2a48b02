//! Files as people save them.

use pitpn_lang::{
    Encoding, LineIndex, Position, compile, decode, quote_name, spell_name, unquote_name,
};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::model;

const CLEAN: &str = "\
// Café – 5 €
param délai: time
place prêt = 1, fini, `à part`
transition t: prêt -> 2*fini in [3 - 1, inf)
query q: EF[0, délai] fini >= 1
";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_text_and_is_written_back_as_it_was() {
    let marked = format!("\u{feff}{CLEAN}");
    let legacy = CLEAN.chars().map(|letter| match letter {
        '€' => 0x80,
        '–' => 0x96,
        _ => u8::try_from(letter).unwrap(),
    });
    for (bytes, encoding) in [
        (CLEAN.into(), Encoding::Utf8),
        (marked.clone().into_bytes(), Encoding::Utf8),
        (utf16(&marked, u16::to_le_bytes), Encoding::Utf16Le),
        (utf16(&marked, u16::to_be_bytes), Encoding::Utf16Be),
        (utf16(CLEAN, u16::to_le_bytes), Encoding::Utf16Le),
        (utf16(CLEAN, u16::to_be_bytes), Encoding::Utf16Be),
        (legacy.collect(), Encoding::Windows1252),
    ] {
        let decoded = decode(&bytes).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.encoding), (CLEAN, encoding));
        assert_eq!(decoded.encode(CLEAN), Some(bytes));
        assert_eq!(decoded.encode("≤").is_none(), encoding == Encoding::Windows1252);
    }
}

#[test]
fn what_is_not_text_is_refused() {
    for bytes in [
        &b"\xff\xfe\0\0p\0\0\0"[..],
        b"\x89PNG\0\0\0\0\0\0",
        b"\xff\xfep\0\x00\xd8",
        b"\xef\xbb\xbfp\xe9",
        b"caf\xc3\xa9 th\xe9 ",
    ] {
        assert_eq!(decode(bytes).unwrap_err().code, "encoding");
    }
}

#[test]
fn untidy_text_means_the_same() {
    for (plain, untidy) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" ", "\u{a0}"),
        (" ", "\u{202f}"),
        (": ", ":\t\u{200b}"),
        ("param", "\u{feff}param"),
        ("= 1\n", "= 1"),
        ("->", "→"),
        ("->", "-->"),
        (">=", "⩾"),
        (" - ", " − "),
        ("*", "×"),
        ("inf", "+∞"),
        ("m dé", "m de\u{301}"),
    ] {
        assert_eq!(model(&CLEAN.replace(plain, untidy)), model(CLEAN), "{untidy:?}");
    }
}

fn random_text(random: &mut ChaCha8Rng, pieces: &[&str], most: usize) -> String {
    (0..random.random_range(0..most)).map(|_| *pieces.choose(random).unwrap()).collect()
}

#[test]
fn any_text_can_be_a_name() {
    let pieces = [
        "`", "\\", "\n", "\r", "\u{1b}", "u{a}", "[2]", "[-1]", "[02]", "a", "é", "e\u{301}", " ",
        "time", "any", "<b>", "\u{a0}",
    ];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..1000 {
        let name = random_text(&mut random, &pieces, 5);
        let (quoted, spelt) = (quote_name(&name), spell_name(&name));
        assert_eq!(unquote_name(&quoted).as_ref(), Some(&name));
        assert!(!quoted.contains(char::is_control));
        for (declared, used) in [(&quoted, &spelt), (&spelt, &quoted)] {
            let (net, _) = model(&format!("place {declared} transition t: {used} -> none"));
            assert_eq!((&net.places[0].name, net.transitions[0].inputs.len()), (&name, 1));
        }
    }
}

#[test]
fn lines_and_columns_agree_with_counting() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for pieces in [&["a", "é", "😀", "\n", "\r", "\r\n"][..], &["a😀b"], &["ab", "\n"]] {
        let text = random_text(&mut random, pieces, 900) + "end";
        let (index, mut expected) = (LineIndex::new(&text), Position { line: 1, column: 1 });
        for (offset, letter) in text.char_indices() {
            assert_eq!(index.position(offset), expected);
            assert!(expected.column > 1 || index.line(expected.line).unwrap().start == offset);
            expected =
                match letter == '\n' || (letter == '\r' && !text[offset..].starts_with("\r\n")) {
                    true => Position { line: expected.line + 1, column: 1 },
                    false => Position { column: expected.column + 1, ..expected },
                };
        }
        assert_eq!((index.line(0), index.line(expected.line + 1)), (None, None));
    }
    assert!(compile("", &Default::default()).net.is_some());
}
