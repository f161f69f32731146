//! The message file and the order book file, read in step and checked line by line.

use std::path::Path;

use jiff::SignedDuration;
use jiff::civil::Time;
use jiff::tz::TimeZone;
use tapebook::{Date, Timestamp};

use super::book_row::{BookRow, Layout};
use super::message::{Columns, Message, seconds};
use crate::ImportError;
use crate::table::{Row, Table};

pub(super) struct Files {
    pub messages: Table,
    columns: Columns,
    pub book: Option<BookFile>,
    zone: TimeZone,
    /// The last message's time of day.
    clock: u64,
    /// How many messages have been read.
    pub count: u64,
}

pub(super) struct BookFile {
    pub table: Table,
    pub layout: Layout,
    /// The book after the last message.
    pub row: BookRow,
}

fn is_message_file(table: &Table) -> bool {
    Columns::named_by(table.header()).parse(table.row()).is_ok()
}

/// Stricter than reading one: a message line with a bad field must not pass for a book row.
fn is_book_file(table: &Table) -> bool {
    !is_message_file(table) && is_book_row(table.header(), table.row())
}

pub(super) fn is_book_row(header: &Row, row: &Row) -> bool {
    let parses = |layout: Layout| layout.parse(row, &mut BookRow::default()).is_ok();
    row.len() % 4 <= 1 && Layout::of(header, row).is_ok_and(parses)
}

impl Files {
    pub fn open(messages: &Path, orderbook: Option<&Path>) -> Result<Self, ImportError> {
        let messages = Table::open(messages)?;
        let book = orderbook.map(Table::open).transpose()?;
        let wrong_kind = match (
            is_book_file(&messages),
            book.as_ref().filter(|b| is_message_file(b)),
        ) {
            (true, Some(_)) => Some((
                &messages,
                "the two files are swapped: this is the order book file, which goes after --orderbook",
            )),
            (true, None) => Some((
                &messages,
                "this looks like a LOBSTER order book file; import the message file, \
                 and pass this one as --orderbook",
            )),
            (false, Some(book)) => Some((
                book,
                "this is a LOBSTER message file; --orderbook takes the order book file",
            )),
            (false, None) => None,
        };
        if let Some((table, problem)) = wrong_kind {
            return Err(ImportError::file(table.path(), problem));
        }
        let book = book.map(|table| match Layout::of(table.header(), table.row()) {
            Ok(layout) => Ok(BookFile { table, layout, row: BookRow::default() }),
            Err(problem) => Err(table.error(problem)),
        });
        Ok(Self {
            columns: Columns::named_by(messages.header()),
            messages,
            book: book.transpose()?,
            zone: crate::new_york(),
            clock: 0,
            count: 0,
        })
    }

    /// The next message and its time on `date`. The book file moves to the row that goes with it.
    pub fn next(&mut self, date: Date) -> Result<Option<(Timestamp, Message)>, ImportError> {
        let has_message = self.messages.advance()?;
        if let Some(book) = &mut self.book
            && book.table.advance()? != has_message
        {
            let longer = if has_message { &mut self.messages } else { &mut book.table };
            let mut rows = self.count + 1;
            while longer.advance()? {
                rows += 1;
            }
            let (messages, rows) =
                if has_message { (rows, self.count) } else { (self.count, rows) };
            let problem = format!(
                "the row counts differ: {rows} here and {messages} in {}; an order book file has \
                 one row for each message, so one is cut short or the two are not a pair",
                self.messages.path().display()
            );
            return Err(ImportError::file(book.table.path(), problem));
        }
        if !has_message {
            return Ok(None);
        }

        let here = |problem| self.messages.error(problem);
        let message = self.columns.parse(self.messages.row()).map_err(here)?;
        if message.clock < self.clock {
            return Err(here(format!(
                "time {} is before the previous message's {}; a file holds one day, in order",
                seconds(message.clock),
                seconds(self.clock)
            )));
        }
        let time = self.instant(date, message.clock).map_err(here)?;
        if let Some(BookFile { table, layout, row }) = &mut self.book {
            layout.parse(table.row(), row).map_err(|problem| table.error(problem))?;
        }
        self.clock = message.clock;
        self.count += 1;
        Ok(Some((time, message)))
    }

    fn instant(&self, date: Date, clock: u64) -> Result<Timestamp, String> {
        let time = Time::midnight().wrapping_add(SignedDuration::from_nanos(clock.cast_signed()));
        let local = self.zone.to_ambiguous_timestamp(date.to_datetime(time));
        if local.is_ambiguous() {
            return Err(format!(
                "time {} is {time}, which New York's clocks skipped or repeated on {date}; \
                 check --date",
                seconds(clock)
            ));
        }
        let instant = local.unambiguous().ok().and_then(|instant| instant.try_into().ok());
        instant.ok_or_else(|| format!("the date {date} is not in 1970 to 2199; check --date"))
    }

    /// Of both files together.
    pub fn bytes_read(&self) -> u64 {
        self.messages.bytes_read() + self.book.as_ref().map_or(0, |book| book.table.bytes_read())
    }
}
