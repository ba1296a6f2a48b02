//! The .pitpn language: from text to model, and from answer to text and pictures.

pub mod report;
