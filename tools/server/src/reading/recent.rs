//! The latest events, so that a stream reads the journal only if it is far behind.
//!
//! They are kept in chunks of one size, so they take the same memory whether they came singly or
//! in large groups.

use std::collections::VecDeque;
use std::sync::Arc;

use tapebook::{Event, Seq};

const MOST_EVENTS: usize = 1 << 16;
/// A chunk ends with the command that brings it to the first of these, and has room for the second.
const CHUNK: (usize, usize) = (240, 256);
/// How many chunks a stream takes at once.
const MOST_CHUNKS: usize = 64;

/// The events of some whole commands.
type Chunk = Arc<Vec<Event>>;

pub(crate) struct Recent {
    /// It has every event of the commands after the first, up to the second.
    span: (Seq, Seq),
    /// Each with its last command.
    full: VecDeque<(Seq, Chunk)>,
    /// How many events those hold.
    events: usize,
    open: Vec<Event>,
}

impl Recent {
    pub fn after(seq: Seq) -> Self {
        Self {
            span: (seq, seq),
            full: VecDeque::new(),
            events: 0,
            open: Vec::with_capacity(CHUNK.1),
        }
    }

    /// Adds the events of the commands up to `last`.
    pub fn add(&mut self, last: Seq, events: impl Iterator<Item = Event>) {
        self.span.1 = last;
        for event in events {
            let before = self.open.last().map_or(event.seq, |it| it.seq);
            if self.open.len() >= CHUNK.0 && before != event.seq {
                self.close_chunk(before);
            }
            self.open.push(event);
        }
        // A stream copies what is open, which must therefore be little.
        if self.open.len() >= CHUNK.0 {
            self.close_chunk(last);
        }
    }

    fn close_chunk(&mut self, last: Seq) {
        while self.events > MOST_EVENTS
            && let Some((seq, oldest)) = self.full.pop_front()
        {
            (self.span.0, self.events) = (seq, self.events - oldest.len());
        }
        let chunk = std::mem::replace(&mut self.open, Vec::with_capacity(CHUNK.1));
        self.events += chunk.len();
        self.full.push_back((last, Arc::new(chunk)));
    }

    /// The next chunks that reach past `seq`, and how far they go; unless they are gone.
    pub fn since(&self, seq: Seq) -> Option<(Vec<Chunk>, Seq)> {
        if seq < self.span.0 {
            return None;
        }
        let first = self.full.partition_point(|(last, _)| *last <= seq);
        let chunks = self.full.range(first..).take(MOST_CHUNKS).map(|(_, it)| it.clone());
        let mut chunks = Vec::from_iter(chunks);
        if let Some(&(end, _)) = self.full.get(first + MOST_CHUNKS - 1) {
            return Some((chunks, end));
        }
        chunks.push(Arc::new(self.open[self.open.partition_point(|it| it.seq <= seq)..].to_vec()));
        Some((chunks, self.span.1.max(seq)))
    }
}

#[cfg(test)]
mod tests {
    use tapebook::{Cancel, Command, State, Timestamp};

    use super::*;

    #[test]
    fn it_gives_whole_commands_with_no_gap_and_takes_little_more_room_than_they_do() {
        let cancel = Cancel::new("ALFA".parse().unwrap(), 1.into());
        let mut rejected = Vec::new();
        State::new().apply(&Command::new(Timestamp::EPOCH, cancel), &mut rejected);
        let count = |seq: u64| if seq.is_multiple_of(20_000) { 1_000 } else { seq as usize % 3 };
        let events_of = |seq| {
            let mut event = rejected[0].clone();
            event.seq = Seq(seq);
            std::iter::repeat_n(event, count(seq))
        };
        let (mut recent, last) = (Recent::after(Seq(0)), 100_010);
        (1..=last).for_each(|seq| recent.add(Seq(seq), events_of(seq)));
        let room: usize = recent.full.iter().map(|(_, it)| it.capacity()).sum();
        assert!((MOST_EVENTS..MOST_EVENTS / 4 * 5).contains(&room), "{room}");

        let oldest = recent.span.0.0;
        assert!(recent.since(Seq(oldest - 1)).is_none());
        for start in [oldest, 79_999, 80_000, last - 2] {
            let (mut after, mut heard) = (Seq(start), Vec::new());
            while after.0 < last {
                let (chunks, end) = recent.since(after).unwrap();
                let seqs = chunks.iter().flat_map(|it| it.iter()).map(|it| it.seq.0);
                heard.extend(seqs.filter(|&seq| seq > after.0));
                after = end;
            }
            let all = (start + 1..=last).flat_map(|seq| std::iter::repeat_n(seq, count(seq)));
            assert!(heard.into_iter().eq(all), "after {start}");
        }
    }
}
