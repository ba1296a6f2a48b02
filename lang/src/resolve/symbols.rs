//! The table of declared names.

use rustc_hash::FxHashSet;

use crate::compiled::Symbol;
use crate::files::FileId;
use crate::syntax::tree::{BaseType, SymbolId};
use crate::text::Span;

/// The declared names.
#[derive(Debug, Default)]
pub(crate) struct Symbols {
    pub(crate) all: Vec<Symbol>,
    /// By symbol.
    pub(crate) facts: Vec<Facts>,
    /// The constants, each after those that it needs.
    pub(crate) constants: Vec<SymbolId>,
    /// The names that stand for a built-in function, type or unit.
    pub(crate) built_in: FxHashSet<Span>,
    /// The imports of the main file that give no name which it uses.
    pub(crate) unused_imports: Vec<Span>,
}

/// The scope that a name is declared in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    File(FileId),
    Component(SymbolId),
}

impl Home {
    pub(crate) const MAIN: Self = Self::File(FileId::MAIN);

    pub(crate) fn component(self) -> Option<SymbolId> {
        match self {
            Self::Component(component) => Some(component),
            Self::File(_) => None,
        }
    }
}

/// What the compiler alone needs to know of a symbol.
#[derive(Debug)]
pub(crate) struct Facts {
    pub(crate) home: Home,
    pub(crate) is_used: bool,
    /// Its declaration has an error, so what is wrong with its uses goes unsaid.
    pub(crate) is_doubtful: bool,
    /// It is declared inside an `if`, so another branch may declare it too.
    pub(crate) is_conditional: bool,
    /// Its value depends on an instance, an argument or the size of a family, and so may not be
    /// known before the net is declared.
    pub(crate) is_late: bool,
    /// The type of an argument or a variable.
    pub(crate) base: Option<BaseType>,
    /// The constants, definitions and arguments that its value mentions. For a component, those
    /// that it has instances of.
    pub(crate) needs: Vec<SymbolId>,
    /// The components of an instance, or the enum of a value, a variable or an argument.
    pub(crate) of: Vec<SymbolId>,
    /// The values of an enum, or all that a component declares, its arguments first.
    pub(crate) members: Vec<SymbolId>,
}

impl Facts {
    pub(super) fn new(home: Home) -> Self {
        let (is_used, is_doubtful, is_conditional, is_late, base, needs, of, members) =
            Default::default();
        Self { home, is_used, is_doubtful, is_conditional, is_late, base, needs, of, members }
    }
}
