//! Roméo, TINA and PNML files to and from .pitpn.
#![allow(unused_variables, missing_docs)]

use std::fmt;
use std::path::Path;

use pitpn_engine::Net;
use pitpn_lang::Diagnostic;
pub use pitpn_lang::decode;

pub const EXTENSIONS: &[&str] = &["net", "ndr", "cts", "pnml", "xml"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    RomeoXml,
    RomeoCts,
    TinaNet,
    TinaNdr,
    Pnml,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    TinaNet,
    RomeoXml,
    Pnml,
    Dot,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    pub source: String,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportError {
    pub target: Target,
    pub reasons: Vec<String>,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}
impl fmt::Display for ExportError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}
impl std::error::Error for ExportError {}

pub fn detect(path: Option<&Path>, text: &str) -> Option<Format> {
    None
}
pub fn import(text: &str, format: Format) -> Result<Imported, Vec<Diagnostic>> {
    todo!()
}
pub fn export(net: &Net, target: Target) -> Result<String, ExportError> {
    todo!()
}
