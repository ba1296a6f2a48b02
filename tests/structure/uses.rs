//! Which module uses which, and the circles in that.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::source::{Modules, Segments};

/// No honest chain of re-exports is longer. `use name::name` from another crate has no end.
const MOST_RE_EXPORTS: usize = 16;

/// For each module, the siblings that it uses, each with one place where it does.
pub(crate) type Uses = BTreeMap<Segments, BTreeMap<Segments, String>>;

/// A use from anywhere inside one module to anywhere inside another counts between the two siblings
/// that hold them. A parent's own file is one more sibling of its children, named `self`.
pub(crate) fn between_siblings(modules: &Modules) -> Uses {
    let mut uses = Uses::new();
    for (user, module) in modules {
        for path in &module.mentions {
            let Some(owner) = owner(modules, user, path, MOST_RE_EXPORTS) else { continue };
            let place = format!("{} uses {}", name(user), path.join("::"));
            let hides_names = matches!(&path[..], [.., from, all] if all == "*" && is_lower(from));
            assert!(!hides_names, "{place}: name what it imports");
            if owner != *user {
                let shared =
                    user.iter().zip(&owner).take_while(|(one, other)| one == other).count();
                let [from, to] = [user, &owner].map(|module| {
                    let sibling = module.get(shared).map_or("self", String::as_str);
                    [&module[..shared], &[sibling.to_owned()]].concat()
                });
                uses.entry(from).or_default().entry(to).or_insert(place);
            }
        }
    }
    uses
}

fn is_lower(segment: &str) -> bool {
    segment.starts_with(char::is_lowercase)
}

fn name(module: &[String]) -> String {
    if module.is_empty() { "the root".to_owned() } else { module.join("::") }
}

/// The module that defines what `path` names in the module `user`, unless another crate does.
fn owner(modules: &Modules, user: &[String], path: &[String], patience: usize) -> Option<Segments> {
    let mut here = user.to_vec();
    for (index, segment) in path.iter().enumerate() {
        let (rest, child) = (&path[index + 1..], [&here, &path[index..=index]].concat());
        let import = modules[&here].imports.get(segment).filter(|_| segment != "*");
        match (segment.as_str(), import) {
            ("crate", _) => here.clear(),
            ("super", _) => drop(here.pop()),
            ("self", _) => {}
            // A last segment is a module only in a `use`, and a function may have the same name.
            _ if modules.contains_key(&child)
                && (!rest.is_empty() || index > 0 && import.is_none()) =>
            {
                here = child;
            }
            (_, Some(import)) => {
                return owner(modules, &here, &[import, rest].concat(), patience.checked_sub(1)?);
            }
            _ => return (index > 0).then_some(here),
        }
    }
    Some(here)
}

/// A shortest circle through each use that lies on one, as the places that make it.
pub(crate) fn circles(uses: &Uses) -> Vec<String> {
    let mut found = BTreeMap::new();
    for (from, used) in uses {
        for to in used.keys() {
            let Some(mut circle) = route(uses, to, from) else { continue };
            let members: BTreeSet<_> = circle.iter().copied().collect();
            circle.insert(0, from);
            let places: Vec<_> = circle.windows(2).map(|pair| &*uses[pair[0]][pair[1]]).collect();
            found.entry(members).or_insert(places.join("; "));
        }
    }
    found.into_values().collect()
}

fn route<'a>(uses: &'a Uses, from: &'a Segments, to: &Segments) -> Option<Vec<&'a Segments>> {
    let (mut routes, mut seen) = (VecDeque::from([vec![from]]), BTreeSet::from([from]));
    while let Some(route) = routes.pop_front() {
        let last = route[route.len() - 1];
        if last == to {
            return Some(route);
        }
        let next = uses.get(last).into_iter().flat_map(BTreeMap::keys);
        routes.extend(
            next.filter(|next| seen.insert(next)).map(|next| [&route, &[next][..]].concat()),
        );
    }
    None
}

/// Each top module that is no floor, each floor that is no module, and each use of a higher floor.
pub(crate) fn against_floors(modules: &Modules, floors: &[&str]) -> Vec<String> {
    let tops: BTreeSet<&str> =
        modules.keys().filter_map(|module| Some(&**module.first()?)).collect();
    let declared = floors.iter().copied().collect();
    let strays = tops.symmetric_difference(&declared);
    let mut faults: Vec<_> =
        strays.map(|it| format!("{it} must be both a module and a floor")).collect();
    let height = |module: &Segments| floors.iter().position(|floor| [*floor] == module[..]);
    for (from, used) in between_siblings(modules) {
        let Some(own) = height(&from) else { continue };
        faults.extend(
            used.into_iter().filter(|(to, _)| height(to) > Some(own)).map(|(_, place)| place),
        );
    }
    faults
}
