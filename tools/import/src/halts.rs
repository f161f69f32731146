//! Lists of trading halts, as NYSE and Nasdaq publish them. They come newest first, so a list is
//! read whole and sorted.

use std::path::Path;

use foldhash::HashSet;
use jiff::tz::TimeZone;
use tapebook::{Date, Fact, FeedStatus, HaltReason, Origin, Timestamp};
use tapebook_text::{DateOrder, parse_date, parse_time};

use crate::input::Input;
use crate::record::{Filter, RUN, Reader, Record, Step};
use crate::report::count;
use crate::table::{Row, Table, is_absent, symbol, wrong};
use crate::{FileReport, Format, ImportError};

const SYMBOL: &[&str] = &["symbol", "issuesymbol", "ticker"];
const HALT_DATE: &[&str] = &["haltdate"];
const HALT_TIME: &[&str] = &["halttime", "halttimeet"];
const REASON: &[&str] = &["reason", "reasoncode", "reasoncodes", "haltreason"];
const RESUME_DATE: &[&str] = &["resumedate", "resumptiondate"];
const RESUME_TIME: &[&str] = &[
    "nyseresumetime",
    "resumetime",
    "resumptiontradetime",
    "resumptiontime",
    "nyseresumetimeet",
    "resumetimeet",
    "resumptiontradetimeet",
    "resumptiontimeet",
];

/// NYSE's words for a halt that runs on into one with another reason.
const SUPERSEDED: &str = "see subsequent halt";

pub(crate) fn is_header(row: &Row) -> bool {
    row.column(SYMBOL).is_some() && row.column(HALT_DATE).is_some()
}

/// One row's cells, as the dates cannot be read until all are seen.
struct Listed {
    line: u64,
    symbol: String,
    reason: String,
    halt: [String; 2],
    resume: [String; 2],
}

/// Of the changes at one instant, the first to be applied comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    EarlierHaltEnds,
    HaltBegins,
    SameHaltEnds,
}

pub(crate) struct HaltReader {
    records: std::vec::IntoIter<(Turn, Record)>,
    report: FileReport,
}

impl HaltReader {
    pub fn open(
        input: Input,
        filter: &Filter,
        given: Option<DateOrder>,
    ) -> Result<Self, ImportError> {
        let mut report = FileReport::new(input.path(), Format::Halts);
        let mut rows = rows(input)?;
        if given.is_none() {
            check_year_is_last(&rows, &report.path)?;
        } else if given == Some(DateOrder::MonthFirst) {
            // Dots would put the day first, whatever was given.
            for date in rows.iter_mut().flat_map(|row| [&mut row.halt[0], &mut row.resume[0]]) {
                *date = date.replace('.', "/");
            }
        }
        let of_halts = given.or(date_order(rows.iter().map(|row| &row.halt[0])));
        let of_resumes = given.or(date_order(rows.iter().map(|row| &row.resume[0])));
        let shown = of_halts.or(of_resumes).or_else(|| rows.iter().find_map(Listed::date_order));
        let mut dates = rows.iter().flat_map(|row| [&row.halt[0], &row.resume[0]]);
        let is_unclear = |date: &&String| numbers(date).is_some_and(|(a, b, _)| a != b);
        if let (None, Some(date)) = (shown, dates.find(is_unclear)) {
            report.warnings.push(format!(
                "{}: {date} was read month first, as the exchanges write it; if its day comes \
                 first, import it into a new journal with --dates dmy",
                report.path.display()
            ));
        }
        let clocks = [of_halts, of_resumes].map(|order| Clock {
            zone: crate::new_york(),
            order: order.or(shown).unwrap_or(DateOrder::MonthFirst),
        });
        let mut records = Vec::new();
        for row in &rows {
            row.add(&clocks, filter, &mut records, &mut report).map_err(|problem| {
                ImportError::Line { file: report.path.clone(), line: row.line, problem }
            })?;
        }
        records.reverse();
        records.sort_by_key(|(turn, record)| (record.time, *turn));
        let begun = records.iter().filter(|(turn, _)| *turn == Turn::HaltBegins);
        let mut seen = HashSet::default();
        let twice = begun.filter(|(_, it)| !seen.insert((it.time, it.symbol.clone()))).count();
        count(&mut report.details, "listed_twice", twice as u64);
        Ok(Self { records: records.into_iter(), report })
    }
}

