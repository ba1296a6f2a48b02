//! `sup` and `inf` against the explicit checker, which is asked for runs on each side of the bound.

use pitpn_engine::{
    Answer, Direction, Engine, Linear, Optimum, Path, Predicate, Property, Quantity, Rational,
    Relation, Term, Valuation,
};

use crate::campaign::{Outcome, answer, campaign, limited, require, summary, telling_case};
use crate::consistency::options_with;
use crate::explicit::{self, Finding};
use crate::generator::{Case, Generator, Shape, Timing};
use crate::rich::Tally;
use crate::valuations::small;

/// Beyond the finite bounds of most random nets.
const LARGE: i8 = 9;

struct Judge<'a> {
    case: &'a Case,
    direction: Direction,
    quantity: &'a Quantity,
}

impl Judge<'_> {
    fn seek(
        &self,
        property: Property,
        latency: Option<Relation>,
        at: &Valuation,
    ) -> Option<Finding> {
        let mut query = self.case.query.clone();
        query.property = property;
        explicit::seek((&self.case.net, &query, at), latency)
    }

    fn reach(&self, parts: Vec<Predicate>, at: &Valuation) -> Option<Finding> {
        let target = Box::new(Path::State(Predicate::And(parts)));
        self.seek(Property::Exists(Path::Eventually(None, target)), None, at)
    }

    fn any_state(&self, at: &Valuation) -> Option<Finding> {
        let (Quantity::Linear(_, when) | Quantity::Term(_, when) | Quantity::Delay(when, _)) =
            self.quantity
        else {
            panic!("unknown quantity")
        };
        self.reach(vec![when.clone()], at)
    }

    /// A run that takes the quantity to the bound, or `past` it.
    fn beyond(&self, bound: &Rational, past: bool, at: &Valuation) -> Option<Finding> {
        let upwards = if past { Relation::Greater } else { Relation::GreaterOrEqual };
        let relation =
            if self.direction == Direction::Maximize { upwards } else { upwards.flipped() };
        let within = Linear::constant(bound.clone());
        match self.quantity.clone() {
            Quantity::Linear(expr, when) => {
                self.reach(vec![when, Predicate::compare(expr, relation, within)], at)
            }
            Quantity::Term(term, when) => {
                let compared =
                    Term::Compare(term.into(), relation, Term::Number(bound.clone()).into());
                self.reach(vec![when, Predicate::Condition(compared)], at)
            }
            Quantity::Delay(trigger, response) => {
                let has_clocks = trigger.mentions_clocks() || response.mentions_clocks();
                let latency = Some(relation).filter(|it| *it != Relation::Greater);
                if *bound < Rational::ZERO || latency.is_some() && has_clocks {
                    return None;
                }
                self.seek(Property::Responds { trigger, response, within }, latency, at)
            }
            other => panic!("unknown quantity {other:?}"),
        }
    }

    /// No valuation does better than this.
    fn check_proved(&self, proved: &Optimum, valuations: &[Valuation]) -> Outcome {
        let far = Rational::from(LARGE);
        let (bound, past) = match (&proved.value, self.quantity, self.direction) {
            (Some(value), ..) => (value, proved.attained),
            (None, Quantity::Delay(..), Direction::Minimize) => (&far, false),
            (None, ..) => return Ok(false),
        };
        let found: Vec<_> =
            valuations.iter().filter_map(|at| self.beyond(bound, past, at)).collect();
        require(!found.contains(&Finding::Run), "a run beats the bound")?;
        Ok(!found.is_empty())
    }

    /// The valuation of the trace reaches this, or comes near it.
    fn check_reached(&self, value: &Option<Rational>, attained: bool, at: &Valuation) -> Outcome {
        let sign = Rational::from(if self.direction == Direction::Maximize { 1 } else { -1 });
        let is_fixed = self.case.net.params.is_empty();
        let found = match value {
            Some(value) if attained => self.beyond(value, false, at),
            Some(value) if is_fixed => self.beyond(&(value - sign / Rational::from(2)), true, at),
            None if is_fixed => self.beyond(&(sign * Rational::from(LARGE)), true, at),
            _ => None,
        };
        require(found.is_none_or(|it| it == Finding::Run), "no run reaches the bound")?;
        Ok(found.is_some())
    }

    fn check(&self, answer: &Answer) -> Outcome {
        let mut valuations = small(&self.case.net, answer);
        let shown = answer.trace.as_ref().map(|trace| &trace.valuation);
        valuations.extend(shown.filter(|it| !valuations.contains(it)).cloned());
        let (reached, proved) = match (&answer.bounds, &answer.optimum) {
            (Some(bounds), _) => (&bounds.reached, &bounds.proved),
            (None, known @ Some(_)) => (known, known),
            (None, None) => {
                let found: Vec<_> = valuations.iter().filter_map(|at| self.any_state(at)).collect();
                require(!found.contains(&Finding::Run), "a state qualifies")?;
                return Ok(!found.is_empty());
            }
        };
        let mut counts = false;
        if let Some(proved) = proved {
            counts |= self.check_proved(proved, &valuations)?;
        }
        if let Some((reached, at)) =
            reached.as_ref().zip(shown).filter(|_| answer.trace_given_up.is_none())
        {
            require(self.any_state(at).is_none_or(|it| it == Finding::Run), "no state qualifies")?;
            // Short of the exact bound, a latency that has lasted this long need not have ended.
            let may_go_on = answer.bounds.is_some() && matches!(self.quantity, Quantity::Delay(..));
            counts |= self.check_reached(&reached.value, reached.attained && !may_go_on, at)?;
        }
        Ok(counts)
    }
}

