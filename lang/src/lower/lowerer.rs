//! The state of the lowering, its errors, and its account of work.

use std::collections::BTreeSet;
use std::sync::Arc;

use pitpn_engine::{Interval, Net, Predicate, Priority};
use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Env, Family, Sort, Value};
use crate::compiled::{Node, SourceMap};
use crate::diagnostic::Diagnostic;
use crate::domain::{Constraint, Domain, Origin};
use crate::limits;
use crate::names::{quote_name, shown_name};
use crate::reporter::{Owner, Reporter};
use crate::resolve::Symbols;
use crate::syntax::token::Lexeme;
use crate::syntax::tree::{Argument, Expr, Item, Name, Signature, SymbolId};
use crate::text::Span;
use crate::unit::TimeUnit;

/// What wording an error costs, in steps of expansion.
const ERROR_STEPS: usize = 30;

/// What a stored expression with a variable costs, in steps: it takes some hundred bytes.
pub(super) const VARIABLE_STEPS: usize = 6;

pub(super) struct Lowerer<'a> {
    pub(super) text: &'a str,
    pub(super) symbols: &'a mut Symbols,
    pub(super) reporter: &'a mut Reporter,
    pub(super) unit: Option<TimeUnit>,
    pub(super) definitions: Definitions<'a>,

    pub(super) net: Net,
    pub(super) source_map: SourceMap,
    pub(super) domain: Domain,
    /// Each node whose name has an index or a dot.
    pub(super) members: FxHashMap<String, Node>,
    pub(super) families: Families,
    /// By instance.
    pub(super) scopes: Vec<Scope<'a>>,
    /// The value of each constant in each instance.
    pub(super) constants: FxHashMap<(Option<usize>, SymbolId), Constant<'a>>,
    /// By variable.
    pub(super) sorts: Vec<Sort>,
    /// The names of each enum's values, which its variables share.
    pub(super) value_names: FxHashMap<SymbolId, Arc<[String]>>,
    /// Those of the net, and then those of each strategy.
    pub(super) rankings: Vec<Ranking>,
    /// The firing intervals outside loops and instances, by their text. Large nets repeat a few.
    pub(super) intervals: FxHashMap<&'a str, Interval>,

    pub(super) env: Env<'a>,
    pub(super) trail: Trail,
    pub(super) owner: Owner,
    pub(super) timing: Timing,
    /// Some nodes may not have been named yet.
    pub(super) is_declaring: bool,
    /// How many expressions and blocks are being evaluated, each inside the one before.
    pub(super) depth: usize,
    pub(super) steps_left: usize,
    /// The parts that have been told that the steps ran out.
    out_of_steps: FxHashSet<Owner>,
}

/// A `prefer` or an `order`, with where it stands.
pub(crate) struct Ranking {
    pub(crate) rule: Priority,
    pub(crate) keyword: Lexeme,
    /// The word between its sides.
    pub(crate) separator: Span,
    pub(crate) span: Span,
    /// The position of its strategy.
    pub(crate) strategy: Option<usize>,
    pub(crate) instance: Option<usize>,
}

/// What the names that are no nodes are declared as.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    /// The declarations of each constant and `def`. There are several only in branches of `if`.
    pub(super) candidates: FxHashMap<SymbolId, Vec<Candidate<'a>>>,
    pub(super) branches: Vec<Branch<'a>>,
    /// The values that `--set` gives to constants.
    pub(super) settings: FxHashMap<SymbolId, Vec<&'a Expr>>,
    /// The constants of each component, or else of the files, each after those that it needs.
    pub(super) constants: FxHashMap<Option<SymbolId>, Vec<SymbolId>>,
    pub(super) components: FxHashMap<SymbolId, (&'a Signature, &'a [Item])>,
    pub(super) defaults: FxHashMap<SymbolId, &'a Expr>,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) name: Span,
    pub(super) parameters: &'a [Name],
    pub(super) body: Option<&'a Expr>,
    /// The innermost branch that it stands in.
    pub(super) branch: Option<usize>,
}

/// One side of an `if` around declarations.
#[derive(Clone, Copy)]
pub(super) struct Branch<'a> {
    pub(super) condition: Option<&'a Expr>,
    pub(super) is_else: bool,
    pub(super) outer: Option<usize>,
}

#[derive(Clone)]
pub(super) enum Constant<'a> {
    Started,
    Broken,
    Known(Value<'a>),
}

/// An instance of a component.
pub(super) struct Scope<'a> {
    pub(super) component: SymbolId,
    pub(super) arguments: &'a [Argument],
    /// Where the instance is declared, and so where its arguments are evaluated.
    pub(super) outer: Env<'a>,
    /// It has an error, so nothing more is said of its inside.
    pub(super) is_broken: bool,
}

/// The indices that families have. Few models ask, so they are gathered only when one does.
#[derive(Default)]
pub(super) struct Families {
    /// By [`Family::name`].
    pub(super) indices: FxHashMap<String, BTreeSet<i64>>,
    /// How many members of each symbol have been gathered.
    pub(super) gathered: FxHashMap<SymbolId, usize>,
    /// Each size that was given out while nodes were still being named, and where.
    pub(super) early_sizes: Vec<(Family, usize, Span)>,
}

