//! The text as declarations and tokens.

use crate::text::Span;

/// The extent of a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// Which keyword starts it.
    pub kind: DeclarationKind,
    /// From its keyword to its last token.
    pub span: Span,
}

/// The keywords that start a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeclarationKind {
    /// `net`
    Net,
    /// `const`
    Const,
    /// `param`
    Param,
    /// `assume`
    Assume,
    /// `place`
    Place,
    /// `transition`
    Transition,
    /// `prefer`
    Prefer,
    /// `strategy`
    Strategy,
    /// `query`
    Query,
    /// `for`
    For,
    /// `if`
    If,
    /// `var`
    Var,
    /// `enum`
    Enum,
    /// `def`
    Def,
    /// `unit`
    Unit,
    /// `import`
    Import,
    /// `component`
    Component,
    /// `instance`
    Instance,
    /// `order`
    Order,
    /// `fair`
    Fair,
    /// `progress`
    Progress,
    /// `nonzeno`
    Nonzeno,
}

/// A word, number, symbol or comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it is in its place: `read` may be a keyword or a name.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// A keyword, a built-in function, or a symbol that stands for a keyword, such as `∧`.
    Keyword,
    /// A name, with its backticks if it has any.
    Name,
    /// A number.
    Number,
    /// The name of an imported file, with its quotes.
    Path,
    /// An operator or punctuation.
    Symbol,
    /// `//` or `/* */`.
    Comment,
    /// `///`.
    DocComment,
    /// Text that is no part of the language.
    Invalid,
}
