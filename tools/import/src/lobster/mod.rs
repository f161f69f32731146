//! LOBSTER's message and order book files.
//!
//! [`Lobster::survey`] reads the files once, to check them and to find the orders that they never
//! add. [`Lobster::commands`] reads them again, and gives for each message, in this order:
//!
//! 1. the [`Inferred`](tapebook::Origin::Inferred) facts that it implies;
//! 2. one [`Message`](tapebook::Origin::Message) fact;
//! 3. the [`BookFile`](tapebook::Origin::BookFile) facts that its row of the book file adds.
//!
//! ```
//! use tapebook::State;
//! use tapebook_import::lobster::{Lobster, Request, write_book_row};
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("ABC_2012-06-21_34200000_57600000_message_10.csv");
//! std::fs::write(&file, "34200.1,1,7,100,200100,1\n34200.2,4,7,40,200100,1\n")?;
//!
//! let import = Lobster::survey(Request::new(file), &mut |_| {})?;
//! let listing = tapebook::Action::Instrument(Box::new(import.listing()));
//! let (mut state, mut events) = (State::new(), Vec::new());
//! state.apply(&tapebook::Command::new(import.first_time(), listing), &mut events);
//! for command in import.commands() {
//!     state.apply(&command?, &mut events);
//! }
//!
//! let mut row = Vec::new();
//! write_book_row(&mut row, state.book(&"ABC".parse()?), 1);
//! assert_eq!(row, b"9999999999,0,200100,60\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod book_row;
mod commands;
mod coverage;
mod files;
mod message;
mod name;
mod never_added;
mod reader;
mod summary;
mod window;

use std::ops::ControlFlow;
use std::path::PathBuf;

use tapebook::{Date, Listing, Model, Source, Symbol, Timestamp};

pub use book_row::write_book_row;
pub use commands::Commands;
pub(crate) use name::Name;
pub(crate) use reader::LobsterReader;
pub use summary::Summary;

use crate::ImportError;
use crate::format::ascii;
use crate::table::Row;
use coverage::{PastWindow, SAMPLE, TopOnly};
use files::Files;
use message::Columns;
use never_added::{NeverAdded, Search};

/// How many messages pass between two reports of progress.
const PROGRESS_EVERY: u64 = 4096;

/// What to import.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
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
pub struct Lobster {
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
}

impl Lobster {
    /// Reads and checks both files whole. `progress` is given the bytes read so far, of the two
    /// files together.
    ///
    /// # Errors
    /// If a file cannot be read, is empty or is of the wrong kind; at the first bad line; if the
    /// two differ in length; or if the symbol or the date is neither given nor in a name.
    pub fn survey(request: Request, progress: &mut dyn FnMut(u64)) -> Result<Self, ImportError> {
        Self::survey_until(request, &mut |bytes| {
            progress(bytes);
            ControlFlow::Continue(())
        })
    }

    /// As [`Lobster::survey`], until `progress` breaks.
    pub(crate) fn survey_until(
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
        while let Some((time, message)) = files.next(date)? {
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
        })
    }

    /// The instrument, which must be listed before the commands. Its orders queue by their ids.
    pub fn listing(&self) -> Listing {
        let mut settings = Model::Feed.settings();
        settings.source = Source::FeedById;
        Listing::new(self.symbol.clone(), settings)
    }

    /// The time of the first command.
    pub fn first_time(&self) -> Timestamp {
        self.first_time
    }

    /// The time of the last command.
    pub fn last_time(&self) -> Timestamp {
        self.last_time
    }

    /// How many messages there are: at least one.
    pub fn messages(&self) -> u64 {
        self.messages
    }

    /// What the user can be told before anything is appended. [`Commands::warnings`] repeats it.
    pub fn warnings(&self) -> Vec<String> {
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
        warning.into_iter().collect()
    }

    /// Reads the files again, as commands. The first is [`Fact::Clear`](tapebook::Fact::Clear),
    /// times never fall, the reducer rejects none, and every call gives the same.
    pub fn commands(&self) -> Commands {
        Commands::new(self)
    }
}

/// Whether a file that begins with `first_bytes` is LOBSTER's. A few kilobytes are enough.
///
/// An order book file counts, so that [`Lobster::survey`] can say what to do with it.
///
/// ```
/// use tapebook_import::lobster::looks_like;
///
/// assert!(looks_like(b"34200.004241176,1,16113575,18,5853300,1\n34200.0"));
/// assert!(!looks_like(b"type,symbol,side,qty,price\norder,ABC,buy,100,20.01\n"));
/// ```
pub fn looks_like(first_bytes: &[u8]) -> bool {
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
