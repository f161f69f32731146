//! The segments of a journal as one run of frames: where it starts, and where it ends.

pub(crate) mod frames;
pub(crate) mod head;
pub(crate) mod names;
pub(crate) mod segment;
mod tail;
pub(crate) mod writer;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use head::HeadView;
use segment::{Segment, missing};
use tapebook::Seq;

use crate::disk::folder::Folder;
use crate::format::envelope::{Head, JournalId, Position, SegmentHeader};
use crate::{Damage, Error, Flaw, Notice, snapshots};

/// The durable part of a journal, as it stood at one moment.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub folder: Folder,
    pub id: JournalId,
    /// For each segment from the first, where the one before it ends.
    follows: Vec<Position>,
    pub end: Position,
    /// What the head file says, if it can be read.
    pub head: Option<Position>,
    /// How many bytes of a torn tail follow the end.
    pub torn: u64,
    /// By the names of their files, oldest first.
    pub snapshots: Vec<Seq>,
}

/// A segment file, as far as its header tells.
pub(crate) struct Listed {
    pub name: String,
    pub len: Option<u64>,
    pub header: Result<SegmentHeader, Flaw>,
}

impl Listed {
    pub fn of(mut segment: Segment) -> Result<Self, Error> {
        Ok(Self { header: segment.header()?, name: segment.name, len: segment.len })
    }
}

/// The journal that most segments belong to. The head settles a tie, and then the first segment.
pub(crate) fn identify(segments: &[Listed], head: Option<Head>) -> Option<JournalId> {
    let ids: Vec<_> = segments.iter().filter_map(|s| Some(s.header.as_ref().ok()?.id)).collect();
    let head_id = head.map(|head| head.id);
    let standing = |&id: &JournalId| {
        let votes = ids.iter().filter(|&&other| other == id).count();
        (votes, Some(id) == head_id, Reverse(ids.iter().position(|&other| other == id)))
    };
    ids.iter().copied().collect::<BTreeSet<_>>().into_iter().max_by_key(standing).or(head_id)
}

/// Whether these files are, or once were, a journal.
pub(crate) fn is_journal(files: &[String]) -> bool {
    let is_ours = |name: &String| {
        name == names::HEAD || names::holds_frames(name) || names::snapshot_seq(name).is_some()
    };
    files.iter().any(is_ours)
}

impl Tape {
    /// Checks every segment's header, and finds the end.
    pub fn open(folder: &Folder) -> Result<Self, Error> {
        let files = folder.list()?;
        if !is_journal(&files) {
            return Err(Error::NotAJournal(folder.dir()));
        }
        let tape = Self::look(folder, snapshots::among(&files));
        // With no head there was no lock to hold a writer back. One that began has made the file.
        let had_a_head = files.iter().any(|name| name == names::HEAD);
        if !had_a_head && folder.open_if_there(names::HEAD)?.is_some() {
            return Self::look(folder, snapshots::among(&folder.list()?));
        }
        tape
    }

    /// A live writer makes a segment, then moves the head into it, then takes a snapshot. Looking
    /// in the opposite order, we never see a thing without what it rests on.
    fn look(folder: &Folder, snapshots: Vec<Seq>) -> Result<Self, Error> {
        let view = HeadView::read(folder)?;
        let live_end = view.head.filter(|_| view.has_live_writer).map(|head| head.durable);
        let listed = folder.list()?.iter().filter_map(|name| names::segment_number(name)).max();
        let by_head = view.head.map(|head| head.durable.segment);
        let last = live_end.map(|end| end.segment).or(listed.max(by_head)).unwrap_or(1);

        let mut segments = Vec::new();
        for number in 1..=last {
            let Some(segment) = Segment::open(folder, number, 0)? else { break };
            segments.push(Listed::of(segment)?);
        }
        let mut tape = Self {
            folder: folder.clone(),
            id: identify(&segments, view.head).unwrap_or_default(),
            follows: Vec::new(),
            end: Position::ORIGIN,
            head: view.head.map(|head| head.durable),
            torn: 0,
            snapshots,
        };
        tape.link(&segments)?;
        if view.head.is_some_and(|head| head.id != tape.id) {
            let path = folder.path(names::HEAD);
            return Err(Damage { path, offset: 0, seq: Seq(1), flaw: Flaw::Foreign }.into());
        }
        if segments.len() < last as usize {
            return Err(missing(folder, tape.walk_last()?.0.in_next_segment()).into());
        }
        match live_end {
            Some(end) => tape.end = end,
            None => tape.find_end()?,
        }
        Ok(tape)
    }

