//! Roméo, TINA and PNML files to and from .pitpn.
