//! The formatter's result as an edit.

use pitpn_lang::Span;
use tower_lsp_server::ls_types::TextEdit;

use crate::workspace::revision::Revision;

/// One edit from the first changed line to the last. A file that does not parse gets none.
pub(crate) fn edits(revision: &Revision) -> Option<Vec<TextEdit>> {
    let old = revision.source();
    let new = pitpn_lang::format(old).ok()?;
    if new == old {
        return Some(Vec::new());
    }
    let lines = |text| str::split_inclusive(text, '\n');
    let head = common_length(lines(old), lines(&new));
    let tail = common_length(lines(&old[head..]).rev(), lines(&new[head..]).rev());
    Some(vec![revision.edit(Span::new(head, old.len() - tail), &new[head..new.len() - tail])])
}

fn common_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
