//! Puts declarations into the `for`, `if` or `component` that they stand in.

use super::tree::{Item, ItemKind};
use crate::text::{Span, indentation};

/// A file's declarations so far.
#[derive(Default)]
pub(super) struct Blocks {
    file: Vec<Item>,
    /// The blocks whose `}` is still to come, outermost first.
    open: Vec<Open>,
}

struct Open {
    item: Item,
    branch: Branch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branch {
    First,
    /// `else {`.
    Else,
    /// `else if`, which ends with that `if`.
    ElseIf,
}

impl Open {
    fn body(&mut self) -> Option<&mut Vec<Item>> {
        match &mut self.item.kind {
            ItemKind::For(_, body) | ItemKind::Component(_, body) => Some(body),
            ItemKind::If(_, branches) => {
                Some(&mut branches[usize::from(self.branch != Branch::First)])
            }
            _ => None,
        }
    }
}

impl Blocks {
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(super) fn add(&mut self, item: Item) {
        match item.kind {
            ItemKind::For(..) | ItemKind::If(..) | ItemKind::Component(..) => {
                self.open.push(Open { item, branch: Branch::First });
            }
            _ => self.innermost().push(item),
        }
    }

    fn innermost(&mut self) -> &mut Vec<Item> {
        self.open.last_mut().and_then(Open::body).unwrap_or(&mut self.file)
    }

    /// Goes on with the `else` of the innermost block, if that can have one.
    pub(super) fn start_branch(&mut self, branch: Branch) -> bool {
        let can_branch = |open: &&mut Open| {
            matches!(open.item.kind, ItemKind::If(..)) && open.branch == Branch::First
        };
        self.open.last_mut().filter(can_branch).map(|open| open.branch = branch).is_some()
    }

    pub(super) fn close(&mut self, brace: Span) {
        let mut next = self.open.pop();
        while let Some(Open { mut item, .. }) = next {
            item.span.end = brace.end;
            self.innermost().push(item);
            next = self.open.pop_if(|open| open.branch == Branch::ElseIf);
        }
    }

    /// Gives the file's declarations. A block that has no `}` ends where its indentation does, so
    /// that the rest is not taken into it; `complain` is given it and the span of its heading.
    pub(super) fn finish(mut self, text: &str, mut complain: impl FnMut(&Item, Span)) -> Vec<Item> {
        let depth = |offset| indentation(text, offset).map_or(usize::MAX, str::len);
        while let Some(mut unclosed) = self.open.pop() {
            let (heading, is_chained) = (unclosed.item.span, unclosed.branch == Branch::ElseIf);
            let Some(body) = unclosed.body() else { continue };
            let is_inside = |item: &&Item| depth(item.span.start) > depth(heading.start);
            let outside = body.split_off(body.iter().take_while(is_inside).count());
            unclosed.item.span.end = body.last().map_or(heading.end, |last| last.span.end);
            if !is_chained {
                complain(&unclosed.item, heading);
            }
            self.innermost().extend(std::iter::once(unclosed.item).chain(outside));
        }
        self.file
    }
}
