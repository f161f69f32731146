//! `tapebook backup`.

use std::path::PathBuf;

use tapebook_text::Record;

use crate::console::{Console, counted, open_journal, progress};
use crate::failure::Outcome;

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
