//! References such as `&lt;`, and the entities that a document declares.

use std::borrow::Cow;

use pitpn_lang::Span;
use quick_xml::escape;
use rustc_hash::FxHashMap;

use crate::import::{Parsed, limits, malformed, unsupported};
use crate::text::{is_blank, shown, tidy};

#[derive(Default)]
pub(super) struct Entities {
    declared: FxHashMap<String, String>,
    expanded_bytes: usize,
}

impl Entities {
    /// Takes in the entities of a `<!DOCTYPE>`. Only plain text is allowed: no file is ever opened.
    pub(super) fn declare(&mut self, doctype: &str, span: Span) -> Parsed<()> {
        if doctype.contains("<!ATTLIST") {
            return Err(unsupported(span, "default attributes from a `<!DOCTYPE>`"));
        }
        for declaration in doctype.split("<!ENTITY").skip(1) {
            let (name, rest) = declaration.trim_start().split_once(is_blank).unwrap_or_default();
            let rest = rest.trim_start();
            let text =
                ['"', '\''].iter().find_map(|&quote| rest.strip_prefix(quote)?.split_once(quote));
            let Some((text, _)) = text.filter(|(text, _)| !text.contains('<')) else {
                let what = format!("the XML entity {}, which is not plain text", shown(name));
                return Err(unsupported(span, what));
            };
            let text = self.expand(text, span)?;
            limits::XML_EXPANSION.spend(&mut self.expanded_bytes, name.len() + 1, span)?;
            self.declared.entry(name.to_owned()).or_insert(text);
        }
        Ok(())
    }

    /// What `raw` says. Only a reference can give it outer spaces or untidy letters.
    pub(super) fn resolve<'a>(&mut self, raw: &'a str, span: Span) -> Parsed<Cow<'a, str>> {
        let text = tidy(raw.trim_matches(is_blank));
        if text.contains('&') { self.expand(&text, span).map(Cow::Owned) } else { Ok(text) }
    }

    fn expand(&mut self, text: &str, span: Span) -> Parsed<String> {
        let mut pieces = text.split('&');
        let mut result = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_name =
                |name: &str| name.chars().all(|c| c.is_alphanumeric() || "#_-.".contains(c));
            let Some((name, rest)) = piece.split_once(';').filter(|(name, _)| is_name(name)) else {
                result.extend(["&", piece]);
                continue;
            };
            if let Some(text) = self.declared.get(name) {
                limits::XML_EXPANSION.spend(&mut self.expanded_bytes, text.len(), span)?;
                result += text;
            } else if let Some(letter) = escape::resolve_xml_entity(name) {
                result += letter;
            } else {
                let reference = format!("&{name};");
                result += &escape::unescape(&reference).map_err(|_| {
                    malformed(span, format!("the XML entity {} is not declared", shown(&reference)))
                })?;
            }
            result += rest;
        }
        Ok(result)
    }
}
