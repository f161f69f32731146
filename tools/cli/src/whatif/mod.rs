//! `tapebook whatif`.

mod print;

use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tapebook::State;
use tapebook_forensics::internal::{Draft, some_of};
use tapebook_forensics::{WhatIfError, what_if_with};
use tapebook_journal::Moment;
use tapebook_text::{Encoding, Record, VenueFile};

use crate::console::{Console, counted, open_journal, progress};
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
#[command(
    after_help = "Participants do not react: each sends what it sent under the old rules.\n\n\
    Examples:\n  tapebook whatif day1 --venue ise.toml\n  \
    tapebook whatif day1 --venue ise.toml --output day1-as-ise"
)]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// The settings to use instead, for the instruments, classes and participants that it names
    #[arg(long, value_name = "FILE")]
    venue: PathBuf,
    /// Keep the new run as a journal in this new folder
    #[arg(long, value_name = "DIR2")]
    output: Option<PathBuf>,
    /// The venue file's encoding, if it is neither UTF-8 nor UTF-16, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let name = self.venue.display().to_string();
        let file = read_venue_file(&self.venue, self.encoding)?;
        let journal = open_journal(&self.dir)?;
        let end = journal.state_at(Moment::End)?.state;
        console.follow_zone(&end);

        let mut output = self.output.as_ref().map(|it| Draft::begin(it, &journal)).transpose()?;
        let bar = progress("running again", journal.last_seq().0);
        let mut kept = Ok(());
        let found = what_if_with(&journal, &file, |seq, command| {
            if seq.0.is_multiple_of(4096) {
                bar.set_position(seq.0);
            }
            kept = output.as_mut().map_or(Ok(()), |output| output.submit(command));
            if kept.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        kept?;
        let found = found.map_err(|error| misfit(&name, error, &end))?;
        output.map(Draft::finish).transpose()?;
        drop(bar);

        let mut record = print::record(&found);
        record.number("commands", journal.last_seq().0);
        record.maybe("output", self.output.as_ref().map(|it| it.display()), Record::text);
        console.object(&record);
        let commands = counted(journal.last_seq().0, "command");
        console.say(format_args!("Ran the {commands} of {} under {name}.", self.dir.display()));
        print::table(console, &found);
        if let Some(output) = &self.output {
            console.say(format_args!("\nThe new run is the journal {}.", output.display()));
        }
        Ok(())
    }
}

/// Says why the venue file `name` does not fit a journal that ends in `end`.
pub fn misfit(name: &str, error: WhatIfError, end: &State) -> Failure {
    match error {
        WhatIfError::Journal(error) => error.into(),
        WhatIfError::UnknownSymbol(_) => {
            let symbols = some_of(end.books().map(|book| book.symbol().as_str()));
            Failure::Input(format!("{name}: {error}; it has {symbols}"))
        }
        _ => Failure::Input(format!("{name}: {error}")),
    }
}

pub fn read_venue_file(path: &Path, encoding: Option<Encoding>) -> Outcome<VenueFile> {
    let file = File::open(path).map_err(|cause| Failure::unreadable(path, &cause))?;
    Ok(VenueFile::read(file, &path.display().to_string(), encoding)?)
}
