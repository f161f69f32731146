//! `tapebook verify`.

use std::path::PathBuf;

use tapebook_journal::Hash;
use tapebook_text::Record;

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
