//! A safe face on the few parts of Z3's C interface that the engine uses.
//!
//! Every call below is sound for the same reasons. Its objects come from one context, which the
//! `Rc` in each of them keeps alive and on one thread. Each object is counted before the next call
//! could free it. With no error handler, Z3 reports a wrong argument by its error code and a null
//! result, and neither is ever passed on.

#![allow(unsafe_code)]

mod library;

use std::cell::Cell;
use std::ffi::{CStr, CString, c_uint};
use std::marker::PhantomData;
use std::ptr::null_mut;
use std::rc::Rc;

use library::Raw;
pub(crate) use library::Z3;

/// Calls one of Z3's functions with the context as its first argument.
macro_rules! call {
    ($context:expr, $name:ident $(, $argument:expr)*) => {
        // SAFETY: see the module's comment.
        unsafe { ($context.z3.$name)($context.raw $(, $argument)*) }
    };
}

struct Owner {
    z3: &'static Z3,
    raw: Raw,
}

impl Drop for Owner {
    fn drop(&mut self) {
        call!(self, Z3_del_context);
    }
}

/// Where terms are made.
#[derive(Clone)]
pub(super) struct Context(Rc<Owner>);

/// Lets another thread stop what a context is doing.
pub(super) struct Interrupter<'a> {
    z3: &'static Z3,
    raw: Raw,
    context: PhantomData<&'a Context>,
}

// SAFETY: `Z3_interrupt` is meant to be called from another thread.
unsafe impl Send for Interrupter<'_> {}

impl Interrupter<'_> {
    pub(super) fn interrupt(&self) {
        call!(self, Z3_interrupt);
    }
}

/// A formula, a number or a sort. Equal terms of one context are one object.
pub(super) struct Term {
    context: Context,
    raw: Raw,
}

impl Clone for Term {
    fn clone(&self) -> Self {
        self.context.keep(self.raw)
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        call!(self.context.0, Z3_dec_ref, self.raw);
    }
}

impl Term {
    pub(super) fn not(&self) -> Self {
        self.context.keep(call!(self.context.0, Z3_mk_not, self.raw))
    }

    pub(super) fn at_most(&self, bound: &Self) -> Self {
        self.context.keep(call!(self.context.0, Z3_mk_le, self.raw, self.context.own(bound)))
    }

    pub(super) fn at_least(&self, bound: &Self) -> Self {
        self.context.keep(call!(self.context.0, Z3_mk_ge, self.raw, self.context.own(bound)))
    }

    pub(super) fn to_real(&self) -> Self {
        self.context.keep(call!(self.context.0, Z3_mk_int2real, self.raw))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Sort {
    Int,
    Real,
}

impl Context {
    pub(super) fn new(z3: &'static Z3) -> Self {
        // SAFETY: a null configuration is the default one.
        let owner = Owner { z3, raw: made(unsafe { (z3.Z3_mk_context_rc)(null_mut()) }) };
        call!(owner, Z3_set_error_handler, None);
        Self(Rc::new(owner))
    }

    pub(super) fn interrupter(&self) -> Interrupter<'_> {
        Interrupter { z3: self.0.z3, raw: self.0.raw, context: PhantomData }
    }

    pub(super) fn truth(&self, value: bool) -> Term {
        self.keep(if value { call!(self.0, Z3_mk_true) } else { call!(self.0, Z3_mk_false) })
    }

    pub(super) fn all(&self, formulas: &[Term]) -> Term {
        self.combine(self.0.z3.Z3_mk_and, formulas)
    }

    pub(super) fn any(&self, formulas: &[Term]) -> Term {
        self.combine(self.0.z3.Z3_mk_or, formulas)
    }

    pub(super) fn sum(&self, numbers: &[Term]) -> Term {
        self.combine(self.0.z3.Z3_mk_add, numbers)
    }

    pub(super) fn product(&self, numbers: &[Term]) -> Term {
        self.combine(self.0.z3.Z3_mk_mul, numbers)
    }

    pub(super) fn variable(&self, name: &str, sort: Sort) -> Term {
        let (name, sort) = (self.symbol(name), self.sort(sort));
        self.keep(call!(self.0, Z3_mk_const, name, sort.raw))
    }

    /// The number with these decimal digits, and perhaps a minus sign.
    pub(super) fn number(&self, digits: &str, sort: Sort) -> Term {
        let (digits, sort) = (c_string(digits), self.sort(sort));
        self.keep(call!(self.0, Z3_mk_numeral, digits.as_ptr(), sort.raw))
    }

    fn sort(&self, sort: Sort) -> Term {
        self.keep(match sort {
            Sort::Int => call!(self.0, Z3_mk_int_sort),
            Sort::Real => call!(self.0, Z3_mk_real_sort),
        })
    }

    /// Symbols are never freed.
    fn symbol(&self, name: &str) -> Raw {
        let name = c_string(name);
        made(call!(self.0, Z3_mk_string_symbol, name.as_ptr()))
    }

    fn combine(
        &self,
        function: unsafe extern "C" fn(Raw, c_uint, *const Raw) -> Raw,
        terms: &[Term],
    ) -> Term {
        let (count, terms) = self.list(terms);
        // SAFETY: see the module's comment; the list has that many terms.
        self.keep(unsafe { function(self.0.raw, count, terms.as_ptr()) })
    }

    fn list(&self, terms: &[Term]) -> (c_uint, Vec<Raw>) {
        let count = c_uint::try_from(terms.len()).expect("fewer terms than Z3 can count");
        (count, terms.iter().map(|term| self.own(term)).collect())
    }

    fn own(&self, term: &Term) -> Raw {
        assert!(Rc::ptr_eq(&self.0, &term.context.0), "a term from another context");
        term.raw
    }

    fn keep(&self, raw: Raw) -> Term {
        let raw = made(raw);
        call!(self.0, Z3_inc_ref, raw);
        Term { context: self.clone(), raw }
    }

    fn last_call_failed(&self) -> bool {
        call!(self.0, Z3_get_error_code) != 0
    }
}

fn made(raw: Raw) -> Raw {
    assert!(!raw.is_null(), "Z3 could not make an object");
    raw
}

fn c_string(text: &str) -> CString {
    CString::new(text).expect("the engine's own names and digits have no NUL")
}

/// A stack of assertions.
pub(super) struct Stack {
    context: Context,
    raw: Raw,
    /// Whether a change failed, so that Z3 may not hold what it was told.
    is_spoilt: Cell<bool>,
}

impl Drop for Stack {
    fn drop(&mut self) {
        call!(self.context.0, Z3_solver_dec_ref, self.raw);
    }
}

impl Stack {
    /// An empty stack for an SMT-LIB logic. Each check gives up after `effort` of Z3's own steps.
    pub(super) fn new(context: &Context, logic: &str, effort: Option<u32>) -> Self {
        let [logic, ctrl_c, rlimit] = [logic, "ctrl_c", "rlimit"].map(|name| context.symbol(name));
        let raw = made(call!(context.0, Z3_mk_solver_for_logic, logic));
        call!(context.0, Z3_solver_inc_ref, raw);
        let stack = Self { context: context.clone(), raw, is_spoilt: Cell::new(false) };
        let options = made(call!(context.0, Z3_mk_params));
        call!(context.0, Z3_params_inc_ref, options);
        // Z3 would otherwise take Ctrl-C from the command while a check runs.
        call!(context.0, Z3_params_set_bool, options, ctrl_c, false);
        call!(context.0, Z3_params_set_uint, options, rlimit, effort.unwrap_or(0));
        call!(context.0, Z3_solver_set_params, raw, options);
        stack.note_failure();
        call!(context.0, Z3_params_dec_ref, options);
        stack
    }

