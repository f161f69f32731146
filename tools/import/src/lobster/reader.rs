//! A surveyed LOBSTER file as one of an import's readers.

use tapebook::Action;

use super::{Commands, Lobster};
use crate::input::Meter;
use crate::record::{RUN, Reader, Record, Step};
use crate::report::count;
use crate::{FileReport, Format, ImportError};

pub(crate) struct LobsterReader {
    /// `None` if its symbol was not asked for.
    commands: Option<Commands>,
    report: FileReport,
    meter: Meter,
    bytes: u64,
}

impl LobsterReader {
    /// `meter` is moved on to `bytes`, in step with the messages.
    pub fn new(survey: &Lobster, is_wanted: bool, meter: Meter, bytes: u64) -> Self {
        let mut report = FileReport::new(&survey.path, Format::Lobster);
        report.messages = survey.messages;
        meter.set(if is_wanted { 0 } else { bytes });
        Self { commands: is_wanted.then(|| survey.commands()), report, meter, bytes }
    }
}

impl Reader for LobsterReader {
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError> {
        let Some(commands) = &mut self.commands else { return Ok(false) };
        let done = u128::from(self.bytes) * u128::from(commands.summary().messages);
        self.meter.set((done / u128::from(self.report.messages.max(1))) as u64);
        for _ in 0..RUN {
            let Some(command) = commands.next().transpose()? else { return Ok(false) };
            if let Action::Feed(feed) = command.action {
                let step = Step::Fact(feed.origin, feed.fact);
                out.push(Record { time: command.time, symbol: feed.symbol, step });
            }
        }
        Ok(true)
    }

    fn report(self: Box<Self>) -> FileReport {
        let mut report = self.report;
        let Some(commands) = self.commands else {
            count(&mut report.skipped, "other_symbol", report.messages);
            return report;
        };
        let summary = commands.summary();
        count(&mut report.inconsistent, "contradicts_book_file", summary.contradictions);
        count(&mut report.inconsistent, "reused_id", summary.reused_ids);
        let details = [
            ("inferred_orders", summary.inferred_orders),
            ("levels_taken", summary.levels_taken),
            ("shares_taken", summary.shares_taken),
            ("levels_forgotten", summary.levels_forgotten),
            ("rows_checked", summary.rows_checked),
            ("contradictions", summary.contradictions),
            ("crossed", summary.crossed),
        ];
        report.details = details.map(|(name, count)| (name.to_owned(), count)).into();
        report.warnings = commands.warnings();
        report
    }
}
