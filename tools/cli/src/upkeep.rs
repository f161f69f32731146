//! `tapebook verify`, `snapshot`, `backup` and `compress`.

use std::path::PathBuf;

use indicatif::HumanBytes;
use tapebook_journal::{Error, Hash, Journal, state_hash};
use tapebook_text::Record;

use crate::append::{close, open_venue};
use crate::console::{Console, counted, open_journal, progress};
use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(after_help = "Keep the head hash somewhere else. Given back as --head, it proves that \
                        the history up to it was neither shortened nor rewritten.")]
pub struct Verify {
    /// The journal's folder
    dir: PathBuf,
    /// A head hash from an earlier verify, which the journal must still hold
    #[arg(long, value_name = "HASH")]
    head: Option<Hash>,
}

impl Verify {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let bar = progress("verifying", journal.last_seq().0);
        let found = journal.verify(self.head, |seq| bar.set_position(seq.0))?;
        drop(bar);

        let mut record = Record::new();
        record.number("last_seq", found.last_seq.0).text("state_hash", found.state_hash);
        record.text("head_hash", found.head_hash);
        record.maybe("head_seq", found.head_seq.map(|seq| seq.0), Record::number);
        record.number("segments", found.segments).number("frames", found.frames);
        record.number("checkpoints", found.checkpoints).number("snapshots", found.snapshots);
        console.object(&record);
        console.say(format_args!(
            "The journal is sound: {}, {}, {} and {} agree with a full replay.",
            counted(found.segments, "segment"),
            counted(found.frames, "frame"),
            counted(found.checkpoints, "checkpoint"),
            counted(found.snapshots, "snapshot"),
        ));
        console.row("last command", found.last_seq);
        console.row("state hash", found.state_hash);
        console.row("head hash", found.head_hash);
        if let Some(seq) = found.head_seq {
            console.row("given head", format_args!("holds, up to command {seq}"));
        }
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(after_help = "A writer takes snapshots by itself. This needs the writer's lock.")]
pub struct Snapshot {
    /// The journal's folder
    dir: PathBuf,
}

impl Snapshot {
    pub fn run(self, console: &mut Console) -> Outcome {
        if !Journal::exists(&self.dir)? {
            return Err(Error::NotAJournal(self.dir).into());
        }
        let mut venue = open_venue(&self.dir)?;
        let path = venue.snapshot()?;
        let (seq, hash) = (venue.state().seq(), state_hash(venue.state()));
        close(venue)?;
        let mut record = Record::new();
        record.text("path", path.display()).number("last_seq", seq.0).text("state_hash", hash);
        console.object(&record);
        console.say(format_args!("Wrote {}, the state after command {seq}.", path.display()));
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Backup {
    /// The journal's folder
    dir: PathBuf,
    /// The folder for the copy, which must not hold a journal
    dest: PathBuf,
}

impl Backup {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let (last, head) = (journal.last_seq(), journal.head_hash());
        let bar = progress("copying", last.0);
        journal.back_up(&self.dest, |seq| bar.set_position(seq.0))?;
        console.object(Record::new().number("last_seq", last.0).text("head_hash", head));
        console.say(format_args!(
            "Copied {} to {}.",
            counted(last.0, "command"),
            self.dest.display()
        ));
        console.row("head hash", head);
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(after_help = "The newest segment stays as it is. A writer and readers may carry on.")]
pub struct Compress {
    /// The journal's folder
    dir: PathBuf,
}

impl Compress {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let bar = progress("compressing", journal.last_seq().0);
        let done = journal.compress(|seq| bar.set_position(seq.0))?;
        let mut record = Record::new();
        record.number("segments", done.segments).number("bytes_before", done.before);
        console.object(record.number("bytes_after", done.after));
        console.say(match done.segments {
            0 => "There is no sealed segment left to compress.".to_owned(),
            segments => {
                let (before, after) = (HumanBytes(done.before), HumanBytes(done.after));
                format!("Compressed {} from {before} to {after}.", counted(segments, "segment"))
            }
        });
        Ok(())
    }
}
