//! `pitpn_formats`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;

use pitpn_engine::Net;
use pitpn_formats::{
    EXTENSIONS, ExportError, Format, Imported, Target, decode, detect, export, import,
};
use pitpn_lang::{Decoded, Diagnostic};

traits! {
    [Clone + Copy + Debug + PartialEq + Eq + Hash] for Format, Target;
    [Clone + Debug + PartialEq + Eq] for ExportError;
    [Clone + Debug] for Imported;
}

fields! {
    ExportError { target: Target, reasons: Vec<String> }
    Imported { source: String, warnings: Vec<Diagnostic> }
}

variants! {
    Format { RomeoXml, RomeoCts, TinaNet, TinaNdr, Pnml }
    Target { TinaNet, RomeoXml, Pnml, Dot }
}

functions! {
    decode(bytes: &[u8]) -> Result<Decoded, Diagnostic>;
    detect(path: Option<&Path>, text: &str) -> Option<Format>;
    export(net: &Net, target: Target) -> Result<String, ExportError>;
    import(text: &str, format: Format) -> Result<Imported, Vec<Diagnostic>>;
}

const _: &[&str] = EXTENSIONS;

traits! {
    [Display] for Format, Target;
    [std::error::Error] for ExportError;
}
