//! `tapebook import`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::HumanCount;
use tapebook::{Date, Symbol};
use tapebook_import::{Counts, FileReport, Format, Import, Report, Stage};
use tapebook_text::{DateOrder, Record, Word, parse_date};

use crate::console::{Console, counted, progress, tell};
use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(after_help = "An interrupted import continues when it is run again.\n\nExamples:\n  \
    tapebook import 01302019.NASDAQ_ITCH50.gz --journal day --symbol AAPL,MSFT\n  \
    tapebook import xnas-itch-20241213.mbo.dbn.zst halts.csv --journal ckpt --symbol CKPT\n  \
    tapebook import AAPL_2012-06-21_34200000_57600000_message_10.csv --journal aapl \\\n      \
    --orderbook AAPL_2012-06-21_34200000_57600000_orderbook_10.csv")]
pub struct Args {
    /// Market data, plain or compressed with gzip or zstd. Several files are merged by time
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The journal's folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    journal: PathBuf,
    /// The format of all the files. When absent, each one's is guessed
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: Option<Format>,
    /// LOBSTER's order book file, once for each message file. It seeds the book, and every row is
    /// checked against it
    #[arg(long, value_name = "FILE")]
    orderbook: Vec<PathBuf>,
    /// The instruments to keep, repeated or between commas. One also names the instrument of a
    /// file that does not
    #[arg(long, value_delimiter = ',', value_parser = |name: &str| name.trim().parse::<Symbol>())]
    symbol: Vec<Symbol>,
    /// The trading day of a LOBSTER or ITCH file, if its name does not give it
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = parse_date)]
    date: Option<Date>,
    /// The order of day and month in a CSV file, where a date such as 01/02/2024 leaves it unclear
    #[arg(long, value_name = "dmy|mdy")]
    dates: Option<DateOrder>,
    /// Accepted as for run. An import always continues, and never appends a file twice
    #[arg(long, hide = true)]
    resume: bool,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.iter().map(|format| format.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Format>())
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let mut import = Import::new(self.files);
        (import.format, import.orderbooks) = (self.format, self.orderbook);
        (import.symbols, import.date, import.dates) = (self.symbol, self.date, self.dates);
        let bar = progress("importing", 0);
        let report = import.run_with(&self.journal, move |now| {
            bar.set_message(if now.stage == Stage::Checking { "checking" } else { "importing" });
            bar.set_length(now.total);
            bar.set_position(now.done);
            ControlFlow::Continue(())
        })?;

        let of_files = report.files.iter().flat_map(|file| &file.warnings);
        let warnings: Vec<_> = of_files.chain(&report.warnings).cloned().collect();
        report.notices.iter().for_each(|notice| tell("notice", notice));
        warnings.iter().for_each(|warning| tell("warning", warning));
        console.object(json(&report).texts("warnings", &warnings));
        for file in &report.files {
            describe(file, console);
        }
        let (messages, dir) = (counted(report.messages(), "message"), self.journal.display());
        let [applied, skipped, inconsistent] =
            [report.applied(), report.skipped(), report.inconsistent()].map(HumanCount);
        console.say(format_args!(
            "Imported {messages} into {dir}: {applied} applied, {skipped} skipped, \
             {inconsistent} inconsistent. The last command is {}.",
            report.last_seq
        ));
        Ok(())
    }
}

fn json(report: &Report) -> Record {
    let mut record = Record::new();
    record.number("messages", report.messages()).number("applied", report.applied());
    record.number("skipped", report.skipped()).number("inconsistent", report.inconsistent());
    record.number("last_seq", report.last_seq.0).list("files", &report.files, |record, file| {
        record.text("file", file.path.display()).text("format", file.format);
        record.number("messages", file.messages).number("applied", file.applied());
        record.counts("kinds", &file.kinds).counts("skipped", &file.skipped);
        record.counts("inconsistent", &file.inconsistent).counts("details", &file.details);
    });
    record
}

fn describe(file: &FileReport, console: &mut Console) {
    let each = |counts: &Counts| {
        let counts = counts.iter().filter(|&(_, &count)| count > 0);
        let named = counts.map(|(name, &count)| format!("{} {}", Word(name), HumanCount(count)));
        named.collect::<Vec<_>>().join(", ")
    };
    let total = |count: u64, counts: &Counts| match each(counts) {
        each if each.is_empty() => HumanCount(count).to_string(),
        each => format!("{}: {each}", HumanCount(count)),
    };
    console.say(format_args!("{} ({})", Word(&file.path.to_string_lossy()), file.format));
    console.row("  messages", total(file.messages, &file.kinds));
    console.row("  applied", HumanCount(file.applied()));
    for (label, counts) in [("  skipped", &file.skipped), ("  inconsistent", &file.inconsistent)] {
        console.row(label, total(counts.values().sum(), counts));
    }
    if file.details.values().any(|&count| count > 0) {
        console.row("  also", each(&file.details));
    }
}
