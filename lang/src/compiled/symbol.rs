//! Declared names.

use pitpn_engine::{ParamKind, Rational};

use super::source_map::{Node, Site};
use crate::files::{FileId, Location};
use crate::text::Span;

/// A declared name. A whole family is one symbol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// What it names.
    pub kind: SymbolKind,
    /// Without backticks or indices.
    pub name: String,
    /// Its `///` comment, without the slashes.
    pub doc: Option<String>,
    /// The file that declares it. Its `site` and `references` count in that file's text.
    pub file: FileId,
    /// Its first declaration.
    pub site: Site,
    /// Every other mention of it in the file, in order.
    pub references: Vec<Span>,
    /// Every mention of it in the model's other files, in order.
    pub references_elsewhere: Vec<Location>,
    /// The name of the component that it is declared in, in the same file.
    pub component: Option<Span>,
    /// The name of an instance's component, or of the enum of a value, a variable or an argument.
    pub of: Option<Location>,
    /// How many indices it takes: 0 unless it is a family.
    pub indices: usize,
    /// What it stands for in [`crate::Compiled::draft`]: one node, or each member of a family.
    /// In a component, those of every instance.
    pub members: Vec<Node>,
    /// The value of a constant that is a number and stands outside components.
    pub value: Option<Rational>,
}

impl Symbol {
    /// Its name where it is declared, then its references.
    pub fn mentions(&self) -> impl Iterator<Item = Span> {
        std::iter::once(self.site.name).chain(self.references.iter().copied())
    }

    /// Its name where it is declared.
    pub fn location(&self) -> Location {
        Location { file: self.file, span: self.site.name }
    }

    /// Its mentions in every file, starting with its declaration.
    pub fn locations(&self) -> impl Iterator<Item = Location> {
        let own = self.mentions().map(|span| Location { file: self.file, span });
        own.chain(self.references_elsewhere.iter().copied())
    }
}

/// What a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    /// The title.
    Net,
    /// A constant.
    Const,
    /// A parameter.
    Param(ParamKind),
    /// A place.
    Place,
    /// A transition.
    Transition,
    /// A strategy.
    Strategy,
    /// A query.
    Query,
    /// The variable of a `for`, `sum`, `all` or their like. Its site's declaration is its scope.
    Index,
    /// A `var`.
    Variable,
    /// An enum.
    Enum,
    /// A value of an enum.
    EnumValue,
    /// A `def`.
    Def,
    /// A component.
    Component,
    /// An argument of a component. Its site's item has its type and its default.
    Argument,
    /// An instance of a component.
    Instance,
    /// An argument of a `def`, or a `let`. Its site's declaration is its scope.
    Local,
}

impl SymbolKind {
    /// Whether `import` gives it, and a component sees it from inside.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Const | Self::Def | Self::Enum | Self::EnumValue | Self::Component)
    }

    /// `a place`, `a constant` and so on.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Net => "the net's title",
            Self::Const => "a constant",
            Self::Param(ParamKind::Int) => "an `int` parameter",
            Self::Param(_) => "a `time` parameter",
            Self::Place => "a place",
            Self::Transition => "a transition",
            Self::Strategy => "a strategy",
            Self::Query => "a query",
            Self::Index => "a loop variable",
            Self::Variable => "a variable",
            Self::Enum => "an enum",
            Self::EnumValue => "a value of an enum",
            Self::Def => "a definition",
            Self::Component => "a component",
            Self::Argument => "an argument",
            Self::Instance => "an instance",
            Self::Local => "a local name",
        }
    }
}
