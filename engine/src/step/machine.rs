//! A net with its strategy applied.

use std::collections::BTreeSet;
use std::ops::Index;

use super::clause::Clause;
use super::rule::Rule;
use crate::model::{
    Error, Net, Param, ParamId, Place, PlaceId, Priority, Strategy, Tokens, TransitionId, Valuation,
};

/// A net with its strategy applied.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub(crate) params: Vec<Param>,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Rule>,
}

impl Machine {
    /// Both must be valid.
    pub(crate) fn new(net: &Net, strategy: &Strategy) -> Result<Self, Error> {
        // No field is left out, so that a new one cannot be overlooked.
        let Net { name: _, assumptions: _, params, places, transitions, priorities } = net;
        let Strategy { priorities: own_priorities, eager, lazy, suspended } = strategy;
        let mut transitions: Vec<Rule> = transitions.iter().map(Rule::of).collect();
        let closed = close_priorities(net, priorities.iter().chain(own_priorities))?;
        transitions.iter_mut().zip(closed).for_each(|(rule, above)| rule.gives_way_to = above);
        for id in eager {
            let interval = &mut transitions[id.0].interval;
            interval.high = Some(interval.low.clone());
        }
        for id in lazy {
            let interval = &mut transitions[id.0].interval;
            interval.low = interval.high.clone().unwrap_or_default();
        }
        let mut machine = Self { params: params.clone(), places: places.clone(), transitions };
        for (id, condition) in suspended {
            let condition = machine.expand(condition);
            machine.transitions[id.0].pauses.push(condition);
        }
        Ok(machine)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId)
    }

    /// Whether it uses no clause but these.
    pub(crate) fn uses_only(&self, allowed: &[Clause]) -> bool {
        self.transitions.iter().flat_map(Rule::clauses).all(|clause| allowed.contains(&clause))
    }

    /// The parameters that the initial marking mentions, in order.
    pub(crate) fn counts(&self) -> Vec<ParamId> {
        let params = self.places.iter().flat_map(|place| place.initial.params());
        params.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The initial marking under a valuation, or the place whose count does not fit.
    pub(crate) fn initial(&self, valuation: &Valuation) -> Result<Vec<Tokens>, PlaceId> {
        let tokens = |(index, place): (usize, &Place)| {
            Tokens::try_from(valuation.evaluate(&place.initial).floor()).map_err(|_| PlaceId(index))
        };
        self.places.iter().enumerate().map(tokens).collect()
    }
}

impl Index<TransitionId> for Machine {
    type Output = Rule;

    #[inline]
    fn index(&self, id: TransitionId) -> &Rule {
        &self.transitions[id.0]
    }
}

fn close_priorities<'a>(
    net: &Net,
    priorities: impl Iterator<Item = &'a Priority>,
) -> Result<Vec<Vec<TransitionId>>, Error> {
    let mut direct = vec![Vec::new(); net.transitions.len()];
    for priority in priorities {
        priority.lower.iter().for_each(|lower| direct[lower.0].push(&priority.higher));
    }
    let mut seen_from = vec![None; direct.len()];
    let above = |lower: usize| {
        let mut found = vec![TransitionId(lower)];
        let mut next = 0;
        while let Some(&TransitionId(current)) = found.get(next) {
            next += 1;
            for &higher in direct[current].iter().copied().flatten() {
                if higher.0 == lower {
                    let name = &net.transitions[lower].name;
                    return Err(Error::Invalid(format!("`{name}` is preferred over itself")));
                }
                if seen_from[higher.0].replace(lower) != Some(lower) {
                    found.push(higher);
                }
            }
        }
        Ok(found.split_off(1))
    };
    (0..direct.len()).map(above).collect()
}
