//! A journal's history as tables, for programs and in files.
//!
//! ```
//! # use tapebook::{Command, Order, Qty, Side};
//! # let dir = tempfile::tempdir()?;
//! # let mut venue = tapebook_journal::Venue::open(&dir)?;
//! # for (id, side) in [(1, Side::Sell), (2, Side::Buy)] {
//! #     let order = Order::new("ALFA".parse()?, id.into(), "ABC".parse()?, side, Qty(100));
//! #     venue.execute(&Command::new("2024-03-01T14:30:00Z".parse()?, order.limit("20".parse()?)))?;
//! # }
//! use tapebook_export::{Export, Format, Table};
//!
//! let journal = tapebook_journal::Journal::open(&dir)?;
//! let mut csv = Vec::new();
//! Export::new(&journal, Table::Tape).write(Format::Csv, &mut csv)?;
//! assert!(csv.ends_with(b"2024-03-01T14:30:00Z,1,ABC,20,100,trade\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod column;
mod filter;
mod parquet_file;
mod tables;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

pub use column::{Cell, Column, Kind};
pub use filter::{Filter, Point};
use parquet_file::ParquetFile;
pub use tables::Table;
use tables::{Rows, Step};
use tapebook::Seq;
use tapebook_journal::{Entry, Journal};
use tapebook_text::{Record, Spelling};

/// How many commands pass between two reports of progress.
const STRIDE: u64 = 4096;
/// How much text is gathered before it is written.
const CHUNK: usize = 64 << 10;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// With a header. Text that a spreadsheet would run as a formula gets an apostrophe before it.
    Csv,
    /// One object a line.
    Jsonl,
    /// As `field=value`.
    Words,
    /// With typed columns, compressed with zstd.
    Parquet,
}

impl Format {
    /// The format that the extension of `path` stands for, in any case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "json" | "jsonl" | "ndjson" => Some(Self::Jsonl),
            "parquet" | "pq" => Some(Self::Parquet),
            _ => None,
        }
    }
}

/// Why an export stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The journal cannot be read.
    #[error(transparent)]
    Journal(#[from] tapebook_journal::Error),
    /// The output cannot be written, or whoever took the rows failed.
    #[error(transparent)]
    Output(#[from] io::Error),
    /// What was asked for makes no sense.
    #[error("{0}")]
    Request(String),
    /// Whoever watched the progress said to stop.
    #[error("the export was cancelled")]
    Cancelled,
}

/// One table of one journal, about to be read. It holds the live orders, and never all the rows.
pub struct Export<'a> {
    journal: &'a Journal,
    table: Table,
    filter: Filter,
    progress: Box<dyn FnMut(Seq) -> ControlFlow<()> + 'a>,
}

impl<'a> Export<'a> {
    /// All the rows of `table`.
    pub fn new(journal: &'a Journal, table: Table) -> Self {
        Self {
            journal,
            table,
            filter: Filter::default(),
            progress: Box::new(|_| ControlFlow::Continue(())),
        }
    }

    /// Only the rows that `filter` lets through.
    #[must_use]
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Tells `progress` now and then which command has been reached. A break cancels the export.
    #[must_use]
    pub fn watch(self, progress: impl FnMut(Seq) -> ControlFlow<()> + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Hands `take` each row, with a cell for each of the table's [columns](Table::columns).
    ///
    /// ```
    /// # use tapebook::{Command, Order, Qty, Side};
    /// # let dir = tempfile::tempdir()?;
    /// # let bid = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(100));
    /// # let bid = Command::new("2024-03-01T14:30:00Z".parse()?, bid.limit("20".parse()?));
    /// # tapebook_journal::Venue::open(&dir)?.execute(&bid)?;
    /// # let journal = tapebook_journal::Journal::open(&dir)?;
    /// use tapebook_export::{Cell, Export, Table};
    ///
    /// let qty = Table::Orders.columns().iter().position(|it| it.name == "qty").unwrap();
    /// let mut ordered = 0;
    /// Export::new(&journal, Table::Orders).rows(|cells| {
    ///     if let Some(Cell::Count(size)) = cells.nth(qty) {
    ///         ordered += size;
    ///     }
    ///     Ok(())
    /// })?;
    /// assert_eq!(ordered, 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the journal is damaged, the filter does not suit the table, `take` fails, or
    /// the export is cancelled.
    pub fn rows(
        self,
        mut take: impl FnMut(&mut dyn Iterator<Item = Cell<'_>>) -> io::Result<()>,
    ) -> Result<(), ExportError> {
        let columns = self.table.columns();
        let names = Column::names(&columns);
        self.fold(false, &mut |record| {
            let texts = columns.iter().zip(record.values(&names));
            take(&mut texts.map(|(column, text)| column.kind.read(text)))
        })
    }

    /// Writes the table to `out`.
    ///
    /// # Errors
    /// As [`Export::rows`].
    pub fn write(self, format: Format, mut out: impl Write + Send) -> Result<(), ExportError> {
        let columns = self.table.columns();
        let names = Column::names(&columns);
        let spelling = match format {
            Format::Csv => Spelling::Csv(&names),
            Format::Jsonl => Spelling::Json,
            Format::Words => Spelling::Words,
            Format::Parquet => {
                let mut file = ParquetFile::new(&columns, out)?;
                self.rows(|cells| file.add(cells))?;
                return Ok(file.finish()?);
            }
        };
        let mut text = Vec::new();
        Record::write_header(spelling, &mut text);
        self.fold(format == Format::Jsonl, &mut |record| {
            record.write(spelling, &mut text);
            if text.len() >= CHUNK {
                out.write_all(&text)?;
                text.clear();
            }
            Ok(())
        })?;
        Ok(out.write_all(&text).and_then(|()| out.flush())?)
    }

    fn fold(mut self, may_nest: bool, rows: Rows<'_>) -> Result<(), ExportError> {
        let filter = &self.filter;
        let mut maker = self.table.maker(self.journal, filter, may_nest)?;
        let mut replay = match self.table {
            // A bust takes back what was printed under the settings of its trade's time.
            Table::Tape => self.journal.replay(),
            _ => filter.replay(self.journal)?,
        };
        while let Some(entry) = replay.step()? {
            let Entry::Command { seq, command, events, .. } = entry else { continue };
            let is_last = filter.is_over(seq, command.time);
            if maker.look(&Step { seq, command, events }, rows)? {
                maker.look_at_books(replay.state(), rows)?;
            }
            if is_last {
                break;
            }
            if seq.0 % STRIDE == 0 {
                (self.progress)(seq).continue_value().ok_or(ExportError::Cancelled)?;
            }
        }
        Ok(maker.finish(rows)?)
    }
}