fn rows(input: Input) -> Result<Vec<Listed>, ImportError> {
    let expected = "a header with Halt Date, Halt Time and Symbol";
    let mut table = Table::with_header(input, is_header, expected)?;
    let columns = [SYMBOL, REASON, HALT_DATE, HALT_TIME, RESUME_DATE, RESUME_TIME]
        .map(|names| table.header().column(names));
    if columns[3].is_none() || columns[4].is_some() && columns[5].is_none() {
        let missing = if columns[3].is_none() { "Halt Time" } else { "Resume Time" };
        return Err(table.error(format!("there is no column {missing}")));
    }
    let mut rows = Vec::new();
    while table.advance_named()? {
        let cell = |column: Option<usize>| column.map_or("", |it| table.row().cell(it)).to_owned();
        let [symbol, reason, date, time, resume_date, resume_time] = columns.map(cell);
        let colons = |time: &str| time.matches(':').count();
        if table.is_unended()
            && !is_absent(&resume_date)
            && !resume_date.eq_ignore_ascii_case(SUPERSEDED)
            && (colons(&resume_time) < colons(&time)
                || resume_time.rsplit(':').next().is_some_and(|last| last.len() < 2))
        {
            return Err(table.error("the file is cut off, within the resume time"));
        }
        let is_date = || {
            is_absent(&resume_date)
                || resume_date.eq_ignore_ascii_case(SUPERSEDED)
                || numbers(&resume_date).is_some()
                || parse_date(&resume_date).is_ok()
        };
        if !table.is_even() && !is_date() {
            let (wrong, delimiter) =
                (wrong("resume date", &resume_date, "a date"), table.delimiter());
            let mend = format!("put a value that holds {:?} in quotes", char::from(delimiter));
            return Err(table.error(format!("{wrong}; {mend}")));
        }
        let (line, halt, resume) = (table.line(), [date, time], [resume_date, resume_time]);
        rows.push(Listed { line, symbol, reason, halt, resume });
    }
    table.check_padding().map(|()| rows)
}

/// Refuses a list whose dates, such as 24-03-15, could all open with the year.
fn check_year_is_last(rows: &[Listed], path: &Path) -> Result<(), ImportError> {
    let dates = rows.iter().flat_map(|row| [(row, &row.halt[0]), (row, &row.resume[0])]);
    let mut dates = dates.filter(|(_, date)| numbers(date).is_some()).peekable();
    let Some(&(row, date)) = dates.peek() else { return Ok(()) };
    let may_be_iso = |date: &str| {
        let is_day = |day: &str| day.len() == 2 && matches!(day.parse(), Ok(1..=31_u8));
        date.find('-') == Some(2) && numbers(date).is_some_and(|(_, b, c)| b <= 12 && is_day(c))
    };
    if !dates.all(|(_, date)| may_be_iso(date)) {
        return Ok(());
    }
    let problem = format!(
        "it is unclear whether the year comes first or last in {date}; write YYYY-MM-DD, \
         or if it comes last pass --dates dmy or --dates mdy"
    );
    Err(ImportError::Line { file: path.to_owned(), line: row.line, problem })
}

impl Listed {
    /// The order that puts the halt on the day of its resume, where that has only one reading.
    fn date_order(&self) -> Option<DateOrder> {
        let (first, second, _) = numbers(&self.halt[0]).filter(|(a, b, _)| a != b)?;
        let resumed = parse_date(&self.resume[0]).ok()?;
        match (resumed.day().unsigned_abs(), resumed.month().unsigned_abs()) {
            day_and_month if day_and_month == (first, second) => Some(DateOrder::DayFirst),
            day_and_month => (day_and_month == (second, first)).then_some(DateOrder::MonthFirst),
        }
    }

