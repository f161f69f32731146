//! `tapebook snapshot`.

use std::path::PathBuf;

use tapebook_journal::{Error, Journal, state_hash};
use tapebook_text::Record;

use crate::append::{close, open_venue};
use crate::console::Console;
use crate::failure::Outcome;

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
