//! A net in other tools' formats.

mod dot;
mod output;
mod pnml;
mod romeo;
mod rules;
mod settled;
mod tina;

use std::fmt;

use pitpn_engine::Net;
use rustc_hash::FxHashSet;

use crate::detect::Format;
use output::Output;

/// A format that a net can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// TINA's textual nets.
    TinaNet,
    /// What Roméo's editor opens.
    RomeoXml,
    /// Place/transition PNML if that is enough, and otherwise TINA's dialect.
    Pnml,
    /// A picture for Graphviz.
    Dot,
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TinaNet => Format::TinaNet.fmt(f),
            Self::RomeoXml => Format::RomeoXml.fmt(f),
            Self::Pnml => Format::Pnml.fmt(f),
            Self::Dot => f.write_str("DOT"),
        }
    }
}

/// The parts of a net that a format has no way to say.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportError {
    /// The format that was asked for.
    pub target: Target,
    /// Each part, as in "the `reset` arc from `p` to `t`".
    pub reasons: Vec<String>,
}

impl fmt::Display for ExportError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const MOST_SHOWN: usize = 20;
        write!(f, "{} cannot hold", self.target)?;
        if let [only] = self.reasons.as_slice() {
            return write!(f, " {only}");
        }
        f.write_str(":")?;
        self.reasons.iter().take(MOST_SHOWN).try_for_each(|reason| write!(f, "\n  {reason}"))?;
        match self.reasons.len().saturating_sub(MOST_SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more"),
        }
    }
}

impl std::error::Error for ExportError {}

/// Writes the net, or names each part that the format cannot hold.
///
/// Where a format lacks a kind of parameter, one that is given a single value is replaced by it.
pub fn export(net: &Net, target: Target) -> Result<String, ExportError> {
    export_with_notes(net, target).map(|(text, _)| text)
}

/// As [`export`], and says where the other tool will see something else, such as another name.
pub fn export_with_notes(net: &Net, target: Target) -> Result<(String, Vec<String>), ExportError> {
    let mut output = Output::default();
    match target {
        Target::TinaNet => tina::write(net, &mut output),
        Target::RomeoXml => romeo::write(net, &mut output),
        Target::Pnml => pnml::write(net, &mut output),
        Target::Dot => dot::write(net, &mut output),
    }
    if output.refused.is_empty() {
        return Ok((output.text, output.notes));
    }
    let mut seen = FxHashSet::default();
    output.refused.retain(|reason| seen.insert(reason.clone()));
    Err(ExportError { target, reasons: output.refused })
}
