//! Databento's market-by-order schema. DBN and CSV hold the same records.

mod binary;
mod events;
mod prices;
mod text;

use tapebook::Symbol;
use tapebook_text::DateOrder;

pub(crate) use text::is_header;

use crate::ImportError;
use crate::input::Input;
use crate::record::{Filter, Reader};

/// How a DBN file begins.
pub(crate) const MAGIC: &[u8] = b"DBN";

/// The fields of an MBO record that bear on the book.
#[derive(Clone, Copy, Debug)]
struct Mbo {
    ts_recv: u64,
    ts_event: u64,
    instrument: u32,
    order_id: u64,
    /// In units of 10⁻⁹, or [`dbn::UNDEF_PRICE`].
    price: i64,
    size: u32,
    flags: u8,
    action: u8,
    side: u8,
}

/// `name` is the symbol of a CSV file that has none, and is of one instrument.
pub(crate) fn open(
    mut input: Input,
    filter: Filter,
    name: Option<Symbol>,
    dates: Option<DateOrder>,
) -> Result<Box<dyn Reader>, ImportError> {
    Ok(match input.peek(MAGIC.len()).starts_with(MAGIC) {
        true => Box::new(binary::DbnReader::open(input, filter)?),
        false => Box::new(text::CsvReader::open(input, filter, name, dates)?),
    })
}
