//! A net as it was written: a family is one node, and an instance is a box with a sketch of its own.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_engine::{Linear, Net, PlaceId, TransitionId, Weighted};
use pitpn_lang::{Node, SourceMap};

use super::link::{Link, links_of};
use super::view::NetView;
use crate::family;

/// The top level of a net, or the inside of a box.
pub(super) struct Sketch {
    /// The box that this is the inside of.
    pub(super) title: Option<Instance>,
    pub(super) places: Vec<Places>,
    pub(super) transitions: Vec<Transitions>,
    /// Nodes count through the places and then the transitions. In the order of transitions, and
    /// then of places.
    pub(super) links: Vec<Link>,
}

/// A place or a family.
pub(super) struct Places {
    pub(super) label: String,
    pub(super) members: Vec<PlaceId>,
    pub(super) is_marked: bool,
    /// It belongs to another sketch, and is here for its arcs.
    pub(super) is_foreign: bool,
}

/// A transition, a family, or all those of a box.
pub(super) struct Transitions {
    pub(super) label: String,
    pub(super) members: Vec<TransitionId>,
    pub(super) instance: Option<Instance>,
}

/// An instance or a family of them.
#[derive(Clone)]
pub(super) struct Instance {
    pub(super) key: String,
    pub(super) label: String,
    pub(super) component: String,
    pub(super) is_open: bool,
    /// How many boxes are around its members, and how many parts of their names it takes up.
    depth: usize,
    parts: usize,
}

/// The top level, and then the inside of each box that is open.
pub(super) fn all(net: &Net, view: &NetView) -> Vec<Sketch> {
    let model = Model::new(net, view);
    let mut sketches = vec![model.sketch(None)];
    let mut next = 0;
    while let Some(sketch) = sketches.get(next) {
        let boxes = sketch.transitions.iter().filter_map(|node| node.instance.clone());
        let opened: Vec<_> = boxes.filter(|instance| instance.is_open).collect();
        sketches.extend(opened.into_iter().map(|instance| model.sketch(Some(instance))));
        next += 1;
    }
    // An open box that is alone says no more than the title of its inside.
    sketches.retain(|sketch| match (&sketch.title, &sketch.places[..], &sketch.transitions[..]) {
        (None, [], [only]) => !only.instance.as_ref().is_some_and(|instance| instance.is_open),
        _ => true,
    });
    sketches
}

struct Model<'a> {
    net: &'a Net,
    map: Option<&'a SourceMap>,
    toggled: &'a [String],
    /// The key of each instance's box.
    keys: Vec<String>,
}

impl<'a> Model<'a> {
    fn new(net: &'a Net, view: &NetView<'a>) -> Self {
        let map = view.written.map(|(compiled, _)| &compiled.source_map);
        let instances = map.iter().flat_map(|map| &map.instances);
        let keys = instances.map(|own| format!("{} {}", family::key(&own.name), own.component));
        Self { net, map, toggled: view.toggled, keys: keys.collect() }
    }

    /// `None` for a node outside the scope, and otherwise the box within it that has the node, if any.
    fn position(&self, node: Node, scope: Option<&Instance>) -> Option<Option<&str>> {
        let around = self.map.into_iter().flat_map(|map| map.enclosing(map.lineage(node).instance));
        let around: Vec<_> = around.map(|instance| self.keys[instance].as_str()).collect();
        let mut inwards = around.into_iter().rev();
        match scope {
            Some(scope) if inwards.nth(scope.depth - 1) != Some(&scope.key) => None,
            _ => Some(inwards.next()),
        }
    }

    fn family(&self, name: &str) -> Option<String> {
        self.map.map(|_| family::key(name))
    }

    fn sketch(&self, title: Option<Instance>) -> Sketch {
        let (net, scope) = (self.net, title.as_ref());
        let position = |node| self.position(node, scope);
        let homes: Vec<_> =
            (0..net.places.len()).map(|at| position(Node::Place(PlaceId(at)))).collect();
        let mut is_shown: Vec<_> = homes.iter().map(|home| *home == Some(None)).collect();
        let (mut own, mut boxed) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let Some(home) = position(Node::Transition(TransitionId(index))) else { continue };
            for link in links_of(transition, 0) {
                is_shown[link.place] |= homes[link.place] != Some(home);
            }
            match home {
                Some(key) => boxed.entry(key).or_default().push(TransitionId(index)),
                None => own.push(index),
            }
        }

