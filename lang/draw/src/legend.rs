//! The key under a picture.

use crate::svg::{Canvas, Paint, Point, text_width};

/// The width of the sample beside each caption.
pub(crate) const SAMPLE_WIDTH: f64 = 26.0;
const ROW_HEIGHT: f64 = 20.0;

/// Captioned samples, set in rows like words.
pub(crate) struct Legend {
    left: f64,
    right: f64,
    next: Point,
}

impl Legend {
    /// A legend whose first row starts at `start`, and whose rows end before `right`.
    pub(crate) fn new(start: Point, right: f64) -> Self {
        Self { left: start.x, right, next: start }
    }

    /// Writes the caption, and returns the middle of the left side of the room for its sample.
    pub(crate) fn add(&mut self, canvas: &mut Canvas, caption: &str) -> Point {
        let width = SAMPLE_WIDTH + 6.0 + text_width(caption);
        if self.next.x > self.left && self.next.x + width > self.right {
            self.next = Point::new(self.left, self.next.y + ROW_HEIGHT);
        }
        let sample = self.next;
        canvas.text(sample.moved(SAMPLE_WIDTH + 6.0, 0.0), Paint::Muted).content(caption);
        self.next.x += width + 12.0;
        sample
    }

    /// Where the picture may end.
    pub(crate) fn bottom(&self) -> f64 {
        self.next.y + if self.next.x > self.left { ROW_HEIGHT * 0.8 } else { 0.0 }
    }
}
