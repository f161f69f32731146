//! Working out a repair: following the chain from its origin through whichever files carry it on.

use std::collections::BTreeMap;

use tapebook::Seq;

use super::{Repair, Step};
use crate::disk::folder::{File, Folder};
use crate::format::Checkpoint;
use crate::format::envelope::{Head, JournalId, Position, SegmentHeader};
use crate::snapshots::{self, Stored};
use crate::tape::head::HeadView;
use crate::tape::segment::{Segment, missing};
use crate::tape::{Listed, identify, names};
use crate::{Damage, Error, Flaw, Hash, entropy};

/// One segment of the history that is kept.
struct Link {
    /// The file that holds it, if any does.
    source: Option<String>,
    header: SegmentHeader,
    has_sound_header: bool,
    end: Position,
    /// What follows its whole frames.
    flaw: Option<Flaw>,
}

struct Survey {
    folder: Folder,
    id: JournalId,
    /// The segment files that the chain has not gone through.
    unused: Vec<Listed>,
    chain: Vec<Link>,
    /// The state hashes on the chain, by the place of their frame.
    checkpoints: BTreeMap<(u32, u64), (Position, Hash)>,
    /// The start of the frame whose checkpoint is open.
    opened: Option<Position>,
    highest: Seq,
}

pub(super) fn make(folder: Folder, locks: [File; 2]) -> Result<Repair, Error> {
    let files = folder.list()?;
    let old_head = HeadView::read(&folder)?.head;
    let segments = files.iter().filter(|name| names::holds_frames(name));
    let unused = segments.map(|name| Listed::of(Segment::open_named(&folder, name, 0)?));
    let unused = unused.collect::<Result<Vec<_>, _>>()?;
    let id =
        identify(&unused, old_head).unwrap_or_else(|| u128::from(entropy::secret()).to_le_bytes());
    let old_end = old_head.filter(|head| head.id == id).map(|head| head.durable);
    let highest = old_end.map_or(Seq(0), |end| end.seq);

    let (chain, checkpoints, opened) = Default::default();
    let mut survey = Survey { folder, id, unused, chain, checkpoints, opened, highest };
    survey.follow_chain()?;
    let mut steps = survey.judge_snapshots(&files)?;
    survey.count_what_is_left()?;
    let damage = survey.damage(old_end);
    let end = survey.last().end;
    let Survey { folder, unused, chain, highest, .. } = survey;

    // The last go first, so that what is left is always the start of what was there.
    steps.extend(unused.into_iter().rev().map(|Listed { name, header, .. }| {
        let why = match header {
            Ok(header) if header.id != id => "it is another journal's",
            Ok(header) if header.after.segment < end.segment => "another file holds its commands",
            _ => "it comes after the damage",
        };
        Step::SetAside { name, why: why.into() }
    }));
    steps.extend(chain.iter().filter_map(Link::moving));
    steps.extend(chain.iter().filter_map(Link::rewriting));
    // A head that is only behind is what a loss of power leaves, and needs no repair.
    let is_head_sound = old_end.is_some_and(|old| old == end || old.is_before(end));
    if !is_head_sound {
        let last = chain.last().filter(|last| last.rewriting().is_none());
        let unsynced = last.filter(|last| !names::is_compressed(&last.proper_name()));
        let has_original = files.iter().any(|name| name == names::HEAD);
        steps.push(Step::WriteHead { has_original, unsynced: unsynced.map(|last| last.header) });
    }
    let earlier = files.iter().filter_map(|name| names::repair_number(name)).max();
    let (number, head) = (earlier.unwrap_or(0).saturating_add(1), Head { id, durable: end });
    Ok(Repair { folder, number, damage, steps, head, highest, _locks: locks })
}

impl Survey {
    fn last(&self) -> &Link {
        self.chain.last().expect("there is always a first segment")
    }

    fn follow_chain(&mut self) -> Result<(), Error> {
        let mut after = Position::ORIGIN;
        while let Some(link) = self.next_link(SegmentHeader { id: self.id, after })? {
            self.unused.retain(|listed| Some(&listed.name) != link.source.as_ref());
            after = link.end;
            self.chain.push(link);
        }
        if self.chain.is_empty() {
            let (header, end) = (SegmentHeader { id: self.id, after }, after.in_next_segment());
            self.chain.push(Link {
                source: None,
                header,
                has_sound_header: false,
                end,
                flaw: None,
            });
        }
        Ok(())
    }

