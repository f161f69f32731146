//! The venue file.

use std::collections::HashMap;
use std::io::BufRead;

use tapebook::{Listing, SettingsError, Symbol, Timestamp, VenueSettings};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::Fault;
use crate::read::fields::{Fields, Written};
use crate::read::settings::{self, INSTRUMENT_KEYS, VENUE_KEYS};
use crate::{Encoding, Lines, ReadError, ReadOptions, vocabulary};

/// The most bytes in a venue file: room for some two million instruments.
const MAX_BYTES: usize = 256 << 20;

/// A venue's settings and instruments, as its TOML file gives them.
///
/// ```
/// let file = "[[instrument]]\nsymbol = 'ABC'\nmodel = 'otcbb'\ntick = '1/16'\n";
/// let venue = tapebook_text::VenueFile::read(file.as_bytes(), "venue.toml", None)?;
/// assert_eq!(venue.instruments[0].settings.tick.to_string(), "0.0625");
/// # Ok::<(), tapebook_text::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VenueFile {
    /// The `[venue]` table.
    pub venue: VenueSettings,
    /// The `[[instrument]]` tables in order, but with each underlying before its derivatives.
    pub instruments: Vec<Listing>,
}

impl VenueFile {
    /// Reads `reader`, which errors call `name`.
    ///
    /// # Errors
    /// If it is not TOML, has an unknown key, or has settings that cannot work together.
    pub fn read(
        reader: impl BufRead,
        name: &str,
        encoding: Option<Encoding>,
    ) -> Result<Self, ReadError> {
        let (mut lines, mut text) = (Lines::new(reader, name, encoding), String::new());
        while let Some(line) = lines.next_line()? {
            text.extend([line, "\n"]);
            if text.len() > MAX_BYTES {
                return Err(Fault::new(format!("it is over {MAX_BYTES} bytes")).at(name, None));
            }
        }
        Self::parse(&text).map_err(|(offset, fault)| {
            let before = &text.as_bytes()[..offset.min(text.len().saturating_sub(1))];
            fault.at(name, Some(memchr::memchr_iter(b'\n', before).count() as u64 + 1))
        })
    }

    fn parse(text: &str) -> Result<Self, Placed> {
        let document = DeTable::parse(text).map_err(|error| {
            let problem = format!("this is not valid TOML: {}", error.message().trim());
            (error.span().map_or(0, |span| span.start), Fault::new(problem))
        })?;
        let (mut venue, mut instruments) = (None, Vec::new());
        for (key, value) in document.get_ref() {
            match vocabulary::find(key.get_ref(), &["venue", "instrument", "instruments"]) {
                Some("venue") => venue = Some(value),
                Some(_) => {
                    for table in tables(value) {
                        let listing = read_table(table, INSTRUMENT_KEYS, listing)?;
                        instruments.push((table.span().start, listing));
                    }
                }
                None => return Err((key.span().start, misplaced(key.get_ref()))),
            }
        }
        let mut settings = VenueSettings::default();
        settings.list_on_sight = instruments.is_empty();
        if let Some(table) = venue {
            let read = |fields: &mut Fields| settings::venue(fields, instruments.is_empty());
            settings = read_table(table, VENUE_KEYS, read)?;
        }
        Ok(Self { venue: settings, instruments: underlyings_first(instruments)? })
    }
}

/// A fault, and its offset in the file.
type Placed = (usize, Fault);

fn tables<'a, 'i>(value: &'a Spanned<DeValue<'i>>) -> &'a [Spanned<DeValue<'i>>] {
    match value.get_ref() {
        DeValue::Array(tables) => tables,
        _ => std::slice::from_ref(value),
    }
}

fn misplaced(key: &str) -> Fault {
    if let Some(key) = vocabulary::find(key, VENUE_KEYS) {
        Fault::of(key, format!("{key} belongs under [venue]"))
    } else if let Some(key) = vocabulary::find(key, INSTRUMENT_KEYS) {
        Fault::of(key, format!("{key} belongs under [[instrument]]"))
    } else {
        vocabulary::unknown("key", key, &["venue", "instrument"])
    }
}

