//! From a reference to what it names.

use std::rc::Rc;

use pitpn_engine::TransitionId;

use super::lowerer::{Lowerer, every};
use super::usage::Use;
use super::value::{Family, Picked, Value};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::resolve::Home;
use crate::syntax::tree::{BaseType, Name, Reading, Reference, SymbolId};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    /// The symbol of a name, unless that or its declaration has an error.
    pub(super) fn symbol_of(&mut self, name: &Name) -> Option<SymbolId> {
        name.symbol
            .get()
            .filter(|&id| !self.symbols.facts[id].is_doubtful)
            .or_else(|| self.give_up())
    }

    /// The instance that a symbol belongs to, when it is named without a dot from here.
    fn instance_of(&self, id: SymbolId) -> Option<usize> {
        let component = self.symbols.facts[id].home.component()?;
        let mut around =
            std::iter::successors(self.env.instance, |&at| self.scopes[at].outer.instance);
        around.find(|&at| self.scopes[at].component == component)
    }

    /// A member's name as results give it.
    pub(super) fn qualified(&self, instance: Option<usize>, name: &str) -> String {
        let outer = instance.map(|at| &self.source_map.instances[at].name);
        let mut qualified = String::with_capacity(outer.map_or(0, String::len) + name.len() + 8);
        outer.into_iter().for_each(|outer| qualified.extend([outer, "."]));
        qualified + name
    }

    pub(super) fn reference(&mut self, reference: &'a Reference, at: Use) -> Option<Value<'a>> {
        let id = self.symbol_of(&reference.name)?;
        let Some(instance) =
            reference.instance.as_ref().filter(|own| own.name.symbol.get().is_some())
        else {
            return self.member(id, self.instance_of(id), reference, at);
        };
        let instances = self.reference(instance, at)?;
        self.member_of_each(instances, id, reference, at)
    }

    /// The same member of an instance, or of each that a range or the state picks.
    fn member_of_each(
        &mut self,
        instances: Value<'a>,
        id: SymbolId,
        reference: &'a Reference,
        at: Use,
    ) -> Option<Value<'a>> {
        self.spend(1, reference.span)?;
        match instances {
            Value::Node(Node::Instance(instance)) => {
                let id = self.own_symbol(instance, id, reference.name.span)?;
                self.member(id, Some(instance), reference, at)
            }
            Value::Table(entries) => {
                let members =
                    entries.iter().map(|own| self.member_of_each(own.clone(), id, reference, at));
                Some(Value::Table(members.collect::<Option<_>>()?))
            }
            Value::Picked(picked) => {
                let member = |(index, own): &(i64, Value<'a>)| {
                    Some((*index, self.member_of_each(own.clone(), id, reference, at)?))
                };
                let members = picked.members.iter().map(member).collect::<Option<_>>()?;
                Some(Value::Picked(Rc::new(Picked {
                    index: picked.index.clone(),
                    name: picked.name.clone(),
                    members,
                })))
            }
            _ => self.give_up(),
        }
    }

    /// A definition or a strategy, and the one instance that it belongs to.
    pub(super) fn single_member(
        &mut self,
        instance: Option<&'a Reference>,
        name: &Name,
    ) -> Option<(SymbolId, Option<usize>)> {
        let id = self.symbol_of(name)?;
        let Some(written) = instance.filter(|own| own.name.symbol.get().is_some()) else {
            return Some((id, self.instance_of(id)));
        };
        match self.reference(written, Use::NODES)? {
            Value::Node(Node::Instance(instance)) => {
                Some((self.own_symbol(instance, id, name.span)?, Some(instance)))
            }
            other => self.fail(self.wrong_kind(
                written.span,
                &self.describe(&other),
                SymbolKind::Instance,
            )),
        }
    }

    /// The member that this very instance has under a symbol's name. The branches of an `if` may
    /// have made it of another component than the one in which the name was first found.
    fn own_symbol(&mut self, instance: usize, id: SymbolId, span: Span) -> Option<SymbolId> {
        let component = self.scopes[instance].component;
        if self.scopes[instance].is_broken {
            return self.give_up();
        }
        if self.symbols.facts[id].home == Home::Component(component) {
            return Some(id);
        }
        self.spend(self.symbols.facts[component].members.len(), span)?;
        let (all, wanted) = (&self.symbols.all, &self.symbols.all[id]);
        let is_title = |kind| [SymbolKind::Strategy, SymbolKind::Query].map(|title| kind == title);
        let is_alike = |&own: &SymbolId| {
            (&all[own].name, all[own].indices, is_title(all[own].kind))
                == (&wanted.name, wanted.indices, is_title(wanted.kind))
        };
        match self.symbols.facts[component].members.iter().copied().find(is_alike) {
            Some(own) if self.symbols.facts[own].is_doubtful => self.give_up(),
            Some(own) => Some(own),
            None => {
                let message = format!(
                    "{} has no such member {}",
                    shown_name(&all[component].name),
                    shown_name(&wanted.name)
                );
                let error = Diagnostic::error("unknown-name", span, message);
                self.fail(error.with_related(
                    self.source_map.instances[instance].site.item,
                    "the instance is declared here",
                ))
            }
        }
    }

    fn member(
        &mut self,
        id: SymbolId,
        instance: Option<usize>,
        reference: &'a Reference,
        at: Use,
    ) -> Option<Value<'a>> {
        let span = reference.name_span();
        let indices =
            if reference.reading.get() == Reading::Joined { &[] } else { &reference.indices[..] };
        let bound = match self.symbols.all[id].kind {
            SymbolKind::Index | SymbolKind::Local => {
                self.env.local(id).cloned().or_else(|| self.give_up())?
            }
            SymbolKind::Const => self.constant_value(id, instance, span)?,
            SymbolKind::Def => self.def_body(id, instance, &[], span)?,
            SymbolKind::Argument => self.argument(id, instance)?,
            SymbolKind::EnumValue => self.enum_value(id),
            _ => return self.node(id, instance, reference, at),
        };
        let value = self.force(bound, reference.span, at)?;
        let value = self.select(value, indices, [span, reference.span], at)?;
        value.as_constant().map_or(Some(()), |constant| self.fits(constant, span))?;
        Some(value)
    }

    fn node(
        &mut self,
        id: SymbolId,
        instance: Option<usize>,
        reference: &'a Reference,
        at: Use,
    ) -> Option<Value<'a>> {
        self.admit_node(id, reference.span, at)?;
        let symbol = &self.symbols.all[id];
        if let (0, Home::File(_), Some(&only)) =
            (symbol.indices, self.symbols.facts[id].home, symbol.members.first())
        {
            return Some(Value::Node(only));
        }
        let (name, dimensions) = match reference.reading.get() {
            Reading::Split => (self.qualified(instance, &reference.name.text(self.text)), 0),
            _ => (self.qualified(instance, &symbol.name), symbol.indices),
        };
        let indices = &reference.indices[..dimensions.min(reference.indices.len())];
        let family = Family { symbol: id, name, dimensions };
        self.select_member(family, indices, [reference.name_span(), reference.span], at)
    }

    fn admit_node(&mut self, id: SymbolId, span: Span, at: Use) -> Option<()> {
        let (symbol, home) = (&self.symbols.all[id], self.symbols.facts[id].home);
        let is_node = !matches!(symbol.kind, SymbolKind::Enum | SymbolKind::Component);
        let is_imported = matches!(home, Home::File(_)) && home != Home::MAIN;
        if is_node && !is_imported && at.admits(symbol.kind) {
            return Some(());
        }
        let subject = format!("{} is {}", shown(self.source(span)), symbol.kind.noun());
        let error = match is_node && is_imported {
            true => Diagnostic::error(
                "unknown-name",
                span,
                format!("{subject} of an imported file, whose net is no part of the model"),
            )
            .with_hint("declare it in a component, or pass it as an argument"),
            false => at.refuse(span, &format!("{subject}, and so")),
        };
        self.fail(error.with_related(symbol.site.name, "declared here"))
    }

    /// Refuses a name that is declared as a node of another kind, or as a constant.
    pub(super) fn check_kind(&mut self, reference: &Reference, kind: SymbolKind) -> Option<()> {
        let id = self.symbol_of(&reference.name)?;
        let symbol = &self.symbols.all[id];
        let is_place_argument =
            kind == SymbolKind::Place && self.symbols.facts[id].base == Some(BaseType::Place);
        if [kind, SymbolKind::Def, SymbolKind::Local].contains(&symbol.kind) || is_place_argument {
            return Some(());
        }
        let error = self.wrong_kind(reference.span, symbol.kind.noun(), kind);
        let error = match (symbol.kind, kind) {
            (SymbolKind::Variable, SymbolKind::Place) => {
                error.with_hint("test a variable with `when`, and change it with `do`")
            }
            (SymbolKind::Argument, SymbolKind::Place) => {
                error.with_hint("give the argument the type `place`")
            }
            _ => error,
        };
        self.fail(error.with_related(symbol.site.name, "declared here"))
    }

    pub(super) fn wrong_kind(&self, span: Span, found: &str, wanted: SymbolKind) -> Diagnostic {
        let message = format!("{} is {found}, not {}", shown(self.source(span)), wanted.noun());
        Diagnostic::error("type-mismatch", span, message)
    }

    pub(super) fn transitions(&mut self, references: &'a [Reference]) -> Option<Vec<TransitionId>> {
        let lists = every(references.iter().map(|reference| {
            self.spend(1, reference.span)?;
            self.check_kind(reference, SymbolKind::Transition)?;
            let value = self.reference(reference, Use::NODES)?;
            self.as_transitions(value, reference.span)
        }))?;
        Some(lists.concat())
    }

    pub(super) fn as_transitions(
        &mut self,
        value: Value<'a>,
        span: Span,
    ) -> Option<Vec<TransitionId>> {
        let mut transitions = Vec::new();
        self.for_each_leaf(value, span, Use::NODES, &mut |lowerer, leaf| {
            let Value::Node(Node::Transition(transition)) = leaf else {
                return lowerer.fail(lowerer.wrong_kind(
                    span,
                    &lowerer.describe(&leaf),
                    SymbolKind::Transition,
                ));
            };
            transitions.push(transition);
            Some(())
        })?;
        Some(transitions)
    }

    pub(super) fn name_of(&self, node: Node) -> &str {
        match node {
            Node::Param(param) => &self.net.params[param.0].name,
            Node::Place(place) => &self.net.places[place.0].name,
            Node::Transition(transition) => &self.net.transitions[transition.0].name,
            Node::Variable(variable) => &self.net.variables[variable.0].name,
            Node::Instance(instance) => &self.source_map.instances[instance].name,
        }
    }
}
