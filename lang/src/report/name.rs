//! Names as they are written in a model.

use std::borrow::Cow;

const KEYWORDS: &str = "AF AG EF EG always and assume const deadlock eager eventually exists \
    expect false for forall implies in inf inhibit int lazy leadsto maximize minimize net next \
    none not or over param place prefer query read reset sampled strategy suspend time \
    transition true under unless until when where while";

/// A name as a model spells it: in backticks unless it is an identifier or a family member.
pub fn name(name: &str) -> Cow<'_, str> {
    let (stem, indices) = name.split_at(name.find('[').unwrap_or(name.len()));
    let mut chars = stem.chars();
    let plain = chars.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && chars.all(unicode_ident::is_xid_continue)
        && !KEYWORDS.split(' ').any(|keyword| keyword == stem)
        && indices.split_inclusive(']').all(|index| {
            let digits = index.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
            digits.is_some_and(|digits| digits.parse::<i64>().is_ok())
        });
    if plain { Cow::Borrowed(name) } else { Cow::Owned(format!("`{name}`")) }
}
