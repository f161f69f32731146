//! `tapebook export`.

mod lobster;

use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use lobster::LobsterRows;
use tapebook::{Participant, State, Symbol};
use tapebook_export::{Export, ExportError, Filter, Format, Point, Table};
use tapebook_forensics::Extent;
use tapebook_forensics::internal::{span, suggestion};
use tapebook_journal::{Journal, Moment};
use tapebook_text::{Word, parse_length};

use crate::console::{Console, open_journal, progress, progress_beside_output, tell};
use crate::failure::{Failure, Outcome};
use crate::look_up::{listed, moment};
use crate::sink::Sink;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// Every trade, with its parties, rule and fees, and every bust
    Trades,
    /// Every order, with its fills and how it ended
    Orders,
    /// The best prices of a book, each time they change
    Depth,
    /// Open, high, low, close and volume
    Bars,
    /// Every command, as `run` reads them
    Commands,
    /// The public tape: trades and busts as they are printed, without their parties
    Tape,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum How {
    /// With a header. The default for all but commands
    Csv,
    /// One object a line. The default for commands
    #[value(alias = "json")]
    Jsonl,
    /// With typed columns and exact decimals
    Parquet,
    /// As field=value
    Words,
    /// LOBSTER's order book file, for depth: one row for each imported message
    Lobster,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook export day1 trades --output trades.parquet\n  \
                        tapebook export day1 orders --participant ALFA --from 10:00 --to 10:30\n  \
                        tapebook export day1 bars --symbol ABC --interval 5m\n  \
                        tapebook export aapl depth --format lobster --levels 10\n  \
                        tapebook export day1 commands | tapebook run - --journal copy")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// What to write
    #[arg(ignore_case = true)]
    what: What,
    /// How to write it. Without this, the extension of --output decides
    #[arg(long, ignore_case = true)]
    format: Option<How>,
    /// How many prices on each side, for depth [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    levels: Option<u16>,
    /// How long a bar lasts, up to a day [default: 1m]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    interval: Option<Duration>,
    /// Only this instrument. May be repeated
    #[arg(long)]
    symbol: Vec<Symbol>,
    /// Only what this participant did. May be repeated
    #[arg(long)]
    participant: Vec<Participant>,
    /// Start at this command or time, in the venue's zone by default
    #[arg(long, value_name = "SEQ|TIME")]
    from: Option<String>,
    /// Stop after this command, or just before this time
    #[arg(long, value_name = "SEQ|TIME")]
    to: Option<String>,
    /// Write to this file, which appears whole or not at all
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, console: &Console) -> Outcome {
        let format = self.format(console)?;
        let journal = open_journal(&self.dir)?;
        let filter = self.filter(&journal)?;
        let mut sink = Sink::open(self.output.as_deref(), &journal)?;
        let bar = if self.output.is_some() { progress } else { progress_beside_output };
        let bar = bar("exporting", journal.last_seq().0);
        let export = Export::new(&journal, self.table()).filter(filter.clone()).watch(|seq| {
            bar.set_position(seq.0);
            ControlFlow::Continue(())
        });
        let out = sink.writer();
        let written = match format {
            Some(format) => export.write(format, out),
            None => {
                let end = journal.state_at(Moment::End)?.state;
                LobsterRows::new(&end, &self.symbol, self.levels().into())?
                    .write(&journal, &filter, out)
            }
        };
        match written {
            Ok(()) => sink.finish(Ok(())),
            Err(ExportError::Journal(error)) => Err(error.into()),
            Err(ExportError::Output(cause)) => sink.finish(Err(cause)),
            Err(misuse) => Err(Failure::input(misuse)),
        }
    }

    fn levels(&self) -> u16 {
        self.levels.unwrap_or(10)
    }

    fn table(&self) -> Table {
        match self.what {
            What::Trades => Table::Trades,
            What::Orders => Table::Orders,
            What::Depth => Table::Depth(self.levels()),
            What::Bars => Table::Bars(self.interval.unwrap_or(Duration::from_secs(60))),
            What::Commands => Table::Commands,
            What::Tape => Table::Tape,
        }
    }

    /// `None` is LOBSTER's file, which is no table.
    fn format(&self, console: &Console) -> Outcome<Option<Format>> {
        let usual = if self.what == What::Commands { Format::Jsonl } else { Format::Csv };
        let format = match self.format {
            Some(How::Jsonl) | None if console.json => Some(Format::Jsonl),
            Some(_) if console.json => {
                return Err(Failure::input("give --json or --format, not both"));
            }
            Some(How::Csv) => Some(Format::Csv),
            Some(How::Jsonl) => Some(Format::Jsonl),
            Some(How::Parquet) => Some(Format::Parquet),
            Some(How::Words) => Some(Format::Words),
            Some(How::Lobster) => None,
            None => Some(self.output.as_deref().and_then(Format::of).unwrap_or(usual)),
        };
        let is_depth = self.what == What::Depth;
        Err(Failure::input(match format {
            None if !is_depth => "--format lobster is only for depth",
            None if !self.participant.is_empty() => "the depth names no participants",
            Some(Format::Parquet) if self.output.is_none() && std::io::stdout().is_terminal() => {
                "Parquet is not for a terminal; pass --output FILE"
            }
            _ if self.levels.is_some() && !is_depth => "--levels is only for depth",
            _ if self.interval.is_some() && self.what != What::Bars => {
                "--interval is only for bars"
            }
            _ => return Ok(format),
        }))
    }

    fn filter(&self, journal: &Journal) -> Outcome<Filter> {
        let point = |flag, at: &Option<String>| -> Outcome<_> {
            Ok(match at.as_deref().map(|at| moment(journal, flag, at)).transpose()? {
                Some(Moment::Seq(seq)) => Some(Point::Seq(seq)),
                Some(Moment::Time(time)) => Some(Point::Time(time)),
                _ => None,
            })
        };
        let mut filter = Filter::default();
        (filter.symbols, filter.participants) = (self.symbol.clone(), self.participant.clone());
        (filter.from, filter.to) = (point("--from", &self.from)?, point("--to", &self.to)?);
        if filter != Filter::default() {
            let end = journal.state_at(Moment::End)?.state;
            self.symbol.iter().try_for_each(|symbol| listed(&end, symbol).map(drop))?;
            self.participant.iter().for_each(|name| tell_if_unknown(&end, name));
            check_stretch(&filter, &Extent::of(journal)?)?;
        }
        Ok(filter)
    }
}

/// A participant that only ever had its commands rejected is not known, and yet has rows.
fn tell_if_unknown(end: &State, name: &Participant) {
    if !end.participants().any(|known| known == name) {
        let hint = suggestion(name.as_str(), end.participants().map(Participant::as_str), "it has");
        let name = Word(name.as_str());
        tell("notice", format_args!("the journal accepted nothing from {name}; {hint}"));
    }
}

fn check_stretch(filter: &Filter, extent: &Extent) -> Outcome {
    let is_outside = match (filter.from, filter.to) {
        (Some(from), Some(to)) if from > to => {
            return Err(Failure::input("--from is later than --to"));
        }
        (Some(Point::Seq(from)), _) if from > extent.last_seq => true,
        (Some(Point::Time(from)), _) if from > extent.to => true,
        (_, to) => matches!(to, Some(Point::Time(to)) if to <= extent.from),
    };
    if is_outside {
        tell("notice", format_args!("that is outside the journal, which holds {}", span(extent)));
    }
    Ok(())
}
