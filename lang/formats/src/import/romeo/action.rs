//! What statements come to once their calls and loops are unrolled.

use rustc_hash::FxHashSet;

use super::term::{Form, Term};

#[derive(Clone)]
pub(super) enum Action {
    /// A member of a store, and its new value.
    Assign(Term, Term),
    /// The number that [`Form::Bound`] has, the name that the code had, and the value.
    Let(usize, String, Term),
    If(Term, Vec<Action>, Vec<Action>),
    /// Where Roméo would stop with an error.
    Fault,
}

impl Action {
    /// Calls `visit` on every term in it, at any depth.
    pub(super) fn walk(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Self::Assign(target, value) => [target, value].iter().for_each(|term| term.walk(visit)),
            Self::Let(.., value) => value.walk(visit),
            Self::If(condition, then, otherwise) => {
                condition.walk(visit);
                then.iter().chain(otherwise).for_each(|action| action.walk(visit));
            }
            Self::Fault => {}
        }
    }
}

/// `if condition { actions }`, with each `let` outside the braces, where later actions can see it.
/// The actions must not change whether `condition` holds.
pub(super) fn opened(condition: &Term, actions: Vec<Action>) -> Vec<Action> {
    let mut opened = Vec::new();
    for action in actions {
        match (action, opened.last_mut()) {
            (Action::Let(number, name, value), _) => {
                let unused = Term::of_sort(0.into(), value.sort);
                opened.push(Action::Let(number, name, condition.select(value, unused)));
            }
            (action, Some(Action::If(_, then, _))) => then.push(action),
            (action, _) => opened.push(Action::If(condition.clone(), vec![action], Vec::new())),
        }
    }
    opened
}

/// Without each `let` that nothing reads, and each `if` that is then empty.
pub(super) fn pruned(actions: Vec<Action>) -> Vec<Action> {
    prune(actions, &mut FxHashSet::default())
}

fn prune(actions: Vec<Action>, read: &mut FxHashSet<usize>) -> Vec<Action> {
    let mut kept = Vec::new();
    for action in actions.into_iter().rev() {
        let action = match action {
            Action::Let(number, ..) if !read.contains(&number) => continue,
            Action::If(condition, then, otherwise) => {
                match (prune(then, read), prune(otherwise, read)) {
                    (then, otherwise) if !then.is_empty() => Action::If(condition, then, otherwise),
                    (_, otherwise) if otherwise.is_empty() => continue,
                    (then, otherwise) => Action::If(condition.negated(), otherwise, then),
                }
            }
            other => other,
        };
        action.walk(&mut |term| {
            if let Form::Bound(number) = term.form {
                read.insert(number);
            }
        });
        kept.push(action);
    }
    kept.reverse();
    kept
}
