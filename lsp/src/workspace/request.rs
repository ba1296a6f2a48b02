//! What a feature is given to answer from.

use std::sync::Arc;

use super::document::Document;
use super::revision::Revision;
use super::session::Session;
use super::view::View;

/// A request about a document, as that stood when the request arrived.
pub(crate) struct Request {
    pub(crate) session: Arc<Session>,
    pub(crate) document: Arc<Document>,
    pub(crate) revision: Arc<Revision>,
}

impl Request {
    pub(crate) fn view(&self) -> View {
        self.document.view_of(self.revision.clone())
    }
}
