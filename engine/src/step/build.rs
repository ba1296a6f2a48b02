//! From a net, a strategy and a property to a machine, and to the property in its terms.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::machine::{Cell, Machine, Risks};
use super::rule::Rule;
use super::safety::Ranges;
use crate::model::{
    Action, Comparison, Error, Linear, Lookup, Net, Operator, ParamId, Place, PlaceId, Predicate,
    Priority, Property, Relation, Statement, Strategy, Term, Tokens, TransitionId, Var, Variable,
    VariableId, has_conditions, map_atoms, substitute,
};

impl Machine {
    /// All three must be valid, and the property is no measure.
    pub(crate) fn new(
        net: &Net,
        strategy: &Strategy,
        property: &Property,
    ) -> Result<(Self, Property), Error> {
        // No field is left out, so that a new one cannot be overlooked.
        let Net {
            name: _,
            assumptions: _,
            params,
            places,
            transitions,
            priorities,
            variables,
            rules,
        } = net;
        let Strategy { priorities: own_priorities, eager, lazy, suspended, rules: own_rules } =
            strategy;
        let mut liveness = rules.and(own_rules);
        let above =
            close_priorities(net, "preferred over", priorities.iter().chain(own_priorities))?;
        let before =
            close_priorities(net, "ordered before", std::mem::take(&mut liveness.orders).iter())?;
        let rule = |((transition, gives_way_to), follows)| Rule {
            gives_way_to,
            follows,
            ..Rule::of(transition)
        };
        let mut transitions: Vec<_> = transitions.iter().zip(above).zip(before).map(rule).collect();
        for id in eager {
            let interval = &mut transitions[id.0].interval;
            interval.high = Some(interval.low.clone());
        }
        for id in lazy {
            let interval = &mut transitions[id.0].interval;
            interval.low = interval.high.clone().unwrap_or_default();
        }
        suspended.iter().for_each(|(id, when)| transitions[id.0].pauses.push(when.clone()));

        let (params, places) = (params.clone(), places.clone());
        let (cells, latches, risks) = Default::default();
        let machine = Self { params, places, transitions, liveness, cells, latches, risks };
        let lowering = Lowering::new(machine, variables, property);
        let property = lowering.property(property);
        let mut machine = lowering.finish();
        machine.add_latches();
        machine.find_risks(net, &property);
        Ok((machine, property))
    }

    fn add_cell(&mut self, name: &str, initial: Linear, cell: Cell) -> PlaceId {
        self.places.push(Place::new(name, initial - Linear::constant(cell.low)));
        self.cells.push(cell);
        PlaceId(self.places.len() - 1)
    }

    fn add_latches(&mut self) {
        for id in self.ids() {
            if self[id].pauses.iter().any(Predicate::mentions_clocks) {
                let cell = self.add_cell(
                    "paused",
                    Linear::default(),
                    Cell { low: 0, high: 1, variable: None },
                );
                let pauses =
                    std::mem::replace(&mut self.transitions[id.0].pauses, vec![has(cell, 1)]);
                self.latches.push((id, Predicate::Or(pauses), cell));
            }
        }
    }

    fn find_risks(&mut self, net: &Net, property: &Property) {
        let ranges = Ranges::of(self);
        let mut risky: BTreeSet<_> =
            self.ids().filter(|&id| !self[id].conditions().all(|it| ranges.is_safe(it))).collect();
        risky.extend(
            self.latches.iter().filter(|(_, when, _)| !ranges.is_safe(when)).map(|it| it.0),
        );
        let asked: Vec<_> =
            property.predicates().into_iter().filter(|it| !ranges.is_safe(it)).cloned().collect();
        if !risky.is_empty()
            || !asked.is_empty()
            || !self.transitions.iter().all(|it| ranges.can_run(it))
        {
            let transitions = risky.into_iter().map(|id| (id, net.transitions[id.0].name.clone()));
            self.risks = Some(Risks { transitions: transitions.collect(), asked });
        }
    }
}

fn has(place: PlaceId, count: usize) -> Predicate {
    Predicate::compare(Linear::var(Var::Place(place)), Relation::Equal, Linear::constant(count))
}

/// Puts cells in the place of variables, of parameters in conditions, and of `fired`.
struct Lowering {
    machine: Machine,
    params: BTreeMap<ParamId, PlaceId>,
    /// The transitions that `fired` names, and the cell that counts from 1 which of them came last.
    watched: Vec<TransitionId>,
    last: Option<PlaceId>,
}

impl Lowering {
    fn new(mut machine: Machine, variables: &[Variable], property: &Property) -> Self {
        for (index, variable) in variables.iter().enumerate() {
            let (low, high) = (variable.low.into(), variable.high.into());
            let cell = Cell { low, high, variable: Some(VariableId(index)) };
            machine.add_cell(&variable.name, variable.initial.clone(), cell);
        }
        let (mut tested, mut watched) = (BTreeSet::new(), BTreeSet::new());
        let own = machine.transitions.iter().flat_map(Rule::conditions).map(|it| (it, true));
        let mut terms = Vec::new();
        for (predicate, is_own) in
            own.chain(property.predicates().into_iter().map(|it| (it, false)))
        {
            predicate.for_each_atom(&mut |atom| match atom {
                Predicate::Compare(it) if is_own && !atom.mentions_clocks() => {
                    tested.extend(it.expr.params())
                }
                Predicate::Condition(term) => term.for_each_part(&mut |part| terms.push(part)),
                Predicate::Fired(id) => drop(watched.insert(*id)),
                _ => {}
            });
        }
        let statements = machine.transitions.iter().flat_map(|rule| &rule.updates);
        statements.for_each(|it| it.for_each_term(&mut |term| terms.push(term)));
        tested.extend(
            terms.iter().filter_map(|it| if let Term::Param(id) = it { Some(*id) } else { None }),
        );

        let hidden = |high| Cell { low: 0, high, variable: None };
        let cell_of = |param: ParamId| {
            let name = machine.params[param.0].name.clone();
            (
                param,
                machine.add_cell(&name, Linear::var(Var::Param(param)), hidden(Tokens::MAX.into())),
            )
        };
        let params = tested.into_iter().map(cell_of).collect();
        let count = Some(watched.len() as i64).filter(|count| *count > 0);
        let last = count.map(|count| machine.add_cell("fired", Linear::default(), hidden(count)));
        Self { machine, params, watched: watched.into_iter().collect(), last }
    }

