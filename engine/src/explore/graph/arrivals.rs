//! The successors of some classes, as keys: a location and a packed zone.

use std::ops::Range;

use crate::explore::classes::{Event, LocationId, Outcome, Representation, System};
use crate::explore::keys;
use crate::model::{ModelFault, Obstacle, TransitionId};
use crate::step::Halt;

/// Keys are split this many ways by their hash, so that threads can store them side by side.
pub(super) const SHARDS: usize = 16;

/// Neighbouring classes often lead to the same one, and a look at so many recent arrivals is far
/// cheaper than one in the whole graph.
const RECENT: usize = 1 << 12;

/// An edge's end, which may or may not be known.
pub(super) struct Arrival {
    pub(super) hash: u64,
    /// Its place in the order of all the arrivals in its [`Arrivals`].
    pub(super) position: u32,
    key: Range<u32>,
}

/// Each shard has its own list and keys, so that the thread that stores it reads nothing else.
#[derive(Default)]
pub(super) struct Pile {
    pub(super) list: Vec<Arrival>,
    keys: Vec<u8>,
}

impl Pile {
    pub(super) fn key(&self, arrival: &Arrival) -> &[u8] {
        &self.keys[arrival.key.start as usize..arrival.key.end as usize]
    }
}

#[derive(Default)]
pub(super) struct Arrivals {
    pub(super) piles: [Pile; SHARDS],
    pub(super) count: u32,
    /// By position, the source's number and what fired, if edges are kept.
    pub(super) edges: Option<Vec<(usize, TransitionId)>>,
    pub(super) halt: Option<Obstacle>,
    key: Vec<u8>,
    /// By hash, where in its pile an arrival lately went. A stale entry does no harm.
    recent: Vec<u32>,
}

impl Arrivals {
    pub(super) fn reset(&mut self, keep_edges: bool) {
        for Pile { list, keys } in &mut self.piles {
            list.clear();
            keys.clear();
        }
        (self.count, self.edges) = (0, keep_edges.then(Vec::new));
        self.recent.resize(if keep_edges { 0 } else { RECENT }, 0);
    }

    /// Adds the successors of the class with the number `from`.
    pub(super) fn expand<R: Representation>(
        &mut self,
        system: &System<R>,
        from: usize,
        (location, zone): (LocationId, R::Zone),
    ) {
        let note = &mut |outcome| self.note(system, from, outcome);
        system.successors(location, &system.elapse(location, zone), note);
    }

    pub(super) fn note<R: Representation>(
        &mut self,
        system: &System<R>,
        from: usize,
        outcome: Outcome<R::Zone>,
    ) {
        let (jump, zone) = match outcome {
            Outcome::Arrives(jump, zone) => (system.jump(jump), zone),
            Outcome::Halts(jump, why) => {
                let transition =
                    if let Event::Fire(id) = system.jump(jump).event { Some(id) } else { None };
                return self.halt = Some(match why.0 {
                    Halt::Overflow(place) => system.rules.problem.net.overflow(place),
                    Halt::Fault(message) => Obstacle::ModelFault(Box::new(ModelFault {
                        transition,
                        message,
                        run: None,
                    })),
                    Halt::Undecided(_) => unreachable!("the counts are numbers"),
                });
            }
        };
        let Some(location) = jump.target else { return };
        match (jump.event, &mut self.edges) {
            // A preferred transition becomes firable: still the same class, later in its delay.
            (Event::Cross, _) => return self.expand(system, from, (location, zone)),
            (Event::Fire(transition), Some(edges)) => edges.push((from, transition)),
            _ => {}
        }
        self.key.clear();
        self.key.extend_from_slice(&location.to_le_bytes());
        system.zones.write_key(&zone, &mut self.key);
        let hash = keys::hash(&self.key);
        let position = self.count;
        self.count += 1;
        let pile = &mut self.piles[(hash >> 32) as usize % SHARDS];
        // An edge that is only counted need not be followed twice.
        if let Some(recent) = self.recent.get_mut(hash as usize % RECENT) {
            let same = |other: &Arrival| other.hash == hash && pile.key(other) == self.key;
            if pile.list.get(*recent as usize).is_some_and(same) {
                return;
            }
            *recent = pile.list.len() as u32;
        }
        let Pile { list, keys } = pile;
        let start = keys.len() as u32;
        keys.extend_from_slice(&self.key);
        let end = u32::try_from(keys.len())
            .unwrap_or_else(|_| panic!("one batch of classes has outgrown 4 GiB"));
        list.push(Arrival { hash, position, key: start..end });
    }
}

pub(super) fn location_of(key: &[u8]) -> LocationId {
    LocationId::from_le_bytes([key[0], key[1], key[2], key[3]])
}

/// The class that has this key.
pub(super) fn unpack<R: Representation>(system: &System<R>, key: &[u8]) -> (LocationId, R::Zone) {
    let location = location_of(key);
    let layout = &system.location(location).layout;
    (location, system.zones.read_key(layout, &key[size_of::<LocationId>()..]))
}
