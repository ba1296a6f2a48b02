//! Nets, regions and traces as SVG.
//!
//! A [`Picture`] prints as a file that stands alone. Colours are given as attributes, and every
//! shape has a class, so that a page which embeds the picture can theme it with a style sheet.

mod svg;

use pitpn_engine::{Answer, Net, Query};

pub use svg::Picture;

/// The net, laid out automatically, with its initial marking.
pub fn draw_net(_net: &Net) -> Picture {
    todo!()
}

/// The answer to a query under the heading `title`: its regions, then its run if it has one.
pub fn draw_answer(_title: &str, _net: &Net, _query: &Query, _answer: &Answer) -> Picture {
    todo!()
}
