//! Pictures.

use std::fmt;

/// A drawing. It prints as an SVG document.
#[derive(Clone, Debug)]
pub struct Picture {}

impl Picture {
    /// The pictures one below the other.
    pub fn column(_pictures: impl IntoIterator<Item = Self>) -> Self {
        todo!()
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        todo!()
    }
}
