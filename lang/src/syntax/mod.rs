//! From text to a syntax tree. Parsing never fails: it gives a tree and errors.
//!
//! The tokens are cut at each declaration's keyword and the pieces are parsed apart, so a mistake
//! stays inside its declaration.

mod blocks;
mod declarations;
mod explain;
mod grammar;
mod lexer;
mod parsed;
mod recovery;
mod reserved;
mod size;
pub(crate) mod token;
pub(crate) mod tree;
mod words;

use self::declarations::Reader;
pub(crate) use self::explain::foreign_query;
use self::lexer::Lexed;
pub(crate) use self::parsed::Parsed;
use self::token::Tok;
use crate::reporter::{Owner, Reporter};
use crate::source::{Flag, Source};
use crate::text::Span;

/// Parses the main file and the arguments beside it.
pub(crate) fn parse(source: &Source, reporter: &mut Reporter) -> Parsed {
    let (text, mut parsed) = (source.text(), Parsed::default());
    parse_file(text, source.main(), &mut parsed, reporter);
    for (flag, span) in source.arguments() {
        let mut lexed = lexer::lex(text, span, 0);
        words::settle_argument(text, &mut lexed.code);
        let owner = if flag == Flag::Ask { Owner::Ask } else { Owner::Net };
        lexed.errors.drain(..).for_each(|error| reporter.report(owner, error));
        let mut reader = Reader::new(text, reporter, &mut parsed);
        reader.read_argument(flag, owner, &lexed.code, span);
        let names = reader.into_keywords_read_as_names();
        keep_tokens(lexed, &names, &mut parsed);
    }
    parsed
}

/// Adds the next file, which is this part of the text.
pub(crate) fn parse_file(text: &str, file: Span, parsed: &mut Parsed, reporter: &mut Reporter) {
    let mut lexed = lexer::lex(text, file, parsed.code.len() + parsed.comments.len());
    words::settle_file(text, &mut lexed.code);
    if let Some(error) = size::too_many_declarations(&lexed.code) {
        lexed = Lexed::refused(error);
    }
    lexed.errors.extend(reserved::read_as_names(text, &mut lexed.code));
    lexed.errors.drain(..).for_each(|error| reporter.report(Owner::Net, error));
    parsed.cut_short |= lexed.cut_short;
    let mut reader = Reader::new(text, reporter, parsed);
    reader.read_file(&lexed.code, file);
    let names = reader.into_keywords_read_as_names();
    keep_tokens(lexed, &names, parsed);
}

fn keep_tokens(mut lexed: Lexed, names: &[Span], parsed: &mut Parsed) {
    for name in names {
        if let Ok(at) = lexed.code.binary_search_by_key(name, |(_, span)| *span) {
            lexed.code[at].0 = Tok::Name;
        }
    }
    if parsed.code.is_empty() {
        parsed.code = lexed.code;
    } else {
        parsed.code.extend(lexed.code);
    }
    parsed.comments.extend(lexed.comments);
}
