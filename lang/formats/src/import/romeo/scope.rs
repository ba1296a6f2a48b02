//! What Roméo's names stand for, and how far its code has been unrolled.

use std::rc::Rc;

use pitpn_engine::{Int, TransitionId};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::action::Action;
use super::statement::Function;
use super::store::{Location, Store, Type};
use super::term::Term;
use crate::import::draft::Draft;
use crate::import::{Parsed, limits};
use crate::text::tidy;

/// The code of an error at which Roméo stops too, if a run gets there.
pub(super) const FAULT: &str = "model-fault";

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Term),
    Variable(Location),
}

/// What an expression is part of, which decides what it may name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    /// Code that runs once, here, on the initial values.
    Start,
    /// A guard, a speed or an update.
    Code,
    /// A bound or a constraint. Roméo declares parameters by using them.
    Time,
    Query,
}

pub(super) struct Enum {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) values: Vec<String>,
}

/// The function that is being unrolled.
#[derive(Clone)]
pub(super) struct Frame {
    /// The locals before this position are its callers'.
    pub(super) first_local: usize,
    pub(super) result_type: Option<Type>,
    pub(super) has_returned: Term,
    pub(super) result: Option<Term>,
}

impl Frame {
    pub(super) fn new(first_local: usize, result_type: Option<Type>) -> Self {
        Self { first_local, result_type, has_returned: Term::truth(false), result: None }
    }
}

pub(super) struct Scope<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) context: Context,
    pub(super) types: FxHashMap<&'a str, Type>,
    pub(super) enums: Vec<Enum>,
    pub(super) functions: FxHashMap<&'a str, Rc<Function<'a>>>,
    /// The local ones come last.
    pub(super) stores: Vec<Store>,
    pub(super) globals: FxHashMap<String, Meaning>,
    pub(super) locals: Vec<(&'a str, Meaning)>,
    pub(super) frame: Frame,
    /// What the code has come to so far.
    pub(super) actions: Vec<Action>,
    /// Set where the result must be one term, with no action. The stores before it cannot change.
    pub(super) frozen_below: Option<usize>,
    /// How many `let`s have been made.
    pub(super) bindings: usize,
    /// Everything that the file says of the parameters for all its commands.
    pub(super) constraints: Vec<Term>,
    /// Where the file first names each parameter.
    pub(super) parameter_spans: Vec<Span>,
    /// The transitions that can be paused, once all are known.
    pub(super) pausable: Vec<TransitionId>,
    /// The stores of the state that are not places, once that is known.
    pub(super) variables: Vec<usize>,
    /// The smallest number with too many digits.
    pub(super) too_large: Int,
    unrolled: usize,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn new(draft: &'a mut Draft) -> Self {
        Self {
            draft,
            context: Context::Start,
            types: FxHashMap::default(),
            enums: Vec::new(),
            functions: FxHashMap::default(),
            stores: Vec::new(),
            globals: FxHashMap::default(),
            locals: Vec::new(),
            frame: Frame::new(0, None),
            actions: Vec::new(),
            frozen_below: None,
            bindings: 0,
            constraints: Vec::new(),
            parameter_spans: Vec::new(),
            pausable: Vec::new(),
            variables: Vec::new(),
            too_large: Int::from(10).pow(limits::DIGITS.most),
            unrolled: 0,
            depth: 0,
        }
    }

    pub(super) fn meaning(&self, name: &str) -> Option<&Meaning> {
        let mut locals = self.locals[self.frame.first_local..].iter().rev();
        let local = locals.find(|(known, _)| *known == name).map(|(_, meaning)| meaning);
        local.or_else(|| self.globals.get(tidy(name).as_ref()))
    }

    /// Runs `work`, and then forgets the locals that it has declared.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (locals, stores) = (self.locals.len(), self.stores.len());
        let outcome = work(self);
        self.locals.truncate(locals);
        self.stores.truncate(stores);
        outcome
    }

    /// Runs `work` where it can change nothing that exists now.
    pub(super) fn frozen<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.frozen_below.replace(self.stores.len());
        let outcome = work(self);
        self.frozen_below = outer;
        outcome
    }

    pub(super) fn inside<T>(
        &mut self,
        context: Context,
        work: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let outcome = work(self);
        self.context = outer;
        outcome
    }

    /// Runs a step that can come back to itself.
    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        limits::UNROLLED_NESTING.check(self.depth + 1, span)?;
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    /// Counts words and symbols that are read again, or work that is as much.
    pub(super) fn unroll(&mut self, amount: usize, span: Span) -> Parsed<()> {
        limits::UNROLLED.spend(&mut self.unrolled, amount, span)
    }
}

/// Says in which part of the model an error lies, as in "the guard of transition `t`".
pub(super) fn within(part: &str, mut error: Diagnostic) -> Diagnostic {
    if error.code == "unsupported" {
        let reason = error.message.trim_start_matches("cannot import ");
        error.message = format!("cannot import {part}: it has {reason}");
    } else {
        error.message = format!("{}, in {part}", error.message);
    }
    error
}
