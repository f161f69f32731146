//! `tapebook export`.

mod depth;
mod sink;
mod tape;

use std::path::PathBuf;

use sink::Sink;
use tapebook::{Command, Event, EventKind, Seq, Symbol};
use tapebook_journal::{Entry, Journal, Moment, Replay};
use tapebook_text::{COMMAND_COLUMNS, Record, Spelling};

use crate::append::GROUP;
use crate::console::{Console, open_journal, progress, progress_beside_output};
use crate::failure::{Failure, Outcome};
use crate::look_up::listed;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// Every trade, with its parties, rule and fees, and every bust
    Trades,
    /// The best prices of a book, each time they change
    Depth,
    /// Every command, as `run` reads them
    Commands,
    /// The public tape: trades and busts as they are printed, without their parties
    Tape,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// With a header. The default for trades and depth
    Csv,
    /// One object a line. The default for commands
    #[value(alias = "json")]
    Jsonl,
    /// As field=value, for trades and commands
    Words,
    /// LOBSTER's order book file, for depth: one row for each imported message
    Lobster,
}

#[rustfmt::skip]
const TRADE_COLUMNS: &[&str] = &[
    "seq", "time", "trade_id", "symbol", "price", "qty", "buyer", "buy_id", "seller", "sell_id",
    "aggressor", "rule", "buyer_fee", "seller_fee", "type",
];

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook export day1 trades --output trades.csv\n  \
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
    format: Option<Format>,
    /// How many prices on each side, for depth [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    levels: Option<u16>,
    /// Only this instrument's trades or depth
    #[arg(long)]
    symbol: Option<Symbol>,
    /// Write to this file, which appears whole or not at all
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Turns a journal's commands into rows.
trait Exporter {
    /// Looks at a command. Returns whether [`Exporter::look_at_books`] should follow.
    fn look(&mut self, seq: Seq, command: &Command, events: &[Event], out: &mut Vec<u8>) -> bool;

    fn look_at_books(&mut self, _state: &tapebook::State, _out: &mut Vec<u8>) {}

    fn finish(&mut self, _out: &mut Vec<u8>) {}
}

impl Args {
    pub fn run(self, console: &Console) -> Outcome {
        let format = self.format(console)?;
        let journal = open_journal(&self.dir)?;
        let mut header = Vec::new();
        let mut exporter = self.exporter(format, &journal, &mut header)?;
        let mut sink = Sink::open(self.output.as_deref(), &self.dir)?;
        sink.buffer = header;

        let bar = if self.output.is_some() { progress } else { progress_beside_output };
        let bar = bar("exporting", journal.last_seq().0);
        let mut replay: Replay = journal.replay();
        while let Some(entry) = replay.step()? {
            let Entry::Command { seq, command, events, .. } = entry else { continue };
            if exporter.look(seq, command, events, &mut sink.buffer) {
                exporter.look_at_books(replay.state(), &mut sink.buffer);
            }
            sink.write_if_full()?;
            if seq.0 % GROUP as u64 == 0 {
                bar.set_position(seq.0);
            }
        }
        exporter.finish(&mut sink.buffer);
        sink.finish()
    }

    fn format(&self, console: &Console) -> Outcome<Format> {
        let extension = self.output.as_deref().and_then(|path| path.extension()?.to_str());
        let format = match (self.format, extension.map(str::to_lowercase).as_deref()) {
            (Some(Format::Jsonl) | None, _) if console.json => Format::Jsonl,
            (Some(_), _) if console.json => {
                return Err(Failure::input("give --json or --format, not both"));
            }
            (Some(format), _) => format,
            (None, Some("csv")) => Format::Csv,
            (None, Some("json" | "jsonl" | "ndjson")) => Format::Jsonl,
            (None, _) if self.what == What::Commands => Format::Jsonl,
            (None, _) => Format::Csv,
        };
        let misuse = match (self.what, format) {
            (What::Depth, Format::Words) => "depth can be csv, jsonl or lobster, and not words",
            (What::Depth, _) => return Ok(format),
            (_, Format::Lobster) => "--format lobster is only for depth",
            _ if self.levels.is_some() => "--levels is only for depth",
            (What::Commands, _) if self.symbol.is_some() => "--symbol is only for trades and depth",
            _ => return Ok(format),
        };
        Err(Failure::input(misuse))
    }

    fn exporter(
        &self,
        format: Format,
        journal: &Journal,
        out: &mut Vec<u8>,
    ) -> Outcome<Box<dyn Exporter>> {
        let (symbol, levels) = (self.symbol.clone(), self.levels.map_or(10, usize::from));
        if symbol.is_some() || format == Format::Lobster {
            let end = journal.state_at(Moment::End)?.state;
            symbol.iter().try_for_each(|symbol| listed(&end, symbol).map(drop))?;
            if format == Format::Lobster {
                return Ok(Box::new(depth::LobsterRows::new(&end, symbol, levels)?));
            }
        }
        let mut spelling = |columns| {
            let spelling = match format {
                Format::Csv => Spelling::Csv(columns),
                Format::Words => Spelling::Words,
                _ => Spelling::Json,
            };
            Record::write_header(spelling, out);
            spelling
        };
        Ok(match self.what {
            What::Trades => Box::new(Trades(spelling(TRADE_COLUMNS), Record::new(), symbol)),
            What::Commands => Box::new(Commands(spelling(COMMAND_COLUMNS), Record::new())),
            What::Tape => Box::new(tape::Tape::new(spelling(tape::COLUMNS), symbol)),
            What::Depth => {
                Box::new(depth::Changes::new(symbol, levels, format == Format::Csv, out))
            }
        })
    }
}

struct Trades(Spelling<'static>, Record, Option<Symbol>);

impl Exporter for Trades {
    fn look(&mut self, _: Seq, _: &Command, events: &[Event], out: &mut Vec<u8>) -> bool {
        let Self(spelling, record, only) = self;
        for event in events {
            if matches!(event.kind, EventKind::Trade(_) | EventKind::Busted(_))
                && only.as_ref().is_none_or(|only| Some(only) == event.kind.symbol())
            {
                record.clear().event(event).write(*spelling, out);
            }
        }
        false
    }
}

struct Commands(Spelling<'static>, Record);

impl Exporter for Commands {
    fn look(&mut self, seq: Seq, command: &Command, _: &[Event], out: &mut Vec<u8>) -> bool {
        let Self(spelling, record) = self;
        record.clear().number("seq", seq.0).command(command).write(*spelling, out);
        false
    }
}
