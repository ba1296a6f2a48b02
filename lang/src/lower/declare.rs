//! The first pass: every node and instance gets its name, so that any order of declarations will do.

use std::fmt::Write;

use pitpn_engine::{Linear, Param, ParamId, Place, PlaceId, Transition, TransitionId};

use super::expand::Pass;
use super::lowerer::{Lowerer, Scope, every};
use super::usage::Use;
use crate::compiled::{Instance, Lineage, Node, Site, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::files::FileId;
use crate::limits;
use crate::names::{shown_name, split_member};
use crate::syntax::Parsed;
use crate::syntax::tree::{ExprKind, Item, ItemKind, Reference, SymbolId};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn declare_net(&mut self, parsed: &'a Parsed) {
        self.evaluate_constants();
        self.expand(parsed.items(), &mut Pass { only: None, visit: &mut Self::declare });
        self.is_declaring = false;
        for (family, size, span) in std::mem::take(&mut self.families.early_sizes) {
            if self.indices_of(&family).len() != size {
                self.fail::<()>(self.needed_early(&family, span));
                // All that was expanded with the wrong size would only cause further errors.
                self.symbols.facts.iter_mut().for_each(|facts| facts.is_doubtful = true);
                break;
            }
        }
    }

    fn declare(&mut self, item: &'a Item) {
        if let ItemKind::Net(name) = &item.kind {
            self.net.name.get_or_insert_with(|| name.text(self.text).into_owned());
        }
        for (position, target) in item.targets().enumerate() {
            let Some(id) = target.name.symbol.get() else { continue };
            let own = match &item.kind {
                ItemKind::Place(definitions) => definitions[position].span,
                ItemKind::Param(..) | ItemKind::Var(_) => target.span,
                _ => item.span,
            };
            let site = Site { name: target.name_span(), item: own, declaration: item.span };
            let names = self.spend(1, target.span).and_then(|()| self.declared_names(target));
            let added = names.and_then(|names| {
                names.into_iter().try_for_each(|name| self.add_node(id, name, item, (target, site)))
            });
            self.symbols.facts[id].is_doubtful |= added.is_none();
        }
    }

    /// The full name of each member that a declaration lists, such as `cpu.busy[2]`.
    pub(super) fn declared_names(&mut self, target: &'a Reference) -> Option<Vec<String>> {
        let own = target.flat_name(self.text).or_else(|| self.give_up())?;
        let mut start = self.qualified(self.env.instance, &own);
        // Most indices are small, and each gives one name.
        let mut indices = &target.indices[..];
        while let Some((index, rest)) =
            indices.split_first().filter(|_| start.len() <= limits::NAME_BYTES)
            && let Some(small) = self.small(index)
        {
            let _ = write!(start, "[{small}]");
            indices = rest;
        }
        if self.env.instance.is_some() {
            self.pay_for_names(1, &start, target.span)?;
        } else {
            self.spend(start.len() / 16, target.span)?;
        }
        let mut names = vec![start];
        if indices.is_empty() {
            return Some(names);
        }
        let ranges = every(indices.iter().map(|index| match &index.kind {
            ExprKind::Range(ends) => self.range(ends),
            _ => self.whole(index, Use::constant("an index")).map(|value| value..=value),
        }))?;
        if ranges.iter().any(|range| range.is_empty()) {
            return Some(Vec::new());
        }
        for range in ranges {
            let count = names.len().saturating_mul(range.size_hint().0);
            self.pay_for_names(count, &names[0], target.span)?;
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

    fn pay_for_names(&mut self, count: usize, example: &str, span: Span) -> Option<()> {
        if count > limits::NODES {
            return self.too_many_nodes(span);
        }
        if example.len() > limits::NAME_BYTES {
            let message =
                format!("this name is longer than the limit of {} bytes", limits::NAME_BYTES);
            return self.stop_expanding(span, message);
        }
        self.spend(count * (1 + example.len() / 16), span)
    }

    /// The nodes that a declaration has named, in this round and this instance.
    pub(super) fn declared_nodes(&mut self, target: &'a Reference) -> Option<Vec<Node>> {
        let id = self.symbol_of(&target.name)?;
        let symbol = &self.symbols.all[id];
        if let (0, None, Some(&only)) = (symbol.indices, self.env.instance, symbol.members.first())
        {
            return Some(vec![only]);
        }
        let names = self.declared_names(target)?;
        names
            .iter()
            .map(|name| self.members.get(name).copied().or_else(|| self.give_up()))
            .collect()
    }

    fn too_many_nodes<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "the model has more than the limit of {} parameters, places, transitions and other parts",
            limits::NODES
        );
        self.stop_expanding(span, message)
    }

    fn count_nodes(&self) -> usize {
        self.net.params.len()
            + self.net.variables.len()
            + self.net.places.len()
            + self.net.transitions.len()
            + self.scopes.len()
    }

    fn add_node(
        &mut self,
        id: SymbolId,
        name: String,
        item: &'a Item,
        (target, site): (&Reference, Site),
    ) -> Option<()> {
        let symbol = &self.symbols.all[id];
        let is_member =
            symbol.indices > 0 || name.contains('.') || !split_member(&name).1.is_empty();
        let twin = if is_member { self.members.get(&name) } else { symbol.members.first() };
        if let Some(&twin) = twin {
            return self.declared_twice(
                &name,
                [site.name, target.span],
                self.source_map.site(twin).name,
            );
        }
        if self.count_nodes() >= limits::NODES {
            return self.too_many_nodes(target.span);
        }
        let key = is_member.then(|| name.clone());
        let (net, map) = (&mut self.net, &mut self.source_map);
        let node = match (symbol.kind, &item.kind) {
            (SymbolKind::Param(kind), _) => {
                net.params.push(Param::new(name, kind));
                map.params.push(site);
                Node::Param(ParamId(net.params.len() - 1))
            }
            (SymbolKind::Place, _) => {
                net.places.push(Place::new(name, Linear::default()));
                map.places.push(site);
                Node::Place(PlaceId(net.places.len() - 1))
            }
            (_, ItemKind::Var(written)) => {
                let variable = self.add_variable(name, written.of.as_ref()?)?;
                self.source_map.variables.push(site);
                Node::Variable(variable)
            }
            (_, ItemKind::Instance(written)) => {
                self.symbol_of(&target.name)?;
                let component = self.symbol_of(written.component.as_ref()?)?;
                let (arguments, outer) = (written.arguments.as_ref()?, self.env.clone());
                self.scopes.push(Scope { component, arguments, outer, is_broken: false });
                let component = self.symbols.all[component].name.clone();
                self.source_map.instances.push(Instance { name, component, site });
                Node::Instance(self.scopes.len() - 1)
            }
            _ => {
                net.transitions.push(Transition::new(name));
                map.transitions.push(site);
                Node::Transition(TransitionId(net.transitions.len() - 1))
            }
        };
        if let instance @ Some(_) = self.env.instance {
            self.source_map.lineages.insert(node, Lineage { file: FileId::MAIN, site, instance });
        }
        self.members.extend(key.map(|key| (key, node)));
        self.symbols.all[id].members.push(node);
        Some(())
    }

    /// The two spans are the second declaration's name, without and with its indices.
    pub(super) fn declared_twice(
        &mut self,
        name: &str,
        [own, whole]: [Span; 2],
        first: Span,
    ) -> Option<()> {
        let message = format!("{} is declared twice", shown_name(name));
        let error = Diagnostic::error("duplicate", whole, message);
        self.fail(if first == own {
            error.with_hint("each round of a loop declares it again, so give it the loop's variable as an index")
        } else {
            error.with_label("declared again here").with_related(first, "first declared here")
        })
    }
}
