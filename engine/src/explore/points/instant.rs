//! One order for independent firings at one instant.
//!
//! Where a transition `t` is due, no time passes until it has fired or been stopped. Suppose that
//! the query cannot see it, and that it is independent of all that can fire at this instant: neither
//! changes what the other tests, and their order decides no third clock's survival. Then nothing
//! stops it, and any run can be reordered to fire it first, with the same states for the query to
//! see and the same times. So firing `t` alone loses no goal that a finite run settles.
//!
//! It cannot be chosen for ever while others wait: it either needs time before it is due again, or
//! takes a token that nothing gives back in no time.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pinned::Ticks;
use crate::model::{PlaceId, Tokens, TransitionId};
use crate::step::{Machine, Rule};

/// What each transition touches, worked out once.
pub(super) struct Footprints {
    each: Vec<Footprint>,
    /// For each place, the transitions that it enables and whose clocks can be other than 0.
    holders: Vec<Vec<TransitionId>>,
}

struct Footprint {
    /// The places that it tests or computes with, or that it empties.
    needs: Vec<PlaceId>,
    writes: Vec<PlaceId>,
    /// Those in which it may leave fewer tokens, if only in the intermediate marking.
    lowers: Vec<PlaceId>,
    /// Those in which it may leave more.
    raises: Vec<PlaceId>,
    enabling: Vec<(PlaceId, bool)>,
    may_go_first: bool,
}

impl Footprints {
    /// `None` if no order can be left out. `seen` are the places that the query looks at.
    pub(super) fn new(net: &Machine, due: &[Ticks], seen: &[PlaceId]) -> Option<Self> {
        // Which states meet a fault depends on all that is tested together.
        if net.may_fault() || seen.iter().any(|place| net.is_latch(*place)) {
            return None;
        }
        let seen: BTreeSet<_> = seen.iter().collect();
        let instant = net.ids().filter(|id| due[id.0] == 0);
        let refilled: BTreeSet<_> =
            instant.flat_map(|id| net[id].fed().chain(net[id].assigned())).collect();
        let mut holders = vec![Vec::new(); net.places.len()];
        let footprint = |(id, rule): (TransitionId, &Rule)| {
            let distinct = |places: &mut dyn Iterator<Item = PlaceId>| {
                Vec::from_iter(BTreeSet::from_iter(places))
            };
            rule.enabling()
                .filter(|_| due[id.0] > 0)
                .for_each(|(place, _)| holders[place.0].push(id));
            let ends =
                due[id.0] > 0 || rule.taken().iter().any(|arc| !refilled.contains(&arc.place));
            Footprint {
                needs: distinct(
                    &mut rule.tested().chain(rule.computed()).chain(rule.emptied().iter().copied()),
                ),
                writes: distinct(&mut rule.written()),
                lowers: distinct(&mut rule.drained().chain(rule.assigned())),
                raises: distinct(&mut rule.fed().chain(rule.assigned())),
                enabling: rule.enabling().collect(),
                may_go_first: ends && !rule.written().any(|place| seen.contains(&place)),
            }
        };
        let each = net.ids().zip(&net.transitions).map(footprint).collect();
        Some(Self { each, holders })
    }

    /// One of the `firable` transitions that may go first, alone. `ripe` are all those whose clocks
    /// are at their time, enabled or not.
    pub(super) fn first(
        &self,
        net: &Machine,
        marking: &[Tokens],
        ripe: &[TransitionId],
        firable: &[TransitionId],
    ) -> Option<TransitionId> {
        let possible = self.possible(net, marking, ripe);
        // A rival that is ripe blocks a firing as soon as it is active.
        let mut tests = Vec::new();
        for &id in &possible {
            let rivals = net[id].rivals().filter(|rival| ripe.binary_search(rival).is_ok());
            let needs = rivals.chain([&id]).flat_map(|it| &self.each[it.0].needs);
            tests.extend(needs.map(|place| (*place, id)));
        }
        if net.has_latches() && tests.iter().any(|(place, _)| net.is_latch(*place)) {
            return None;
        }
        let users = |of: fn(&Footprint) -> &Vec<PlaceId>| {
            Users::of(
                possible
                    .iter()
                    .flat_map(|&id| of(&self.each[id.0]).iter().map(move |it| (*it, id))),
            )
        };
        let (testers, writers, lowerers) =
            (Users::of(tests.iter().copied()), users(|it| &it.writes), users(|it| &it.lowers));
        firable.iter().copied().find(|&id| {
            let own = &self.each[id.0];
            // Where tokens are only added, an arc that holds before and after holds in between.
            let shares = |holder: &TransitionId| {
                let enabling = &self.each[holder.0].enabling;
                let only_rise =
                    |(place, by_arc): &(PlaceId, bool)| *by_arc && !lowerers.0.contains_key(place);
                enabling.iter().any(|(place, _)| writers.has_other(*place, id))
                    && !enabling.iter().all(only_rise)
            };
            own.may_go_first
                && !own.writes.iter().any(|place| testers.has_other(*place, id))
                && !tests.iter().any(|(place, user)| *user == id && writers.has_other(*place, id))
                && !own
                    .writes
                    .iter()
                    .flat_map(|place| &self.holders[place.0])
                    .filter(|it| **it != id)
                    .any(shares)
        })
    }

    /// All that can fire before time passes, and perhaps more: each that is ripe, if all that stands
    /// in its way can be removed by others.
    fn possible(
        &self,
        net: &Machine,
        marking: &[Tokens],
        ripe: &[TransitionId],
    ) -> Vec<TransitionId> {
        let (mut possible, mut raised) = (Vec::<TransitionId>::new(), FxHashSet::default());
        let mut waiting = ripe.to_vec();
        loop {
            let before = waiting.len();
            waiting.retain(|&id| {
                // One that takes the last tokens that this one needs does not help it.
                let robs = |other: TransitionId| {
                    net[id].taken().iter().filter(|own| !raised.contains(&own.place)).any(|own| {
                        let mut theirs =
                            net[other].taken().iter().filter(|it| it.place == own.place);
                        theirs.any(|it| {
                            u64::from(it.weight) + u64::from(own.weight)
                                > marking[own.place.0].into()
                        })
                    })
                };
                let is_lifted = |(place, wants_more)| match wants_more {
                    true => raised.contains(&place),
                    false => possible.iter().any(|it| {
                        self.each[it.0].lowers.binary_search(&place).is_ok() && !robs(*it)
                    }),
                };
                let can_fire = net[id].unmet(marking).all(is_lifted);
                if can_fire {
                    possible.push(id);
                    raised.extend(self.each[id.0].raises.iter().copied());
                }
                !can_fire
            });
            if waiting.len() == before {
                return possible;
            }
        }
    }
}

/// For some places, the one transition that uses it, or `None` if there are several.
struct Users(FxHashMap<PlaceId, Option<TransitionId>>);

impl Users {
    fn of(uses: impl Iterator<Item = (PlaceId, TransitionId)>) -> Self {
        let mut users = FxHashMap::default();
        for (place, id) in uses {
            users.entry(place).or_insert(Some(id)).take_if(|known| *known != id);
        }
        Self(users)
    }

    fn has_other(&self, place: PlaceId, than: TransitionId) -> bool {
        self.0.get(&place).is_some_and(|user| *user != Some(than))
    }
}
