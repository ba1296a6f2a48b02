//! The engine against itself: one question asked in two ways has one answer.

use pitpn_engine::{Answer, Direction, Options, Predicate, Rational, Region, Relation};
use pitpn_engine::{Linear, Valuation};
use pitpn_lang::report;

use crate::agreement::agrees_with_explicit;
use crate::campaign::{
    KINDS, Outcome, answer, any_case, any_generator, any_property, campaign, limited, require,
    same, summary, telling_case,
};
use crate::generator::{Case, Generator, Shape, Timing};
use crate::valuations::{around_boundary, instance, verdict_at};

/// Starts the line that holds the dual property, in a comment so that it survives shrinking.
const DUAL: &str = "// dual: ";

/// Counts if both answers are complete.
pub(crate) fn compatible(case: &Case, first: &Answer, second: &Answer) -> Outcome {
    let clash =
        first.holds.intersection(&second.fails).union(&first.fails.intersection(&second.holds));
    if !clash.is_empty() {
        return Err(format!("{} against {}", summary(case, first), summary(case, second)));
    }
    Ok(first.unknown.is_empty() && second.unknown.is_empty())
}

pub(crate) fn options_with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = limited();
    change(&mut options);
    options
}

/// A property and its negation, mostly in forms that the engine answers by different means.
fn duals(generator: &mut Generator) -> (String, String) {
    let (s, r, window) = (generator.predicate(), generator.predicate(), generator.window());
    let (from, length) = (generator.duration(), generator.duration());
    let formula = generator.formula(3, true);
    let in_window = format!("({from} <= time and time <= {from} + {length})");
    let pairs = [
        (format!("EF{window} {s}"), format!("AG{window} not {s}")),
        (format!("AF{window} {s}"), format!("EG{window} not {s}")),
        (format!("exists {formula}"), format!("forall not {formula}")),
        (format!("EF {s}"), format!("forall always always not {s}")),
        (format!("EF {s}"), format!("forall not ((not {s}) until {s}) and always not {s}")),
        (format!("EF[{from}, {from} + {length}] {s}"), format!("AG {in_window} implies not {s}")),
        (format!("AF[{from}, {from} + {length}] {s}"), format!("EG {in_window} implies not {s}")),
        (
            format!("exists {s} until[{from}, {from} + {length}] {r}"),
            format!("forall not ({s} until ({r} and {in_window}))"),
        ),
        (format!("{s} leadsto {r}"), format!("exists eventually ({s} and always not {r})")),
        (
            format!("time == 0 leadsto[0, {length}] (time > 0 and {r})"),
            format!("exists (time == 0 or not {r}) until (time > {length} and not {r})"),
        ),
    ];
    generator.pick(&pairs.each_ref()).clone()
}

#[test]
fn dual_queries_give_complementary_regions() {
    let make = |seed| {
        telling_case(any_generator(seed), |generator| {
            let (property, dual) = duals(generator);
            format!("{property}\n  {DUAL}{dual}")
        })
    };
    campaign(120, 60, make, |case| {
        let (Some((net, _)), Some((_, dual))) =
            (case.text.split_once("query"), case.text.split_once(DUAL))
        else {
            return Ok(false);
        };
        let Ok(dual) = Case::compile(&format!("{net}query q: {dual}")) else { return Ok(false) };
        let mut opposite = answer(&dual, &limited())?;
        std::mem::swap(&mut opposite.holds, &mut opposite.fails);
        compatible(case, &answer(case, &limited())?, &opposite)
    });
}

/// Asks at one valuation both through `where` and with constants, which need no polyhedra.
fn agrees_at(case: &Case, whole: &Answer, valuation: &Valuation) -> Outcome {
    let mut narrowed = Case::compile(&case.text)?;
    narrowed.query.restriction = Region::point(&case.net, valuation).to_predicate();
    let singles = [(narrowed, valuation), (instance(case, valuation)?, &Valuation::default())];
    let mut compared = false;
    for (single, point) in &singles {
        let alone = verdict_at(&answer(single, &limited())?, point);
        if let Some((claimed, alone)) = verdict_at(whole, valuation).zip(alone) {
            let at = report::valuation(&case.net, valuation);
            require(claimed == alone, &format!("{}, but {alone} at ({at})", summary(case, whole)))?;
            compared = true;
        }
    }
    Ok(compared)
}

