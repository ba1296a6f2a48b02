//! The language server for .pitpn files.
