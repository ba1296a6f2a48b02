//! The walk over the uses of names in each declaration.

use super::resolver::{Found, Namespace, Resolver, Wanted};
use super::symbols::Home;
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::files::FileId;
use crate::limits;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::token::Tok;
use crate::syntax::tree::{
    BaseType, Expr, Item, ItemKind, Name, Query, Reference, Statement, StatementKind, SymbolId,
    Transition, Type, Variables, for_each_item,
};
use crate::text::Span;

const MOST_NEEDS_OF_CONDITION: usize = 16;

impl Resolver<'_> {
    pub(super) fn resolve_all(&mut self) {
        let parsed = self.parsed;
        let files = || {
            parsed.files.iter().enumerate().map(|(at, file)| (Home::File(FileId(at)), &file.items))
        };
        files().for_each(|(home, items)| {
            self.within(home, |resolver| resolver.find_components(items))
        });
        files().for_each(|(home, items)| self.within(home, |resolver| resolver.items(items, None)));

        (self.home, self.owner) = (Home::MAIN, Owner::Net);
        parsed.restrictions.iter().for_each(|own| self.expr(own, Wanted::Param));
        for setting in &parsed.settings {
            self.reference(&setting.target, Wanted::Param);
            self.value_of(&setting.target.name, setting.value.as_slice(), Wanted::Const);
        }
        self.owner = Owner::Ask;
        parsed.ask.iter().for_each(|query| self.query(query, parsed.ask_span));
        for item in parsed.items() {
            if let ItemKind::Import(import) = &item.kind
                && import.file.get().is_some_and(|file| !self.used_files.contains(&file))
            {
                self.symbols.unused_imports.push(import.span);
            }
        }
    }

    pub(super) fn within(&mut self, home: Home, inside: impl FnOnce(&mut Self)) {
        let outer = (std::mem::replace(&mut self.home, home), std::mem::take(&mut self.locals));
        inside(self);
        (self.home, self.locals) = outer;
    }

    pub(super) fn items(&mut self, items: &[Item], strategy: Option<Owner>) {
        for item in items {
            self.owner = strategy.unwrap_or_else(|| self.owner_of(item));
            item.targets().for_each(|target| self.exprs(&target.indices, Wanted::Const));
            self.item(item, strategy);
        }
    }

    fn item(&mut self, item: &Item, strategy: Option<Owner>) {
        match &item.kind {
            ItemKind::Error
            | ItemKind::Net(_)
            | ItemKind::Enum(..)
            | ItemKind::Import(_)
            | ItemKind::Switch => {}
            ItemKind::Unit(name) => self.symbols.built_in.extend([name.span]),
            ItemKind::Const(definitions) => {
                for own in definitions {
                    self.value_of(&own.target.name, own.value.as_slice(), Wanted::Const);
                }
            }
            ItemKind::Def(defs) => {
                for def in defs {
                    let outer = self.locals.len();
                    for (position, name) in
                        def.parameters.iter().enumerate().take(limits::LOCAL_NAMES + 1)
                    {
                        self.refuse_repetition(name, &def.parameters[..position]);
                        self.add_local(SymbolKind::Local, name, name.span, def.span);
                    }
                    self.value_of(&def.name, std::slice::from_ref(&def.body), Wanted::Anything);
                    self.locals.truncate(outer);
                }
            }
            ItemKind::Place(definitions) => {
                definitions.iter().for_each(|own| self.exprs(own.value.as_slice(), Wanted::Count));
            }
            ItemKind::Var(variables) => self.variables(variables),
            ItemKind::Param(_, _, range) => range.iter().for_each(|range| self.interval(range)),
            ItemKind::Assume(constraint) => self.expr(constraint, Wanted::Param),
            ItemKind::Transition(transition) => self.transition(transition),
            ItemKind::Ranking(higher, _, lower) => {
                higher.iter().chain(lower).for_each(|own| self.transitions(own))
            }
            ItemKind::Fair(targets) => targets.iter().for_each(|own| self.transitions(own)),
            ItemKind::Pace(targets) => self.transitions(targets),
            ItemKind::Suspend(targets, condition) => {
                self.transitions(targets);
                self.expr(condition, Wanted::Value);
            }
            ItemKind::Strategy(_, rules) => self.items(rules, Some(self.owner)),
            ItemKind::Query(query) => {
                self.query(query, Span::new(item.keyword.1.end, item.span.end))
            }
            ItemKind::For(Some(binder), body) => {
                self.bind(binder, item.span, |resolver| resolver.items(body, strategy));
            }
            ItemKind::For(None, body) => self.items(body, strategy),
            ItemKind::If(condition, branches) => {
                self.branches(condition.as_deref(), branches, strategy)
            }
            ItemKind::Component(signature, body) => self.component(signature, body),
            ItemKind::Instance(instance) => self.instance(instance),
        }
    }

    fn refuse_repetition(&mut self, name: &Name, earlier: &[Name]) {
        let text = name.text(self.text);
        if let Some(first) = earlier.iter().find(|own| own.text(self.text) == text) {
            let message = format!("{} is declared twice", shown_name(&text));
            let error = Diagnostic::error("duplicate", name.span, message);
            self.error(error.with_related(first.span, "first declared here"));
        }
    }

    /// Resolves expressions, and gives the symbols that they mention.
    fn mentions(&mut self, exprs: &[Expr], wanted: Wanted) -> Vec<SymbolId> {
        self.mentioned = Some(Vec::new());
        self.exprs(exprs, wanted);
        let mut mentioned = self.mentioned.take().unwrap_or_default();
        mentioned.dedup();
        mentioned
    }

    /// Resolves the value of a name, and notes what it needs.
    pub(super) fn value_of(&mut self, name: &Name, value: &[Expr], wanted: Wanted) {
        let mentioned = self.mentions(value, wanted);
        name.symbol
            .get()
            .into_iter()
            .for_each(|id| self.symbols.facts[id].needs.extend(&mentioned));
    }

    fn branches(
        &mut self,
        condition: Option<&Expr>,
        branches: &[Vec<Item>; 2],
        strategy: Option<Owner>,
    ) {
        let mut mentioned =
            self.mentions(condition.map_or(&[], std::slice::from_ref), Wanted::Const);
        mentioned.sort_unstable();
        mentioned.dedup();
        // This keeps the graph small. What it leaves out is evaluated when it is met.
        mentioned.truncate(MOST_NEEDS_OF_CONDITION);
        for branch in branches {
            self.items(branch, strategy);
            for_each_item(branch, &mut |item| {
                for id in item.named_values().filter_map(|name| name.symbol.get()) {
                    self.symbols.facts[id].needs.extend(&mentioned);
                }
            });
        }
    }

    fn variables(&mut self, variables: &Variables) {
        let base = variables.of.as_ref().and_then(|of| self.type_name(of));
        variables.targets.iter().for_each(|target| self.set_type(&target.name, base));
        variables.range.iter().for_each(|range| self.exprs(&range.ends, Wanted::Const));
        self.exprs(variables.initial.as_slice(), Wanted::Count);
    }

    pub(super) fn set_type(&mut self, name: &Name, base: Option<BaseType>) {
        let Some(facts) = name.symbol.get().map(|id| &mut self.symbols.facts[id]) else { return };
        facts.base = base;
        facts.is_doubtful |= base.is_none();
        if let Some(BaseType::Enum(id)) = base {
            facts.of.push(id);
        }
    }

    pub(super) fn type_name(&mut self, of: &Type) -> Option<BaseType> {
        let is_enum = matches!(
            self.find(Namespace::Values, &of.name.text(self.text)),
            Found::Symbol(id) if self.symbols.all[id].kind == SymbolKind::Enum
        );
        let built_in = match Tok::keyword(&self.text[of.name.span.range()]) {
            _ if is_enum => None,
            Some(Tok::Int) => Some(BaseType::Int),
            Some(Tok::Time) => Some(BaseType::Time),
            Some(Tok::Bool) => Some(BaseType::Bool),
            Some(Tok::Place) => Some(BaseType::Place),
            Some(Tok::Var) => Some(BaseType::Var),
            _ => None,
        };
        self.symbols.built_in.extend(built_in.map(|_| of.name.span));
        of.base.set(
            built_in.or_else(|| self.name_of_kind(&of.name, SymbolKind::Enum).map(BaseType::Enum)),
        );
        of.base.get()
    }

    fn transition(&mut self, transition: &Transition) {
        self.exprs(transition.inputs.as_slice(), Wanted::Place);
        self.exprs(transition.outputs.as_slice(), Wanted::Place);
        for (keyword, list) in &transition.lists {
            let takes_condition = matches!(keyword, Tok::When | Tok::While | Tok::Inhibit);
            self.exprs(list, if takes_condition { Wanted::Value } else { Wanted::Place });
        }
        transition.intervals.iter().for_each(|(_, interval)| self.interval(interval));
        transition.updates.iter().for_each(|(_, statements)| self.statements(statements));
    }

    fn statements(&mut self, statements: &[Statement]) {
        let outer = self.locals.len();
        for statement in statements {
            match &statement.kind {
                StatementKind::Assign(target, _, value) => {
                    self.expr(target, Wanted::Variable);
                    self.expr(value, Wanted::Value);
                }
                StatementKind::Let(name, value) => {
                    self.expr(value, Wanted::Value);
                    let scope = statement.span.to(statements[statements.len() - 1].span);
                    self.add_local(SymbolKind::Local, name, statement.span, scope);
                }
                StatementKind::If(condition, branches) => {
                    self.expr(condition, Wanted::Value);
                    branches.iter().for_each(|branch| self.statements(branch));
                }
                StatementKind::For(binder, body) => {
                    self.bind(binder, statement.span, |resolver| resolver.statements(body));
                }
            }
        }
        self.locals.truncate(outer);
    }

    fn transitions(&mut self, references: &[Reference]) {
        references.iter().for_each(|reference| self.reference(reference, Wanted::Transition));
    }

    fn query(&mut self, query: &Query, span: Span) {
        self.query = Some(span);
        query.target.iter().for_each(|target| self.exprs(&target.indices, Wanted::Const));
        query.objective.iter().for_each(|(_, expr)| self.expr(expr, Wanted::Param));
        self.exprs(query.property.as_slice(), Wanted::Value);
        for clause in &query.clauses {
            let wanted = match clause.keyword.0 {
                Tok::Under => Wanted::Strategy,
                Tok::Sampled => Wanted::Const,
                _ => Wanted::Param,
            };
            self.exprs(clause.value.as_slice(), wanted);
        }
        self.query = None;
    }
}
