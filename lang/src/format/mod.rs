//! The formatter. It writes the same tokens and comments again, and chooses only the space.

mod printer;
mod spaces;

use self::printer::Printer;
use self::spaces::spaces;
use crate::diagnostic::Diagnostic;
use crate::encoding::file_too_large;
use crate::limits;
use crate::options::CompileOptions;
use crate::reporter::Reporter;
use crate::source::Source;
use crate::syntax::parse;
use crate::syntax::token::Tok;

/// Lays a file out, keeping its comments and its meaning, or gives its syntax errors.
///
/// Each declaration and rule starts a line. Line breaks inside one are kept, and so are single
/// blank lines and the file's kind of line break. The braces of a `do` or an `enum` stay on one
/// line if they were written so.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    if text.len() > limits::FILE_BYTES {
        return Err(vec![file_too_large()]);
    }
    let source = Source::new(text, &CompileOptions::default());
    let mut reporter = Reporter::new(&source);
    let parsed = parse(&source, &mut reporter);
    if reporter.has_errors() {
        return Err(reporter.finish(&source, |_| None));
    }
    let mut printer = Printer::new(text);
    let mut comments = parsed.comments.iter().copied().peekable();
    let spaces = spaces(&parsed.code);
    for (at, (&(tok, span), has_space)) in parsed.code.iter().zip(spaces).enumerate() {
        while let Some(comment) = comments.next_if(|comment| comment.start < span.start) {
            printer.comment(comment, tok);
        }
        printer.token(&parsed.code[at..], has_space);
    }
    comments.for_each(|comment| printer.comment(comment, Tok::End));
    Ok(printer.finish())
}
