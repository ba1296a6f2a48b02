//! The names that survive Roméo's loader and the .cts file that it makes of a net.

/// Its keywords and types, and the attributes of its XML: the loader looks for an attribute's name
/// among the values too.
const RESERVED: &str = "A AF AG E EF EG U __log allow and avoid bounded break byte check const \
    continue control cost cost_heuristic cost_rate deadlock do eft eftIncl eft_param else enum exists \
    false for forall graph guard i16 i32 i64 i8 id identifier if inf infini infinity initialMarking \
    initially int int16_t int32_t int64_t int8_t intermediate label left lft lftIncl lft_param max maxc \
    maxv min minc mincost minv not obs op or parameters place priority real retime return right simulate \
    speed struct transition true typedef u16 u32 u64 u8 uint16_t uint32_t uint64_t uint8_t unctrl void \
    when while with";

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !RESERVED.split(' ').any(|word| word == name)
}

/// What an identifier can keep of `name`. It may still be reserved.
pub(crate) fn letters(name: &str) -> String {
    let words =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let letters = words.collect::<Vec<_>>().join("_");
    if letters.starts_with(|first: char| first.is_ascii_alphabetic()) {
        letters
    } else {
        format!("_{letters}")
    }
}

/// The identifier of an exported node whose name is none. An import knows it, and takes the label.
pub(crate) fn stand_in(name: &str, initial: char, id: &str) -> String {
    format!("{}_{initial}{id}_", letters(name))
}
