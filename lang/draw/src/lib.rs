//! Nets, regions and traces as SVG.
