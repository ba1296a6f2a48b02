//! What each kind of place in the text lets an expression mention.

use pitpn_engine::ParamKind;

use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::text::Span;

/// What an expression may mention besides constants. From `Discrete` on, each allows all that the
/// one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Allowed {
    Nothing,
    IntParams,
    Params,
    /// Any part of the net, at constant indices.
    Nodes,
    /// Places, variables and `int` parameters.
    Discrete,
    /// Also `enabled`, and differences of two clocks.
    Pause,
    State,
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub(super) allowed: Allowed,
    /// Such as "a time bound".
    pub(super) what: &'static str,
}

impl Use {
    pub(super) const TIME: Self = Self::params("a time bound");
    pub(super) const PROPERTY: Self = Self { allowed: Allowed::State, what: "a property" };
    pub(super) const PAUSE: Self =
        Self { allowed: Allowed::Pause, what: "a condition that pauses" };
    pub(super) const NODES: Self =
        Self { allowed: Allowed::Nodes, what: "a list of places or transitions" };

    pub(super) const fn constant(what: &'static str) -> Self {
        Self { allowed: Allowed::Nothing, what }
    }

    pub(super) const fn params(what: &'static str) -> Self {
        Self { allowed: Allowed::Params, what }
    }

    pub(super) const fn discrete(what: &'static str) -> Self {
        Self { allowed: Allowed::Discrete, what }
    }

    /// Whether it is evaluated in a state, and so need not be linear.
    pub(super) fn sees_state(self) -> bool {
        self.allowed >= Allowed::Discrete
    }

    /// Where an index stands, inside an expression that stands here.
    pub(super) fn index(self) -> Self {
        if self.sees_state() { Self::discrete("an index") } else { Self::constant("an index") }
    }

    pub(super) fn admits(self, kind: SymbolKind) -> bool {
        match (kind, self.allowed) {
            (SymbolKind::Instance, _) | (_, Allowed::Nodes | Allowed::Pause | Allowed::State) => {
                true
            }
            (SymbolKind::Param(_), Allowed::Params) => true,
            (SymbolKind::Param(kind), Allowed::IntParams | Allowed::Discrete) => {
                kind == ParamKind::Int
            }
            (SymbolKind::Place | SymbolKind::Variable, Allowed::Discrete) => true,
            _ => false,
        }
    }

    /// The error for something that this place does not allow.
    pub(super) fn refuse(self, span: Span, subject: &str) -> Diagnostic {
        let what = self.what;
        let hint = match self.allowed {
            Allowed::Nothing => "numbers, constants and loop variables",
            Allowed::IntParams => "numbers, constants and `int` parameters",
            Allowed::Params => "numbers, constants and parameters",
            Allowed::Nodes => "names with constant indices",
            Allowed::Discrete => "numbers, constants, places, variables and `int` parameters",
            Allowed::Pause => "places, variables, `enabled` and differences of two clocks",
            Allowed::State => "places, variables, parameters, `clock(t)` and `time`",
        };
        Diagnostic::error("type-mismatch", span, format!("{subject} cannot be used in {what}"))
            .with_hint(format!("{what} is made of {hint}"))
    }
}

/// Which temporal operators a part of a formula may use.
#[derive(Clone, Copy, Debug)]
pub(super) enum Depth {
    /// None.
    State,
    /// Any, with windows.
    Top,
    /// Any, without windows, being inside the operator at this span.
    Inside(Span),
}
