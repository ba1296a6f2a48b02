//! Indices into tables and families.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::RangeInclusive;
use std::rc::Rc;

use pitpn_engine::Term;

use super::lowerer::{Lowerer, every};
use super::usage::Use;
use super::value::{Family, Picked, Scalar, Value};
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name, split_member};
use crate::syntax::tree::{Expr, ExprKind};
use crate::text::Span;

enum Index {
    At(i64),
    Range(RangeInclusive<i64>),
    /// One that depends on the state.
    Term(Term),
}

/// What is indexed, without and with its indices.
type Spans = [Span; 2];

/// `Err` is a member that does not exist. Under an index that depends on the state that is a
/// fault of the run which picks it, and elsewhere an error.
type Selected<'a> = Option<Result<Value<'a>, Diagnostic>>;

impl<'a> Lowerer<'a> {
    pub(super) fn select(
        &mut self,
        value: Value<'a>,
        indices: &'a [Expr],
        spans: Spans,
        at: Use,
    ) -> Option<Value<'a>> {
        if indices.is_empty() {
            return Some(value);
        }
        let indices = every(indices.iter().map(|index| self.index(index, at.index())))?;
        self.descend(value, &indices, spans, at)?.map_or_else(|error| self.fail(error), Some)
    }

    /// As [`Self::select`], but quicker for the common case of one member at small indices.
    pub(super) fn select_member(
        &mut self,
        mut family: Family,
        mut indices: &'a [Expr],
        spans: Spans,
        at: Use,
    ) -> Option<Value<'a>> {
        while let Some((index, rest)) = indices.split_first()
            && let Some(small) = self.small(index)
        {
            let _ = write!(family.name, "[{small}]");
            (family.dimensions, indices) = (family.dimensions - 1, rest);
        }
        self.spend(1 + family.name.len() / 64, spans[1])?;
        let value = self.found(family, spans[1]).map_or_else(|error| self.fail(error), Some)?;
        self.select(value, indices, spans, at)
    }

    fn index(&mut self, expr: &'a Expr, at: Use) -> Option<Index> {
        if let ExprKind::Range(ends) = &expr.kind {
            return self.range(ends).map(Index::Range);
        }
        if let Some(small) = self.small(expr) {
            return Some(Index::At(small));
        }
        let number = self.amount(expr, at)?;
        match number.as_constant() {
            Some(constant) => self.as_whole(constant, expr.span, at).map(Index::At),
            None => self.term(Scalar::Number(number), expr.span, at).map(Index::Term),
        }
    }

    fn descend(
        &mut self,
        value: Value<'a>,
        indices: &[Index],
        spans: Spans,
        at: Use,
    ) -> Selected<'a> {
        if indices.is_empty() {
            return Some(Ok(value));
        }
        if indices.len() > 1 {
            self.check_depth(spans[1])?;
        }
        self.depth += 1;
        let selected = self.descend_once(value, indices, spans, at);
        self.depth -= 1;
        selected
    }

    fn descend_once(
        &mut self,
        value: Value<'a>,
        indices: &[Index],
        spans: Spans,
        at: Use,
    ) -> Selected<'a> {
        let below =
            |lowerer: &mut Self, position| match lowerer.entry(&value, position, spans, at)? {
                Ok(entry) => lowerer.descend(entry, &indices[1..], spans, at),
                missing => Some(missing),
            };
        let (index, name, members) = match (&value, &indices[0]) {
            (Value::Picked(picked), _) => {
                let members = picked.members.iter().cloned();
                let members = members.map(|(position, own)| {
                    Some((position, self.descend(own, indices, spans, at)?))
                });
                (&picked.index, picked.name.clone(), members.collect::<Option<Vec<_>>>()?)
            }
            _ if !value.has_entries() => {
                let message = format!(
                    "{} has an index too many: it indexes {}",
                    shown(self.source(spans[1])),
                    self.describe(&value)
                );
                return self.fail(Diagnostic::error("bad-index", spans[1], message));
            }
            (_, Index::At(position)) => return below(self, *position),
            (_, Index::Range(range)) => {
                let mut entries = Vec::new();
                for position in range.clone() {
                    match below(self, position)? {
                        Ok(entry) => entries.push(entry),
                        missing => return Some(missing),
                    }
                }
                return Some(Ok(Value::Table(entries.into())));
            }
            (_, Index::Term(index)) => {
                let name = match &value {
                    Value::Family(family) => family.name.clone(),
                    _ => self
                        .source(spans[0])
                        .split_whitespace()
                        .flat_map(str::chars)
                        .take(100)
                        .collect(),
                };
                let positions = self.positions(&value, spans[1]).into_iter();
                (
                    index,
                    name,
                    positions.map(|own| Some((own, below(self, own)?))).collect::<Option<_>>()?,
                )
            }
        };
        if let Some((_, Err(error))) =
            members.first().filter(|_| members.iter().all(|(_, own)| own.is_err()))
        {
            return Some(Err(error.clone()));
        }
        let index = self.copy_term(index, spans[1])?;
        let members =
            members.into_iter().filter_map(|(position, own)| Some((position, own.ok()?))).collect();
        Some(Ok(Value::Picked(Rc::new(Picked { index, name, members }))))
    }

    fn entry(
        &mut self,
        value: &Value<'a>,
        position: i64,
        [whole, span]: Spans,
        at: Use,
    ) -> Selected<'a> {
        let offset = usize::try_from(position).ok().and_then(|own| own.checked_sub(1));
        let (entry, len) = match value {
            Value::Family(family) => {
                self.spend(1 + family.name.len() / 16, span)?;
                let (name, dimensions) =
                    (format!("{}[{position}]", family.name), family.dimensions - 1);
                return Some(self.found(Family { symbol: family.symbol, name, dimensions }, span));
            }
            Value::Table(entries) => {
                (offset.and_then(|own| entries.get(own)).cloned(), entries.len())
            }
            Value::WrittenTable(entries, env) => (
                offset
                    .and_then(|own| entries.get(own))
                    .map(|own| Value::Deferred(own, env.clone())),
                entries.len(),
            ),
            _ => (None, 0),
        };
        self.spend(1, span)?;
        if let Some(entry) = entry {
            return self.force(entry, span, at).map(Ok);
        }
        let message = format!("{} has no entry {position}", shown(self.source(whole)));
        let hint = if len == 0 {
            "the table is empty".to_owned()
        } else {
            format!("its entries run from 1 to {len}")
        };
        Some(Err(Diagnostic::error("bad-index", span, message).with_hint(hint)))
    }

    /// The node, once a family has all its indices.
    fn found(&mut self, family: Family, span: Span) -> Result<Value<'a>, Diagnostic> {
        if family.dimensions > 0 {
            return Ok(Value::Family(Rc::new(family)));
        }
        match self.members.get(&family.name) {
            Some(&node) => Ok(Value::Node(node)),
            None => Err(self.no_such_member(&family, span)),
        }
    }

    fn no_such_member(&mut self, member: &Family, span: Span) -> Diagnostic {
        let symbol = &self.symbols.all[member.symbol];
        if self.is_declaring {
            return self.needed_early(member, span);
        }
        if symbol.indices == 0 {
            return self.left_out(member.symbol, span);
        }
        let family = split_member(&member.name).0;
        let names = symbol.members.iter().map(|&node| self.name_of(node));
        let mut names = names.filter(|name| split_member(name).0 == family);
        let hint = match (names.next(), names.next_back()) {
            (None, _) => "its declaration has an empty range, or is left out".to_owned(),
            (Some(only), None) => format!("the only member is {}", shown_name(only)),
            (Some(first), Some(last)) => {
                format!("the members run from {} to {}", shown_name(first), shown_name(last))
            }
        };
        let is_shared = self.symbols.facts[member.symbol].home.component().is_some();
        self.steps_left =
            self.steps_left.saturating_sub(if is_shared { symbol.members.len() } else { 1 });
        Diagnostic::error("bad-index", span, format!("there is no {}", shown_name(&member.name)))
            .with_related(symbol.site.name, "declared here")
            .with_hint(hint)
    }

    pub(super) fn needed_early(&self, family: &Family, span: Span) -> Diagnostic {
        let message = format!(
            "{} is needed to expand this, but is not declared above it",
            shown_name(&family.name)
        );
        Diagnostic::error("misplaced", span, message)
            .with_related(self.symbols.all[family.symbol].site.name, "declared here")
            .with_hint("move that declaration up")
    }

    /// The next indices of a family.
    pub(super) fn indices_of(&mut self, family: &Family) -> &BTreeSet<i64> {
        let symbol = &self.symbols.all[family.symbol];
        let gathered = self.families.gathered.insert(family.symbol, symbol.members.len());
        let mut indices = std::mem::take(&mut self.families.indices);
        for &node in &symbol.members[gathered.unwrap_or(0)..] {
            let mut name = self.name_of(node);
            for _ in 0..symbol.indices {
                let Some((outer, index)) =
                    name.strip_suffix(']').and_then(|own| own.rsplit_once('['))
                else {
                    break;
                };
                indices.entry(outer.to_owned()).or_default().extend(index.parse::<i64>());
                name = outer;
            }
        }
        self.families.indices = indices;
        self.families.indices.entry(family.name.clone()).or_default()
    }

    /// How many entries a table or a family has.
    pub(super) fn size(&mut self, value: &Value<'a>, span: Span) -> usize {
        match value {
            Value::Table(entries) => entries.len(),
            Value::WrittenTable(entries, _) => entries.len(),
            Value::Family(family) => {
                let size = self.indices_of(family).len();
                if self.is_declaring {
                    self.steps_left = self.steps_left.saturating_sub(8 + family.name.len() / 16);
                    self.families.early_sizes.push((Family::clone(family), size, span));
                }
                size
            }
            _ => 0,
        }
    }

    fn positions(&mut self, value: &Value<'a>, span: Span) -> Vec<i64> {
        let size = self.size(value, span);
        match value {
            Value::Family(family) => self.indices_of(family).iter().copied().collect(),
            _ => (1..).take(size).collect(),
        }
    }

    /// Every entry of a table or a family, with its index.
    pub(super) fn entries(
        &mut self,
        value: &Value<'a>,
        span: Span,
        at: Use,
    ) -> Option<Vec<(i64, Value<'a>)>> {
        let positions = self.positions(value, span).into_iter();
        let entry = |position| {
            let entry = self.entry(value, position, [span, span], at)?;
            Some((position, entry.map_or_else(|error| self.fail(error), Some)?))
        };
        positions.map(entry).collect()
    }

    /// Calls `visit` on a value, or on all that it lists however deeply.
    pub(super) fn for_each_leaf(
        &mut self,
        value: Value<'a>,
        span: Span,
        at: Use,
        visit: &mut dyn FnMut(&mut Self, Value<'a>) -> Option<()>,
    ) -> Option<()> {
        if !value.has_entries() {
            return visit(self, value);
        }
        self.depth += 1;
        let outcome = match &value {
            // The range that made it has paid for its entries.
            Value::Table(entries)
                if entries.iter().all(|entry| matches!(entry, Value::Node(_))) =>
            {
                entries.iter().try_for_each(|entry| visit(self, entry.clone()))
            }
            _ => self.entries(&value, span, at).and_then(|entries| {
                entries
                    .into_iter()
                    .try_for_each(|(_, entry)| self.for_each_leaf(entry, span, at, visit))
            }),
        };
        self.depth -= 1;
        outcome
    }
}
