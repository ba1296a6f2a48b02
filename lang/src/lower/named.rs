//! The names that stand for values: constants, definitions and the arguments of components.

use super::lowerer::{Branch, Candidate, Constant, Lowerer, every};
use super::usage::Use;
use super::value::{Env, Number, Scalar, Value};
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::resolve::Home;
use crate::syntax::Parsed;
use crate::syntax::tree::{Definition, Expr, Item, ItemKind, Name, Reading, SymbolId};
use crate::text::Span;
use crate::unit::TimeUnit;

const CONSTANT: Use = Use::constant("a constant");

impl<'a> Lowerer<'a> {
    /// A bare number does not say whether it is a time, so files of different units cannot be joined.
    pub(super) fn read_unit(&mut self, parsed: &Parsed) {
        let mut first: Option<Span> = None;
        for (file, item) in
            parsed.files.iter().flat_map(|file| file.items.iter().map(move |item| (file, item)))
        {
            let ItemKind::Unit(name) = &item.kind else { continue };
            let error = match (TimeUnit::named(&name.text(self.text)), first) {
                (None, _) => Diagnostic::error("bad-unit", name.span, format!("{} is not a unit", shown(self.source(name.span))))
                    .with_hint("the units are `ns`, `us`, `ms` and `s`"),
                (_, Some(first)) if file.span.covers(first) => {
                    Diagnostic::error("duplicate", name.span, "the file already has a unit").with_related(first, "the first")
                }
                (unit, Some(first)) if unit != self.unit => {
                    Diagnostic::error("bad-unit", name.span, "the files of this model have different units")
                        .with_related(first, "the other unit")
                        .with_hint("give a file that is imported no `unit`, and a unit to each of its times, as in `250us`")
                }
                (unit, _) => {
                    (self.unit, first) = (unit, Some(name.span));
                    continue;
                }
            };
            self.unit.get_or_insert(TimeUnit::Second);
            self.fail::<()>(error);
        }
    }

    pub(super) fn gather_definitions(&mut self, parsed: &'a Parsed) {
        parsed.files.iter().for_each(|file| self.gather(&file.items, None));
        parsed.settings.iter().for_each(|setting| _ = self.gather_setting(setting));
        for &id in &self.symbols.constants {
            let component = self.symbols.facts[id].home.component();
            self.definitions.constants.entry(component).or_default().push(id);
        }
    }

    fn gather(&mut self, items: &'a [Item], branch: Option<usize>) {
        for item in items {
            match &item.kind {
                ItemKind::Const(constants) => {
                    constants.iter().for_each(|own| self.gather_constant(own, branch))
                }
                ItemKind::Def(defs) => {
                    for def in defs {
                        self.add_candidate(&def.name, &def.parameters, Some(&def.body), branch);
                    }
                }
                ItemKind::For(_, body) => self.gather(body, branch),
                ItemKind::If(condition, branches) => {
                    for (body, is_else) in branches.iter().zip([false, true]) {
                        let branches = &mut self.definitions.branches;
                        branches.push(Branch {
                            condition: condition.as_deref(),
                            is_else,
                            outer: branch,
                        });
                        let inner = branches.len() - 1;
                        self.gather(body, Some(inner));
                    }
                }
                ItemKind::Component(signature, body) => {
                    let id = signature.name.as_ref().and_then(|name| name.symbol.get());
                    self.definitions
                        .components
                        .extend(id.map(|id| (id, (&**signature, &body[..]))));
                    let parameters = signature.parameters.iter().flatten();
                    let defaults = parameters
                        .filter_map(|own| own.name.symbol.get().zip(own.default.as_ref()));
                    self.definitions.defaults.extend(defaults);
                    self.gather(body, None);
                }
                _ => {}
            }
        }
    }

    fn add_candidate(
        &mut self,
        name: &Name,
        parameters: &'a [Name],
        body: Option<&'a Expr>,
        branch: Option<usize>,
    ) {
        if let Some(id) = name.symbol.get() {
            let candidate = Candidate { name: name.span, parameters, body, branch };
            self.definitions.candidates.entry(id).or_default().push(candidate);
        }
    }

