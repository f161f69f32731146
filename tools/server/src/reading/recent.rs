//! The latest events, so that a stream reads the journal only if it is far behind.

use std::collections::VecDeque;
use std::sync::Arc;

use tapebook::{Event, Seq};

const MOST_EVENTS: usize = 1 << 16;
/// How many frames a stream takes at once.
const MOST_FRAMES: usize = 64;

pub(crate) struct Recent {
    /// It has every event of the commands after the first, up to the second.
    span: (Seq, Seq),
    /// Each with its last command.
    frames: VecDeque<(Seq, Arc<Vec<Event>>)>,
    events: usize,
}

impl Recent {
    pub fn after(seq: Seq) -> Self {
        Self { span: (seq, seq), frames: VecDeque::new(), events: 0 }
    }

    pub fn add(&mut self, last: Seq, events: Vec<Event>) {
        self.span.1 = last;
        if events.is_empty() {
            return;
        }
        while self.events > MOST_EVENTS
            && let Some((seq, oldest)) = self.frames.pop_front()
        {
            (self.span.0, self.events) = (seq, self.events - oldest.len());
        }
        self.events += events.len();
        self.frames.push_back((last, Arc::new(events)));
    }

    /// The next frames that reach past `seq`, and how far they go; unless they are gone.
    pub fn since(&self, seq: Seq) -> Option<(Vec<Arc<Vec<Event>>>, Seq)> {
        let first = self.frames.partition_point(|(last, _)| *last <= seq);
        let frames = self.frames.range(first..).take(MOST_FRAMES).map(|(_, it)| it.clone());
        let end = self.frames.get(first + MOST_FRAMES - 1).map_or(self.span.1, |(last, _)| *last);
        (seq >= self.span.0).then(|| (frames.collect(), end.max(seq)))
    }
}
