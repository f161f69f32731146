//! `tapebook compress`.

use std::path::PathBuf;

use indicatif::HumanBytes;
use tapebook_text::Record;

use crate::console::{Console, counted, open_journal, progress};
use crate::failure::Outcome;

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
