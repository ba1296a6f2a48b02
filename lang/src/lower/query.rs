//! Queries and their clauses.

use pitpn_engine::{Direction, Expected, Objective, Predicate, Query, Rational, Strategy};
use rustc_hash::FxHashMap;

use super::expand::Pass;
use super::formula::join_states;
use super::lowerer::{Lowerer, Timing};
use super::measure::as_measure;
use super::rules::Strategies;
use super::terms::predicate_steps;
use super::usage::Use;
use crate::compiled::{Clause, ClauseKind, Expect, NamedQuery, Site};
use crate::diagnostic::Diagnostic;
use crate::domain::{Constraint, Origin, check_pieces};
use crate::reporter::Owner;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, Expr, ExprKind, Item, ItemKind, Reading};
use crate::text::Span;

/// What a query of a family or an instance costs besides its expressions, in steps.
const QUERY_STEPS: usize = 40;

/// The queries so far.
#[derive(Default)]
struct Queries {
    list: Vec<(Owner, NamedQuery)>,
    /// Where each name is declared.
    names: FxHashMap<String, Span>,
}

/// What every query may draw on.
struct Surroundings<'a> {
    strategies: &'a Strategies,
    /// Each `--where`.
    restrictions: Vec<Constraint>,
}

/// The values of a query's clauses.
#[derive(Default)]
struct Clauses {
    restrictions: Vec<Constraint>,
    strategy: Strategy,
    sampled: Option<(Rational, Span)>,
    expect: Option<Expect>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn queries(
        &mut self,
        parsed: &'a Parsed,
        strategies: &Strategies,
    ) -> Vec<(Owner, NamedQuery)> {
        let restrictions =
            parsed.restrictions.iter().filter_map(|own| self.restriction(own)).collect();
        let surroundings = Surroundings { strategies, restrictions };
        if let Some(asked) = &parsed.ask {
            self.owner = Owner::Ask;
            let (query, mut expect) = self.query(asked, &surroundings);
            expect.iter_mut().for_each(|expect| expect.span = Span::default());
            let (site, origin, instance, keyword, property, clauses) = Default::default();
            let name = "ask".to_owned();
            return vec![(
                Owner::Ask,
                NamedQuery {
                    name,
                    site,
                    origin,
                    instance,
                    keyword,
                    property,
                    clauses,
                    query,
                    expect,
                },
            )];
        }
        let mut queries = Queries::default();
        let visit = &mut |lowerer: &mut Self, item: &'a Item| {
            if let ItemKind::Query(written) = &item.kind {
                lowerer.owner = item.owner;
                for name in lowerer.query_names(written, &mut queries) {
                    queries.list.push((
                        item.owner,
                        lowerer.named_query(name, written, item, &surroundings),
                    ));
                }
                lowerer.owner = Owner::Net;
            }
        };
        self.expand(parsed.items(), &mut Pass { only: Some(Tok::Query), visit });
        queries.list
    }

    /// The names that a declaration gives in this round. If they have an error, the family's own.
    fn query_names(&mut self, written: &'a tree::Query, earlier: &mut Queries) -> Vec<String> {
        let Some(target) = &written.target else { return vec![String::new()] };
        let is_single = target.indices.is_empty() && self.env.is_plain();
        let names = self.declared_names(target);
        let names = names
            .filter(|own| is_single || self.spend(own.len() * QUERY_STEPS, target.span).is_some());
        let Some(names) = names else { return vec![target.name.text(self.text).into_owned()] };
        for name in &names {
            if let Some(first) = earlier.names.insert(name.clone(), target.name_span()) {
                self.declared_twice(name, [target.name_span(), target.span], first);
            }
        }
        names
    }

    fn named_query(
        &mut self,
        name: String,
        written: &'a tree::Query,
        item: &'a Item,
        surroundings: &Surroundings,
    ) -> NamedQuery {
        let (query, expect) = self.query(written, surroundings);
        let keyword = item.keyword.1;
        let objective = written.objective.as_ref().map(|((_, span), _)| *span);
        let property = written.property.as_ref().map_or(Span::at(item.span.end), |own| own.span);
        let title = written.target.as_ref().map_or(keyword, |target| target.name_span());
        NamedQuery {
            name,
            site: Site { name: title, item: item.span, declaration: item.span },
            origin: None,
            instance: self.env.instance,
            keyword,
            property: objective.map_or(property, |start| start.to(property)),
            clauses: written.clauses.iter().map(outline).collect(),
            query,
            expect,
        }
    }

    fn query(
        &mut self,
        written: &'a tree::Query,
        surroundings: &Surroundings,
    ) -> (Option<Query>, Option<Expect>) {
        self.timing = Timing::default();
        let property = written.property.as_ref().and_then(|property| self.property(property));
        let mut constraints = std::mem::take(&mut self.timing.constraints);
        let measure =
            written.property.as_ref().and_then(as_measure).map(|(direction, _)| direction);
        let objective = written.objective.as_ref().and_then(|((tok, span), expr)| {
            if measure.is_some() {
                let message = format!(
                    "`sup` and `inf` already range over all parameter values, and take no `{}`",
                    tok.text()
                );
                return self.fail(Diagnostic::error("unsupported", *span, message));
            }
            let direction =
                if *tok == Tok::Minimize { Direction::Minimize } else { Direction::Maximize };
            Some(Objective { direction, expr: self.number(expr, Use::params("an objective"))? })
        });
        let mut clauses = self.clauses(written, measure, surroundings.strategies);
        clauses.restrictions.extend(surroundings.restrictions.iter().cloned());
        let restriction = join_states(
            true,
            clauses.restrictions.iter().map(|own| own.predicate.clone()).collect(),
        );
        constraints.extend(clauses.restrictions);

        let is_sound = |lowerer: &Self| {
            lowerer.reporter.is_sound(lowerer.owner) && lowerer.reporter.is_sound(Owner::Net)
        };
        let sampled_at = clauses.sampled.as_ref().map(|(_, span)| *span);
        if is_sound(self)
            && let Some(error) = self.domain.narrow(&self.net, self.text, &constraints, sampled_at)
        {
            self.reporter.report(self.owner, error);
        }
        let query = property.filter(|_| is_sound(self)).map(|property| {
            let mut query = Query::new(property);
            query.restriction = restriction;
            query.strategy = clauses.strategy;
            query.sampled = clauses.sampled.map(|(step, _)| step);
            query.objective = objective;
            query
        });
        (query, clauses.expect)
    }

    fn clauses(
        &mut self,
        written: &'a tree::Query,
        measure: Option<Direction>,
        strategies: &Strategies,
    ) -> Clauses {
        let mut clauses = Clauses::default();
        let mut seen: Vec<&'a tree::QueryClause> = Vec::new();
        for clause in &written.clauses {
            let (tok, Some(value)) = (clause.keyword.0, &clause.value) else { continue };
            if let Some(first) = seen.iter().find(|first| first.keyword.0 == tok) {
                let error = Diagnostic::error(
                    "duplicate",
                    clause.span,
                    format!("a query has one `{}`", tok.text()),
                );
                self.fail::<()>(error.with_related(first.span, "the first"));
                continue;
            }
            seen.extend((tok != Tok::Where).then_some(clause));
            match tok {
                Tok::Where => clauses.restrictions.extend(self.restriction(value)),
                Tok::Under => {
                    clauses.strategy = self.strategy(value, strategies).unwrap_or_default()
                }
                Tok::Sampled => clauses.sampled = self.step(value).map(|step| (step, clause.span)),
                // Without the property, nothing says whether a bound or a region is expected.
                _ if written.property.is_none() => {}
                _ => clauses.expect = self.expectation(value, measure),
            }
        }
        clauses
    }

    fn restriction(&mut self, expr: &'a Expr) -> Option<Constraint> {
        let predicate = self.predicate(expr, Use::params("`where`"))?;
        Some(self.constraint(predicate, Origin::Restriction, expr.span))
    }

    fn expectation(&mut self, expr: &'a Expr, measure: Option<Direction>) -> Option<Expect> {
        if let Some(direction) = measure {
            let expected = self.expected_bound(expr, direction)?;
            return Some(Expect {
                expected,
                constraint: Predicate::Constant(true),
                span: expr.span,
            });
        }
        let constraint: Predicate = self.predicate(expr, Use::params("`expect`"))?;
        match check_pieces(&constraint, expr.span) {
            Ok(()) => Some(Expect {
                expected: Expected::Region(constraint.clone()),
                constraint,
                span: expr.span,
            }),
            Err(error) => self.fail(error),
        }
    }

    fn strategy(&mut self, name: &'a Expr, strategies: &Strategies) -> Option<Strategy> {
        let ExprKind::Reference(reference) = &name.kind else { return self.give_up() };
        let (id, instance) = self.single_member(reference.instance.as_deref(), &reference.name)?;
        let own = match reference.reading.get() {
            Reading::Split => reference.name.text(self.text),
            _ => self.symbols.all[id].name.as_str().into(),
        };
        let position = match strategies.positions.get(&self.qualified(instance, &own)) {
            None if self.reporter.is_sound(Owner::Net) => {
                return self.fail(self.left_out(id, name.span));
            }
            found => found.copied().flatten(),
        };
        let strategy = position
            .and_then(|at| strategies.list[at].strategy.as_ref())
            .or_else(|| self.give_up())?;
        let priorities = strategy
            .priorities
            .iter()
            .chain(&strategy.rules.orders)
            .map(|rule| 4 + rule.higher.len() + rule.lower.len());
        let mut size = priorities.sum::<usize>()
            + strategy.eager.len()
            + strategy.lazy.len()
            + strategy.rules.fair.len();
        for (_, condition) in &strategy.suspended {
            size += predicate_steps(condition);
        }
        self.spend(size, name.span)?;
        Some(strategy.clone())
    }

    fn step(&mut self, expr: &'a Expr) -> Option<Rational> {
        let step = self.constant(expr, Use::constant("a sampling step"))?;
        if step > Rational::ZERO {
            return Some(step);
        }
        self.fail(Diagnostic::error("bad-step", expr.span, "a sampling step must be above 0"))
    }
}

fn outline(clause: &tree::QueryClause) -> Clause {
    let kind = match clause.keyword.0 {
        Tok::Where => ClauseKind::Where,
        Tok::Under => ClauseKind::Under,
        Tok::Sampled => ClauseKind::Sampled,
        _ => ClauseKind::Expect,
    };
    Clause { kind, span: clause.span }
}
