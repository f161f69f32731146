//! `tapebook run`.

mod file;
mod stream;

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tapebook::{Action, Command, State, Timestamp};
use tapebook_journal::{Venue, setup_commands};
use tapebook_text::{DateOrder, DecimalMark, Encoding, ReadOptions, VenueFile, time_zone};

use crate::append;
use crate::console::Console;
use crate::failure::{Failure, Outcome};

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
        let setup = Setup::read(self.venue.as_deref(), self.encoding)?;
        match self.file.as_os_str() == "-" {
            true if self.resume => Err(Failure::input("--resume needs a file, and not `-`")),
            true => stream::run(&self, &setup, console),
            false => file::run(&self, &setup, console),
        }
    }

    fn read_options(&self, state: &State, setup: &Setup) -> ReadOptions {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let now = Timestamp::from_nanos((now / 1_000_000 * 1_000_000) as u64);
        let mut options = ReadOptions::after(state, now);
        (options.encoding, options.decimal, options.dates) =
            (self.encoding, self.decimal, self.dates);
        if let Some(Ok(zone)) =
            setup.0.as_ref().map(|(_, it)| time_zone(it.venue.timezone.as_str()))
        {
            options.zone = zone;
        }
        options
    }
}

/// The venue file, if one was given.
struct Setup(Option<(PathBuf, VenueFile)>);

impl Setup {
    fn read(path: Option<&Path>, encoding: Option<Encoding>) -> Outcome<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        let file = File::open(path).map_err(|cause| Failure::unreadable(path, &cause))?;
        let venue = VenueFile::read(BufReader::new(file), &path.display().to_string(), encoding)?;
        Ok(Self(Some((path.to_owned(), venue))))
    }

    /// What to journal ahead of the command `first`, or alone if there is none.
    fn commands(&self, state: &State, first: Option<&Command>) -> Outcome<Vec<Command>> {
        let Some((path, file)) = &self.0 else { return Ok(Vec::new()) };
        let refuse = |problem: String| Failure::Input(format!("{}: {problem}", path.display()));
        file.check_listings(state).map_err(refuse)?;
        let time = first.map_or(state.time(), |first| first.time);
        let mut commands = setup_commands(
            state,
            time,
            &file.venue,
            &file.classes,
            &file.instruments,
            &file.participants,
        )
        .map_err(|error| refuse(error.to_string()))?;
        commands.extend(file.depository_commands(state, time).map_err(refuse)?);
        Ok(commands)
    }
}

/// A venue whose events are printed as they become durable.
pub struct Session<'a> {
    pub venue: Venue,
    console: &'a mut Console,
    /// Whether anyone still reads the output.
    has_reader: bool,
}

impl<'a> Session<'a> {
    pub fn new(venue: Venue, console: &'a mut Console) -> Self {
        console.follow_zone(venue.state());
        Self { venue, console, has_reader: true }
    }

    /// Whether the group must be committed before `command` joins it.
    ///
    /// A change of zone starts a group, so that every row is in the zone that a replay gives it.
    fn is_due(&self, command: &Command) -> bool {
        let pending = self.venue.pending();
        pending >= append::GROUP || (pending > 0 && matches!(command.action, Action::Venue(_)))
    }

    pub fn submit(&mut self, command: &Command) -> Result<(), tapebook_journal::Error> {
        self.venue.submit(command)?;
        if let Action::Venue(_) = command.action {
            self.console.follow_zone(self.venue.state());
        }
        Ok(())
    }

    pub fn commit(&mut self) -> Outcome {
        let events = append::commit(&mut self.venue)?;
        if self.has_reader {
            match self.console.events(events).and_then(|()| self.console.flush()) {
                Err(Failure::ClosedPipe) => self.has_reader = false,
                printed => printed?,
            }
        }
        Ok(())
    }

    pub fn close(mut self) -> Outcome {
        self.commit()?;
        append::close(self.venue)
    }
}

/// A command that was read but that no journal can take, such as one past the calendar's years.
fn refused(name: &str, line: u64, error: &tapebook_journal::Error) -> Failure {
    Failure::Input(format!("{name} line {line}: {error}"))
}
