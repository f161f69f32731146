//! A consistent copy of a journal, which may be live.

use std::path::Path;

use tapebook::Seq;

use crate::disk::folder::Folder;
use crate::disk::{Disk, OsDisk};
use crate::format::envelope::{Head, Position};
use crate::snapshots::Stored;
use crate::tape::frames::Frames;
use crate::tape::{Tape, is_journal, names};
use crate::{Error, Journal};

impl Journal {
    /// Copies the journal, up to [`Journal::last_seq`], to the folder `dir`, and checks the copy's
    /// checksums and chain. `progress` is told each sequence number reached.
    ///
    /// The copy is durable when this returns. One that was cut off opens as damaged, and never as
    /// a shorter journal.
    ///
    /// # Errors
    /// [`Error::AlreadyAJournal`], [`Error::Damaged`] or [`Error::Io`].
    pub fn back_up(&self, dir: impl AsRef<Path>, progress: impl FnMut(Seq)) -> Result<(), Error> {
        self.back_up_on(OsDisk::new(dir.as_ref()), progress)
    }

    /// As [`Journal::back_up`], to any storage.
    ///
    /// # Errors
    /// As [`Journal::back_up`].
    #[doc(hidden)] // For the tests' simulated disk.
    pub fn back_up_on(
        &self,
        disk: impl Disk + 'static,
        mut progress: impl FnMut(Seq),
    ) -> Result<(), Error> {
        let (tape, target) = (&self.tape, Folder::new(disk));
        let refuse_a_journal = || match is_journal(&target.list()?) {
            true => Err(Error::AlreadyAJournal(target.dir())),
            false => Ok(()),
        };
        refuse_a_journal()?;
        target.make()?;
        let _lock = target.lock(names::LOCK)?;
        refuse_a_journal()?;

        let head = Head { id: tape.id, durable: tape.end };
        target.publish(names::DRAFT, names::HEAD, |file| file.write(&head.encode()))?;
        let mut source = Frames::new(tape.clone(), tape.start());
        for number in 1..=tape.end.segment {
            source.check_to(tape.end_of(number))?;
            copy_segment(tape, number, &target)?;
            progress(source.end.seq);
        }
        for &seq in &tape.snapshots {
            copy_snapshot(tape, seq, &target)?;
        }
        let copy = Tape::open(&target)?;
        Frames::new(copy.clone(), copy.start()).check_to(copy.end)
    }
}

fn copy_segment(tape: &Tape, number: u32, target: &Folder) -> Result<(), Error> {
    let start = Position { offset: 0, ..tape.header_of(number).after.in_next_segment() };
    let mut segment = tape.segment_at(start)?;
    let name = segment.name.clone();
    target.publish(names::DRAFT, &name, |file| match names::is_compressed(&name) {
        true if number < tape.end.segment || segment.len == Some(tape.end.offset) => {
            file.copy(&mut tape.folder.open(&name)?)
        }
        // It was sealed and compressed after we looked, so it holds more than this copy should.
        true => {
            let mut plain = Vec::new();
            let read = segment.read(tape.end.offset as usize, &mut plain)?;
            read.map_err(|flaw| segment.damage(start, flaw))?;
            super::compress::write_compressed(file, &plain)
        }
        false => segment.copy_to(file, tape.end_of(number).offset, start),
    })
}

/// A snapshot that is bad, or has been thinned out, is left behind.
fn copy_snapshot(tape: &Tape, seq: Seq, target: &Folder) -> Result<(), Error> {
    let name = names::snapshot(seq);
    let Some(mut source) = tape.folder.open_if_there(&name)? else { return Ok(()) };
    match Stored::read(&tape.folder, tape.id, seq).and_then(|stored| stored.restore(tape, 0)) {
        Ok(_) => target.publish(names::DRAFT, &name, |file| file.copy(&mut source)),
        Err(Error::BadSnapshot(_)) => Ok(()),
        Err(error) if error.is_not_found() => Ok(()),
        Err(error) => Err(error),
    }
}
