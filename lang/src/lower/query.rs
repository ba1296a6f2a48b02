//! Queries and their clauses.

use pitpn_engine::{Direction, Objective, Predicate, Query, Rational, Strategy};

use super::Lowerer;
use super::formula::{Timing, join_states};
use super::number::Use;
use crate::compiled::{Clause, ClauseKind, Expect, NamedQuery, NamedStrategy, Site};
use crate::diagnostic::Diagnostic;
use crate::domain::{Constraint, Origin, check_pieces};
use crate::reporter::Owner;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, Expr, ExprKind, ItemKind, for_each_item};
use crate::text::Span;

/// What every query may draw on.
struct Surroundings<'a> {
    strategies: &'a [NamedStrategy],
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

impl Lowerer<'_> {
    pub(super) fn queries(
        &mut self,
        parsed: &Parsed,
        strategies: &[NamedStrategy],
    ) -> Vec<NamedQuery> {
        self.owner = Owner::Net;
        let restrictions =
            parsed.restrictions.iter().filter_map(|own| self.restriction(own)).collect();
        let surroundings = Surroundings { strategies, restrictions };
        if let Some(asked) = &parsed.ask {
            self.owner = Owner::Ask;
            let (query, mut expect) = self.query(asked, &surroundings);
            expect.iter_mut().for_each(|expect| expect.span = Span::default());
            let (site, keyword, property) = Default::default();
            return vec![NamedQuery {
                name: "ask".to_owned(),
                site,
                keyword,
                property,
                clauses: vec![],
                query,
                expect,
            }];
        }
        let mut queries = Vec::new();
        for_each_item(&parsed.items, &mut |item| {
            let ItemKind::Query(written) = &item.kind else { return };
            self.owner = item.owner;
            let (query, expect) = self.query(written, &surroundings);
            let keyword = item.keyword.1;
            let name = written.name.as_ref();
            let objective = written.objective.as_ref().map(|((_, span), _)| *span);
            let property =
                written.property.as_ref().map_or(Span::at(item.span.end), |own| own.span);
            queries.push(NamedQuery {
                name: name.map(|name| name.text(self.text).into_owned()).unwrap_or_default(),
                site: Site {
                    name: name.map_or(keyword, |name| name.span),
                    item: item.span,
                    declaration: item.span,
                },
                keyword,
                property: objective.map_or(property, |start| start.to(property)),
                clauses: written.clauses.iter().map(outline).collect(),
                query,
                expect,
            });
        });
        queries
    }

    fn query(
        &mut self,
        written: &tree::Query,
        surroundings: &Surroundings,
    ) -> (Option<Query>, Option<Expect>) {
        self.timing = Timing::default();
        let property = written.property.as_ref().and_then(|property| self.property(property));
        let mut constraints = std::mem::take(&mut self.timing.constraints);
        let objective = written.objective.as_ref().and_then(|((tok, _), expr)| {
            let direction =
                if *tok == Tok::Minimize { Direction::Minimize } else { Direction::Maximize };
            Some(Objective { direction, expr: self.number(expr, Use::params("an objective"))? })
        });
        let mut clauses = self.clauses(&written.clauses, surroundings.strategies);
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
            self.fail::<()>(error);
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

    fn clauses(&mut self, written: &[tree::QueryClause], strategies: &[NamedStrategy]) -> Clauses {
        let mut clauses = Clauses::default();
        let mut seen: Vec<&tree::QueryClause> = Vec::new();
        for clause in written {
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
                _ => clauses.expect = self.expectation(value),
            }
        }
        clauses
    }

    fn restriction(&mut self, expr: &Expr) -> Option<Constraint> {
        let predicate = self.predicate(expr, Use::params("`where`"))?;
        Some(Constraint {
            predicate,
            origin: Origin::Restriction,
            span: expr.span,
            round: String::new(),
        })
    }

    fn expectation(&mut self, expr: &Expr) -> Option<Expect> {
        let constraint: Predicate = self.predicate(expr, Use::params("`expect`"))?;
        match check_pieces(&constraint, expr.span) {
            Ok(()) => Some(Expect { constraint, span: expr.span }),
            Err(error) => self.fail(error),
        }
    }

    fn strategy(&mut self, name: &Expr, strategies: &[NamedStrategy]) -> Option<Strategy> {
        let ExprKind::Reference(reference) = &name.kind else { return self.give_up() };
        let id = self.symbol_of(reference)?;
        let declared = self.symbols.all[id].site.name;
        let found = strategies.binary_search_by_key(&declared, |own| own.site.name).ok();
        let strategy =
            found.and_then(|at| strategies[at].strategy.as_ref()).or_else(|| self.give_up())?;
        let priorities =
            strategy.priorities.iter().map(|rule| 4 + rule.higher.len() + rule.lower.len());
        let mut size = priorities.sum::<usize>() + strategy.eager.len() + strategy.lazy.len();
        for (_, condition) in &strategy.suspended {
            condition.for_each_atom(&mut |_| size += 12);
        }
        self.spend(size, name.span)?;
        Some(strategy.clone())
    }

    fn step(&mut self, expr: &Expr) -> Option<Rational> {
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
