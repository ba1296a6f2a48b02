//! Seeded mutations of each sample: an error that points into the file, or a model that compiles.

use pitpn_formats::{Format, decode, detect, import};
use pitpn_lang::CompileOptions;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::SAMPLES;

const FRAGMENTS: &str = "{ } [ ] ( ) < > </ /> <![CDATA[ ]]> <!-- <!DOCTYPE <? & &#0; &#10; \" ' \\ ` \
    - -> ?- ! * / % , ; : :: = == # @ $ 0 1 -1 0.5 1/0 4294967296 9K w inf not EF A deadlock time \
    place é ∞ \u{a0} \u{feff} \u{2028} \u{301} \r \n /* //";

/// A longer run: `PITPN_FUZZ_ROUNDS=100000 cargo test -p pitpn-formats fuzz`.
fn rounds() -> u64 {
    std::env::var("PITPN_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

fn mutate(rng: &mut ChaCha8Rng, bytes: &mut Vec<u8>) {
    let start = rng.random_range(0..=bytes.len());
    let end = bytes.len().min(start + rng.random_range(0..12));
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    match rng.random_range(0..20) {
        0 => bytes.truncate(start),
        1 => bytes.insert(start, rng.random()),
        2..6 => drop(bytes.drain(start..end)),
        6..10 => {
            let (piece, target) = (bytes[start..end].to_vec(), rng.random_range(0..=bytes.len()));
            bytes.splice(target..target, piece);
        }
        kind => {
            let end = if kind % 2 == 0 { start } else { end.min(start + 1) };
            bytes.splice(start..end, fragments.choose(rng).unwrap().bytes());
        }
    }
}

/// Returns whether the text was imported.
fn survives(format: Format, text: &str) -> bool {
    detect(None, text);
    let (source, diagnostics) = match import(text, format) {
        Ok(imported) => (Some(imported.source), imported.warnings),
        Err(errors) => (None, errors),
    };
    for diagnostic in &diagnostics {
        assert!(text.get(diagnostic.span.range()).is_some(), "{diagnostic:?} in\n{text}");
        assert!(!diagnostic.message.contains("in the imported model"), "{diagnostic:?} in\n{text}");
    }
    let Some(source) = source else {
        assert!(!diagnostics.is_empty(), "{text}");
        return false;
    };
    // Only the compiler can tell that constraints and intervals leave no valuation together.
    let found = pitpn_lang::compile(&source, &CompileOptions::default()).diagnostics;
    let found: Vec<_> =
        found.iter().filter(|d| d.is_error() && !d.code.starts_with("empty-")).collect();
    assert!(found.is_empty(), "{found:?} in\n{source}\nfrom\n{text}");
    true
}

#[test]
fn no_mutation_breaks_a_reader() {
    for (format, sample) in
        SAMPLES.into_iter().chain([(Format::RomeoCts, include_str!("samples/queue.cts"))])
    {
        let mut imported = 0;
        for seed in 0..rounds() {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let mut bytes = sample.as_bytes().to_vec();
            (0..rng.random_range(1..4)).for_each(|_| mutate(rng, &mut bytes));
            imported += u64::from(decode(&bytes).is_ok_and(|file| survives(format, &file.text)));
        }
        assert!(imported > rounds() / 50, "{format}: too few mutations got as far as the compiler");
    }
}
