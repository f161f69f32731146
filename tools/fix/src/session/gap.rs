//! Messages that came before their turn.

use std::collections::BTreeMap;

use crate::Message;
use crate::time::SECOND;

/// The most memory that waiting messages may take. Later ones are dropped, and come again, as a
/// ResendRequest has no upper end.
const MAX_WEIGHT: usize = 1 << 20;
/// How long a gap may stay the same before it is asked for again.
const PATIENCE: u64 = 10 * SECOND;

/// What waits for its turn.
#[derive(Debug)]
pub(super) enum Early {
    Message(Message),
    /// A Logon or a ResendRequest that was acted on when it came, and has only its number left.
    Answered,
}

impl Early {
    fn weight(&self) -> usize {
        match self {
            Self::Message(message) => message.weight(),
            Self::Answered => size_of::<Self>(),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Gap {
    waiting: BTreeMap<u64, Early>,
    weight: usize,
    /// The highest number that came early, kept or not.
    highest: Option<u64>,
    request: Option<Request>,
}

/// Our latest ResendRequest.
#[derive(Debug)]
struct Request {
    /// The answer reaches at least this far.
    through: u64,
    /// How far it has come, and since when.
    reached: u64,
    since: u64,
}

impl Gap {
    pub(super) fn hold(&mut self, seq: u64, early: Early) {
        self.highest = self.highest.max(Some(seq));
        if self.weight + early.weight() <= MAX_WEIGHT && !self.waiting.contains_key(&seq) {
            self.weight += early.weight();
            self.waiting.insert(seq, early);
        }
    }

    /// Takes what has the number `next_in`, and drops what a SequenceReset has passed over.
    pub(super) fn take(&mut self, next_in: u64) -> Option<Early> {
        loop {
            let first = self.waiting.first_entry().filter(|first| *first.key() <= next_in)?;
            let (seq, early) = first.remove_entry();
            self.weight -= early.weight();
            if seq == next_in {
                return Some(early);
            }
        }
    }

    /// Whether a ResendRequest must go now: there is a gap, and no answer to one is on its way.
    pub(super) fn should_ask(&mut self, next_in: u64, now: u64) -> bool {
        let Some(highest) = self.highest.filter(|&highest| highest >= next_in) else {
            return false;
        };
        if let Some(request) = &mut self.request {
            if request.reached != next_in {
                (request.reached, request.since) = (next_in, now);
            }
            if next_in <= request.through && now.saturating_sub(request.since) < PATIENCE {
                return false;
            }
        }
        self.request = Some(Request { through: highest, reached: next_in, since: now });
        true
    }
}