    pub(super) fn push(&self) {
        call!(self.context.0, Z3_solver_push, self.raw);
        self.note_failure();
    }

    pub(super) fn pop(&self) {
        call!(self.context.0, Z3_solver_pop, self.raw, 1);
        self.note_failure();
    }

    pub(super) fn assert(&self, formula: &Term) {
        call!(self.context.0, Z3_solver_assert, self.raw, self.context.own(formula));
        self.note_failure();
    }

    fn note_failure(&self) {
        self.is_spoilt.set(self.is_spoilt.get() || self.context.last_call_failed());
    }

    /// Whether the assertions and these formulas can all hold, or why Z3 cannot say.
    pub(super) fn check(&self, formulas: &[Term]) -> Result<bool, String> {
        if self.is_spoilt.get() {
            return Err("it refused an assertion".to_owned());
        }
        let owner = &self.context.0;
        let (count, formulas) = self.context.list(formulas);
        match call!(owner, Z3_solver_check_assumptions, self.raw, count, formulas.as_ptr()) {
            _ if self.context.last_call_failed() => Err("its check failed".to_owned()),
            1 => Ok(true),
            -1 => Ok(false),
            _ => {
                let reason = call!(owner, Z3_solver_get_reason_unknown, self.raw);
                made(reason.cast_mut().cast());
                // SAFETY: the text is Z3's until the next call, and ends in NUL.
                Err(unsafe { CStr::from_ptr(reason) }.to_string_lossy().into_owned())
            }
        }
    }

    /// After a check that failed, the positions of some of its formulas that suffice to fail it.
    pub(super) fn core(&self, formulas: &[Term]) -> Vec<usize> {
        let owner = &self.context.0;
        let list = made(call!(owner, Z3_solver_get_unsat_core, self.raw));
        call!(owner, Z3_ast_vector_inc_ref, list);
        let members = 0..call!(owner, Z3_ast_vector_size, list);
        let core: Vec<Raw> = members.map(|at| call!(owner, Z3_ast_vector_get, list, at)).collect();
        call!(owner, Z3_ast_vector_dec_ref, list);
        (0..formulas.len()).filter(|&index| core.contains(&formulas[index].raw)).collect()
    }

    /// After a check that succeeded, the values that it gave to whole variables, if they are small.
    pub(super) fn values(&self, variables: &[Term]) -> Option<Vec<i64>> {
        let (owner, (_, variables)) = (&self.context.0, self.context.list(variables));
        let model = Some(call!(owner, Z3_solver_get_model, self.raw)).filter(|it| !it.is_null())?;
        call!(owner, Z3_model_inc_ref, model);
        let value = |&variable: &Raw| {
            let (mut term, mut value) = (null_mut(), 0);
            let is_known = call!(owner, Z3_model_eval, model, variable, true, &raw mut term);
            let term = is_known.then(|| self.context.keep(term))?;
            call!(owner, Z3_get_numeral_int64, term.raw, &raw mut value).then_some(value)
        };
        let values = variables.iter().map(value).collect();
        call!(owner, Z3_model_dec_ref, model);
        values
    }
}
