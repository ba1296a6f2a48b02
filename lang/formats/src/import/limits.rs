//! How large an imported file may be.

use pitpn_lang::{Diagnostic, Span, limits};

use super::Parsed;

/// The most that there may be of something.
pub(super) struct Limit {
    pub(super) most: usize,
    what: &'static str,
}

pub(super) const FILE: Limit = Limit { most: limits::FILE_BYTES, what: "bytes in a file" };
pub(super) const OUTPUT: Limit =
    Limit { most: limits::FILE_BYTES, what: "bytes in the imported model" };
pub(super) const INCLUDED: Limit =
    Limit { most: limits::FILE_BYTES, what: "bytes in a file and those that it includes" };
pub(super) const INCLUDES: Limit = Limit { most: 1_000, what: "included files" };
pub(super) const NAME: Limit = Limit { most: limits::NAME_BYTES, what: "bytes in a name" };
pub(super) const DIGITS: Limit = Limit { most: limits::DIGITS, what: "digits in a number" };
pub(super) const NESTING: Limit = Limit { most: limits::NESTING, what: "levels of nesting" };
pub(super) const NODES: Limit =
    Limit { most: limits::NODES, what: "parameters, places and transitions" };
pub(super) const ARCS: Limit = Limit { most: 1_000_000, what: "arcs and priorities" };
pub(super) const LINES: Limit = Limit { most: 2_000_000, what: "lines in a TINA file" };
pub(super) const WORDS: Limit =
    Limit { most: 5_000_000, what: "words and symbols in Roméo's language" };
pub(super) const OPERANDS: Limit =
    Limit { most: 250_000, what: "operands in one transition, command or value" };
pub(super) const UNROLLED: Limit =
    Limit { most: 1_000_000, what: "words and symbols repeated by loops, calls and arrays" };
pub(super) const UNROLLED_NESTING: Limit =
    Limit { most: 200, what: "levels of nesting once loops and calls are unrolled" };
pub(super) const XML_ITEMS: Limit = Limit { most: 2_500_000, what: "XML elements and attributes" };
pub(super) const XML_ATTRIBUTES: Limit = Limit { most: 100, what: "attributes in an XML element" };
pub(super) const XML_EXPANSION: Limit =
    Limit { most: 1_000_000, what: "bytes made by XML entity expansion" };

impl Limit {
    pub(super) fn check(&self, amount: usize, span: Span) -> Parsed<()> {
        if amount <= self.most {
            return Ok(());
        }
        let message = format!("past the limit of {} {}", self.most, self.what);
        Err(Diagnostic::error("limit", span, message))
    }

    /// Adds `amount` to `spent`, and checks the total.
    pub(super) fn spend(&self, spent: &mut usize, amount: usize, span: Span) -> Parsed<()> {
        *spent = spent.saturating_add(amount);
        self.check(*spent, span)
    }
}