    /// Takes in each segment whose header follows on from the one before.
    fn link(&mut self, segments: &[Listed]) -> Result<(), Error> {
        let mut previous_len = Some(0);
        for (before, Listed { name, len, header }) in (0..).zip(segments) {
            let after = header.clone().and_then(|header| match header.after.segment {
                _ if header.id != self.id => Err(Flaw::Foreign),
                follows if follows != before => Err(Flaw::Misplaced(follows + 1)),
                0 if header.after != Position::ORIGIN => Err(Flaw::Header),
                _ => Ok(header.after),
            });
            match after {
                Ok(after) if previous_len.is_none_or(|len| len == after.offset) => {
                    self.follows.push(after);
                }
                Ok(after) => return Err(self.damage_before(after)),
                Err(flaw) => {
                    let (path, seq) = (self.folder.path(name), Seq(self.walk_last()?.0.seq.0 + 1));
                    return Err(Damage { path, offset: 0, seq, flaw }.into());
                }
            }
            previous_len = *len;
        }
        Ok(())
    }

    /// Where the whole frames of the last segment taken in end, and what stands there.
    fn walk_last(&self) -> Result<(Position, Option<Flaw>), Error> {
        match self.follows.last().map(|after| after.in_next_segment()) {
            Some(start) => self.segment_at(start)?.walk(self.id, start, |_, _, _| {}),
            None => Ok((Position::ORIGIN, None)),
        }
    }

    /// Says what is wrong with the last segment taken in, which does not end at `end` as it must.
    fn damage_before(&self, end: Position) -> Error {
        let damage = self.walk_last().and_then(|(at, flaw)| {
            let is_past = at.offset >= end.offset;
            let (at, flaw) =
                if is_past { (end, Flaw::Overlong) } else { (at, flaw.unwrap_or(Flaw::CutShort)) };
            Ok(self.segment_at(at)?.damage(at, flaw))
        });
        damage.map_or_else(|error| error, Error::from)
    }

    pub fn segment_at(&self, at: Position) -> Result<Segment, Error> {
        let segment = Segment::open(&self.folder, at.segment, at.offset)?;
        segment.ok_or_else(|| missing(&self.folder, at).into())
    }

    /// Where the first frame starts.
    pub fn start(&self) -> Position {
        Position::ORIGIN.in_next_segment()
    }

    /// The header of segment `number`, which must be on the tape.
    pub fn header_of(&self, number: u32) -> SegmentHeader {
        SegmentHeader { id: self.id, after: self.follows[number as usize - 1] }
    }

    /// Where segment `number` ends.
    pub fn end_of(&self, number: u32) -> Position {
        self.follows.get(number as usize).copied().unwrap_or(self.end)
    }

    /// What a reader should be told of the tape's end.
    pub fn notices(&self) -> Vec<Notice> {
        let no_head = self.head.is_none().then(|| Notice::NoHead(self.folder.path(names::HEAD)));
        let torn = (self.torn > 0).then(|| Notice::TornTail {
            path: self.folder.path(&names::segment(self.end.segment)),
            offset: self.end.offset,
            len: self.torn,
            kept_as: None,
        });
        no_head.into_iter().chain(torn).collect()
    }
}
