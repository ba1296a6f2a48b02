//! The arguments of a component or a definition, while they are being written.

use pitpn_lang::{Symbol, SymbolKind, quote_name};
use tower_lsp_server::ls_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
};

use super::item_of;
use super::scope::{self, Call};
use crate::workspace::request::Request;
use crate::workspace::revision::Revision;

pub(crate) fn at(request: &Request, offset: usize) -> Option<SignatureHelp> {
    let revision = &request.revision;
    let Call { called, arguments, active } = scope::call_around(revision, offset)?;
    let parameter = |argument: &&Symbol| ParameterInformation {
        label: ParameterLabel::Simple(written(revision, argument)),
        documentation: argument.doc.clone().map(Documentation::String),
    };
    let signature = SignatureInformation {
        label: heading(revision, called),
        documentation: called.doc.clone().map(Documentation::String),
        parameters: Some(arguments.iter().map(parameter).collect()),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: u32::try_from(active).ok(),
    })
}

/// `Link(least: time, most: time = least)`.
pub(super) fn heading(revision: &Revision, called: &Symbol) -> String {
    let arguments = scope::arguments_of(revision, called);
    let arguments: Vec<_> = arguments.iter().map(|own| written(revision, own)).collect();
    format!("{}({})", quote_name(&called.name), arguments.join(", "))
}

fn written(revision: &Revision, argument: &Symbol) -> String {
    match argument.kind {
        SymbolKind::Argument => item_of(revision, argument).replace(['\r', '\n'], " "),
        _ => quote_name(&argument.name).into_owned(),
    }
}