        let skipped = scope.map_or(0, |scope| scope.parts);
        let shown = (0..net.places.len()).filter(|&at| is_shown[at]);
        let keys = shown.map(|at| (at, (self.family(&net.places[at].name).ok_or(at), homes[at])));
        let places = family::group(keys).into_iter().map(|members| {
            let names = members.iter().map(|&at| net.places[at].name.as_str());
            Places {
                label: family::label(names, if homes[members[0]].is_some() { skipped } else { 0 }),
                is_marked: members.iter().any(|&at| net.places[at].initial != Linear::default()),
                is_foreign: homes[members[0]].is_none(),
                members: members.into_iter().map(PlaceId).collect(),
            }
        });
        let places: Vec<_> = places.collect();
        let families = self.families(&own).into_iter().map(|members| Transitions {
            label: family::label(
                members.iter().map(|&at| net.transitions[at].name.as_str()),
                skipped,
            ),
            members: members.into_iter().map(TransitionId).collect(),
            instance: None,
        });
        let boxes = self.boxes(scope, own.is_empty()).into_iter().map(|instance| Transitions {
            label: instance.label.clone(),
            members: boxed.remove(instance.key.as_str()).unwrap_or_default(),
            instance: Some(instance),
        });
        let transitions: Vec<_> = families.chain(boxes).collect();
        Sketch { links: self.links(&places, &transitions), title, places, transitions }
    }

    /// Members of a family that were declared one by one go together only if their tokens flow alike.
    fn families(&self, transitions: &[usize]) -> Vec<Vec<usize>> {
        let Some(map) = self.map else { return transitions.iter().map(|&at| vec![at]).collect() };
        let declared = transitions.iter().map(|&at| {
            let lineage = map.lineage(Node::Transition(TransitionId(at)));
            (at, (lineage.file, lineage.site.name))
        });
        let declared = family::group(declared);
        let flow = |members: &[usize], side: fn(&pitpn_engine::Transition) -> &Vec<Weighted>| {
            let arcs = members.iter().flat_map(|&at| side(&self.net.transitions[at]));
            arcs.map(|arc| family::key(&self.net.places[arc.place.0].name)).collect::<BTreeSet<_>>()
        };
        let keys = declared.iter().map(|members| {
            let name = family::key(&self.net.transitions[members[0]].name);
            (name, flow(members, |own| &own.inputs), flow(members, |own| &own.outputs))
        });
        let joined =
            |alike: Vec<usize>| alike.iter().flat_map(|&at| declared[at].clone()).collect();
        family::group(keys.enumerate()).into_iter().map(joined).collect()
    }

    fn boxes(&self, scope: Option<&Instance>, has_nothing_else: bool) -> Vec<Instance> {
        let Some(map) = self.map else { return Vec::new() };
        let is_here = |at: &usize| self.position(Node::Instance(*at), scope) == Some(None);
        let groups =
            family::group((0..self.keys.len()).filter(is_here).map(|at| (at, &self.keys[at])));
        let starts_open = has_nothing_else && groups.len() == 1;
        let instance = |members: &Vec<usize>| {
            let (key, first) = (self.keys[members[0]].clone(), &map.instances[members[0]]);
            let names = members.iter().map(|&at| map.instances[at].name.as_str());
            Instance {
                label: family::label(names, scope.map_or(0, |scope| scope.parts)),
                component: first.component.clone(),
                is_open: starts_open != self.toggled.contains(&key),
                depth: scope.map_or(0, |scope| scope.depth) + 1,
                parts: first.name.split('.').count(),
                key,
            }
        };
        groups.iter().map(instance).collect()
    }

    /// One link for all the arcs of a kind between two nodes.
    fn links(&self, places: &[Places], transitions: &[Transitions]) -> Vec<Link> {
        let mut nodes = vec![None; self.net.places.len()];
        for (node, group) in places.iter().enumerate() {
            group.members.iter().for_each(|place| nodes[place.0] = Some(node));
        }
        let mut links = BTreeMap::new();
        for (group, node) in transitions.iter().zip(places.len()..) {
            for arc in
                group.members.iter().flat_map(|id| links_of(&self.net.transitions[id.0], node))
            {
                let Some(place) = nodes[arc.place] else { continue };
                let link = links.entry((node, place, arc.kind)).or_insert(Link { place, ..arc });
                if link.weight != arc.weight {
                    link.weight = 0;
                }
            }
        }
        links.into_values().collect()
    }
}
