//! Two journals, side by side.

use std::collections::VecDeque;

use tapebook::{Command, Event, Seq};
use tapebook_journal::{Entry, Error, Journal, Replay};

use crate::Comparison;
use crate::fills::{Run, Tally};

/// How two journals differ. In each pair the first journal's comes first, and `None` is its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diff {
    /// The first sequence number at which the commands differ, and those commands.
    pub command: Option<(Seq, [Option<Command>; 2])>,
    /// The first events that differ in more than their sequence numbers.
    pub event: Option<[Option<Event>; 2]>,
    /// Each participant's trading in both.
    pub participants: Vec<Comparison>,
}

impl Diff {
    /// Whether they hold the same commands, which gave the same events.
    pub fn agree(&self) -> bool {
        self.command.is_none() && self.event.is_none()
    }
}

/// Compares two journals to their ends. Gateways' notes and the grouping of commands do not count.
///
/// ```
/// # let (monday, copy) = (tempfile::tempdir()?, tempfile::tempdir()?);
/// # tapebook_journal::Venue::open(&monday)?;
/// use tapebook_journal::Journal;
///
/// let original = Journal::open(&monday)?;
/// original.back_up(copy.path(), |_| ())?;
/// assert!(tapebook_forensics::diff(&original, &Journal::open(&copy)?)?.agree());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As [`Replay::step`], for either journal.
pub fn diff(first: &Journal, second: &Journal) -> Result<Diff, Error> {
    let mut tally = Tally::default();
    let mut streams = [(first, Run::Before), (second, Run::After)].map(|(journal, run)| Stream {
        replay: journal.replay(),
        run,
        waiting: VecDeque::new(),
    });
    let (mut command, mut event) = (None, None);

    // While the commands agree the two go in step. After that each goes as its events are needed.
    for seq in 1.. {
        let commands = [streams[0].step(&mut tally)?, streams[1].step(&mut tally)?];
        if commands[0] != commands[1] {
            command = Some((Seq(seq), commands));
            break;
        } else if commands[0].is_none() {
            break;
        }
        let [a, b] = &mut streams;
        while let (Some(_), Some(_)) = (a.waiting.front(), b.waiting.front()) {
            let pair = [a.waiting.pop_front(), b.waiting.pop_front()];
            event = event.or_else(|| differ(&pair).then_some(pair));
        }
    }
    loop {
        let pair = [streams[0].next_event(&mut tally)?, streams[1].next_event(&mut tally)?];
        if pair == [None, None] {
            return Ok(Diff { command, event, participants: tally.rows() });
        }
        event = event.or_else(|| differ(&pair).then_some(pair));
    }
}

fn differ(pair: &[Option<Event>; 2]) -> bool {
    let [a, b] = pair.each_ref().map(|event| event.as_ref().map(|it| (it.time, &it.kind)));
    a != b
}

struct Stream {
    replay: Replay,
    run: Run,
    /// Events that have not been compared yet.
    waiting: VecDeque<Event>,
}

impl Stream {
    fn step(&mut self, tally: &mut Tally) -> Result<Option<Command>, Error> {
        while let Some(entry) = self.replay.step()? {
            if let Entry::Command { command, events, .. } = entry {
                tally.count(self.run, events);
                self.waiting.extend(events.iter().cloned());
                return Ok(Some(command.clone()));
            }
        }
        Ok(None)
    }

    fn next_event(&mut self, tally: &mut Tally) -> Result<Option<Event>, Error> {
        while self.waiting.is_empty() && self.step(tally)?.is_some() {}
        Ok(self.waiting.pop_front())
    }
}