    fn gather_constant(
        &mut self,
        Definition { target, value, .. }: &'a Definition,
        branch: Option<usize>,
    ) {
        self.add_candidate(&target.name, &[], value.as_ref(), branch);
        if let Some(id) = target.name.symbol.get().filter(|_| !target.indices.is_empty()) {
            let error =
                Diagnostic::error("bad-index", target.span, "constants do not come in families");
            self.fail::<()>(
                error
                    .with_hint("write a table, `const c = [1, 2]`, or a formula, `def c(i) = 2*i`"),
            );
            self.symbols.facts[id].is_doubtful = true;
        }
    }

    fn gather_setting(&mut self, Definition { target, value, .. }: &'a Definition) -> Option<()> {
        let id = target
            .name
            .symbol
            .get()
            .filter(|&id| self.symbols.all[id].kind == SymbolKind::Const)?;
        let name = shown_name(&self.symbols.all[id].name);
        if self.symbols.facts[id].home.component().is_some() {
            let error = Diagnostic::error(
                "type-mismatch",
                target.span,
                format!("{name} belongs to a component, and cannot be set"),
            );
            return self
                .fail(error.with_hint("make it an argument, and pass a constant of the file"));
        }
        if !target.indices.is_empty() && target.reading.get() != Reading::Joined {
            let error = Diagnostic::error(
                "bad-index",
                target.span,
                format!("{name} can only be set as a whole"),
            );
            return self.fail(error.with_hint("write the whole table, as in `period=[10, 20]`"));
        }
        self.definitions.settings.entry(id).or_default().extend(value);
        Some(())
    }

    /// Evaluates the constants of the scope in hand, used or not, in an order that keeps a long
    /// chain of them off the stack. While nodes are being named, it leaves those that may need one.
    pub(super) fn evaluate_constants(&mut self) {
        let instance = self.env.instance;
        let component = instance.map(|at| self.scopes[at].component);
        for id in self.definitions.constants.get(&component).cloned().unwrap_or_default() {
            let (facts, span) = (&self.symbols.facts[id], self.symbols.all[id].site.name);
            let is_imported = component.is_none() && facts.home != Home::MAIN;
            if !(facts.is_doubtful || facts.is_late && (self.is_declaring || is_imported))
                && self.spend(usize::from(instance.is_some()), span).is_some()
                && self.chosen(id, instance).flatten().is_some()
            {
                self.constant_value(id, instance, span);
            }
        }
    }

