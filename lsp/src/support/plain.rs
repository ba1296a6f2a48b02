//! Plain text for titles, hints and messages.

/// A message that makes no link: VS Code turns `[text](address)` into one even in plain messages.
pub(crate) fn without_links(message: &str) -> String {
    message.replace("](", "] (")
}

/// The text on one line, cut to so many characters.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let mut short: String = text.chars().take(most).collect();
    if short.len() < text.len() {
        short.pop();
        short = short.trim_end().to_owned() + "…";
    }
    short.replace(['\r', '\n'], " ")
}

pub(crate) fn capitalized(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// The clause with a capital and a full stop.
pub(crate) fn sentence(clause: impl ToString) -> String {
    capitalized(&format!("{}.", clause.to_string().trim_end_matches('.')))
}
