//! The text of a hover. Whatever a user wrote stays text in it: no link, image, tag or emphasis.

use std::iter;

/// Paragraphs and code blocks, written as Markdown or as plain text.
#[derive(Default)]
pub(crate) struct Page {
    blocks: Vec<Block>,
}

enum Block {
    Code(String),
    Prose(String),
    List(Vec<String>),
}

impl Page {
    /// Adds lines of the language.
    pub(crate) fn code(&mut self, code: impl Into<String>) {
        self.blocks.push(Block::Code(code.into()));
    }

    /// Adds a paragraph. Its only markup is code between backticks; see [`code`].
    pub(crate) fn prose(&mut self, prose: impl Into<String>) {
        self.blocks.push(Block::Prose(prose.into()));
    }

    /// Adds a list, whose items are as paragraphs are.
    pub(crate) fn list(&mut self, items: Vec<String>) {
        if !items.is_empty() {
            self.blocks.push(Block::List(items));
        }
    }

    pub(crate) fn to_markdown(&self) -> String {
        self.join(|block| match block {
            Block::Code(code) => {
                let fence = "`".repeat(longest_backticks(code).max(2) + 1);
                format!("{fence}pitpn\n{code}\n{fence}")
            }
            Block::Prose(prose) => escape(prose),
            Block::List(items) => bullets(items.iter().map(|item| escape(item))),
        })
    }

    pub(crate) fn to_plain(&self) -> String {
        self.join(|block| match block {
            Block::Code(text) | Block::Prose(text) => text.clone(),
            Block::List(items) => bullets(items.iter().cloned()),
        })
    }

    fn join(&self, write: impl Fn(&Block) -> String) -> String {
        self.blocks.iter().map(write).collect::<Vec<_>>().join("\n\n")
    }
}

/// Marks `text` as code within a paragraph.
pub(crate) fn code(text: &str) -> String {
    let fence = "`".repeat(longest_backticks(text) + 1);
    let space = if text.contains('`') { " " } else { "" };
    format!("{fence}{space}{text}{space}{fence}")
}

fn bullets(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
}

fn longest_backticks(text: &str) -> usize {
    text.split(|char| char != '`').map(str::len).max().unwrap_or(0)
}

/// Keeps the code spans of a paragraph and disarms all other markup.
fn escape(prose: &str) -> String {
    // On one line, nothing inside can begin a block.
    let line = prose.replace(['\r', '\n'], " ");
    let mut rest = line.trim();
    let mut out = String::new();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '`' => code_span(rest),
            _ => Err(first.len_utf8()),
        };
        match length {
            Ok(length) => out.push_str(&rest[..length]),
            Err(length) if is_markup(first, &out, &rest[length..]) => {
                out.extend(rest[..length].chars().flat_map(|char| ['\\', char]));
            }
            Err(_) => out.push(first),
        }
        rest = &rest[length.unwrap_or_else(|length| length)..];
    }
    out
}

/// The length of the code span that `text` starts with, or else of its unmatched backticks.
fn code_span(text: &str) -> Result<usize, usize> {
    let run_at = |at: usize| text[at..].bytes().take_while(|byte| *byte == b'`').count();
    let opening = run_at(0);
    let next_run = |&(at, length): &(usize, usize)| {
        let next = at + length + text[at + length..].find('`')?;
        Some((next, run_at(next)))
    };
    let mut later_runs = iter::successors(Some((0, opening)), next_run).skip(1);
    later_runs.find(|(_, length)| *length == opening).map(|(at, _)| at + opening).ok_or(opening)
}

fn is_markup(char: char, before: &str, after: &str) -> bool {
    match char {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '$' | '@' => true,
        '#' | '-' | '+' | '=' => before.is_empty(),
        // Bare addresses turn into links, and a leading number into a list.
        ':' => after.starts_with("//"),
        '.' | ')' => before.ends_with("www") || before.bytes().all(|byte| byte.is_ascii_digit()),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prose_keeps_code_spans_and_nothing_else() {
        assert_eq!(escape("`a < b` <b>[x](y)"), r"`a < b` \<b\>\[x\](y)");
        assert_eq!(escape("``a` <b>"), r"\`\`a\` \<b\>");
        assert_eq!(escape("# one\n\n1. two"), r"\# one  1. two");
        assert_eq!(escape(r"\`a`"), r"\\`a`");
        assert_eq!(escape(&code("`<b>`")), "`` `<b>` ``");
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let mut page = Page::default();
        page.code("/*\n```\n*/");
        assert_eq!(page.to_markdown(), "````pitpn\n/*\n```\n*/\n````");
    }
}
