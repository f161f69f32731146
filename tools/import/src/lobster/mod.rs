//! LOBSTER's message and order book files.
//!
//! [`Lobster::survey`] reads the files once, to check them and to find the orders that they never
//! add. [`Lobster::commands`] reads them again, and gives for each message, in this order:
//!
//! 1. the [`Inferred`](tapebook::Origin::Inferred) facts that it implies;
//! 2. one [`Message`](tapebook::Origin::Message) fact;
//! 3. the [`BookFile`](tapebook::Origin::BookFile) facts that its row of the book file adds.

mod book_row;
mod commands;
mod coverage;
mod files;
mod message;
mod name;
mod never_added;
mod reader;
mod summary;
#[cfg(test)]
mod tests;
mod window;

use std::ops::ControlFlow;
use std::path::PathBuf;

use tapebook::{Date, Listing, Model, Price, Source, Symbol, Timestamp};

pub use book_row::write_lobster_row;
use commands::Commands;
pub(crate) use name::Name;
pub(crate) use reader::LobsterReader;
use summary::Summary;

use crate::ImportError;
use crate::format::ascii;
use crate::table::Row;
use coverage::{PastWindow, SAMPLE, TopOnly};
use files::Files;
use message::Columns;
use never_added::{NeverAdded, Search};

/// How many messages pass between two reports of progress.
const PROGRESS_EVERY: u64 = 4096;

/// If every price is under this, the file is of a penny stock or else has whole dollars.
const DOLLAR: Price = Price::from_nanos(1_000_000_000);

/// What to import.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// The message file.
    pub messages: PathBuf,
    /// The order book file that came with it.
    pub orderbook: Option<PathBuf>,
    /// The instrument, if not the one in the files' names.
    pub symbol: Option<Symbol>,
    /// The day in New York, if not the one in the files' names.
    pub date: Option<Date>,
}

impl Request {
    /// The message file alone, with the symbol and date that its name gives.
    pub fn new(messages: impl Into<PathBuf>) -> Self {
        Self { messages: messages.into(), orderbook: None, symbol: None, date: None }
    }
}

/// One day of one instrument, checked and ready to import.
#[derive(Clone, Debug)]
pub(crate) struct Lobster {
    path: PathBuf,
    orderbook: Option<PathBuf>,
    symbol: Symbol,
    date: Date,
    messages: u64,
    first_time: Timestamp,
    last_time: Timestamp,
    never_added: NeverAdded,
    /// Whether the messages cover only the best price.
    top_only: bool,
    /// Whether they cover more levels than the book file.
    past_window: bool,
    names_conflict: bool,
    /// The highest price of any order.
    highest: Option<Price>,
}

impl Lobster {
    /// Reads and checks both files whole, unless `progress` breaks. That is given the bytes read so
    /// far, of the two files together.
    pub fn survey(
        request: Request,
        progress: &mut dyn FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Self, ImportError> {
        let mut progress = |bytes| progress(bytes).continue_value().ok_or(ImportError::Cancelled);
        let Request { messages: path, orderbook, symbol, date } = request;
        let mut files = Files::open(&path, orderbook.as_deref())?;
        let book_name = orderbook.as_deref().map(Name::of_file).unwrap_or_default();
        let name = Name::of_file(&path);
        let names_conflict = name.conflicts_with(&book_name);
        let name = name.or(book_name).or(Name::of_folder(&path));
        let unnamed = |what, flags| Err(ImportError::Unnamed { file: path.clone(), what, flags });
        let (symbol, date) = match (symbol.or(name.symbol), date.or(name.date)) {
            (Some(symbol), Some(date)) => (symbol, date),
            (None, Some(_)) => return unnamed("symbol", "--symbol"),
            (Some(_), None) => return unnamed("date", "--date YYYY-MM-DD"),
            (None, None) => return unnamed("symbol or the date", "--symbol and --date YYYY-MM-DD"),
        };

        let (mut top_only, mut past_window) = (TopOnly::default(), PastWindow::default());
        let (mut search, mut first_time, mut last_time) =
            (Search::default(), None, Timestamp::EPOCH);
        let mut highest = None;
        while let Some((time, message)) = files.next(date)? {
            highest = highest.max(message.fact.order().map(|order| order.price));
            first_time.get_or_insert(time);
            last_time = time;
            top_only.note(&message);
            if let Some(book) = files.book.as_ref().filter(|_| files.count <= SAMPLE) {
                past_window.note(&message, &book.row, book.layout.levels);
            }
            // A book file as deep as the messages leaves nothing to infer, and the search would
            // only gather orders that left the window.
            if files.book.is_none() || files.count <= SAMPLE || past_window.holds() {
                search.note(&message.fact);
            }
            if files.count.is_multiple_of(PROGRESS_EVERY) {
                progress(files.bytes_read())?;
            }
        }
        progress(files.bytes_read())?;

        let infers = files.book.is_none() || past_window.holds();
        Ok(Self {
            path,
            orderbook,
            symbol,
            date,
            messages: files.count,
            first_time: first_time.unwrap_or(last_time),
            last_time,
            top_only: name.levels == Some(1) || (top_only.holds() && !search.found.is_empty()),
            never_added: if infers { search.found } else { NeverAdded::new() },
            past_window: past_window.holds(),
            names_conflict,
            highest,
        })
    }

    /// The instrument, which must be listed before the commands. Its orders queue by their ids.
    pub fn listing(&self) -> Listing {
        let mut settings = Model::Feed.settings();
        settings.source = Source::FeedById;
        Listing::new(self.symbol.clone(), settings)
    }

    /// What the user can be told before anything is appended. [`Commands::warnings`] repeats it.
    fn warnings(&self) -> Vec<String> {
        let file = self.path.display();
        let warning = match &self.orderbook {
            None if self.top_only => Some(format!(
                "{file} is a level-1 file, so the book cannot be rebuilt from its messages alone: \
                 the trades are right, but the depth is not; pass the order book file as --orderbook"
            )),
            Some(book) if self.names_conflict => Some(format!(
                "{file} and {} are named for different symbols or days",
                book.display()
            )),
            _ => None,
        };
        let in_dollars = self.highest.filter(|&price| price < DOLLAR).map(|price| {
            format!(
                "{file}: no price is above {price}, as LOBSTER's are dollars times 10000; if these \
                 are dollars, multiply them by 10000 and import the file into a new journal"
            )
        });
        warning.into_iter().chain(in_dollars).collect()
    }

    /// Reads the files again, as commands. The first is [`Fact::Clear`](tapebook::Fact::Clear),
    /// times never fall, the reducer rejects none, and every call gives the same.
    fn commands(&self) -> Commands {
        Commands::new(self)
    }
}

/// Whether a file that begins with `first_bytes` is LOBSTER's. A few kilobytes are enough.
///
/// An order book file counts, so that [`Lobster::survey`] can say what to do with it.
pub(crate) fn looks_like(first_bytes: &[u8]) -> bool {
    let text = ascii(first_bytes);
    let mut above = "";
    for line in text.split(['\r', '\n']).filter(|line| line.contains(char::is_alphanumeric)) {
        if let Some((row, delimiter)) = Row::detect(line) {
            let header = Row::new(above, delimiter);
            return Columns::named_by(&header).parse(&row).is_ok()
                || files::is_book_row(&header, &row);
        }
        above = line;
    }
    false
}
