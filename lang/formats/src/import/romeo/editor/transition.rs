//! `<transition>` and `<arc>`.

use pitpn_engine::{Relation, TransitionId};
use pitpn_lang::Diagnostic;
use rustc_hash::FxHashSet;

use super::reader::{Arc, Reader};
use crate::arc::{self, ArcKind};
use crate::import::draft::Node;
use crate::import::romeo::action::Action;
use crate::import::romeo::behaviour::Behaviour;
use crate::import::romeo::scope::Meaning;
use crate::import::romeo::store::term_of;
use crate::import::romeo::term::{Form, Operator, Sort, Term};
use crate::import::xml::Element;
use crate::import::{Parsed, malformed, number, unsupported};
use crate::text::shown;

const ATTRIBUTES: &str = "id identifier label eft lft eft_param lft_param eftIncl lftIncl speed \
    priority cost unctrl obs guard public";
const ARC_ATTRIBUTES: &str = "place transition type weight tokenColor inhibitingCondition";

impl<'a> Reader<'a> {
    pub(super) fn arc(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let [place, transition] = [element.required("place")?, element.required("transition")?];
        let Some(&store) = self.places.get(place.text) else {
            return Err(malformed(
                place.span,
                format!("no place has the id {}", shown(place.text)),
            ));
        };
        let owner = format!("an arc of place {}", shown(&self.scope.stores[store].name));
        let word = element.required("type")?;
        let kind = arc::ROMEO.kind(word.text).ok_or_else(|| {
            unsupported(word.span, format!("the type {} of {owner}", shown(word.text)))
                .with_hint(format!("the known types are {}", arc::ROMEO.listed()))
        })?;
        let colour = match element.attribute("tokenColor").filter(|_| self.colours > 0) {
            None => Some(0),
            Some(any) if any.text == "-1" => None,
            Some(given) => {
                Some(given.text.parse().ok().filter(|&colour| colour < self.colours).ok_or_else(
                    || {
                        malformed(
                            given.span,
                            format!("tokens have no colour {}", shown(given.text)),
                        )
                    },
                )?)
            }
        };
        let Some(arcs) = self.arcs.get_mut(transition.text) else {
            return Err(malformed(
                transition.span,
                format!("no transition has the id {}", shown(transition.text)),
            ));
        };
        arcs.push(Arc { element, kind, store, colour });
        self.expect_only(element, ARC_ATTRIBUTES, &[], &owner)
    }

    /// Adds the transition, or if an arc is for any colour, a copy for each.
    pub(super) fn transition(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let (id, (name, label)) = (element.required("id")?, self.names(element, 'T')?);
        let Some(mut arcs) = self.arcs.remove(id.text) else {
            return Err(malformed(
                id.span,
                format!("two transitions have the id {}", shown(id.text)),
            ));
        };
        let mut seen = FxHashSet::default();
        arcs.retain(|arc| {
            let is_first = seen.insert((arc.kind, arc.store));
            if !is_first {
                let message = "this arc is given twice; as in Roméo, only the first counts";
                self.scope.draft.warn(Diagnostic::warning(
                    "repeated-arc",
                    arc.element.span,
                    message,
                ));
            }
            is_first
        });
        let is_repeated = arcs.iter().any(|arc| arc.colour.is_none());
        for colour in 0..if is_repeated { self.colours } else { 1 } {
            let is_copy = is_repeated && self.colours > 1;
            let name = if is_copy { format!("{name}__{colour}") } else { name.clone() };
            if colour > 0 {
                self.scope.unroll(element.length() / 4 + arcs.len(), element.span)?;
            }
            self.scope
                .locals
                .extend(is_repeated.then(|| ("$any", Meaning::Value(Term::constant(colour)))));
            let outcome = self.copy(element, (&name, is_copy), &arcs, colour);
            self.scope.locals.clear();
            if let (Some(transition), Some(label)) = (outcome?, label) {
                self.scope.draft.label(Node::Transition(transition), label);
            }
        }
        self.expect_only(element, ATTRIBUTES, &["update"], &format!("transition {}", shown(&name)))
    }

