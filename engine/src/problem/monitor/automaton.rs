//! A Büchi automaton for a path formula, built only as far as it is read.
//!
//! A state is the set of formulas that the rest of the run still owes. A letter is one stretch of
//! the run over which no atom changes its truth. Since the letter is known when a state is
//! expanded, the alphabet is never enumerated: `always eventually p` adds no state at all.
//!
//! A run is accepted if it comes to owe nothing, or if no promise is postponed at every step from
//! some point on. So a cycle accepts when the `postponed` sets of its steps have nothing in common.

use std::sync::{Arc, RwLock};

use pitpn_polyhedra::checkpoint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{FormulaId, Formulas, Node};
use crate::model::{MOST_BRANCHES, Path, Predicate, Truth};

/// Keeps the readings that are remembered to a size that no memory limit need count.
const MOST_KEPT: usize = 1024;

/// Subformulas, in order.
pub(crate) type Obligations = Vec<FormulaId>;

/// What one stretch of a run looks like.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Letter {
    /// The truth of each of [`Automaton::atoms`].
    pub(crate) now: Vec<bool>,
    /// For each atom, its truth if that can never change again.
    pub(crate) for_ever: Vec<Truth>,
    /// Whether the stretch has no first state, as when `time > 3` has just become true.
    pub(crate) opens: bool,
}

/// One way to read a letter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    /// What the run owes from the next letter on.
    pub(crate) owed: Obligations,
    /// The `until` formulas whose end was put off.
    pub(crate) postponed: Obligations,
}

type Readings = FxHashMap<(Obligations, Letter), Arc<[Reading]>>;

pub(crate) struct Automaton {
    formulas: Formulas,
    root: FormulaId,
    /// Many markings have one letter, so the first readings are kept.
    known: RwLock<Readings>,
}

impl Automaton {
    pub(crate) fn new(path: &Path) -> Self {
        let (formulas, root) = Formulas::of(path);
        Self { formulas, root, known: RwLock::default() }
    }

    /// The predicates that a letter gives the truth of. None occurs negated, so a run that is
    /// accepted stays so if more of them are true.
    pub(crate) fn atoms(&self) -> &[Predicate] {
        self.formulas.atoms()
    }

    /// Whether atoms can change during a delay. If not, letters are the markings between firings.
    pub(crate) fn watches_clocks(&self) -> bool {
        self.formulas.watches_clocks()
    }

    /// What a run owes before its first letter.
    pub(crate) fn start(&self) -> Obligations {
        vec![self.root]
    }

    /// Whether one letter could have more than [`MOST_BRANCHES`] readings.
    pub(crate) fn is_too_large(&self) -> bool {
        self.formulas.branches().into_iter().any(|branches| branches > MOST_BRANCHES)
    }

    /// Whether every state is transient.
    pub(crate) fn has_no_cycles(&self) -> bool {
        !(0..=self.root).any(|id| matches!(self.formulas[id], Node::Release(..)))
    }

    /// Every `until` formula.
    pub(crate) fn promises(&self) -> Obligations {
        (0..=self.root).filter(|&id| matches!(self.formulas[id], Node::Until(..))).collect()
    }

    /// The ways to read a letter, without those that another is better than.
    pub(crate) fn read(&self, owed: &[FormulaId], letter: Letter) -> Arc<[Reading]> {
        let key = (owed.to_vec(), letter);
        if let Some(readings) = self.known.read().ok().and_then(|known| known.get(&key).cloned()) {
            return readings;
        }
        let readings: Arc<[Reading]> = self.work_out(owed, &key.1).into();
        if let Ok(mut known) = self.known.write()
            && known.len() * readings.len().max(key.1.now.len()) < MOST_KEPT
        {
            known.insert(key, Arc::clone(&readings));
        }
        readings
    }

    fn work_out(&self, owed: &[FormulaId], letter: &Letter) -> Vec<Reading> {
        let mut reader = Reader {
            formulas: &self.formulas,
            letter,
            fates: self.fates(letter),
            known: FxHashMap::default(),
        };
        let mut readings = reader.all(owed);
        for reading in &mut readings {
            // `a release b` expands `b` at every step, so owing `b` as well says nothing more.
            let mut implied = Vec::new();
            for &id in &reading.owed {
                if let Node::Release(_, kept) = self.formulas[id] {
                    self.formulas.conjuncts(kept, &mut implied);
                }
            }
            reading.owed.retain(|id| !implied.contains(id));
        }
        best(readings)
    }

    /// Whether a run that owes this is accepted if it repeats the letter for ever.
    pub(crate) fn accepts_for_ever(&self, owed: &[FormulaId], letter: &Letter) -> bool {
        let truths = self.formulas.on_constant_word(|atom| letter.now[atom].into(), Truth::False);
        owed.iter().all(|&id| truths[id as usize] == Truth::True)
    }

