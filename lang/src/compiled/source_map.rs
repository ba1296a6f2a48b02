//! Where each part of a net is declared.

use pitpn_engine::{ParamId, PlaceId, TransitionId, VariableId};
use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::files::FileId;
use crate::names::shown_name;
use crate::text::Span;

/// A named part of a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A parameter.
    Param(ParamId),
    /// A place.
    Place(PlaceId),
    /// A transition.
    Transition(TransitionId),
    /// A variable.
    Variable(VariableId),
    /// An instance, as a position in [`SourceMap::instances`].
    Instance(usize),
}

/// Where something is declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// Its name, without indices.
    pub name: Span,
    /// Its own part of a list, such as `idle[1..n] = 1`; otherwise the whole declaration.
    pub item: Span,
    /// The whole declaration, from its keyword.
    pub declaration: Span,
}

/// The site of each part of a net, by its position there. The members of a family share one.
///
/// Every site is in the main file. What an imported component declares has the site of its instance.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SourceMap {
    /// By [`ParamId`].
    pub params: Vec<Site>,
    /// By [`PlaceId`].
    pub places: Vec<Site>,
    /// By [`TransitionId`].
    pub transitions: Vec<Site>,
    /// By [`VariableId`].
    pub variables: Vec<Site>,
    /// Each instance comes before those inside it.
    pub instances: Vec<Instance>,
    /// Of the nodes inside instances.
    pub(crate) lineages: FxHashMap<Node, Lineage>,
}

/// An instance of a component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Such as `link[2]`. The names of its members start with this and a dot.
    pub name: String,
    /// The name of its component.
    pub component: String,
    /// Where it stands in the main file.
    pub site: Site,
}

/// Where a part of a net comes from. Parts with the same `file` and `site` are one family, or
/// one member of several instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lineage {
    /// The file that declares it.
    pub file: FileId,
    /// Its declaration in that file.
    pub site: Site,
    /// The innermost instance that it belongs to, as a position in [`SourceMap::instances`].
    pub instance: Option<usize>,
}

impl SourceMap {
    /// Where a node stands in the main file.
    pub fn site(&self, node: Node) -> Site {
        match node {
            Node::Param(param) => self.params[param.0],
            Node::Place(place) => self.places[place.0],
            Node::Transition(transition) => self.transitions[transition.0],
            Node::Variable(variable) => self.variables[variable.0],
            Node::Instance(instance) => self.instances[instance].site,
        }
    }

    pub(crate) fn site_mut(&mut self, node: Node) -> &mut Site {
        match node {
            Node::Param(param) => &mut self.params[param.0],
            Node::Place(place) => &mut self.places[place.0],
            Node::Transition(transition) => &mut self.transitions[transition.0],
            Node::Variable(variable) => &mut self.variables[variable.0],
            Node::Instance(instance) => &mut self.instances[instance].site,
        }
    }

    /// The declaration and the instance that a node comes from.
    pub fn lineage(&self, node: Node) -> Lineage {
        let own = || Lineage { file: FileId::MAIN, site: self.site(node), instance: None };
        self.lineages.get(&node).copied().unwrap_or_else(own)
    }

    /// An instance, and then each one around it.
    pub fn enclosing(&self, instance: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(instance, |&inner| self.lineage(Node::Instance(inner)).instance)
    }

    /// Adds the instance in which a diagnostic arises, and the outermost one around that.
    pub(crate) fn in_instance(
        &self,
        mut diagnostic: Diagnostic,
        instance: Option<usize>,
    ) -> Diagnostic {
        let outermost = self.enclosing(instance).skip(1).last();
        for Instance { name, site, .. } in
            instance.into_iter().chain(outermost).map(|at| &self.instances[at])
        {
            if !site.item.covers(diagnostic.span) {
                let label = format!("in the instance {}", shown_name(name));
                diagnostic = diagnostic.with_related(site.name, label);
            }
        }
        diagnostic
    }
}
