//! TINA's two formats, which share their names, numbers and arc marks.

mod ndr;
mod net;
mod scanner;

pub(super) use ndr::read as read_ndr;
pub(super) use net::read as read_net;
