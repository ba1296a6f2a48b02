//! Reads a trace, with what its ending implies, as a word on which a formula can be evaluated.

use std::cmp::Ordering;

use pitpn_polyhedra::Rational;

use super::formula::{Formula, Word};
use crate::concrete::{Bound, Conditions, Future, State, Stretch, System};
use crate::model::{Ending, Path, Step, Tokens, Trace, Truth};

/// The most firings for which a loop is unrolled until its conditions on clocks stop changing.
const LONGEST_UNROLLING: usize = 20_000;

/// Fails if the trace, which has been replayed, is seen not to make the formula true.
pub(super) fn confirm_formula(system: &System, path: &Path, trace: &Trace) -> Result<(), String> {
    let formula = Formula::new(path);
    let conditions = Conditions::of(&formula.leaves);
    let mut run = Run {
        reader: Reader { system, formula: &formula, conditions: &conditions },
        state: system.initial(),
        word: Word::default(),
    };
    run.reader.note(&mut run.word, &run.state, &Stretch::Instant);
    let (stem, round) = trace.steps.split_at(trace.ending.loop_from().unwrap_or(trace.steps.len()));
    run.follow(stem, &Rational::ZERO, |_| {})?;
    let truth = match trace.ending {
        Ending::Finite => {
            run.wait(Some(&trace.end_time));
            match run.clone().then_anything() {
                Truth::Unknown if run.is_undone_by_some_sequel() => {
                    return Err("it stops before the property is settled".to_owned());
                }
                truth => truth,
            }
        }
        Ending::Rest => run.then_rest(),
        Ending::Loop(_) | Ending::ZenoLoop(_) => run.then_repeat(round)?,
        Ending::DriftingLoop(_) => {
            run.follow(round, &Rational::ZERO, |_| {})?;
            run.then_repeat_untimed(round)?
        }
    };
    if truth == Truth::False {
        Err("its run does not show what it claims".to_owned())
    } else {
        Ok(())
    }
}

/// Turns states into positions of a word.
#[derive(Clone, Copy)]
struct Reader<'a> {
    system: &'a System,
    formula: &'a Formula,
    conditions: &'a Conditions,
}

impl Reader<'_> {
    fn note(self, word: &mut Word, state: &State, stretch: &Stretch) {
        let truths =
            self.formula.leaves.iter().map(|leaf| self.system.satisfies(state, leaf).into());
        word.push(*stretch != Stretch::Instant, truths);
    }

    /// Without clocks a marking is one position however long it lasts, as `next` requires.
    fn sees_delays(self) -> bool {
        !self.conditions.exprs().is_empty()
    }
}

/// The part of a run that has been read, and the state at its end.
#[derive(Clone)]
struct Run<'a> {
    reader: Reader<'a>,
    state: State,
    word: Word,
}

impl Run<'_> {
    fn wait(&mut self, until: Option<&Rational>) {
        let Self { reader, state, word } = self;
        reader.conditions.wait(reader.system, state, until, |state, stretch| {
            if reader.sees_delays() {
                reader.note(word, state, &stretch);
            }
        });
    }

    /// Takes the steps `offset` later than they say; `watch` sees the states around each firing.
    fn follow(
        &mut self,
        steps: &[Step],
        offset: &Rational,
        mut watch: impl FnMut(&State),
    ) -> Result<(), String> {
        for step in steps {
            self.wait(Some(&(&step.time + offset)));
            watch(&self.state);
            self.reader
                .system
                .fire(&mut self.state, step.fire)
                .map_err(|fault| fault.to_string())?;
            watch(&self.state);
            self.reader.note(&mut self.word, &self.state, &Stretch::Instant);
        }
        Ok(())
    }

    fn then_rest(mut self) -> Truth {
        self.wait(None);
        self.then_stand_still()
    }

    fn then_stand_still(mut self) -> Truth {
        self.word.repeat_last();
        self.reader.formula.truth_on(&self.word)
    }

    fn then_anything(mut self) -> Truth {
        let Reader { system, formula, .. } = self.reader;
        let must_wait = !self.state.active().any(|t| system.is_firable(&self.state, t));
        let earliest = Bound { value: self.state.time.clone(), open: must_wait };
        let future = Future { system, earliest, marking_of: None };
        self.word.push(self.reader.sees_delays(), formula.leaves.iter().map(|l| future.truth(l)));
        self.then_stand_still()
    }

    /// Three-valued evaluation misses tautologies, so its "unknown" rejects nothing. A sequel that
    /// makes the formula false does. It need not be a run of this net: a trace must explain itself.
    fn is_undone_by_some_sequel(&self) -> bool {
        let jumps = [0, 1, 2, Tokens::MAX].into_iter().filter_map(|tokens| {
            let mut run = self.clone();
            run.state.marking.fill(tokens);
            run.state = self.reader.system.restarted(run.state).ok()?;
            run.reader.note(&mut run.word, &run.state, &Stretch::Instant);
            Some(run)
        });
        let mut sequels = [self.clone()].into_iter().chain(jumps);
        sequels.any(|run| run.clone().then_rest().min(run.then_stand_still()) == Truth::False)
    }

    /// From its second round on, a loop adds the same amount to each condition's expression every
    /// round. Once each has the sign of that amount throughout a round, all later rounds look alike.
    fn then_repeat(mut self, round: &[Step]) -> Result<Truth, String> {
        let Reader { system, conditions, .. } = self.reader;
        let values = |state: &State| -> Vec<_> {
            conditions.exprs().iter().map(|expr| system.value(state, expr)).collect()
        };
        let began = self.state.time.clone();
        self.follow(round, &Rational::ZERO, |_| {})?;
        let after_first = values(&self.state);
        self.follow(round, &(&self.state.time - &began), |_| {})?;
        let drifts: Vec<_> =
            values(&self.state).iter().zip(&after_first).map(|(new, old)| new.cmp(old)).collect();
        let has_settled = |state: &State| {
            let signs = values(state).into_iter().map(|value| value.cmp(&Rational::ZERO));
            signs.zip(&drifts).all(|(sign, drift)| *drift == Ordering::Equal || sign == *drift)
        };
        for _ in 0..=LONGEST_UNROLLING / round.len() {
            let (first_position, mut settled) = (self.word.len(), has_settled(&self.state));
            let offset = &self.state.time - &began;
            self.follow(round, &offset, |state| settled &= has_settled(state))?;
            if settled {
                self.word.loop_back_to(first_position);
                return Ok(self.reader.formula.truth_on(&self.word));
            }
        }
        self.then_repeat_untimed(round)
    }

    /// Repeats the firings at times that are not known.
    fn then_repeat_untimed(mut self, round: &[Step]) -> Result<Truth, String> {
        let Reader { system, formula, .. } = self.reader;
        let earliest = Bound { value: self.state.time.clone(), open: false };
        let note = |word: &mut Word, state: &State| {
            let future = Future { system, earliest: earliest.clone(), marking_of: Some(state) };
            word.push(false, formula.leaves.iter().map(|leaf| future.truth(leaf)));
        };
        if !system.latched().exprs().is_empty() {
            return Ok(Truth::Unknown);
        }
        if self.reader.sees_delays() {
            note(&mut self.word, &self.state);
        }
        self.word.loop_back_to(self.word.len());
        for step in round {
            system
                .apply_firing(&mut self.state, step.fire)
                .map_err(|_| "a firing has no result")?;
            note(&mut self.word, &self.state);
        }
        Ok(formula.truth_on(&self.word))
    }
}
