//! `tapebook import`.

use std::fs::File;
use std::path::{Path, PathBuf};

use tapebook::{Action, Command, Date, Seq, State, Symbol};
use tapebook_import::lobster::{Lobster, Request, Summary};
use tapebook_journal::{DryRun, Error, setup_commands};
use tapebook_text::{Record, Word, parse_date};

use crate::append::{Bookmark, GROUP, Target, close, commit_behind};
use crate::console::{Console, counted, progress, tell};
use crate::failure::{Failure, Outcome};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A LOBSTER message file
    Lobster,
}

#[derive(clap::Args)]
#[command(after_help = "An interrupted import continues when it is run again.\n\nExample:\n  \
    tapebook import AAPL_2012-06-21_34200000_57600000_message_10.csv --journal aapl \\\n      \
    --orderbook AAPL_2012-06-21_34200000_57600000_orderbook_10.csv")]
pub struct Args {
    /// The market's messages
    file: PathBuf,
    /// The journal's folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    journal: PathBuf,
    /// The file's format, guessed when absent
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// LOBSTER's order book file. It seeds the book, and every row is checked against it
    #[arg(long, value_name = "FILE")]
    orderbook: Option<PathBuf>,
    /// The instrument, if the file's name does not give it
    #[arg(long)]
    symbol: Option<Symbol>,
    /// The trading day, if the file's name does not give it
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = parse_date)]
    date: Option<Date>,
    /// Accepted as for run. An import always continues, and never appends a file twice
    #[arg(long, hide = true)]
    resume: bool,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let target = Target::lock(&self.journal)?;
        let import = match self.format.unwrap_or(Format::Lobster) {
            Format::Lobster => self.survey().map_err(|e| e.and("Nothing was appended."))?,
        };
        let symbol = import.listing().symbol;
        let mut content = blake3::Hasher::new();
        content.update(format!("{symbol}\n{}\n", import.first_time()).as_bytes());
        for path in self.files() {
            let hashed = File::open(path).and_then(|file| content.update_reader(file).map(drop));
            hashed.map_err(|cause| Failure::unreadable(path, &cause))?;
        }
        let fresh = Bookmark::new(&self.file, &content, target.state().time());
        let mut bookmark = target.earlier(&fresh).unwrap_or(fresh);
        let setup = match &bookmark {
            Bookmark { done: 0, .. } => self.setup(&import, target.state())?,
            Bookmark { is_finished: true, name, .. } => {
                tell("notice", format_args!("all of {name} was already imported"));
                Vec::new()
            }
            _ => {
                bookmark.tell_continuing();
                Vec::new()
            }
        };

        let mut venue = target.open()?;
        setup.iter().try_for_each(|command| venue.submit(command).map(drop))?;
        let bar = progress("importing", import.messages());
        let (mut commands, mut read) = (import.commands(), 0);
        while let Some(command) = commands.next().transpose()? {
            read += 1;
            if read > bookmark.done {
                if venue.pending() >= GROUP {
                    bookmark.note(&mut venue)?;
                    commit_behind(&mut venue)?;
                    bar.set_position(commands.summary().messages);
                }
                venue.submit(&command)?;
                bookmark.done = read;
            }
        }
        if !std::mem::replace(&mut bookmark.is_finished, true) {
            bookmark.note(&mut venue)?;
        }
        let last = venue.state().seq();
        close(venue)?;
        drop(bar);

        let warnings = commands.warnings();
        warnings.iter().for_each(|warning| tell("warning", warning));
        self.report(console, &symbol, commands.summary(), last, &warnings);
        Ok(())
    }

    fn files(&self) -> impl Iterator<Item = &Path> {
        [self.file.as_path()].into_iter().chain(self.orderbook.as_deref())
    }

    fn survey(&self) -> Outcome<Lobster> {
        let mut request = Request::new(&self.file);
        request.orderbook.clone_from(&self.orderbook);
        (request.symbol, request.date) = (self.symbol.clone(), self.date);
        let bytes = self.files().filter_map(|path| path.metadata().ok()).map(|file| file.len());
        let bar = progress("checking", bytes.sum());
        Ok(Lobster::survey(request, &mut |read| bar.set_position(read))?)
    }

    /// The commands that list the instrument, once it is clear that the journal can take the rest.
    fn setup(&self, import: &Lobster, state: &State) -> Outcome<Vec<Command>> {
        let venue = if state.seq() == Seq(0) { &import.venue() } else { state.venue() };
        let check = || -> Result<_, Error> {
            let setup =
                setup_commands(state, import.first_time(), venue, &[], &[import.listing()], &[])?;
            let span = [import.first_time(), import.last_time()];
            let span = span.map(|time| Command::new(time, Action::Clock));
            let mut dry_run = DryRun::new(state)?;
            setup.iter().chain(&span).try_for_each(|command| dry_run.submit(command))?;
            Ok(setup)
        };
        check().map_err(|error| {
            let (file, dir) = (self.file.display(), self.journal.display());
            Failure::Input(format!("{file} cannot follow what is in {dir}: {error}"))
                .and("Nothing was appended. Import it into a new journal.")
        })
    }

    fn report(
        &self,
        console: &mut Console,
        symbol: &Symbol,
        summary: Summary,
        last: Seq,
        warnings: &[String],
    ) {
        let mut record = Record::new();
        record.text("format", "lobster").text("symbol", symbol).number("last_seq", last.0);
        for (field, count) in [
            ("messages", summary.messages),
            ("inferred_orders", summary.inferred_orders),
            ("levels_taken", summary.levels_taken),
            ("shares_taken", summary.shares_taken),
            ("levels_forgotten", summary.levels_forgotten),
            ("rows_checked", summary.rows_checked),
            ("contradictions", summary.contradictions),
            ("crossed", summary.crossed),
            ("reused_ids", summary.reused_ids),
        ] {
            record.number(field, count);
        }
        console.object(record.texts("warnings", warnings));

        let (messages, symbol) = (counted(summary.messages, "message"), Word(symbol.as_str()));
        console
            .say(format_args!("Imported {messages} of {symbol} into {}.", self.journal.display()));
        let inferred = counted(summary.inferred_orders, "order");
        console.row("inferred", format_args!("{inferred} that messages name but never add"));
        if self.orderbook.is_some() {
            let levels = counted(summary.levels_taken, "level");
            let shares = counted(summary.shares_taken, "share");
            console.row("from book file", format_args!("{levels}, {shares}"));
            let forgotten = counted(summary.levels_forgotten, "level");
            console.row("forgotten", format_args!("{forgotten} that left the book file's window"));
            let (rows, bad) = (counted(summary.rows_checked, "row"), summary.contradictions);
            console.row("checked", format_args!("{rows}, of which {bad} contradict the messages"));
        }
        console.row("last command", last);
    }
}