/// How the expansion came to the expression in hand.
#[derive(Default)]
pub(super) struct Trail {
    /// The instance whose declarations are being expanded.
    pub(super) instance: Option<usize>,
    /// The loop variables with their values, outermost first.
    pub(super) rounds: Vec<(SymbolId, i64)>,
    /// The outermost use of a definition or an argument that is being evaluated.
    pub(super) used_at: Option<Span>,
}

/// What the formula in hand has said of time so far.
#[derive(Default)]
pub(super) struct Timing {
    /// The first `next`.
    pub(super) next: Option<Span>,
    /// The first clock, `time` or window.
    pub(super) clock: Option<Span>,
    /// What its windows ask of the parameters.
    pub(super) constraints: Vec<Constraint>,
}

/// Every result, if none is missing. Unlike `collect`, it goes on after one is, to find more errors.
pub(super) fn every<T>(results: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let results: Vec<_> = results.collect();
    results.into_iter().collect()
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(text: &'a str, symbols: &'a mut Symbols, reporter: &'a mut Reporter) -> Self {
        Self {
            text,
            symbols,
            reporter,
            unit: None,
            definitions: Definitions::default(),
            net: Net::default(),
            source_map: SourceMap::default(),
            domain: Domain::default(),
            members: FxHashMap::default(),
            families: Families::default(),
            scopes: Vec::new(),
            constants: FxHashMap::default(),
            sorts: Vec::new(),
            value_names: FxHashMap::default(),
            rankings: Vec::new(),
            intervals: FxHashMap::default(),
            env: Env::default(),
            trail: Trail::default(),
            owner: Owner::Net,
            timing: Timing::default(),
            is_declaring: true,
            depth: 0,
            steps_left: limits::EXPANSION_STEPS,
            out_of_steps: FxHashSet::default(),
        }
    }

    pub(super) fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Reports an error, with the instance and the values of the loop variables where it arises.
    /// The same error in a later round or instance is not reported again.
    pub(super) fn fail<T>(&mut self, mut error: Diagnostic) -> Option<T> {
        self.steps_left = self.steps_left.saturating_sub(ERROR_STEPS);
        error.message += &self.round();
        self.report(error);
        None
    }

    fn report(&mut self, mut error: Diagnostic) {
        if let Some(span) = self.trail.used_at.filter(|span| !span.covers(error.span)) {
            error = error.with_related(span, "used here");
        }
        self.reporter.report(self.owner, self.source_map.in_instance(error, self.trail.instance));
    }

    /// Gives up because of an error that was reported before.
    pub(super) fn give_up<T>(&mut self) -> Option<T> {
        self.reporter.spoil(self.owner);
        None
    }

    /// `` (in `cpu`, when i = 2)``, or nothing outside instances and loops.
    fn round(&self) -> String {
        let value = |&(id, value): &(SymbolId, i64)| {
            format!("{} = {value}", quote_name(&self.symbols.all[id].name))
        };
        let values: Vec<_> = self.trail.rounds.iter().map(value).collect();
        let instance =
            self.trail.instance.map(|at| shown_name(&self.source_map.instances[at].name));
        match (instance, values.join(", ")) {
            (None, values) if values.is_empty() => values,
            (None, values) => format!(" (when {values})"),
            (Some(instance), values) if values.is_empty() => format!(" (in {instance})"),
            (Some(instance), values) => format!(" (in {instance}, when {values})"),
        }
    }

    pub(super) fn constraint(
        &self,
        predicate: Predicate,
        origin: Origin,
        span: Span,
    ) -> Constraint {
        let outermost = self.source_map.enclosing(self.trail.instance).last();
        let instance = outermost.map(|at| self.source_map.instances[at].site.name);
        Constraint { predicate, origin, span, round: self.round(), instance }
    }

    /// Accounts for work, so that time and memory stay bounded whatever the input.
    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Option<()> {
        if let Some(left) = self.steps_left.checked_sub(steps) {
            self.steps_left = left;
            return Some(());
        }
        let message = format!(
            "expanding this takes more than the limit of {} steps",
            limits::EXPANSION_STEPS
        );
        self.stop_expanding(span, message)
    }

    /// Called where one text leads into another, since the parser bounds the depth of each alone.
    pub(super) fn check_depth(&mut self, span: Span) -> Option<()> {
        if self.depth <= limits::EXPANSION_DEPTH {
            return Some(());
        }
        let limit = limits::EXPANSION_DEPTH;
        self.stop_expanding(
            span,
            format!("expanding this goes deeper than the limit of {limit} levels"),
        )
    }

    pub(super) fn stop_expanding<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.steps_left = 0;
        let is_told = match self.owner {
            Owner::Net => !self.out_of_steps.is_empty(),
            _ => self.out_of_steps.contains(&Owner::Net),
        };
        if self.out_of_steps.insert(self.owner) && !is_told {
            let hint = match self.trail {
                Trail { used_at: Some(_), .. } => {
                    "a definition or an argument is written out at each use; a `const` is computed once"
                }
                Trail { instance: Some(_), .. } => {
                    "make the ranges smaller, or the instances fewer"
                }
                _ => "make the ranges smaller",
            };
            self.report(Diagnostic::error("limit", span, message).with_hint(hint));
        }
        self.give_up()
    }

    /// Runs `inside` in another environment.
    pub(super) fn within<T>(&mut self, env: Env<'a>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.env, env);
        let result = inside(self);
        self.env = outer;
        result
    }
}
