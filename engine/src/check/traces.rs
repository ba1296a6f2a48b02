//! The runs that an answer shows. Each is replayed by the concrete semantics first.

use std::sync::Arc;

use crate::limits::{Budget, Closing};
use crate::model::{
    Answer, Engine, Error, Method, ModelFault, Net, Obstacle, Query, Trace, TraceKind, Valuation,
};
use crate::problem::{Findings, Lead, Mishap, Problem};
use crate::{concrete, explain};

pub(super) struct Tracer<'a> {
    pub(super) net: &'a Net,
    pub(super) query: &'a Query,
    pub(super) problem: &'a Problem,
    pub(super) findings: &'a Findings,
    pub(super) budget: &'a Budget,
}

impl Tracer<'_> {
    /// Times the first run that was found, or a more telling one.
    pub(super) fn add_trace(&self, answer: &mut Answer) -> Result<(), Error> {
        let Self { net, query, problem, findings, budget } = *self;
        let found = if problem.kind == TraceKind::Witness { &answer.holds } else { &answer.fails };
        let Some(lead) = findings.lead.as_ref().filter(|it| found.contains(it.valuation())) else {
            return Ok(());
        };
        budget.announce(findings.classes, || [answer.holds.clone(), answer.fails.clone()]);
        match budget
            .close(Closing::Trace, || self.follow(lead))
            .unwrap_or_else(|stop| Ok(Err(stop)))?
        {
            Ok(trace) => answer.trace = Some(trace),
            Err(why) => answer.trace_given_up = Some(why),
        }
        let uses_classes = budget.options.engine != Engine::Smt && query.sampled.is_none();
        if uses_classes
            && answer.unknown.is_empty()
            && !budget.options.first
            && problem.prize.is_none()
        {
            let closest =
                || explain::closest_call(problem, findings, budget).map(|lead| self.follow(&lead));
            match budget.guard(0, closest) {
                Ok(Some(trace)) => answer.trace = trace?.ok().or(answer.trace.take()),
                Ok(None) => {}
                Err(stop) => answer.trace_given_up = Some(stop),
            }
        }
        if let Some(trace) = &answer.trace {
            answer.excluded_by = concrete::rules_against(net, &query.strategy, trace);
        }
        Ok(())
    }

    fn follow(&self, lead: &Lead) -> Result<Result<Trace, Obstacle>, Error> {
        let Some(trace) = explain::follow(self.problem, lead) else {
            return self.without_run().map(Err);
        };
        concrete::confirm(self.net, self.query, self.problem.goal.sought(), &trace)
            .map_err(does_not_replay)?;
        Ok(Ok(trace))
    }

    /// Only formulas have runs that cannot be timed: those with more tokens than can be counted.
    fn without_run(&self) -> Result<Obstacle, Error> {
        match self.findings.method {
            Method::Smt => Ok(Obstacle::Unsupported(
                "the run has more tokens than a trace can hold".to_owned(),
            )),
            _ => Err(Error::Internal("a path of classes has no timed run".to_owned())),
        }
    }

    /// Names a fault of the model that keeps some valuations unknown, with the run that meets it.
    pub(super) fn add_fault(&self, answer: &mut Answer) -> Result<(), Error> {
        let Some(first) = self.findings.faults.first().filter(|_| !answer.unknown.is_empty())
        else {
            return Ok(());
        };
        let shown = self.budget.close(Closing::Trace, || {
            let mut faults = self.findings.faults.iter();
            faults.find_map(|it| {
                Some(self.to_fault(it, it.valuations.intersection(&answer.unknown).sample()?))
            })
        });
        let untold = |_| {
            Some(Ok(ModelFault {
                transition: first.transition,
                message: first.message.clone(),
                run: None,
            }))
        };
        if let Some(fault) = shown.unwrap_or_else(untold).transpose()? {
            answer.trace = answer.trace.take().or_else(|| fault.run.clone());
            let others =
                answer.obstacles.iter().take_while(|it| !matches!(it, Obstacle::NoneAtThisStep(_)));
            answer.obstacles.insert(others.count().min(1), Obstacle::ModelFault(Box::new(fault)));
        }
        Ok(())
    }

    fn to_fault(&self, fault: &Mishap, valuation: Valuation) -> Result<ModelFault, Error> {
        let lead = match &fault.lead {
            Lead::Untimed(_, plan) => Lead::Untimed(valuation, Arc::clone(plan)),
            timed => timed.clone(),
        };
        let Some(run) = explain::follow(self.problem, &lead) else {
            return self.without_run().map(|_| ModelFault {
                transition: fault.transition,
                message: fault.message.clone(),
                run: None,
            });
        };
        // The search may have renamed interchangeable parts, so the run has the last word.
        let asked = self.query.property.predicates();
        let message = concrete::fault_in(self.net, &self.query.strategy, &asked, &run)
            .map_err(does_not_replay)?;
        let message = message.unwrap_or_else(|| fault.message.clone());
        Ok(ModelFault {
            transition: run.failing,
            message,
            run: Some(Trace { kind: TraceKind::Fault, ..run }),
        })
    }
}

fn does_not_replay(why: impl std::fmt::Display) -> Error {
    Error::Internal(format!("a trace does not replay: {why}"))
}