    fn copy(
        &mut self,
        element: &'a Element<'a>,
        (name, is_copy): (&str, bool),
        arcs: &[Arc<'a>],
        colour: usize,
    ) -> Parsed<Option<TransitionId>> {
        let owner = format!("transition {}", shown(name));
        let site = (element, owner.as_str());
        let guard = self.attribute(site, "guard", |scope, guard| scope.in_state(guard))?;
        let guard = guard.map_or(Term::truth(true), |guard| guard.to(Sort::Truth));
        if is_copy && guard.as_truth() == Some(false) {
            return Ok(None);
        }
        let transition = self.scope.draft.add_transition(name, element.span)?;
        let timing = self.timing(site, transition)?;
        self.timings.push(timing);
        // Roméo treats priority 0 as none, and so as lower than a negative one.
        let priority = self.attribute(site, "priority", |scope, value| scope.priority(value))?;
        let speed = self.attribute(site, "speed", |scope, speed| scope.in_state(speed))?;
        let mut behaviour = Behaviour {
            transition,
            span: element.span,
            drawn: Vec::new(),
            guard,
            speed: speed.unwrap_or(Term::constant(1)),
            priority: priority.filter(|priority| !priority.is_zero()),
            intermediate: Vec::new(),
            body: Vec::new(),
        };
        arcs.iter().try_for_each(|arc| self.attach(arc, colour, &mut behaviour, &owner))?;
        if let Some(code) = element.child("update")?.and_then(Element::text) {
            let part = || format!("the update of {owner}");
            let update =
                self.code(code, part, |scope, parser| scope.actions_of(&parser.statements()?))?;
            if self.is_early && meets_arcs(&update, arcs) {
                let message =
                    format!("the update of {owner} runs after its arcs, as in Roméo 3.10");
                let hint = "it uses a place that they change, and Roméo 3.4 ran it before them";
                self.scope
                    .draft
                    .warn(Diagnostic::warning("update-order", code.span, message).with_hint(hint));
            }
            behaviour.body.extend(update);
        }
        self.behaviours.push(behaviour);
        let is_set = |name| element.attribute(name).filter(|value| value.text != "0");
        is_set("cost").inspect(|cost| self.scope.warn_of_cost(cost.span));
        is_set("unctrl").inspect(|control| self.scope.leave_out_control(transition, control.span));
        if element.attribute("obs").is_some_and(|observable| observable.text == "0") {
            let origin = self.scope.draft.origin(Node::Transition(transition));
            origin.notes.push("Marked as unobservable.".to_owned());
        }
        Ok(Some(transition))
    }

    fn attach(
        &mut self,
        arc: &Arc<'a>,
        any: usize,
        behaviour: &mut Behaviour,
        owner: &str,
    ) -> Parsed<()> {
        let owner = format!("an arc of {owner}");
        let (site, cell) = ((arc.element, owner.as_str()), (arc.store, arc.colour.unwrap_or(any)));
        let weight = self.attribute(site, "weight", |scope, weight| scope.in_state(weight))?;
        let weight = weight.filter(|_| arc.kind != ArcKind::Reset).unwrap_or(Term::constant(1));
        let condition = match arc.kind {
            ArcKind::Inhibit => {
                self.attribute(site, "inhibitingCondition", |scope, test| scope.in_state(test))?
            }
            _ => None,
        };
        if let (Some(weight), None) = (weight.as_constant(), &condition) {
            behaviour.drawn.push((arc.kind, cell, number::tokens(weight, arc.element.span)?));
            return Ok(());
        }
        let count = term_of(&self.scope.stores, cell);
        let is_covered = count.compare(Relation::GreaterOrEqual, &weight);
        let mut require =
            |test| behaviour.guard = Term::join(true, [test, behaviour.guard.clone()]);
        match arc.kind {
            ArcKind::Read => require(is_covered),
            ArcKind::Unless => require(is_covered.negated()),
            ArcKind::Inhibit => {
                let pauses = Term::join(
                    true,
                    [is_covered].into_iter().chain(condition.map(|test| test.to(Sort::Truth))),
                );
                behaviour.speed = behaviour.speed.apply(Operator::Multiply, &pauses.negated());
            }
            // Roméo's arcs act one after the other, so a weight must not read what another changes.
            ArcKind::Output if !weight.has(|form| self.is_drawn_place(form)) => {
                behaviour.body.push(Action::Assign(count.clone(), count.plus(&weight)));
            }
            _ => {
                return Err(unsupported(
                    arc.element.span,
                    format!("the weight of {owner}, which varies"),
                ));
            }
        }
        Ok(())
    }

    fn is_drawn_place(&self, form: &Form) -> bool {
        matches!(form, Form::Member(store, _) if *store >= self.first_place)
    }
}

/// Whether the update reads or writes a place that one of the arcs changes.
fn meets_arcs(update: &[Action], arcs: &[Arc]) -> bool {
    let changing = arcs
        .iter()
        .filter(|arc| matches!(arc.kind, ArcKind::Input | ArcKind::Output | ArcKind::Reset));
    let (changed, mut meets) = (changing.map(|arc| arc.store).collect::<FxHashSet<_>>(), false);
    for action in update {
        action.walk(&mut |term| {
            meets |= matches!(term.form, Form::Member(store, _) if changed.contains(&store))
        });
    }
    meets
}