    /// The file that carries the chain furthest from `header`, which it must have or else be
    /// named for. If the header is damaged, a frame that links up proves the file all the same.
    fn next_link(&mut self, header: SegmentHeader) -> Result<Option<Link>, Error> {
        let start = header.after.in_next_segment();
        let mut best: Option<Link> = None;
        for Listed { name, header: found, .. } in &self.unused {
            let is_in_place = names::segment_number(name) == Some(start.segment);
            let has_sound_header = *found == Ok(header);
            if !(has_sound_header || is_in_place && found.is_err()) {
                continue;
            }
            let mut segment = Segment::open_named(&self.folder, name, start.offset)?;
            let (end, flaw) = segment.walk(self.id, start, |at, frame, payload| {
                let Ok(found) = Checkpoint::decode(&payload[frame.records_len as usize..]) else {
                    return;
                };
                let vouched_for = match (found, self.opened.take()) {
                    (Checkpoint::Whole { state, .. }, _) => Some((at, state)),
                    (Checkpoint::Closing { state }, opened) => opened.map(|at| (at, state)),
                    (Checkpoint::Opening { .. }, _) => {
                        self.opened = Some(at);
                        None
                    }
                };
                self.checkpoints.extend(vouched_for.map(|it| ((it.0.segment, it.0.offset), it)));
            })?;
            let is_better = best.as_ref().is_none_or(|best| {
                best.end.offset < end.offset || best.end == end && is_in_place && flaw.is_none()
            });
            if is_better && (has_sound_header || end != start) {
                let source = Some(name.clone());
                best = Some(Link { source, header, has_sound_header, end, flaw });
            }
        }
        Ok(best)
    }

    fn judge_snapshots(&mut self, files: &[String]) -> Result<Vec<Step>, Error> {
        let mut steps = Vec::new();
        for seq in snapshots::among(files) {
            let why = match Stored::read(&self.folder, self.id, seq) {
                Ok(Stored { header, state_hash, .. }) => {
                    self.highest = self.highest.max(seq);
                    let frame = header.frame;
                    match self.checkpoints.get(&(frame.segment, frame.offset)) {
                        Some(&found) if found == (frame, state_hash) => continue,
                        Some(_) => "its state is not the one that the journal recorded".into(),
                        None => "its checkpoint is not among the commands kept".into(),
                    }
                }
                Err(Error::BadSnapshot(bad)) => bad.cause,
                Err(error) => return Err(error),
            };
            steps.push(Step::SetAside { name: names::snapshot(seq), why });
        }
        Ok(steps)
    }

    /// Raises `highest` by what the bytes off the chain show.
    fn count_what_is_left(&mut self) -> Result<(), Error> {
        let last = self.last();
        let cut = last.source.iter().map(|name| (name, last.end.offset));
        let mut highest = self.highest;
        for (name, offset) in cut.chain(self.unused.iter().map(|listed| (&listed.name, 0))) {
            let found = Segment::open_named(&self.folder, name, offset)?.highest_seq(self.id)?;
            highest = highest.max(found.unwrap_or(Seq(0)));
        }
        let headers = self.unused.iter().filter_map(|listed| listed.header.as_ref().ok());
        let ours = headers.filter(|header| header.id == self.id).map(|header| header.after.seq);
        self.highest = ours.fold(highest, Seq::max);
        Ok(())
    }

    fn damage(&self, old_end: Option<Position>) -> Option<Damage> {
        let Link { source, end, flaw, .. } = self.last();
        // With no first segment, the damage is in what should follow the origin.
        let end = if source.is_some() { *end } else { Position::ORIGIN };
        let here = |flaw| {
            let path = self.folder.path(source.as_deref().unwrap_or(&names::segment(1)));
            Damage { path, offset: end.offset, seq: Seq(end.seq.0 + 1), flaw }
        };
        let next = end.in_next_segment();
        let is_next = |listed: &&Listed| names::segment_number(&listed.name) == Some(next.segment);
        let had_a_next = source.is_none()
            || !self.unused.is_empty()
            || old_end.is_some_and(|old| old.segment > end.segment);
        match (flaw, self.unused.iter().find(is_next)) {
            (Some(flaw), _) => Some(here(flaw.clone())),
            (None, _) if source.is_some() && self.highest <= end.seq => None,
            (None, Some(Listed { name, header, .. })) => {
                let flaw = match header {
                    Ok(header) if header.id != self.id => Flaw::Foreign,
                    Ok(header) if header.after.segment != end.segment => {
                        Flaw::Misplaced(header.after.segment + 1)
                    }
                    Ok(_) => return Some(here(Flaw::CutShort)),
                    Err(flaw) => flaw.clone(),
                };
                Some(Damage { path: self.folder.path(name), offset: 0, ..here(flaw) })
            }
            (None, None) if !had_a_next => Some(here(Flaw::CutShort)),
            (None, None) => Some(missing(&self.folder, next)),
        }
    }
}

impl Link {
    fn proper_name(&self) -> String {
        let plain = names::segment(self.end.segment);
        let is_compressed = self.source.as_deref().is_some_and(names::is_compressed);
        if is_compressed { names::compressed(&plain) } else { plain }
    }

    fn moving(&self) -> Option<Step> {
        let (from, to) = (self.source.clone()?, self.proper_name());
        (from != to).then_some(Step::Move { from, to })
    }

    fn rewriting(&self) -> Option<Step> {
        let why = match (&self.source, &self.flaw) {
            (None, _) => "start an empty",
            (_, Some(_)) => "cut what is not a whole frame off the end of",
            (_, None) if !self.has_sound_header => "rebuild the header of",
            (_, None) => return None,
        };
        let (name, header, end) = (self.proper_name(), self.header, self.end.offset);
        Some(Step::Rewrite { name, source: self.source.clone(), header, end, why })
    }
}
