//! The kinds of word and symbol.

use crate::text::Span;

/// A token that the parser sees, which is any but a comment.
pub(crate) type Lexeme = (Tok, Span);

macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal)* } others { $($other:ident $text:literal)* }) => {
        /// A kind of token. The order matters: the tests below compare ranges of it.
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
    }
    others {
        Name "a name" Number "a number"
        Less "<" LessEqual "<=" Equal "==" NotEqual "!=" GreaterEqual ">=" Greater ">"
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%"
        Assign "=" Arrow "->" Comma "," Colon ":" Semicolon ";" Dots ".."
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Invalid "a stray character" End "the end"
    }
}

pub(crate) const TRANSITION_CLAUSES: &[Tok] =
    &[Tok::In, Tok::Inhibit, Tok::While, Tok::Read, Tok::Unless, Tok::Reset];
pub(crate) const QUERY_CLAUSES: &[Tok] = &[Tok::Where, Tok::Under, Tok::Sampled, Tok::Expect];

impl Tok {
    pub(crate) fn starts_declaration(self) -> bool {
        self <= Self::For
    }

    /// Whether its declaration may name several things.
    pub(crate) fn declares_list(self) -> bool {
        matches!(self, Self::Const | Self::Param | Self::Place)
    }

    pub(crate) fn is_reserved(self) -> bool {
        self <= Self::None
    }

    pub(crate) fn is_keyword(self) -> bool {
        self < Self::Name
    }

    pub(crate) fn is_contextual(self) -> bool {
        self.is_keyword() && !self.is_reserved()
    }

    pub(crate) fn can_be_name(self) -> bool {
        self == Self::Name || self.is_contextual()
    }

    pub(crate) fn is_comparison(self) -> bool {
        (Self::Less..=Self::Greater).contains(&self)
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        (Self::Plus..=Self::Percent).contains(&self)
    }

    /// `exists`, `forall` and their four short forms.
    pub(crate) fn is_quantifier(self) -> bool {
        (Self::Exists..=Self::Eg).contains(&self)
    }

    pub(crate) fn takes_window(self) -> bool {
        matches!(self, Self::Until | Self::Leadsto | Self::Always | Self::Eventually)
            || (Self::Ef..=Self::Eg).contains(&self)
    }

    pub(crate) fn is_function(self) -> bool {
        (Self::Clock..=Self::Any).contains(&self)
    }

    /// A keyword that is a whole operand.
    pub(crate) fn is_literal(self) -> bool {
        (Self::True..=Self::None).contains(&self)
    }

    /// Whether it can only start an operand, and never follow one.
    pub(crate) fn starts_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::OpenParen)
            || (Self::Not..=Self::None).contains(&self)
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
            (CONTEXTUAL_WORDS, Tok::is_contextual),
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