    /// The truth of each subformula at every later letter, where that is already certain.
    fn fates(&self, letter: &Letter) -> Vec<Truth> {
        self.formulas.on_constant_word(|atom| letter.for_ever[atom], Truth::Unknown)
    }

    /// Whether no accepting cycle passes through this state.
    ///
    /// That is so if nothing in it repeats, or if it owes an `until` that nothing else in it can
    /// bring back: a cycle would have to postpone that one at every step.
    pub(crate) fn is_transient(&self, owed: &[FormulaId]) -> bool {
        let mut below = FxHashSet::default();
        let mut pending: Vec<FormulaId> =
            owed.iter().flat_map(|&id| self.formulas.children(id)).collect();
        while let Some(id) = pending.pop() {
            if below.insert(id) {
                pending.extend(self.formulas.children(id));
            }
        }
        let repeats = |id: &FormulaId| matches!(self.formulas[*id], Node::Release(..));
        let owed_once =
            |id: &FormulaId| matches!(self.formulas[*id], Node::Until(..)) && !below.contains(id);
        owed.iter().any(owed_once) || !owed.iter().chain(&below).any(repeats)
    }
}

struct Reader<'a> {
    formulas: &'a Formulas,
    letter: &'a Letter,
    fates: Vec<Truth>,
    known: FxHashMap<FormulaId, Vec<Reading>>,
}

impl Reader<'_> {
    fn all(&mut self, parts: &[FormulaId]) -> Vec<Reading> {
        parts.iter().fold(certainly(true), |so_far, &part| both(&so_far, &self.expand(part)))
    }

    fn expand(&mut self, id: FormulaId) -> Vec<Reading> {
        if let Some(readings) = self.known.get(&id) {
            return readings.clone();
        }
        let formulas = self.formulas;
        let readings = match &formulas[id] {
            Node::Constant(value) => return certainly(*value),
            Node::Atom(atom) => return certainly(self.letter.now[*atom]),
            Node::Opens(value) => return certainly(self.letter.opens == *value),
            Node::And(parts) => self.all(parts),
            Node::Or(parts) => best(parts.iter().flat_map(|&part| self.expand(part)).collect()),
            Node::Next(later) => self.owe(*later, Vec::new()),
            Node::Until(kept, end) => {
                let wait = both(&self.expand(*kept), &self.owe(id, vec![id]));
                best([self.expand(*end), wait].concat())
            }
            Node::Release(end, kept) => {
                let afterwards = best([self.expand(*end), self.owe(id, Vec::new())].concat());
                both(&self.expand(*kept), &afterwards)
            }
        };
        self.known.insert(id, readings.clone());
        readings
    }

    fn owe(&self, id: FormulaId, postponed: Obligations) -> Vec<Reading> {
        match self.fates[id as usize] {
            Truth::Unknown => vec![Reading { owed: vec![id], postponed }],
            known => certainly(known == Truth::True),
        }
    }
}

fn certainly(value: bool) -> Vec<Reading> {
    if value { vec![Reading::default()] } else { Vec::new() }
}

fn both(left: &[Reading], right: &[Reading]) -> Vec<Reading> {
    let join = |one: &[FormulaId], other: &[FormulaId]| {
        let mut all = [one, other].concat();
        all.sort_unstable();
        all.dedup();
        all
    };
    let mut readings = Vec::new();
    for one in left {
        checkpoint_if_many(&readings);
        readings.extend(right.iter().map(|other| Reading {
            owed: join(&one.owed, &other.owed),
            postponed: join(&one.postponed, &other.postponed),
        }));
    }
    best(readings)
}

/// Drops each reading that owes and postpones all that another does.
fn best(mut readings: Vec<Reading>) -> Vec<Reading> {
    let within = |small: &[FormulaId], large: &[FormulaId]| {
        small.iter().all(|id| large.binary_search(id).is_ok())
    };
    readings.sort_by_key(|reading| reading.owed.len() + reading.postponed.len());
    let mut kept: Vec<Reading> = Vec::new();
    for reading in readings {
        checkpoint_if_many(&kept);
        if !kept.iter().any(|other| {
            within(&other.owed, &reading.owed) && within(&other.postponed, &reading.postponed)
        }) {
            kept.push(reading);
        }
    }
    kept
}

/// A conjunction of choices can have exponentially many readings.
fn checkpoint_if_many(readings: &[Reading]) {
    if readings.len() > 256 {
        checkpoint(readings.len() * 4 * size_of::<Reading>());
    }
}
