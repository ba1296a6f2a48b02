//! From a reference to the nodes that it names.

use std::fmt::Write;

use pitpn_engine::TransitionId;

use super::number::Use;
use super::{Lowerer, every};
use crate::compiled::{Node, Site, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::{shown, shown_name};
use crate::resolve::noun;
use crate::syntax::tree::{Expr, ExprKind, Reference, SymbolId};

impl Lowerer<'_> {
    /// The symbol of a reference, unless that or its declaration has an error.
    pub(super) fn symbol_of(&mut self, reference: &Reference) -> Option<SymbolId> {
        let symbol = reference.name.symbol.get();
        symbol.filter(|&id| !self.symbols.facts[id].is_doubtful).or_else(|| self.give_up())
    }

    /// The full name of each member that a reference lists, such as `busy[2]`.
    pub(super) fn member_names(&mut self, reference: &Reference) -> Option<Vec<String>> {
        if let Some(only) = self.small_member_name(reference) {
            return Some(vec![only]);
        }
        let ranges = every(reference.indices.iter().map(|index| match &index.kind {
            ExprKind::Range(ends) => self.range(ends),
            _ => self.index(index, Use::constant("an index")).map(|value| value..=value),
        }))?;
        if ranges.iter().any(|range| range.is_empty()) {
            return Some(Vec::new());
        }
        let mut names = vec![reference.name.text(self.text).into_owned()];
        for range in ranges {
            let count = names.len().saturating_mul(range.size_hint().0);
            if count > limits::NODES {
                return self.too_many_nodes(reference);
            }
            if names[0].len() > limits::NAME_BYTES {
                let message =
                    format!("this name is longer than the limit of {} bytes", limits::NAME_BYTES);
                return self.stop_expanding(reference.span, message);
            }
            self.spend(count * (1 + names[0].len() / 16), reference.span)?;
            let indexed = |name: &String, value: i64| {
                let mut member = String::with_capacity(name.len() + 8);
                let _ = write!(member, "{name}[{value}]");
                member
            };
            names = names
                .iter()
                .flat_map(|name| range.clone().map(|value| indexed(name, value)))
                .collect();
        }
        Some(names)
    }

    /// The common case of one member whose indices are small.
    fn small_member_name(&mut self, reference: &Reference) -> Option<String> {
        let family = Some(reference.name.text(self.text)).filter(|name| name.len() < 32)?;
        let mut name = String::with_capacity(family.len() + 8 * reference.indices.len());
        name.push_str(&family);
        for index in Some(&reference.indices).filter(|indices| indices.len() <= 4)? {
            let _ = write!(name, "[{}]", self.small(index)?);
        }
        self.steps_left = self.steps_left.checked_sub(2)?;
        Some(name)
    }

    pub(super) fn too_many_nodes<T>(&mut self, reference: &Reference) -> Option<T> {
        let message = format!(
            "the net has more than the limit of {} parameters, places and transitions",
            limits::NODES
        );
        self.stop_expanding(reference.span, message)
    }

    /// The nodes that a reference lists, where ranges are allowed.
    pub(super) fn nodes(&mut self, reference: &Reference) -> Option<Vec<Node>> {
        let id = self.symbol_of(reference)?;
        let symbol = &self.symbols.all[id];
        if let (0, Some(&only)) = (symbol.indices, symbol.members.first()) {
            return Some(vec![only]);
        }
        let names = self.member_names(reference)?;
        let node = |name: &String| {
            self.members.get(name).copied().or_else(|| self.no_such_member(reference, id, name))
        };
        names.iter().map(node).collect()
    }

    /// The one node that a reference names.
    pub(super) fn node(&mut self, reference: &Reference) -> Option<Node> {
        if let Some(range) =
            reference.indices.iter().find(|index| matches!(index.kind, ExprKind::Range(_)))
        {
            self.number(range, Use::constant("an index"))?;
        }
        self.nodes(reference)?.pop()
    }

    /// The nodes of a reference that must be of this kind.
    pub(super) fn nodes_of_kind(
        &mut self,
        reference: &Reference,
        kind: SymbolKind,
    ) -> Option<Vec<Node>> {
        self.check_kind(reference, kind)?;
        self.nodes(reference)
    }

    fn check_kind(&mut self, reference: &Reference, kind: SymbolKind) -> Option<()> {
        let id = self.symbol_of(reference)?;
        let symbol = &self.symbols.all[id];
        if symbol.kind == kind {
            return Some(());
        }
        let name = shown(self.source(reference.span));
        let message = format!("{name} is {}, not {}", noun(symbol.kind), noun(kind));
        let error = Diagnostic::error("type-mismatch", reference.span, message);
        self.fail(error.with_related(symbol.site.name, "declared here"))
    }

    pub(super) fn transitions(&mut self, references: &[Reference]) -> Option<Vec<TransitionId>> {
        let lists = every(references.iter().map(|reference| {
            self.spend(1, reference.span)?;
            self.nodes_of_kind(reference, SymbolKind::Transition)
        }))?;
        Some(lists.into_iter().flatten().filter_map(as_transition).collect())
    }

    /// The `t` of `clock(t)`, `enabled(t)` or `active(t)`.
    pub(super) fn transition_argument(&mut self, argument: &Expr) -> Option<TransitionId> {
        let ExprKind::Reference(reference) = &argument.kind else {
            let message = "expected the name of a transition";
            return self.fail(Diagnostic::error("type-mismatch", argument.span, message));
        };
        self.check_kind(reference, SymbolKind::Transition)?;
        self.node(reference).and_then(as_transition)
    }

    fn no_such_member(&mut self, reference: &Reference, id: SymbolId, name: &str) -> Option<Node> {
        let symbol = &self.symbols.all[id];
        let hint = match symbol.members[..] {
            [] => "its declaration has an empty range".to_owned(),
            [only] => format!("the only member is {}", shown_name(self.name_of(only))),
            [first, .., last] => {
                let (first, last) =
                    (shown_name(self.name_of(first)), shown_name(self.name_of(last)));
                format!("the members run from {first} to {last}")
            }
        };
        let error = Diagnostic::error(
            "bad-index",
            reference.span,
            format!("there is no {}", shown_name(name)),
        );
        self.fail(error.with_related(symbol.site.name, "declared here").with_hint(hint))
    }

    pub(super) fn name_of(&self, node: Node) -> &str {
        match node {
            Node::Param(param) => &self.net.params[param.0].name,
            Node::Place(place) => &self.net.places[place.0].name,
            Node::Transition(transition) => &self.net.transitions[transition.0].name,
        }
    }

    pub(super) fn site_of(&self, node: Node) -> Site {
        match node {
            Node::Param(param) => self.source_map.params[param.0],
            Node::Place(place) => self.source_map.places[place.0],
            Node::Transition(transition) => self.source_map.transitions[transition.0],
        }
    }
}

fn as_transition(node: Node) -> Option<TransitionId> {
    match node {
        Node::Transition(transition) => Some(transition),
        _ => None,
    }
}