fn parametric(seed: u64) -> Generator {
    let shape = Shape { time_params: 1 + (seed % 2) as usize, ..Shape::of_seed(seed) };
    let timing = [Timing::Windows, Timing::Clocks, Timing::Untimed][(seed / 6 % 3) as usize];
    Generator::new(seed, shape, timing)
}

#[test]
fn regions_agree_with_single_valuations_on_and_beside_their_boundary() {
    let make = |seed| telling_case(parametric(seed), any_property);
    let hair = Rational::ONE / Rational::from(1000);
    campaign(80, 20, make, |case| {
        let whole = answer(case, &limited())?;
        let valuations = around_boundary(&case.net, &whole, &hair);
        let mut outcomes = valuations.iter().take(12).map(|at| agrees_at(case, &whole, at));
        outcomes.try_fold(false, |any, outcome| Ok(outcome? || any))
    });
}

#[test]
fn reductions_do_not_change_the_answer() {
    let plain = options_with(|options| options.plain = true);
    campaign(120, 60, any_case, |case| {
        compatible(case, &answer(case, &limited())?, &answer(case, &plain)?)
    });
}

#[test]
fn threads_do_not_change_the_answer_or_its_words() {
    let threaded = options_with(|options| options.jobs = 3);
    campaign(50, 60, any_case, |case| {
        let (one, many) = (answer(case, &limited())?, answer(case, &threaded)?);
        let complete = compatible(case, &one, &many)?;
        require(!complete || summary(case, &one) == summary(case, &many), "the words differ")?;
        Ok(complete)
    });
}

#[test]
fn answers_cut_short_are_sound() {
    let limits =
        [1, 2, 3, 5, 8, 13].map(|limit| options_with(|options| options.max_classes = Some(limit)));
    let first = options_with(|options| options.first = true);
    campaign(80, 50, any_case, |case| {
        let whole = answer(case, &limited())?;
        let mut was_cut = false;
        for options in limits.iter().chain([&first]) {
            let partial = answer(case, options)?;
            compatible(case, &partial, &whole)?;
            was_cut |= !partial.unknown.is_empty();
        }
        Ok(was_cut && whole.unknown.is_empty())
    });
}

/// Checks the bound by cutting the region with it.
fn has_right_optimum(case: &Case, answer: &Answer) -> Outcome {
    let Some(objective) = &case.query.objective else { return Ok(false) };
    require(answer.optimum.is_some() != answer.holds.is_empty(), "an optimum is missing or spare")?;
    let Some(optimum) = &answer.optimum else { return Ok(false) };
    let (better, sign) = match objective.direction {
        Direction::Minimize => (Relation::Less, Rational::NEG_ONE),
        _ => (Relation::Greater, Rational::ONE),
    };
    let is_met = |relation, value: Rational| {
        let cut = Predicate::compare(objective.expr.clone(), relation, Linear::constant(value));
        !answer.holds.intersection(&Region::of(&case.net, &cut)).is_empty()
    };
    let million = Rational::from(1_000_000);
    let is_right = match optimum.value.clone() {
        None => !optimum.attained && is_met(better, sign * million),
        Some(value) => {
            !is_met(better, value.clone())
                && is_met(Relation::Equal, value.clone()) == optimum.attained
                && is_met(better, value - sign / million)
        }
    };
    require(is_right, &format!("the optimum is wrong in {}", summary(case, answer)))?;
    Ok(true)
}

#[test]
fn an_objective_keeps_the_regions_and_gets_their_bound() {
    let make = |seed| {
        let mut generator = parametric(seed);
        let direction = generator.pick(&["minimize", "maximize"]);
        let (kind, other) = (generator.pick(&KINDS), generator.duration());
        let expr = format!("3*a {} ({other})", generator.pick(&["+", "-"]));
        let property = generator.property(kind);
        generator.case(&format!("{direction} {expr}: {property}"))
    };
    campaign(60, 25, make, |case| {
        let optimised = answer(case, &limited())?;
        let mut bare = Case::compile(&case.text)?;
        bare.query.objective = None;
        let bare = answer(&bare, &limited())?;
        require(
            !bare.unknown.is_empty() || same(&bare.holds, &optimised.holds),
            "the region changed",
        )?;
        agrees_with_explicit(case, &optimised)?;
        has_right_optimum(case, &optimised)
    });
}
