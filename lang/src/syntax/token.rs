//! The kinds of word and symbol.

use crate::text::Span;

/// A token that the parser sees, which is any but a comment.
pub(crate) type Lexeme = (Tok, Span);

macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal)* } others { $($other:ident $text:literal)* }) => {
        /// A kind of token. The order matters: the tests below compare ranges of it.
        ///
        /// `IfBlock` is the `if` of declarations, rules and statements, and `Becomes` is the `=` of
        /// a statement. The lexer gives neither; [`super::words`] tells them apart.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Tok { $($keyword,)* $($other,)* }

        impl Tok {
            pub(crate) const ALL: &[Self] = &[$(Self::$keyword,)* $(Self::$other,)*];

            pub(crate) fn keyword(word: &str) -> Option<Self> {
                match word { $($word => Some(Self::$keyword),)* _ => None }
            }

            /// Its plain spelling, or what it is if it has many.
            pub(crate) fn text(self) -> &'static str {
                match self { $(Self::$keyword => $word,)* $(Self::$other => $text,)* }
            }
        }
    };
}

tokens! {
    keywords {
        Net "net" Const "const" Param "param" Assume "assume" Place "place"
        Transition "transition" Prefer "prefer" Strategy "strategy" Query "query" For "for"

        And "and" Or "or" Implies "implies" Until "until" Leadsto "leadsto"
        Not "not" Next "next" Always "always" Eventually "eventually"
        Exists "exists" Forall "forall" Ef "EF" Ag "AG" Af "AF" Eg "EG"
        True "true" False "false" Deadlock "deadlock" Time "time" Inf "inf" None "none"

        In "in" Int "int" Inhibit "inhibit" While "while" Read "read" Unless "unless" Reset "reset"
        Over "over" Eager "eager" Lazy "lazy" Suspend "suspend" When "when"
        Where "where" Under "under" Sampled "sampled" Expect "expect"
        Minimize "minimize" Maximize "maximize"
        Clock "clock" Enabled "enabled" Active "active" Bounded "bounded"
        Sum "sum" All "all" Any "any"

        Min "min" Max "max" Abs "abs" Floor "floor" Ceil "ceil" Len "len"
        Fired "fired" Sup "sup" Delay "delay"
        Bool "bool" If "if" Then "then" Else "else" Before "before" Do "do" Let "let"
        Var "var" Enum "enum" Def "def" Unit "unit" Import "import"
        Component "component" Instance "instance"
        Order "order" Fair "fair" Progress "progress" Nonzeno "nonzeno"
    }
    others {
        IfBlock "if" Name "a name" Number "a number" Path "a file's name in quotes"
        Less "<" LessEqual "<=" Equal "==" NotEqual "!=" GreaterEqual ">=" Greater ">"
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%"
        Becomes "=" Increase "+=" Decrease "-="
        Assign "=" Dot "." Arrow "->" Comma "," Colon ":" Semicolon ";" Dots ".."
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Invalid "a stray character" End "the end"
    }
}

pub(crate) const TRANSITION_CLAUSES: &[Tok] =
    &[Tok::In, Tok::Inhibit, Tok::While, Tok::Read, Tok::Unless, Tok::Reset, Tok::When, Tok::Do];
pub(crate) const QUERY_CLAUSES: &[Tok] = &[Tok::Where, Tok::Under, Tok::Sampled, Tok::Expect];

impl Tok {
    fn is_between(self, first: Self, last: Self) -> bool {
        first as u8 <= self as u8 && self as u8 <= last as u8
    }

    pub(crate) fn starts_declaration(self) -> bool {
        self.is_between(Self::Net, Self::For) || self.is_between(Self::Var, Self::IfBlock)
    }

    /// Whether it starts a declaration that may also stand in a strategy.
    pub(crate) fn starts_rule(self) -> bool {
        matches!(self, Self::Prefer | Self::For) || self.is_between(Self::Order, Self::IfBlock)
    }

    /// Whether its declaration has other declarations in braces.
    pub(crate) fn starts_block(self) -> bool {
        matches!(self, Self::For | Self::IfBlock | Self::Component)
    }

    /// Whether its declaration may name several things.
    pub(crate) fn declares_list(self) -> bool {
        matches!(self, Self::Const | Self::Param | Self::Place | Self::Var | Self::Def)
    }

    pub(crate) fn is_reserved(self) -> bool {
        self <= Self::None
    }

    pub(crate) fn is_keyword(self) -> bool {
        self < Self::Name
    }

    /// A keyword that the parsers take as a name where they want one.
    pub(crate) fn is_contextual(self) -> bool {
        self.is_between(Self::In, Self::Any)
    }

    /// A keyword that [`super::words`] turns into a name wherever it is one.
    pub(crate) fn is_settled_early(self) -> bool {
        self.is_between(Self::Min, Self::Nonzeno)
    }

    pub(crate) fn can_be_name(self) -> bool {
        self == Self::Name || self.is_contextual()
    }

    pub(crate) fn is_comparison(self) -> bool {
        self.is_between(Self::Less, Self::Greater)
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        self.is_between(Self::Plus, Self::Percent)
    }

    /// `exists`, `forall` and their four short forms.
    pub(crate) fn is_quantifier(self) -> bool {
        self.is_between(Self::Exists, Self::Eg)
    }

    pub(crate) fn takes_window(self) -> bool {
        matches!(self, Self::Until | Self::Leadsto | Self::Always | Self::Eventually)
            || self.is_between(Self::Ef, Self::Eg)
    }

    pub(crate) fn is_function(self) -> bool {
        self.is_between(Self::Clock, Self::Delay)
    }

    /// A function that ranges over an index.
    pub(crate) fn is_fold(self) -> bool {
        self.is_between(Self::Sum, Self::Max)
    }

    pub(crate) fn is_assignment(self) -> bool {
        self.is_between(Self::Becomes, Self::Decrease)
    }

    /// A keyword that is a whole operand.
    pub(crate) fn is_literal(self) -> bool {
        self.is_between(Self::True, Self::None)
    }

    /// Whether it can only start an operand, and never follow one.
    pub(crate) fn starts_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::OpenParen)
            || self.is_between(Self::Not, Self::None)
            || self.is_function()
    }

    pub(crate) fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::CloseParen | Self::CloseBracket)
            || self.is_literal()
    }

    pub(crate) fn opens(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket)
    }

    /// How many brackets are open after it, if `depth` were before.
    pub(crate) fn depth_after(self, depth: usize) -> usize {
        (depth + usize::from(self.opens())).saturating_sub(usize::from(self.closes()))
    }

    pub(crate) fn closes(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket)
    }
}

/// A set of kinds of token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TokSet(u128);

impl TokSet {
    pub(crate) fn with(self, tok: Tok) -> Self {
        Self(self.0 | 1 << tok as u8)
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn has(self, tok: Tok) -> bool {
        self.with(tok) == self
    }
}

#[cfg(test)]
mod tests {
    use super::Tok;
    use crate::names::{CONTEXTUAL_WORDS, RESERVED_WORDS};

    #[test]
    fn the_published_lists_are_the_keywords() {
        for (published, is_listed) in [
            (RESERVED_WORDS, Tok::is_reserved as fn(Tok) -> bool),
            (CONTEXTUAL_WORDS, |tok| tok.is_contextual() || tok.is_settled_early()),
        ] {
            let listed = Tok::ALL.iter().filter(|tok| is_listed(**tok));
            let mut words: Vec<_> = listed.map(|tok| tok.text()).collect();
            let mut published = published.to_vec();
            words.sort_unstable();
            published.sort_unstable();
            assert_eq!(words, published);
        }
    }
}
