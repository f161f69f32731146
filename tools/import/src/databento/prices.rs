//! Whether a CSV's prices are decimals or units of 10⁻⁹. Nothing in the file says which.

use std::ops::Range;

use tapebook::Price;
use tapebook_text::{DecimalMark, parse_price};

use crate::numbers::{hides_digits, integer, thousands_mark, ungrouped};
use crate::table::{is_absent, wrong};

/// Whole numbers in this range could be bitcoin in dollars, or the yen in units of 10⁻⁹. No market's
/// prices are all under 10⁻⁴, or whole and as large as its end.
const RAW_OR_PRETTY: Range<u64> = 100_000..10_000_000;

/// A price of a billion among decimals is one in units of 10⁻⁹ that has strayed there.
const MOST_PRETTY_PRICE: u64 = 1_000_000_000 * 1_000_000_000;

/// From here up, a number is Databento's mark for no price, however it was rounded.
const NO_PRICE: u64 = 9_000_000_000_000_000_000;

/// How a file writes its prices.
#[derive(Clone, Copy)]
pub(super) enum Prices {
    /// In units of 10⁻⁹, with this thousands mark if the sample shows one.
    Raw(Option<char>),
    /// With this decimal mark, if the sample shows one.
    Pretty(Option<DecimalMark>),
}

impl Prices {
    /// What the first `cells` show, and whether that leaves doubt.
    pub fn of(cells: &[&str], delimiter: u8, has_raw_times: bool) -> (Self, bool) {
        let cells = cells.iter().copied();
        let grouping = cells.clone().find_map(thousands_mark);
        let size = |cell: &str| match hides_digits(cell) {
            true => cell.replace(',', ".").parse().ok().map(|size: f64| size.abs() as u64),
            false => whole(cell, grouping).map(i64::unsigned_abs),
        };
        let most = cells.clone().filter_map(size).filter(|&it| it < NO_PRICE).max().unwrap_or(0);
        let is_in_doubt = RAW_OR_PRETTY.contains(&most);
        // An exponent or a thousands mark does not make a large whole number a decimal.
        let is_bare = |cell: &str| {
            let plain = grouping.and_then(|mark| ungrouped(cell, mark));
            hides_digits(cell) || plain.is_some_and(|plain| plain.parse::<i64>().is_ok())
        };
        let may_be_raw = |cell: &str| match most >= RAW_OR_PRETTY.end {
            true => size(cell).is_some(),
            false => integer(cell).is_some() || (is_in_doubt && is_bare(cell)),
        };
        let is_price = |cell: &&str| parse_price(cell, Some(DecimalMark::Point)).is_ok();
        let decimals = cells.filter(|cell| !may_be_raw(cell)).filter(is_price);
        if decimals.clone().next().is_some() {
            // Between semicolons, a comma is a decimal mark unless the file shows otherwise.
            let has_commas = delimiter == b';' && decimals.clone().any(|cell| cell.contains(','));
            let shown = decimals.clone().find_map(mark);
            return (Self::Pretty(shown.or(has_commas.then_some(DecimalMark::Comma))), false);
        }
        let is_raw = if is_in_doubt { has_raw_times } else { most >= RAW_OR_PRETTY.end };
        (if is_raw { Self::Raw(grouping) } else { Self::Pretty(None) }, is_in_doubt)
    }

    /// The price in units of 10⁻⁹, or [`dbn::UNDEF_PRICE`].
    pub fn read(self, cell: &str) -> Result<i64, String> {
        match self {
            _ if is_absent(cell) || cell == "9223372036854775807" => Ok(dbn::UNDEF_PRICE),
            Self::Raw(grouping) => whole(cell, grouping).ok_or_else(|| {
                wrong("price", cell, "a whole number of 1e-9, which this file's prices are in")
            }),
            Self::Pretty(mark) => {
                let price = parse_price(cell, mark).ok().map(Price::nanos);
                let price = price.filter(|price| price.unsigned_abs() < MOST_PRETTY_PRICE);
                price.ok_or_else(|| wrong("price", cell, "a decimal such as 4800.25"))
            }
        }
    }
}

/// A whole number, which may have thousands marks, and zeros for decimals.
fn whole(cell: &str, grouping: Option<char>) -> Option<i64> {
    integer(cell).or_else(|| {
        let plain = grouping.and_then(|mark| ungrouped(cell, mark));
        let plain = plain.as_deref().unwrap_or(cell);
        match plain.split_once(['.', ',']) {
            None => plain.parse().ok(),
            // The zeros of 510,000 may be thousands.
            Some((whole, part)) if part.bytes().all(|digit| digit == b'0') => {
                integer(&format!("{whole}.0")).filter(|it| it.abs() >= 1000)
            }
            Some(_) => None,
        }
    })
}

/// The decimal mark of a price that has only one reading.
fn mark(cell: &str) -> Option<DecimalMark> {
    let [one, other] =
        [DecimalMark::Point, DecimalMark::Comma].map(|it| parse_price(cell, Some(it)));
    let last = cell.rmatches(['.', ',']).next()?;
    last.parse().ok().filter(|_| one == other && cell.matches(last).count() == 1)
}
