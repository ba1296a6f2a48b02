//! Draws a whole answer.

use pitpn_engine::{Answer, Net, Query};
use pitpn_lang::report::Wording;

use crate::DEFAULT_WIDTH;
use crate::region::{Plot, PlotView};
use crate::svg::{Canvas, Paint, Picture, Point, text_width};
use crate::timeline::{TraceView, draw_run};

/// The answer to a query under the heading `title`: its regions, then its run if it has one.
pub fn draw_answer(title: &str, net: &Net, query: &Query, answer: &Answer) -> Picture {
    let wording = Wording::new(net, None);
    let mut pictures = vec![heading(title, &wording.summary(query, answer))];
    let marker = answer.trace.as_ref().map(|trace| trace.valuation.clone());
    let plot = Plot::new(net, answer.into(), &PlotView { marker, ..PlotView::default() });
    pictures.extend(plot.map(|plot| plot.picture().clone()));
    if let Some(trace) = &answer.trace {
        let ringed = if pictures.len() > 1 { ", at the ring" } else { "" };
        let title = wording.trace_title(trace) + ringed;
        match draw_run(net, query, trace, &TraceView::default()) {
            Ok(timeline) => {
                let ending = wording.trace_ending(trace).unwrap_or_default();
                pictures.extend([heading(&title, &ending), timeline]);
            }
            Err(error) => pictures.push(heading(&title, &format!("not a run: {error}"))),
        }
    }
    Picture::column(pictures)
}

/// A title over a text that is broken into lines between words.
fn heading(title: &str, text: &str) -> Picture {
    let mut lines = Vec::<String>::new();
    for word in text.split_inclusive(' ') {
        match lines.last_mut() {
            Some(line) if text_width(line) + text_width(word) < DEFAULT_WIDTH => {
                line.push_str(word)
            }
            _ => lines.push(word.to_owned()),
        }
    }
    let mut canvas = Canvas::default();
    let mut at = Point::new(16.0, 20.0);
    canvas.text(at, Paint::Ink).set("font-size", 14).bold().content(title);
    let mut width = text_width(title) * 1.25;
    for line in &lines {
        at.y += 18.0;
        canvas.text(at, Paint::Muted).content(line);
        width = width.max(text_width(line));
    }
    canvas.finish(width + 32.0, at.y + 4.0, title.to_owned())
}