fn listing(fields: &mut Fields) -> Result<Listing, Fault> {
    let listing = settings::listing(fields)?;
    match listing.settings.validate() {
        Ok(()) => Ok(listing),
        Err(error) => {
            let mut fault = Fault::new(format!("{}: {error}", listing.symbol));
            fault.field = match error {
                SettingsError::Tick => Some("tick"),
                SettingsError::Lot => Some("lot"),
                _ => None,
            };
            Err(fault)
        }
    }
}

fn read_table<T>(
    value: &Spanned<DeValue<'_>>,
    keys: &[&'static str],
    read: impl FnOnce(&mut Fields) -> Result<T, Fault>,
) -> Result<T, Placed> {
    let DeValue::Table(table) = value.get_ref() else {
        let problem = "expected one table [venue], and a table [[instrument]] for each instrument";
        return Err((value.span().start, Fault::new(problem)));
    };
    let mut fields = Fields::new(&ReadOptions::new(Timestamp::EPOCH));
    let mut places = Vec::new();
    for (key, value) in table {
        let here = |fault| (key.span().start, fault);
        let field = vocabulary::find(key.get_ref(), keys)
            .ok_or_else(|| here(vocabulary::unknown("key", key.get_ref(), keys)))?;
        places.push((Some(field), key.span().start));
        let (text, written) = scalar(value.get_ref())
            .ok_or_else(|| here(Fault::of(field, format!("{field} must be text or a number"))))?;
        if text.is_empty() {
            return Err(here(Fault::of(field, format!("{field} is empty"))));
        }
        fields.add(field, &text, written).map_err(here)?;
    }
    read(&mut fields).map_err(|fault| {
        let place = places.iter().find(|(field, _)| *field == fault.field);
        (place.map_or(value.span().start, |&(_, offset)| offset), fault)
    })
}

/// A number is kept as written, so that a tick of 0.05 never meets a float.
fn scalar(value: &DeValue<'_>) -> Option<(String, Written)> {
    match value {
        DeValue::String(text) => Some((text.to_string(), Written::Text)),
        DeValue::Integer(number) => Some((number.to_string(), Written::Number)),
        DeValue::Float(number) => Some((number.to_string(), Written::Number)),
        DeValue::Boolean(flag) => Some((flag.to_string(), Written::Text)),
        DeValue::Datetime(time) => Some((time.to_string(), Written::Text)),
        DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

fn underlyings_first(listings: Vec<(usize, Listing)>) -> Result<Vec<Listing>, Placed> {
    let mut places: HashMap<&Symbol, usize> = HashMap::new();
    for (n, (offset, listing)) in listings.iter().enumerate() {
        if places.insert(&listing.symbol, n).is_some() {
            let problem = format!("{} is listed twice", listing.symbol);
            return Err((*offset, Fault::of("symbol", problem)));
        }
    }
    let (mut sorted, mut is_sorted) = (Vec::new(), vec![false; listings.len()]);
    for (first, (offset, listing)) in listings.iter().enumerate() {
        let (mut chain, mut next) = (Vec::new(), Some(first));
        while let Some(n) = next.filter(|&n| !is_sorted[n]) {
            if chain.len() == listings.len() {
                let problem = format!("{}: {}", listing.symbol, SettingsError::UnderlyingCycle);
                return Err((*offset, Fault::of("underlying", problem)));
            }
            chain.push(n);
            // One that is not in the file may be in the journal already.
            next =
                listings[n].1.settings.underlying.as_ref().and_then(|it| places.get(it).copied());
        }
        for n in chain.into_iter().rev() {
            is_sorted[n] = true;
            sorted.push(listings[n].1.clone());
        }
    }
    Ok(sorted)
}
