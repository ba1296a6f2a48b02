//! Roméo, TINA and PNML files to and from .pitpn.
//!
//! [`decode`] turns a file's bytes into text, [`detect`] names its format, and [`import`] rewrites
//! it as .pitpn. [`export`] writes a net for another tool. In both directions, whatever would change
//! its meaning on the way is refused by name.

mod arc;
mod detect;
mod export;
mod import;
mod priority;
mod romeo_names;
mod text;

pub use detect::{EXTENSIONS, Format, decode, detect};
pub use export::{ExportError, Target, export, export_with_notes};
pub use import::{ImportOptions, Imported, import, import_with};
