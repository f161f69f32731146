//! Resending from the journal, a stretch at a time.

use std::path::Path;

use tapebook::Seq;
use tapebook_fix::Resend;
use tapebook_journal::{AllNotes, Journal};

use super::notes::{self, Sent};
use crate::ServerError;
use crate::hub::wall_clock;

/// A step ends after writing so many bytes, or reading so many.
const STEP: (usize, usize) = (256 << 10, 16 << 20);
/// The fewest commands from one mark to the next, and the most marks.
const MARKS: (u64, usize) = (100_000, 64);

/// Where in the journal a session's stored messages are. It does not grow with them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Whereabouts {
    pub epoch: u64,
    /// The number of the last that was stored, or 0.
    pub last: u64,
    /// Some messages' numbers, each with a command that it is not before.
    pub marks: Vec<(u64, u64)>,
    /// The journal's bulk when the last was made, or 0 if that was in another term.
    bulk: u64,
}

impl Whereabouts {
    /// Returns whether the marks have changed. A rise in `bulk` counts as so many commands.
    pub fn note(&mut self, epoch: u64, number: u64, after: Seq, bulk: u64) -> bool {
        // After a reset, the same numbers mean other messages.
        if std::mem::replace(&mut self.epoch, epoch) != epoch {
            self.marks.clear();
        }
        self.last = number;
        let reached = after.0 + (bulk - self.bulk);
        if self.marks.last().is_some_and(|&(_, last)| reached < last + MARKS.0) {
            return false;
        }
        self.bulk = bulk;
        if self.marks.len() >= MARKS.1 {
            // Every other one of the older half goes, as resends are mostly of recent messages.
            let mut places = 0..;
            self.marks.retain(|_| places.next().is_some_and(|at| at % 2 == 0 || at >= MARKS.1 / 2));
        }
        self.marks.push((number, after.0));
        true
    }

    /// Where to look for the messages from `first` on, unless none is stored.
    fn start(&self, epoch: u64, first: u64) -> Option<Seq> {
        let before = self.marks.partition_point(|&(number, _)| number <= first).saturating_sub(1);
        let mark = self.marks.get(before).filter(|_| epoch == self.epoch && first <= self.last);
        mark.map(|&(_, seq)| Seq(seq))
    }
}

pub(super) struct Job {
    resend: Resend,
    session: u32,
    start: Option<Seq>,
    last: u64,
    notes: Option<AllNotes>,
}

impl Job {
    pub fn new(resend: Resend, session: u32, stored: &Whereabouts) -> Self {
        let (first, last) = resend.range().into_inner();
        let start = stored.start(resend.epoch(), first);
        Self { resend, session, start, last: last.min(stored.last), notes: None }
    }

    /// The next bytes to write, and the job again if there is more.
    pub fn step(
        mut self: Box<Self>,
        dir: &Path,
    ) -> Result<(Vec<u8>, Option<Box<Self>>), ServerError> {
        let (mut out, now, mut read) = (Vec::new(), wall_clock().nanos(), 0);
        if let Some(start) = self.start.take() {
            self.notes = Some(Journal::open(dir)?.notes_around(start));
        }
        while let Some((key, value)) = self.notes.as_mut().and_then(Iterator::next).transpose()? {
            let unreadable = || ServerError::BadNote(key.to_string());
            let mut rest = if key.as_str() == notes::SENT { &value[..] } else { &[] };
            while !rest.is_empty() {
                let sent = Sent::take(&mut rest).ok_or_else(unreadable)?;
                if (sent.session, sent.epoch) == (self.session, self.resend.epoch()) {
                    self.resend
                        .add(sent.number, sent.record, now, &mut out)
                        .map_err(|_| unreadable())?;
                    self.notes.take_if(|_| sent.number >= self.last);
                }
            }
            read += value.len() + 16;
            if out.len() >= STEP.0 || read >= STEP.1 {
                return Ok((out, Some(self)));
            }
        }
        // To fill the gap would tell the client that it had missed nothing.
        if self.notes.is_some() {
            return Err(ServerError::BadNote(notes::SENT.to_owned()));
        }
        self.resend.finish(now, &mut out);
        Ok((out, None))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_marks_find_any_of_billions_of_messages() {
        let mut stored = Whereabouts::default();
        let numbers = (1..=50_000).map(|n| n * 1_000_003);
        numbers.clone().for_each(|number| _ = stored.note(0, number, Seq(2 * number), 0));
        assert!(stored.marks.len() <= MARKS.1);
        assert!(numbers.clone().all(|it| stored.start(0, it).is_some_and(|seq| seq.0 <= 2 * it)));
        assert_eq!(stored.start(0, stored.last), Some(Seq(2 * stored.last)));
        assert_eq!(stored.start(0, stored.last + 1), None);

        stored.note(1, 2, Seq(u64::MAX / 2), 0);
        assert_eq!([stored.start(0, 1), stored.start(1, 1)], [None, Some(Seq(u64::MAX / 2))]);
    }

    #[test]
    fn bulk_brings_a_mark_as_commands_do() {
        let mut stored = Whereabouts::default();
        (0..250).for_each(|n| _ = stored.note(0, n + 1, Seq(n), 999 * n));
        assert_eq!(stored.marks, [(1, 0), (101, 100), (201, 200)]);
    }
}
