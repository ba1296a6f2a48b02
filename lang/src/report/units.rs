//! Counts, durations and sizes for people to read.

use std::time::Duration;

/// `1 class`, `134,501 classes`.
pub fn count(number: u64, one: &str, many: &str) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    format!("{text} {}", if number == 1 { one } else { many })
}

/// `0.3 ms`, `250 ms`, `1.5 s`, `60 s`.
pub fn duration(duration: Duration) -> String {
    match duration.as_micros() {
        micros @ ..1_000_000 => format!("{} ms", rounded(micros, 1_000)),
        micros => format!("{} s", rounded(micros, 1_000_000)),
    }
}

/// `512 MiB`, `1.5 GiB`.
pub fn bytes(bytes: u64) -> String {
    let units = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    let (size, unit) = units.into_iter().find(|(size, _)| bytes >= *size).unwrap_or((1, "B"));
    format!("{} {unit}", rounded(bytes.into(), size.into()))
}

/// The quotient, with one decimal while it is below 100.
fn rounded(amount: u128, unit: u128) -> String {
    match (amount * 10 + unit / 2) / unit {
        tenths if tenths % 10 == 0 || tenths >= 1000 => ((tenths + 5) / 10).to_string(),
        tenths => format!("{}.{}", tenths / 10, tenths % 10),
    }
}
