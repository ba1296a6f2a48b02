//! Nets, regions and traces as SVG.
//!
//! A [`Picture`] prints as a file that stands alone. Colours are given as attributes, and each
//! shape also has a class that names its colour's purpose (`fill-holds`, `stroke-ink`), so that a
//! page which embeds the picture can theme it with a style sheet. Exact arithmetic decides what is
//! drawn; floats only place it.

mod answer;
mod family;
mod legend;
mod net;
mod region;
mod scale;
mod svg;
mod timeline;

pub use answer::draw_answer;
pub use net::{NetView, draw_net, draw_net_with};
pub use region::{Parts, Plot, PlotView};
pub use svg::Picture;
pub use timeline::{TraceView, draw_run, draw_trace};

const DEFAULT_WIDTH: f64 = 720.0;
