//! What proved an answer, in words.

use pitpn_engine::structure::Invariant;
use pitpn_engine::{Answer, Net, PlaceId, Proof};

use super::constraint::symbol;
use super::{linear, name};

/// A longer list of names, terms or proofs is cut after so many.
const MOST_LISTED: usize = 6;

/// `proved by the invariant p + q == 1`, unless the search alone gave the answer.
pub fn proofs(net: &Net, answer: &Answer) -> Option<String> {
    // Two long loops can read alike once they are cut.
    let mut worded: Vec<String> = Vec::new();
    for words in answer.proofs.iter().map(|which| proof(net, which)) {
        if !worded.contains(&words) {
            worded.push(words);
        }
    }
    let all = listed(worded.into_iter(), "; ");
    (!answer.proofs.is_empty()).then(|| format!("proved by {all}"))
}

/// One proof, worded to follow "proved by".
pub fn proof(net: &Net, proof: &Proof) -> String {
    let places = |ids: &[PlaceId]| listed(ids.iter().map(|id| place(net, *id)), ", ");
    match proof {
        Proof::Invariant(which) => format!("the invariant {}", invariant(net, which)),
        Proof::StateEquation => "the state equation".to_owned(),
        Proof::Trap(ids) => format!("the trap {{{}}}, which never empties", places(ids)),
        Proof::Slice(ids) if ids.is_empty() => {
            "the part of the net around its variables".to_owned()
        }
        Proof::EndlessRun => "a run that goes on for ever".to_owned(),
        Proof::Slice(ids) => format!("the part of the net around {}", places(ids)),
        Proof::Threshold(tokens) => format!("counting tokens only up to \"{tokens} or more\""),
        Proof::Workload(ids) => format!("bounding the work that can come for {}", places(ids)),
        Proof::KnownTimes => {
            "following every run at its known times, with one order for independent firings"
                .to_owned()
        }
        Proof::LongestTimes => {
            "giving each job its longest time, with which none ends sooner".to_owned()
        }
        Proof::Hulls => "joining the timings of each marking into one zone".to_owned(),
        Proof::Loop(ids) => {
            let names = ids.iter().map(|id| name(&net.transitions[id.0].name).into_owned());
            format!("repeating {} as often as needed", listed(names, ", "))
        }
        _ => "the structure of the net".to_owned(),
    }
}

/// `itemReady + readyProducer == 1`. A long sum is cut.
pub fn invariant(net: &Net, invariant: &Invariant) -> String {
    let terms = invariant.weights.iter().map(|&(id, weight)| match weight {
        1 => place(net, id),
        _ => format!("{weight}*{}", place(net, id)),
    });
    let (sum, total) = (listed(terms, " + "), linear(net, &invariant.total));
    format!("{sum} {} {total}", symbol(invariant.relation))
}

fn place(net: &Net, place: PlaceId) -> String {
    name(&net.places[place.0].name).into_owned()
}

fn listed(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = items.len().saturating_sub(MOST_LISTED);
    let mut shown: Vec<_> = items.take(MOST_LISTED + usize::from(more == 1)).collect();
    shown.extend((more > 1).then(|| format!("… ({more} more)")));
    shown.join(separator)
}