    pub(super) fn constant_value(
        &mut self,
        id: SymbolId,
        instance: Option<usize>,
        used_at: Span,
    ) -> Option<Value<'a>> {
        match self.constants.get(&(instance, id)) {
            Some(Constant::Known(value)) => return Some(value.clone()),
            Some(Constant::Broken) => return self.give_up(),
            Some(Constant::Started) => {
                let message = format!(
                    "{} is defined in terms of itself",
                    shown_name(&self.symbols.all[id].name)
                );
                return self.fail(Diagnostic::error("cycle", used_at, message));
            }
            None => self.check_depth(used_at)?,
        }
        let declared = self.candidate(id, instance, used_at)?.body;
        self.constants.insert((instance, id), Constant::Started);
        // A later value replaces an earlier one, but each must be free of errors.
        let settings = self.definitions.settings.get(&id).cloned().unwrap_or_default();
        let values = self.within(Env::of(instance), |lowerer| {
            every(declared.into_iter().chain(settings).map(|expr| {
                let value = lowerer.value(expr, CONSTANT)?;
                lowerer.freeze(value, expr.span)
            }))
        });
        let value = values.and_then(|mut values| values.pop());
        self.constants
            .insert((instance, id), value.clone().map_or(Constant::Broken, Constant::Known));
        if instance.is_none() {
            self.symbols.all[id].value = value.as_ref().and_then(Value::as_constant).cloned();
        }
        value.or_else(|| self.give_up())
    }

    /// Evaluates every entry of a constant.
    fn freeze(&mut self, value: Value<'a>, span: Span) -> Option<Value<'a>> {
        if !matches!(value, Value::Table(_) | Value::WrittenTable(..)) {
            return self.as_scalar(value, span, CONSTANT).map(Value::Scalar);
        }
        self.check_depth(span)?;
        self.depth += 1;
        let entries = self.entries(&value, span, CONSTANT);
        let entries = entries.and_then(|entries| {
            every(entries.into_iter().map(|(_, entry)| self.freeze(entry, span)))
        });
        self.depth -= 1;
        Some(Value::Table(entries?.into()))
    }

    /// The declaration of a constant or a `def` that is in force.
    pub(super) fn candidate(
        &mut self,
        id: SymbolId,
        instance: Option<usize>,
        used_at: Span,
    ) -> Option<Candidate<'a>> {
        if !self.definitions.candidates.contains_key(&id) {
            return self.fail(self.wrong_kind(
                used_at,
                self.symbols.all[id].kind.noun(),
                SymbolKind::Def,
            ));
        }
        self.chosen(id, instance)?.or_else(|| {
            let error = self.left_out(id, used_at);
            self.fail(error)
        })
    }

    /// The error for a name that only a branch which is not taken declares.
    pub(super) fn left_out(&self, id: SymbolId, used_at: Span) -> Diagnostic {
        let symbol = &self.symbols.all[id];
        let message = format!("{} is not declared with these constants", shown_name(&symbol.name));
        Diagnostic::error("unknown-name", used_at, message)
            .with_related(symbol.site.name, "this declaration is left out")
            .with_hint("use it under the same condition, or declare it in the other branch too")
    }

    fn chosen(&mut self, id: SymbolId, instance: Option<usize>) -> Option<Option<Candidate<'a>>> {
        let mut chosen: Option<Candidate> = None;
        for position in 0..self.definitions.candidates.get(&id).map_or(0, Vec::len) {
            let candidate = self.definitions.candidates[&id][position];
            if self.within(Env::of(instance), |lowerer| lowerer.is_taken(candidate.branch))?
                && let Some(first) = chosen.replace(candidate)
            {
                let message =
                    format!("{} is declared twice", shown_name(&self.symbols.all[id].name));
                let error = Diagnostic::error("duplicate", candidate.name, message);
                return self.fail(error.with_related(first.name, "first declared here"));
            }
        }
        Some(chosen)
    }

    fn is_taken(&mut self, innermost: Option<usize>) -> Option<bool> {
        let branches = &self.definitions.branches;
        let around: Vec<_> = std::iter::successors(innermost.map(|at| branches[at]), |own| {
            Some(branches[own.outer?])
        })
        .collect();
        for branch in around.into_iter().rev() {
            let condition = branch.condition.or_else(|| self.give_up())?;
            self.check_depth(condition.span)?;
            if self.decide(condition)? == branch.is_else {
                return Some(false);
            }
        }
        Some(true)
    }

    /// What an argument of an instance is bound to.
    pub(super) fn argument(&mut self, id: SymbolId, instance: Option<usize>) -> Option<Value<'a>> {
        let scope = instance.map(|at| &self.scopes[at]).filter(|scope| !scope.is_broken);
        let Some(scope) = scope else { return self.give_up() };
        self.steps_left = self.steps_left.saturating_sub(scope.arguments.len() / 16);
        let given = scope.arguments.iter().find(|own| own.parameter.get() == Some(id));
        let given = given.map(|own| Value::Deferred(&own.value, scope.outer.clone()));
        let default =
            || Some(Value::Deferred(self.definitions.defaults.get(&id)?, Env::of(instance)));
        given.or_else(default).or_else(|| self.give_up())
    }

    pub(super) fn enum_value(&self, id: SymbolId) -> Value<'a> {
        let of = self.symbols.facts[id].of[0];
        let position = self.symbols.facts[of].members.partition_point(|&own| own < id);
        Value::Scalar(Scalar::Label(of, Number::constant(position)))
    }
}
