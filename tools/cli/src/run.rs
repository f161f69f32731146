//! `tapebook run`.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;

use indicatif::ProgressBar;
use tapebook::{Event, State};
use tapebook_import::{ImportError, Listener, Progress, Run, Stage};
use tapebook_text::{DateOrder, DecimalMark, Encoding};

use crate::append::stopped;
use crate::console::{Console, progress, progress_beside_output, tell};
use crate::failure::{Failure, Outcome};
use crate::whatif::read_venue_file;

const EXAMPLES: &str = "\
Commands may be words, JSON Lines, or CSV with a header:
  order participant=ALFA id=1 symbol=ABC side=buy qty=100 price=20.01
  {\"type\":\"amend\",\"participant\":\"ALFA\",\"id\":1,\"qty\":60}
  quote participant=MM symbol=ABC bid=20 bid_qty=500 ask=\"20 1/16\" ask_qty=500
  halt symbol=ABC reason=material_news

Examples:
  tapebook run orders.csv --journal day1 --venue venue.toml
  echo 'cancel participant=ALFA id=1' | tapebook run - --journal day1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The commands. A file is checked whole first; `-` answers standard input line by line
    file: PathBuf,
    /// The journal's folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    journal: PathBuf,
    /// The venue's settings, instruments and participants, as TOML. What differs is journaled first
    #[arg(long, value_name = "FILE")]
    venue: Option<PathBuf>,
    /// Append only what an earlier run of this file did not, even if that is nothing
    #[arg(long)]
    resume: bool,
    /// Print no events, which is much quicker. `replay` shows them later
    #[arg(long, short)]
    quiet: bool,
    /// The file's encoding, if it is neither UTF-8 nor UTF-16, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The decimal mark, where a number such as 1,250 leaves it unclear
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// The order of day and month, where a date such as 01/02/2024 leaves it unclear
    #[arg(long, value_name = "dmy|mdy")]
    dates: Option<DateOrder>,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let mut run = Run::default();
        run.venue = self.venue.map(|path| read_venue_file(&path, self.encoding)).transpose()?;
        (run.resume, run.quiet) = (self.resume, self.quiet);
        (run.encoding, run.decimal, run.dates) = (self.encoding, self.decimal, self.dates);
        let is_stream = self.file.as_os_str() == "-";
        let mut printer =
            Printer { console, printed: Ok(()), bar: None, is_stream, is_quiet: self.quiet };
        let outcome = match is_stream {
            true => run.stream(io::stdin(), "standard input", &self.journal, &mut printer),
            false => run.file(&self.file, &self.journal, &mut printer),
        };
        match outcome {
            Ok(()) | Err(ImportError::Cancelled) => printer.printed,
            Err(ImportError::Stopped(error)) => Err(stopped(error)),
            Err(error @ ImportError::Partial { .. }) => Err(Failure::input(error)),
            Err(error) => Err(error.into()),
        }
    }
}

struct Printer<'a> {
    console: &'a mut Console,
    /// Once this has failed, nothing more is printed.
    printed: Outcome,
    bar: Option<(Stage, ProgressBar)>,
    is_stream: bool,
    is_quiet: bool,
}

impl Listener for Printer<'_> {
    fn notice(&mut self, notice: &str) {
        self.bar = None;
        tell("notice", notice);
    }

    fn progress(&mut self, Progress { stage, done, total, .. }: Progress) {
        self.bar.take_if(|(shown, _)| *shown != stage);
        let (_, bar) = self.bar.get_or_insert_with(|| match stage {
            Stage::Checking => (stage, progress("checking", total)),
            _ if self.is_quiet => (stage, progress("running", total)),
            _ => (stage, progress_beside_output("running", total)),
        });
        bar.set_position(done);
    }

    fn settings(&mut self, state: &State) {
        self.bar.take_if(|(shown, _)| *shown == Stage::Checking);
        self.console.follow_zone(state);
    }

    fn events(&mut self, events: &[Event]) -> ControlFlow<()> {
        if self.printed.is_ok() {
            self.printed = self.console.events(events).and_then(|()| self.console.flush());
        }
        match self.printed {
            Ok(()) => ControlFlow::Continue(()),
            // A file is appended to its end though nobody reads on.
            Err(Failure::ClosedPipe) if !self.is_stream => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }
}
