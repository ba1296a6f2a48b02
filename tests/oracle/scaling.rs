//! The unit of time is arbitrary, so huge and tiny numbers must give the answers that small ones do.

use std::sync::Arc;

use pitpn_engine::{
    Comparison, Interval, Linear, Path, Predicate, Property, Rational, Valuation, Var, Window,
};

use crate::campaign::{TIMINGS, answer, any_property, campaign, limited, require, telling_case};
use crate::generator::{Case, Generator, Shape};
use crate::valuations::{small, verdict_at};

/// Constants of up to about 6 then lie on either side of the limits of machine integers.
const UNITS: [&str; 7] = [
    "5461",
    "178956971",
    "536870912",
    "768614336404564651",
    "4611686018427387904",
    "100000000000000000000000000000000000000001/7",
    "1/4611686018427387903",
];

struct Unit(Rational);

impl Unit {
    /// Parameters are rescaled along with the clocks, so only the constant term changes.
    fn time(&self, expr: &mut Linear) {
        *expr += Linear::constant(expr.offset() * (&self.0 - Rational::ONE));
    }

    fn interval(&self, interval: &mut Interval) {
        interval
            .high
            .iter_mut()
            .chain([&mut interval.low])
            .for_each(|end| self.time(&mut end.value));
    }

    fn window(&self, window: &mut Option<Window>) {
        let ends = window.iter_mut().flat_map(|Window { from, to }| to.iter_mut().chain([from]));
        ends.for_each(|end| self.time(end));
    }

    fn predicate(&self, predicate: &mut Predicate) {
        match predicate {
            Predicate::Compare(Comparison { expr, .. })
                if !expr.vars().any(|var| matches!(var, Var::Place(_))) =>
            {
                self.time(expr);
            }
            Predicate::Not(inner) => self.predicate(inner),
            Predicate::And(parts) | Predicate::Or(parts) => {
                parts.iter_mut().for_each(|part| self.predicate(part));
            }
            _ => {}
        }
    }

    fn path(&self, path: &mut Path) {
        match path {
            Path::State(predicate) => self.predicate(predicate),
            Path::Not(inner) | Path::Next(inner) => self.path(inner),
            Path::And(parts) | Path::Or(parts) => parts.iter_mut().for_each(|part| self.path(part)),
            Path::Always(window, inner) | Path::Eventually(window, inner) => {
                self.window(window);
                self.path(inner);
            }
            Path::Until(hold, window, goal) => {
                self.path(hold);
                self.window(window);
                self.path(goal);
            }
            other => panic!("unknown operator {other:?}"),
        }
    }

    fn case(&self, case: &mut Case) {
        let net = Arc::make_mut(&mut case.net);
        net.params.iter_mut().for_each(|param| self.interval(&mut param.range));
        net.transitions.iter_mut().for_each(|transition| self.interval(&mut transition.interval));
        net.assumptions.iter_mut().for_each(|assumption| self.predicate(assumption));
        match &mut case.query.property {
            Property::Exists(path) | Property::Forall(path) => self.path(path),
            Property::Responds { trigger, response, within } => {
                self.predicate(trigger);
                self.predicate(response);
                self.time(within);
            }
            other => panic!("unknown property {other:?}"),
        }
    }
}

#[test]
fn the_unit_of_time_does_not_matter() {
    let make = |seed: u64| {
        let shape = Shape {
            time_params: [0, 0, 1, 2][seed as usize % 4],
            int_param: false,
            ..Shape::of_seed(seed)
        };
        telling_case(Generator::new(seed, shape, TIMINGS[seed as usize / 12 % 3]), any_property)
    };
    campaign(40, 70, make, |case| {
        let original = answer(case, &limited())?;
        let valuations = small(&case.net, &original);
        let mut compared = false;
        for text in UNITS {
            let (unit, mut scaled) = (Unit(text.parse().unwrap()), Case::compile(&case.text)?);
            unit.case(&mut scaled);
            let rescaled =
                answer(&scaled, &limited()).map_err(|why| format!("times {text}: {why}"))?;
            for at in &valuations {
                let moved =
                    Valuation::new(at.values().iter().map(|value| value * &unit.0).collect());
                if let Some((was, is)) =
                    verdict_at(&original, at).zip(verdict_at(&rescaled, &moved))
                {
                    require(was == is, &format!("times {text}, the answer changes at {at:?}"))?;
                    compared = true;
                }
            }
        }
        Ok(compared)
    });
}