    fn add(
        &self,
        [halts, resumes]: &[Clock; 2],
        filter: &Filter,
        records: &mut Vec<(Turn, Record)>,
        report: &mut FileReport,
    ) -> Result<(), String> {
        let symbol = symbol(&self.symbol)?;
        let reason = match self.reason.as_str() {
            "" => HaltReason::Feed,
            reason => reason.parse().map_err(|_| wrong("reason", reason, "a line of text"))?,
        };
        let halted = halts.read("halt", &self.halt[0], &self.halt[1])?;
        let [date, time] = &self.resume;
        let is_superseded = date.eq_ignore_ascii_case(SUPERSEDED);
        let resumed = match is_superseded || is_absent(time) {
            true => None,
            false if is_absent(date) => Some(halts.read("resume", &self.halt[0], time)?),
            false => Some(resumes.read("resume", date, time)?),
        };

        report.messages += 1;
        count(&mut report.kinds, reason.name(), 1);
        if !filter.admits(symbol.as_str()) {
            count(&mut report.skipped, "other_symbol", 1);
            return Ok(());
        }
        let mut add = |turn, time, fact| {
            let step = Step::Fact(Origin::Message, fact);
            records.push((turn, Record { time, symbol: symbol.clone(), step }));
        };
        add(Turn::HaltBegins, halted, Fact::Halt(reason));
        match resumed {
            None if is_superseded => count(&mut report.details, "superseded", 1),
            None => count(&mut report.details, "no_resume", 1),
            Some(time) if time < halted => {
                count(&mut report.inconsistent, "resumes_before_halt", 1)
            }
            Some(time) => {
                let turn = if time == halted { Turn::SameHaltEnds } else { Turn::EarlierHaltEnds };
                add(turn, time, Fact::Status(FeedStatus::Trading));
            }
        }
        Ok(())
    }
}

/// The first two numbers of a date such as 12/13/2024, and the rest.
fn numbers(date: &str) -> Option<(u8, u8, &str)> {
    let mut parts = date.splitn(3, ['/', '-']);
    let first = parts.next()?.parse().ok().filter(|&first| first <= 31)?;
    Some((first, parts.next()?.parse().ok()?, parts.next()?))
}

/// What the first date that can be read only one way says.
fn date_order<'a>(dates: impl Iterator<Item = &'a String>) -> Option<DateOrder> {
    let (first, ..) = dates.filter_map(|date| numbers(date)).find(|&(a, b, _)| a.max(b) > 12)?;
    Some(if first > 12 { DateOrder::DayFirst } else { DateOrder::MonthFirst })
}

struct Clock {
    zone: TimeZone,
    order: DateOrder,
}

impl Clock {
    fn date(&self, cell: &str) -> Option<Date> {
        let Some((first, second, rest)) = numbers(cell) else { return parse_date(cell).ok() };
        let (day, month) =
            if self.order == DateOrder::DayFirst { (first, second) } else { (second, first) };
        // With dots, the day always comes first.
        parse_date(&format!("{day}.{month}.{rest}")).ok()
    }

    fn read(&self, which: &str, date: &str, time: &str) -> Result<Timestamp, String> {
        let expected = match self.order {
            DateOrder::DayFirst => "a date such as 2024-12-31, or 31/12/2024 as others here are",
            _ => "a date such as 12/31/2024 or 2024-12-31",
        };
        let day = self.date(date).ok_or_else(|| wrong(&format!("{which} date"), date, expected))?;
        let bad_time = || wrong(&format!("{which} time"), time, "a time such as 09:45:30");
        if !time.contains(':') {
            return Err(bad_time());
        }
        parse_time(&format!("{day} {time}"), &self.zone, None)
            .map_err(|cause| format!("{} on {day}: {cause}", bad_time()))
    }
}

impl Reader for HaltReader {
    fn read(&mut self, out: &mut Vec<Record>) -> Result<bool, ImportError> {
        out.extend(self.records.by_ref().take(RUN).map(|(_, record)| record));
        Ok(self.records.len() > 0)
    }

    fn report(self: Box<Self>) -> FileReport {
        self.report
    }
}
