//! The `pitpn` command.

fn main() {}
