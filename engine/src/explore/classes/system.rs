//! The successor rule, applied to zones. What each mode allows is worked out once, when a zone
//! first needs it, and is shared between threads.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hashbrown::HashTable;
use pitpn_polyhedra::{Constraint, Polyhedron};
use rustc_hash::FxBuildHasher;

use super::compiled::Compiled;
use super::draft::Draft;
use super::layout::{Layout, Variable};
use super::representation::Representation;
use super::rules::{Event, Mode, Rules};
use super::symmetry::Renaming;
use crate::limits::{Meter, heap};
use crate::model::{Comparison, Tokens, opposite};
use crate::problem::{FormulaId, Obligations};
use crate::step::Halt;

/// With several threads these numbers differ from run to run, so nothing is ordered by them.
pub(crate) type LocationId = u32;
pub(crate) type JumpId = u32;

/// A mode, and what has been worked out about it.
pub(crate) struct Location<R: Representation> {
    pub(crate) mode: Mode,
    pub(crate) layout: Layout,
    /// Whether no run that reaches the goal comes back here for ever.
    pub(crate) is_transient: bool,
    /// The dimension of a clock such as `time`, if the goal is never nearer for its being later.
    pub(crate) scarce_time: Option<usize>,
    /// `None` if no time can pass.
    delay: Option<Arc<R::Delay>>,
    moves: OnceLock<Vec<Move<R>>>,
}

impl<R: Representation> Location<R> {
    pub(crate) fn lets_time_pass(&self) -> bool {
        self.delay.is_some()
    }
}

/// An event in a location.
struct Move<R: Representation> {
    event: Event,
    needs: Needs<R>,
    effects: OnceLock<Vec<Effect<R>>>,
}

/// What an event does to a zone before anything else.
enum Needs<R: Representation> {
    Nothing,
    /// This variable has run out.
    Expired(usize),
    Guard(Box<R::Guard>),
    /// Time passes beyond the location's signs.
    Delay(Arc<R::Delay>),
}

enum Effect<R: Representation> {
    Jump(JumpId),
    /// One case of a gauge's sign or of a latch. There may be exponentially many, so each is worked out only if
    /// some zone gets there.
    Case(Box<Case<R>>),
    Halt(Box<(JumpId, Halt)>),
}

struct Case<R: Representation> {
    guard: R::Guard,
    draft: Draft,
    effects: OnceLock<Vec<Effect<R>>>,
}

/// An edge between locations.
pub(crate) struct Jump<R: Representation> {
    pub(crate) event: Event,
    /// `None` for [`Event::Start`].
    pub(crate) source: Option<LocationId>,
    /// `None` for the goal.
    pub(crate) target: Option<LocationId>,
    /// The sign of each gauge at the instant of arrival.
    pub(crate) signs: Box<[Ordering]>,
    pub(crate) postponed: Box<[FormulaId]>,
    /// The comparisons of clocks on arrival that set the latches.
    pub(crate) assumed: Box<[Comparison]>,
    reshape: Arc<R::Reshape>,
}

/// Where part of a zone goes.
pub(crate) enum Outcome<Z> {
    /// Along a jump, with the zone at the instant of arrival.
    Arrives(JumpId, Z),
    /// Nowhere, for these valuations: the jump's firing has no result.
    Halts(JumpId, Box<(Halt, Polyhedron)>),
}

pub(crate) struct System<R: Representation> {
    pub(crate) rules: Rules,
    pub(crate) zones: R,
    locations: boxcar::Vec<Location<R>>,
    jumps: boxcar::Vec<Jump<R>>,
    index: Mutex<HashTable<(u64, LocationId)>>,
    compiled: Compiled<R>,
    meter: Meter,
}

/// Where a move is made from.
#[derive(Clone, Copy)]
struct Source<'a> {
    id: Option<LocationId>,
    mode: &'a Mode,
    layout: &'a Layout,
}

impl<R: Representation> System<R> {
    pub(crate) fn new(rules: Rules, zones: R) -> Self {
        let (locations, jumps) = (boxcar::Vec::new(), boxcar::Vec::new());
        let (index, compiled, meter) = Default::default();
        Self { rules, zones, locations, jumps, index, compiled, meter }
    }

    pub(crate) fn location(&self, id: LocationId) -> &Location<R> {
        &self.locations[id as usize]
    }

    pub(crate) fn location_count(&self) -> usize {
        self.locations.count()
    }

    pub(crate) fn jump(&self, id: JumpId) -> &Jump<R> {
        &self.jumps[id as usize]
    }

    /// About how much memory it holds.
    pub(crate) fn bytes(&self) -> usize {
        self.meter.bytes()
    }

    /// The first classes of the runs that start from this marking with these valuations.
    pub(crate) fn start(
        &self,
        marking: Vec<Tokens>,
        valuations: &Polyhedron,
        emit: &mut impl FnMut(Outcome<R::Zone>),
    ) {
        let mode = self.rules.before_start(marking);
        let layout = Layout { params: valuations.dimension(), ..Layout::default() };
        let source = Source { id: None, mode: &mode, layout: &layout };
        let effects = self.effects_of(source, Event::Start);
        self.follow(source, &effects, &self.zones.zone_of(valuations), emit);
    }

