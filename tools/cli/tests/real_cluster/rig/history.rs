//! What clients were told, held against the journals and the stream.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use serde_json::Value;

use super::nats::Nats;
use super::venue::Venue;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Acknowledged(Value),
    /// It was certainly not journaled.
    Refused,
    Unknown,
}

/// One sending of an order.
#[derive(Debug)]
pub struct Attempt {
    pub id: String,
    pub node: String,
    pub began: Instant,
    pub ended: Instant,
    pub outcome: Outcome,
}

impl Attempt {
    pub fn seq(&self) -> Option<u64> {
        let Outcome::Acknowledged(answer) = &self.outcome else { return None };
        answer["seq"].as_u64()
    }
}

/// Checks every promise, and returns how many processes acknowledged anything.
pub fn check(history: &[Attempt], venue: &mut Venue, nats: &Nats, nodes: &[&str]) -> usize {
    let state = venue.agreed();
    assert_eq!(venue.running(), nodes, "a node has ended");
    for node in nodes {
        assert_eq!(venue.verify(node)["state_hash"], state["state_hash"], "{node}");
    }
    let mut journal = BTreeMap::<u64, Vec<Value>>::new();
    for line in venue.run(&format!("replay {} --json", nodes[0])).lines() {
        let event: Value = serde_json::from_str(line).unwrap();
        if let Some(seq) = event["seq"].as_u64() {
            journal.entry(seq).or_default().push(event);
        }
    }
    let mut acknowledged = BTreeMap::new();
    for attempt in history {
        let (Some(seq), Outcome::Acknowledged(answer)) = (attempt.seq(), &attempt.outcome) else {
            continue;
        };
        assert_eq!(answer["events"].as_array(), journal.get(&seq), "lost: {attempt:?}");
        assert_eq!(answer["events"][0]["id"], attempt.id);
        assert!(acknowledged.insert(seq, attempt).is_none(), "{seq} was acknowledged twice");
    }
    nothing_is_doubled_or_made_up(history, &journal);
    numbers_follow_real_time(&acknowledged);
    only_the_terms_leader_acknowledged(&acknowledged, nats, venue.name);
    let unknown = history.iter().filter(|it| it.outcome == Outcome::Unknown).count();
    println!("{} acknowledged, {unknown} unknown, of {}", acknowledged.len(), history.len());
    BTreeSet::from_iter(acknowledged.values().map(|it| &it.node)).len()
}

fn nothing_is_doubled_or_made_up(history: &[Attempt], journal: &BTreeMap<u64, Vec<Value>>) {
    let mut journaled = HashMap::<&str, Vec<&Value>>::new();
    for first in journal.values().map(|events| &events[0]) {
        journaled.entry(first["id"].as_str().unwrap_or_default()).or_default().push(first);
    }
    let mut unrefused = HashMap::<&str, usize>::new();
    for attempt in history {
        *unrefused.entry(&attempt.id).or_default() +=
            usize::from(attempt.outcome != Outcome::Refused);
    }
    for (id, most) in unrefused {
        let commands = journaled.remove(id).unwrap_or_default();
        assert!(commands.len() <= most, "{id} was journaled more often than it was taken");
        if let Some((first, repeats)) = commands.split_first() {
            assert_eq!(first["type"], "accepted");
            assert!(repeats.iter().all(|it| it["reason"] == "duplicate_id"), "{id} was doubled");
        }
    }
}

/// An order that was sent after another was acknowledged comes after it.
fn numbers_follow_real_time(acknowledged: &BTreeMap<u64, &Attempt>) {
    let mut last_sent = None;
    for attempt in acknowledged.values() {
        assert!(last_sent.is_none_or(|sent| sent <= attempt.ended), "out of order: {attempt:?}");
        last_sent = last_sent.max(Some(attempt.began));
    }
}

/// Terms do not overlap in the stream, so this shows that two leaders never both acknowledged.
fn only_the_terms_leader_acknowledged(all: &BTreeMap<u64, &Attempt>, nats: &Nats, venue: &str) {
    let messages = nats.messages(venue);
    let terms = messages.iter().filter_map(|it| Some((it.reached, it.leader.as_ref()?)));
    let terms = BTreeMap::from_iter(terms);
    for (&seq, attempt) in all {
        assert!(seq <= messages.last().unwrap().reached, "not in the stream: {attempt:?}");
        let (_, leader) = terms.range(..seq).next_back().unwrap();
        assert_eq!(**leader, format!("http://{}", attempt.node), "{attempt:?}");
    }
}
