//! `sup` and `inf`, asked as other queries.
//!
//! A count is raised run by run: each query asks for a state that beats the best so far, and the
//! first that has none proves the bound. For times, and for a count that keeps rising, the bound
//! becomes one more parameter, and the answer is its optimum over the valuations that have a run.

use std::sync::Arc;

use pitpn_polyhedra::{Rational, checkpoint};

use super::answer::answer;
use crate::concrete;
use crate::limits::{Budget, Closing};
use crate::model::{
    Answer, Bounds, Direction, Error, Latency, Linear, Net, Objective, Obstacle, Optimum, Param,
    ParamId, ParamKind, Path, Predicate, Progress, ProgressListener, Property, Quantity, Query,
    Region, Relation, Term, Trace, TraceKind, Valuation, Var, at_most, validate,
};
use crate::problem::Problem;

/// A linear count is raised this often before it becomes a parameter.
const RAISES: usize = 4;

/// The search for the run to show may store as many classes as the first did, and this many more.
const SPARE_CLASSES: u64 = 2000;

pub(super) fn measure(
    net: &Net,
    query: &Query,
    direction: Direction,
    quantity: &Quantity,
    budget: &Budget,
) -> Result<Answer, Error> {
    validate(net, query)?;
    let measure = Measure { net, query, direction, quantity, budget };
    let is_dense = match quantity {
        Quantity::Linear(expr, _) => {
            expr.vars().any(|var| var.is_clock() || matches!(var, Var::Param(_)))
        }
        Quantity::Term(..) => false,
        Quantity::Delay(..) => true,
    };
    let mut known = measure.first_run()?;
    // A sampled query cannot have a parameter, and a term cannot be compared with one.
    let raises = match quantity {
        _ if query.sampled.is_some() => usize::MAX,
        Quantity::Term(..) => usize::MAX,
        _ if is_dense => 0,
        _ => RAISES,
    };
    measure.raise(&mut known, raises, query.sampled.as_ref().filter(|_| is_dense))?;
    if known.is_open {
        measure.optimise(&mut known, is_dense)?;
    }
    Ok(measure.conclude(known))
}

struct Measure<'a> {
    net: &'a Net,
    query: &'a Query,
    direction: Direction,
    quantity: &'a Quantity,
    budget: &'a Budget,
}

/// What the queries so far have shown.
struct Known {
    /// With the best run, and with the obstacles of the last query.
    answer: Answer,
    reached: Option<Optimum>,
    proved: Option<Optimum>,
    /// Whether some state qualifies, and a further query may settle the bound.
    is_open: bool,
}

impl Known {
    fn best(&self) -> Option<&Rational> {
        self.reached.as_ref()?.value.as_ref()
    }

    fn note(&mut self, later: Answer) {
        let Answer { obstacles, proofs, mut stats, trace, trace_given_up, .. } = later;
        stats.classes += self.answer.stats.classes;
        self.answer.proofs.extend(
            proofs.into_iter().filter(|it| !self.answer.proofs.contains(it)).collect::<Vec<_>>(),
        );
        (self.answer.obstacles, self.answer.stats) = (obstacles, stats);
        self.answer.trace_given_up = trace_given_up;
        self.answer.trace =
            trace.filter(|it| it.kind != TraceKind::Fault).or(self.answer.trace.take());
    }
}