    /// The zone of arrival at a location, with all that a delay there leads to.
    pub(crate) fn elapse(&self, location: LocationId, zone: R::Zone) -> R::Zone {
        match &self.location(location).delay {
            Some(delay) => self.zones.elapse(zone, delay),
            None => zone,
        }
    }

    /// Where a zone that has come through [`System::elapse`] goes next.
    pub(crate) fn successors(
        &self,
        id: LocationId,
        zone: &R::Zone,
        emit: &mut impl FnMut(Outcome<R::Zone>),
    ) {
        let location = self.location(id);
        let source = Source { id: Some(id), mode: &location.mode, layout: &location.layout };
        for step in location.moves.get_or_init(|| self.moves_of(source)) {
            if let (Needs::Expired(dimension), Some([Effect::Jump(jump)])) =
                (&step.needs, step.effects.get().map(Vec::as_slice))
            {
                if let Some(zone) = self.zones.fire(zone, *dimension, &self.jump(*jump).reshape) {
                    emit(Outcome::Arrives(*jump, zone));
                }
                continue;
            }
            let ready = match &step.needs {
                Needs::Nothing => None,
                Needs::Expired(dimension) => Some(self.zones.expire(zone, *dimension)),
                Needs::Guard(guard) => Some(self.zones.constrain(zone, guard)),
                Needs::Delay(delay) => Some(Some(self.zones.elapse(zone.clone(), delay))),
            };
            if let Some(zone) = ready.as_ref().map_or(Some(zone), Option::as_ref) {
                let effects = step.effects.get_or_init(|| self.effects_of(source, step.event));
                self.follow(source, effects, zone, emit);
            }
        }
    }

    fn follow(
        &self,
        source: Source<'_>,
        effects: &[Effect<R>],
        zone: &R::Zone,
        emit: &mut impl FnMut(Outcome<R::Zone>),
    ) {
        for effect in effects {
            match effect {
                Effect::Jump(id) => {
                    emit(Outcome::Arrives(*id, self.zones.reshape(zone, &self.jump(*id).reshape)))
                }
                Effect::Case(case) => {
                    pitpn_polyhedra::checkpoint(0);
                    if let Some(zone) = self.zones.constrain(zone, &case.guard) {
                        let settle = || self.counted(self.settle(source, case.draft.clone()));
                        self.follow(source, case.effects.get_or_init(settle), &zone, emit);
                    }
                }
                Effect::Halt(halt) => emit(Outcome::Halts(
                    halt.0,
                    Box::new((halt.1.clone(), self.zones.shadow(zone))),
                )),
            }
        }
    }

    fn moves_of(&self, Source { mode, layout, .. }: Source<'_>) -> Vec<Move<R>> {
        let needs = |event: Event| match event {
            Event::Fire(id)
                if !self.rules.problem.net[id].follows.iter().any(|it| layout.is_active(*it)) =>
            {
                layout.dimension_of(Variable::Left(id)).map_or(Needs::Nothing, Needs::Expired)
            }
            Event::Cross => Needs::Delay(self.compiled.delay(
                &self.zones,
                layout,
                layout.deadlines(),
                &self.meter,
            )),
            Event::Fire(_) | Event::Overdue => Needs::Guard(Box::new(
                self.zones.compile_guard(&self.rules.guard(mode, layout, event)),
            )),
            Event::Start | Event::Rest => Needs::Nothing,
        };
        let step = |&event: &Event| Move { event, needs: needs(event), effects: OnceLock::new() };
        self.counted(self.rules.events(mode, layout).iter().map(step).collect())
    }

    /// A vector that is kept for good.
    fn counted<T>(&self, mut items: Vec<T>) -> Vec<T> {
        items.shrink_to_fit();
        self.meter.add(heap(&items));
        items
    }

    fn effects_of(&self, source: Source<'_>, event: Event) -> Vec<Effect<R>> {
        self.counted(match self.rules.drafts(source.mode, source.layout, event) {
            Ok(drafts) => drafts.into_iter().flat_map(|it| self.settle(source, it)).collect(),
            Err(halt) => {
                let (signs, (postponed, assumed)) =
                    (source.mode.signs.as_slice().into(), Default::default());
                let reshape = self.compiled.reshape(
                    &self.zones,
                    &[],
                    &source.layout.of_params(),
                    &self.meter,
                );
                let jump = Jump {
                    event,
                    source: source.id,
                    target: None,
                    signs,
                    postponed,
                    assumed,
                    reshape,
                };
                vec![Effect::Halt(Box::new((self.add_jump(jump), halt)))]
            }
        })
    }