    fn finish(mut self) -> Machine {
        for id in self.machine.ids() {
            let rule = &self.machine[id];
            let guards = rule.guards.iter().map(|it| self.condition(it)).collect();
            let mut updates = self.statements(&rule.updates);
            let number = Term::Number(self.number_of(id).into());
            updates.extend(
                self.last.map(|it| Statement::new("", Action::Assign(Term::Place(it), number))),
            );
            let rule = &mut self.machine.transitions[id.0];
            (rule.guards, rule.updates) = (guards, updates);
        }
        // These may ask whether a transition is enabled, so the guards must be done.
        for id in self.machine.ids() {
            let pauses = self.machine[id].pauses.iter().map(|it| self.condition(it)).collect();
            self.machine.transitions[id.0].pauses = pauses;
        }
        self.machine
    }

    fn number_of(&self, id: TransitionId) -> usize {
        self.watched.binary_search(&id).map_or(0, |index| index + 1)
    }

    fn property(&self, property: &Property) -> Property {
        let lower = |predicate: &Predicate| self.predicate(predicate, false);
        match property {
            Property::Exists(path) => Property::Exists(path.map(&lower)),
            Property::Forall(path) => Property::Forall(path.map(&lower)),
            Property::Responds { trigger, response, within } => Property::Responds {
                trigger: lower(trigger),
                response: lower(response),
                within: within.clone(),
            },
            Property::Measure(..) => unreachable!("a measure is asked as other properties"),
        }
    }

    /// A condition of the net, which the marking and the clocks must decide by themselves.
    fn condition(&self, predicate: &Predicate) -> Predicate {
        self.machine.expand(&self.predicate(predicate, true))
    }

    fn predicate(&self, predicate: &Predicate, is_own: bool) -> Predicate {
        if self.machine.cells.is_empty() {
            return predicate.clone();
        }
        // A parameter can shield a condition from a fault only if the marking holds it.
        let reads_cells = is_own || has_conditions(predicate);
        map_atoms(predicate, &mut |atom| match (atom, self.last) {
            (Predicate::Compare(Comparison { expr, relation }), _) => {
                let value = |var| match var {
                    Var::Variable(id) => Some(self.variable(id)),
                    Var::Param(id) if reads_cells && !atom.mentions_clocks() => {
                        Some((*self.params.get(&id)?, 0))
                    }
                    _ => None,
                };
                let cell = |(place, low): (PlaceId, i64)| {
                    Linear::var(Var::Place(place)) + Linear::constant(low)
                };
                let expr = substitute(expr, |var| value(var).map(cell));
                Predicate::Compare(Comparison { expr, relation: *relation })
            }
            (Predicate::Condition(term), _) => Predicate::Condition(self.term(term)),
            (Predicate::Fired(id), Some(last)) => has(last, self.number_of(*id)),
            _ => atom.clone(),
        })
    }

    /// Its place and its least value.
    fn variable(&self, VariableId(index): VariableId) -> (PlaceId, i64) {
        (PlaceId(self.machine.own_places() + index), self.machine.cells[index].low)
    }

    fn term(&self, term: &Term) -> Term {
        term.map(&mut |leaf| match *leaf {
            Term::Param(id) => Some(Term::Place(self.params[&id])),
            Term::Variable(id) => Some(match self.variable(id) {
                (place, 0) => Term::Place(place),
                (place, low) => Term::Apply(
                    Operator::Add,
                    Box::new(Term::Place(place)),
                    Box::new(Term::Number(low.into())),
                ),
            }),
            _ => None,
        })
    }

    /// What is assigned to is a bare place.
    fn target(&self, target: &Term) -> Term {
        let one = |part| Box::new(self.target(part));
        match target {
            Term::Variable(id) => Term::Place(self.variable(*id).0),
            Term::If(test, then, otherwise) => {
                Term::If(Box::new(self.term(test)), one(then), one(otherwise))
            }
            Term::Index(index, table) => {
                let members = table.members.iter().map(|(key, member)| (*key, *one(member)));
                Term::Index(Box::new(self.term(index)), Arc::new(Lookup::new(&table.name, members)))
            }
            place => place.clone(),
        }
    }

    fn statements(&self, statements: &[Statement]) -> Vec<Statement> {
        let action = |action: &Action| match action {
            Action::Assign(target, value) => Action::Assign(self.target(target), self.term(value)),
            Action::Let(local, value) => Action::Let(*local, self.term(value)),
            Action::If(test, then, otherwise) => {
                Action::If(self.term(test), self.statements(then), self.statements(otherwise))
            }
        };
        statements
            .iter()
            .map(|it| Statement::new(Arc::clone(&it.text), action(&it.action)))
            .collect()
    }
}

fn close_priorities<'a>(
    net: &Net,
    relation: &str,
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
                    return Err(Error::Invalid(format!("`{name}` is {relation} itself")));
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