impl Measure<'_> {
    /// A state that qualifies, or in which a latency starts.
    fn first_run(&self) -> Result<Known, Error> {
        let qualifies = match self.quantity {
            Quantity::Linear(_, when) | Quantity::Delay(when, _) => when.clone(),
            // This meets any fault that the term has there.
            Quantity::Term(term, when) => {
                self.where_term(term, when, Relation::Equal, term.clone())
            }
        };
        let answer = self
            .first_answer(self.net, Query { property: reach(qualifies), ..self.query.clone() })?;
        let reached = self.value_of(&answer)?.map(attained);
        Ok(Known {
            is_open: !answer.holds.is_empty() && answer.trace.is_some(),
            answer,
            reached,
            proved: None,
        })
    }

    /// Asks for ever better runs, in strides that double while they succeed. With a `step`, each
    /// run must reach the next multiple of it.
    fn raise(&self, known: &mut Known, most: usize, step: Option<&Rational>) -> Result<(), Error> {
        let sign =
            if self.direction == Direction::Maximize { Rational::ONE } else { Rational::NEG_ONE };
        let (unit, mut stride) = (step.cloned().unwrap_or(Rational::ONE), Rational::ZERO);
        for raises in 0..most {
            let (true, best) = (known.is_open, known.best()) else { break };
            let bound = match (best, step) {
                (Some(best), None) => best + &sign * &stride,
                (Some(best), Some(step)) => {
                    (Rational::from((best * &sign / step).floor() + 1) * step + &stride) * &sign
                }
                // No latency has ended yet, so any will do that is short enough to be sampled.
                (None, _) if sign < Rational::ZERO => &unit * Rational::from(u32::MAX),
                (None, _) => Rational::ZERO,
            };
            if bound < Rational::ZERO && matches!(self.quantity, Quantity::Delay(..)) {
                known.is_open = !std::mem::take(&mut stride).is_zero();
                continue;
            }
            let property = self.beyond(Linear::constant(bound.clone()), step.is_none());
            let answer = self.first_answer(self.net, Query { property, ..self.query.clone() })?;
            let (better, is_ruled_out) = (
                self.value_of(&answer)?,
                answer.unknown.is_empty() && self.found(&answer).is_empty(),
            );
            let may_retreat = !stride.is_zero() && self.budget.check_time().is_ok();
            known.note(answer);
            known.is_open = better.is_some() || may_retreat;
            known.proved = is_ruled_out.then(|| attained(bound)).or(known.proved.take());
            stride = if better.is_some() && raises >= RAISES {
                (stride * Rational::from(2)).max(unit.clone())
            } else {
                Rational::ZERO
            };
            known.reached = better.map(attained).or(known.reached.take());
        }
        Ok(())
    }

    /// Makes the bound a parameter: a latency itself, or how far a value is beyond the best so far.
    fn optimise(&self, known: &mut Known, is_dense: bool) -> Result<(), Error> {
        let is_whole = matches!(self.quantity, Quantity::Linear(expr, _) if !is_dense && expr.terms().all(|(_, it)| it.is_int()));
        let mut net = self.net.clone();
        net.params
            .push(Param::new("bound", if is_whole { ParamKind::Int } else { ParamKind::Time }));
        let param = Linear::var(Var::Param(ParamId(self.net.params.len())));
        let bound = match (known.best(), self.direction) {
            (None, _) => param,
            (Some(best), Direction::Maximize) => Linear::constant(best.clone()) + param,
            (Some(best), Direction::Minimize) => Linear::constant(best.clone()) - param,
        };
        let query = Query { property: self.beyond(bound.clone(), false), ..self.query.clone() };
        let prize = Objective { direction: self.direction, expr: bound };
        let problem =
            Problem { prize: Some(prize.clone()), ..Problem::new(&net, &query, self.sought())? };
        let budget = self.budget.varied(|options| options.on_progress = self.progress());
        let answer = answer(&net, &query, &problem, &budget)?;
        let found = self.found(&answer).clone();
        let bounds = || [found.optimum(&prize), found.union(&answer.unknown).optimum(&prize)];
        let bounds = budget.close(Closing::Regions, bounds);
        known.note(answer);
        let Ok([reached, possible]) = bounds.map_err(|stop| known.answer.obstacles.push(stop))
        else {
            return Ok(());
        };

        // A latency starts, so if none ends the least is infinite; and if none lasts, a Zeno run or
        // a fault has cut it off at 0.
        let otherwise = known.reached.clone().unwrap_or(match self.direction {
            Direction::Maximize => Optimum { value: Some(Rational::ZERO), attained: false },
            Direction::Minimize => Optimum { value: None, attained: false },
        });
        let is_exact = reached == possible || reached.as_ref().is_some_and(|it| it.value.is_none());
        known.reached = reached.or(known.reached.take()).or(is_exact.then_some(otherwise));
        known.proved = if is_exact {
            known.reached.clone()
        } else {
            possible.filter(|it| it.value.is_some()).or(known.proved.take())
        };
        let told = budget.guard(0, || self.telling_run(&net, query, &found, &prize, known));
        match told.unwrap_or_else(|stop| Ok(Err(stop)))? {
            Ok(run) => known.answer.trace = run.or(known.answer.trace.take()),
            Err(stop) => known.answer.trace_given_up = Some(stop),
        }
        Ok(())
    }

    /// A run that reaches the best value, or comes near it, or else what stopped the search for one.
    fn telling_run(
        &self,
        net: &Net,
        mut query: Query,
        found: &Region,
        prize: &Objective,
        known: &Known,
    ) -> Result<Result<Option<Trace>, Obstacle>, Error> {
        let (Some(best), Some(Optimum { attained, .. })) = (known.best(), &known.reached) else {
            return Ok(Ok(None));
        };
        let slack = if *attained { Rational::ZERO } else { Rational::ONE };
        let (relation, near) = match self.direction {
            Direction::Maximize => (Relation::GreaterOrEqual, best - slack),
            Direction::Minimize => (Relation::LessOrEqual, best + slack),
        };
        let nearest = found.restricted(&Predicate::compare(
            prize.expr.clone(),
            relation,
            Linear::constant(near),
        ));
        if known.answer.trace.as_ref().is_some_and(|run| nearest.contains(&run.valuation)) {
            return Ok(Ok(None));
        }
        let Some(valuation) = nearest.sample() else { return Ok(Ok(None)) };
        query.restriction = found.at(&valuation).to_predicate();
        let budget = self.budget.varied(|options| {
            (options.first, options.on_progress) = (true, None);
            options.max_classes = Some(known.answer.stats.classes + SPARE_CLASSES);
        });
        let Answer { trace, trace_given_up, obstacles, .. } =
            answer(net, &query, &Problem::new(net, &query, self.sought())?, &budget)?;
        checkpoint(0);
        let run = trace.filter(|run| run.kind != TraceKind::Fault);
        let stop = trace_given_up.or(obstacles.into_iter().next()).filter(|_| run.is_none());
        Ok(stop.map_or(Ok(run), Err))
    }

    fn conclude(&self, Known { mut answer, reached, proved, .. }: Known) -> Answer {
        let has_no_state = answer.holds.is_empty() && answer.unknown.is_empty();
        let is_exact = has_no_state || reached.is_some() && reached == proved;
        let own = |run: &mut Trace| {
            run.valuation = Valuation::new(run.valuation.values()[..self.net.params.len()].to_vec())
        };
        for obstacle in &mut answer.obstacles {
            if let Obstacle::ModelFault(fault) = obstacle {
                fault.run.iter_mut().for_each(own);
                answer.trace = answer.trace.take().or_else(|| fault.run.clone());
            }
        }
        if let Some(run) = &mut answer.trace {
            own(run);
            run.kind = if run.kind == TraceKind::Fault { run.kind } else { TraceKind::Witness };
        }
        let (all, none) = (answer.domain.clone(), answer.domain.nothing());
        if is_exact {
            return Answer {
                holds: all,
                fails: none.clone(),
                unknown: none,
                optimum: reached,
                obstacles: Vec::new(),
                ..answer
            };
        }
        answer.obstacles.retain(|it| *it != Obstacle::FirstFound);
        if answer.obstacles.is_empty() {
            let sampled = self.query.sampled.clone().map(Obstacle::NoneAtThisStep);
            answer.obstacles.extend(
                self.budget.check_time().err().or(sampled).or(answer.trace_given_up.clone()),
            );
        }
        let bounds = Some(Bounds { direction: self.direction, reached, proved });
        Answer { holds: none.clone(), fails: none, unknown: all, bounds, ..answer }
    }

    fn first_answer(&self, net: &Net, query: Query) -> Result<Answer, Error> {
        let budget = self
            .budget
            .varied(|options| (options.first, options.on_progress) = (true, self.progress()));
        answer(net, &query, &Problem::new(net, &query, self.sought())?, &budget)
    }

    /// The regions of the queries that are asked on the way say nothing to the listener.
    fn progress(&self) -> Option<ProgressListener> {
        let (listener, nothing) = (
            self.budget.options.on_progress.clone()?,
            Region::of(self.net, &Predicate::Constant(false)),
        );
        Some(Arc::new(move |progress| {
            listener(&Progress { holds: nothing.clone(), fails: nothing.clone(), ..*progress })
        }))
    }

    fn sought(&self) -> Latency {
        if self.direction == Direction::Maximize { Latency::AtLeast } else { Latency::AtMost }
    }

    /// Where the run that a property of [`Measure::beyond`] seeks exists.
    fn found<'b>(&self, answer: &'b Answer) -> &'b Region {
        if matches!(self.quantity, Quantity::Delay(..)) { &answer.fails } else { &answer.holds }
    }

    /// The property whose run takes the quantity to this bound, or `past` it.
    fn beyond(&self, bound: Linear, past: bool) -> Property {
        let relation = if self.direction == Direction::Minimize {
            at_most(past)
        } else {
            at_most(past).flipped()
        };
        match self.quantity.clone() {
            Quantity::Linear(expr, when) => {
                reach(Predicate::And(vec![when, Predicate::compare(expr, relation, bound)]))
            }
            Quantity::Term(term, when) => {
                reach(self.where_term(&term, &when, relation, Term::Number(bound.offset().clone())))
            }
            Quantity::Delay(trigger, response) => {
                Property::Responds { trigger, response, within: bound }
            }
        }
    }

    fn where_term(
        &self,
        term: &Term,
        when: &Predicate,
        relation: Relation,
        other: Term,
    ) -> Predicate {
        let compared = Term::Compare(Box::new(term.clone()), relation, Box::new(other));
        Predicate::And(vec![when.clone(), Predicate::Condition(compared)])
    }

    /// The best value along the run that an answer shows. A latency counts only where it was sought.
    fn value_of(&self, answer: &Answer) -> Result<Option<Rational>, Error> {
        let Some(run) = answer.trace.as_ref().filter(|run| run.kind != TraceKind::Fault) else {
            return Ok(None);
        };
        let system = concrete::System::new(self.net, &self.query.strategy, &run.valuation)
            .map_err(|it| Error::Internal(it.to_string()))?;
        let Quantity::Delay(trigger, response) = self.quantity else {
            return Ok(concrete::value_at_end(&system, self.quantity, run));
        };
        let all =
            concrete::latencies(&system, [trigger, response], run).map_err(Error::Internal)?;
        let all = all.into_iter().filter(|_| run.kind == TraceKind::Counterexample);
        Ok(match self.direction {
            Direction::Maximize => all.filter_map(|(length, _)| length).max(),
            Direction::Minimize => {
                all.filter_map(|(length, has_ended)| length.filter(|_| has_ended)).min()
            }
        })
    }
}

fn reach(target: Predicate) -> Property {
    Property::Exists(Path::Eventually(None, Box::new(Path::State(target))))
}

fn attained(value: Rational) -> Optimum {
    Optimum { value: Some(value), attained: true }
}