    /// The cases of the draft's next open sign or latch or, if it has none, its jumps.
    fn settle(&self, Source { id, mode, layout }: Source<'_>, mut draft: Draft) -> Vec<Effect<R>> {
        let case = |condition: Constraint, draft: Draft| {
            self.meter.add(size_of::<Case<R>>() + draft.bytes() + 160);
            let guard = self.zones.compile_guard(&[condition]);
            Effect::Case(Box::new(Case { guard, draft, effects: OnceLock::new() }))
        };
        if let Some((gauge, cases)) = draft.choices.pop() {
            let with_sign = |(sign, condition): (Ordering, Constraint)| {
                let mut draft = draft.clone();
                draft.signs[gauge] = sign;
                case(condition, draft)
            };
            return cases.into_iter().map(with_sign).collect();
        }
        if let Some(asked) = self.rules.latch(mode, layout, &mut draft) {
            let assuming = |comparison: Comparison| {
                let (condition, mut draft) =
                    (self.rules.before_event(&comparison, mode, layout, &draft), draft.clone());
                draft.assumed.push(comparison);
                case(condition, draft)
            };
            return [opposite(&asked), asked].map(assuming).into();
        }
        let goal = layout.of_params();
        let jump = |(arrival, postponed): (Option<Mode>, Obligations)| {
            let target = arrival.map(|arrival| self.intern(arrival));
            let to = target
                .map(|id| self.location(id))
                .map_or((mode, &goal), |it| (&it.mode, &it.layout));
            let sources = self.rules.sources(mode, layout, &draft, to);
            let reshape = self.compiled.reshape(&self.zones, &sources, to.1, &self.meter);
            let (signs, assumed) = (draft.signs.as_slice().into(), draft.assumed.as_slice().into());
            let (event, postponed) = (draft.event, postponed.into());
            Effect::Jump(self.add_jump(Jump {
                event,
                source: id,
                target,
                signs,
                postponed,
                assumed,
                reshape,
            }))
        };
        self.rules.landings(mode, layout, &draft).into_iter().map(jump).collect()
    }

    fn add_jump(&self, jump: Jump<R>) -> JumpId {
        let lists =
            [size_of_val(&*jump.signs), size_of_val(&*jump.postponed), 200 * jump.assumed.len()];
        self.meter.add(
            size_of::<Jump<R>>() + 8 + lists.map(pitpn_polyhedra::allocation).iter().sum::<usize>(),
        );
        self.jumps.push(jump) as JumpId
    }

    fn intern(&self, mode: Mode) -> LocationId {
        let hash = FxBuildHasher.hash_one(&mode);
        let mut index = self.index.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, id)) =
            index.find(hash, |(other, id)| *other == hash && self.location(*id).mode == mode)
        {
            return *id;
        }
        let layout = self.rules.layout(&mode);
        let delay = self
            .rules
            .invariant(&mode, &layout)
            .filter(|_| !self.rules.is_urgent(&layout))
            .map(|invariant| self.compiled.delay(&self.zones, &layout, invariant, &self.meter));
        // The index is half empty on average.
        let indexed = 2 * size_of::<(u64, LocationId)>();
        self.meter.add(size_of::<Location<R>>() + indexed + mode.bytes() + layout.bytes());
        let is_transient = self.rules.is_transient(&mode);
        let scarce_time =
            self.rules.scarce_clock(&mode).and_then(|it| layout.dimension_of(Variable::Age(it)));
        let moves = OnceLock::new();
        let location = Location { mode, layout, is_transient, scarce_time, delay, moves };
        let id = self.locations.push(location) as LocationId;
        index.insert_unique(hash, (hash, id), |(hash, _)| *hash);
        id
    }

    /// How a jump renames the transitions of interchangeable parts, if it can.
    pub(crate) fn renaming(&self, jump: &Jump<R>) -> Option<Renaming> {
        let source = self.location(jump.source.filter(|_| self.rules.symmetry.is_some())?);
        Some(self.rules.drafts(&source.mode, &source.layout, jump.event).ok()?.pop()?.renaming)
    }

    /// What a jump asks of its source's variables, and the source of each variable of its target.
    /// Token counts must not be capped.
    pub(crate) fn explain(
        &self,
        jump: &Jump<R>,
        source: &Location<R>,
    ) -> (Vec<Constraint>, Vec<Option<usize>>) {
        let (mode, layout) = (&source.mode, &source.layout);
        let mut conditions = self.rules.guard(mode, layout, jump.event);
        let mut sources = Vec::new();
        for draft in self.rules.drafts(mode, layout, jump.event).unwrap_or_default() {
            for (gauge, cases) in &draft.choices {
                let taken = cases.iter().filter(|(sign, _)| *sign == jump.signs[*gauge]);
                conditions.extend(taken.map(|(_, condition)| condition.clone()));
            }
            conditions.extend(
                jump.assumed.iter().map(|it| self.rules.before_event(it, mode, layout, &draft)),
            );
            if let Some(target) = jump.target.map(|id| self.location(id)) {
                sources = self.rules.sources(mode, layout, &draft, (&target.mode, &target.layout));
            }
        }
        (conditions, sources)
    }
}
