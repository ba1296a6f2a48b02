//! What the arcs alone prove, without exploring.