fn is_right(case: &Case, answer: &Answer) -> Outcome {
    let Property::Measure(direction, quantity) = &case.query.property else { return Ok(false) };
    let outcome = Judge { case, direction: *direction, quantity }.check(answer);
    outcome.map_err(|why| {
        format!("{why}: {} {:?} {:?}", summary(case, answer), answer.optimum, answer.bounds)
    })
}

fn generator(seed: u64, shape: Shape) -> Generator {
    let timing = if seed % 8 == 7 { Timing::Clocks } else { Timing::Untimed };
    Generator::new(seed, Shape { data: true, ..shape }, timing)
}

#[test]
fn bounds_agree_with_the_explicit_checker_and_the_plain_search() {
    let make = |seed| telling_case(generator(seed, Shape::rich(seed)), Generator::measure);
    let (tally, plain) = (Tally::default(), options_with(|options| options.plain = true));
    campaign(150, 45, make, |case| {
        let (reduced, plain) = (answer(case, &limited())?, answer(case, &plain)?);
        let are_exact = reduced.bounds.is_none() && plain.bounds.is_none();
        require(!are_exact || reduced.optimum == plain.optimum, "the plain search differs")?;
        tally.note(case, &reduced, is_right(case, &reduced))
    });
    tally.assert_covers(&["sup(delay", "inf(delay", "sup(clock", "inf(clock", "(v * ", "(time"]);
    tally.assert_covers(&["attained: true", "attained: false", "value: None"]);
}

#[test]
fn bounds_of_the_other_engines_agree_with_the_explicit_checker() {
    let make =
        |seed: u64| telling_case(generator(seed << 8, Shape::rich(seed)), Generator::measure);
    campaign(40, 40, make, |case| {
        let engine = if case.text.len() % 4 == 0 { Engine::Smt } else { Engine::Auto };
        let limit = Some(if engine == Engine::Smt { 20 } else { 400 });
        let options =
            options_with(|options| (options.engine, options.max_classes) = (engine, limit));
        is_right(case, &answer(case, &options)?)
    });
}

#[test]
fn sampled_bounds_are_reached() {
    let make = |seed| {
        let shape = Shape { time_params: 0, int_param: false, ..Shape::rich(seed) };
        let mut generator = generator(seed, shape);
        let measure = generator.measure();
        generator.case(&format!("{measure} sampled 1/2"))
    };
    campaign(60, 30, make, |case| is_right(case, &answer(case, &limited())?));
}
