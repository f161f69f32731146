//! The venue file.

mod depository;

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::hash::Hash;
use std::io::Read;

use tapebook::{
    ClassListing, Command, DepositoryAction, Listing, Membership, SettingsError, State, Symbol,
    Timestamp, VenueSettings,
};
use tapebook_journal::setup_commands;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::Fault;
use crate::keys::{CLASS_SETTINGS, Key, LIMITS, ROLE, SERIES, SETTINGS, lead_makers};
use crate::read::fields::{Fields, Written};
use crate::read::settings;
use crate::{Encoding, Lines, ReadError, ReadOptions, vocabulary};

/// The most bytes in a venue file: room for some two million instruments.
const MAX_BYTES: usize = 256 << 20;

/// The tables' names, and then the plurals that are read too.
#[rustfmt::skip]
const TABLES: &[&str] = &[
    "venue", "instrument", "participant", "class", "depository", "account", "money_market",
    "instruments", "participants", "classes", "accounts", "money_markets",
];
const VENUE_KEYS: &[&str] = &["timezone", "calendar", "list_on_sight"];

fn instrument_keys() -> Vec<&'static str> {
    names(&names(&["symbol", "model"], SETTINGS), SERIES)
}

fn class_keys() -> Vec<&'static str> {
    names(&["class"], CLASS_SETTINGS)
}

fn participant_keys() -> Vec<&'static str> {
    names(&names(&["participant", "name", "dpm_unit"], LIMITS), ROLE)
}

fn names<T>(first: &[&'static str], keys: &[Key<T>]) -> Vec<&'static str> {
    first.iter().copied().chain(keys.iter().map(|key| key.name)).collect()
}

/// A venue's settings, classes, instruments and participants, as its TOML file gives them.
///
/// ```
/// let file = "[[instrument]]\nsymbol = 'ABC'\nmodel = 'otcbb'\ntick = '1/16'\n";
/// let venue = tapebook_text::VenueFile::read(file.as_bytes(), "venue.toml", None)?;
/// assert_eq!(venue.instruments[0].settings.tick.to_string(), "0.0625");
///
/// let setup = venue.commands(&tapebook::State::new(), tapebook::Timestamp::EPOCH)?;
/// assert_eq!(setup.last().unwrap().action.symbol(), Some(&venue.instruments[0].symbol));
/// # Ok::<(), tapebook_text::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VenueFile {
    /// The `[venue]` table.
    pub venue: VenueSettings,
    /// The keys that it sets. The others have their defaults.
    pub venue_keys: Vec<&'static str>,
    /// The `[[class]]` tables in order.
    pub classes: Vec<ClassListing>,
    /// The `[[instrument]]` tables in order, but with each underlying before its derivatives.
    pub instruments: Vec<Listing>,
    /// The `[[participant]]` tables in order.
    pub participants: Vec<Membership>,
    /// The `[depository]` table, each `[[account]]` and then each `[[money_market]]`.
    pub depository: Vec<DepositoryAction>,
    /// What errors call the file.
    name: String,
}

impl VenueFile {
    /// The commands at `time` that bring the venue `state` to the file's settings: none, if it has
    /// them already. What the file leaves out stays as it is.
    ///
    /// # Errors
    /// If the file does not fit the venue, as when an underlying is in neither, or the zone can no
    /// longer change.
    pub fn commands(&self, state: &State, time: Timestamp) -> Result<Vec<Command>, ReadError> {
        let misfit = |problem: String| Fault::new(problem).at(&self.name, None);
        self.check_listings(state).map_err(misfit)?;
        let Self { venue, classes, instruments, participants, .. } = self;
        let mut commands = setup_commands(state, time, venue, classes, instruments, participants)
            .map_err(|error| misfit(error.to_string()))?;
        commands.extend(self.depository_commands(state, time).map_err(misfit)?);
        Ok(commands)
    }

    fn check_listings(&self, state: &State) -> Result<(), String> {
        let mut listed: HashSet<_> = state.books().map(|it| it.symbol()).collect();
        for listing in &self.instruments {
            let symbol = &listing.symbol;
            state.check_listing(listing).map_err(|error| format!("{symbol}: {error}"))?;
            if let Some(missing) =
                listing.settings.underlying.as_ref().filter(|it| !listed.contains(it))
            {
                return Err(format!("{symbol}: its underlying {missing} is not listed"));
            }
            listed.insert(symbol);
        }
        Ok(())
    }

    /// Reads `reader`, which errors call `name`. `encoding` applies only if it is not UTF-8.
    ///
    /// # Errors
    /// If it is not TOML, has an unknown key, or has settings that cannot work together.
    pub fn read(
        reader: impl Read,
        name: &str,
        encoding: Option<Encoding>,
    ) -> Result<Self, ReadError> {
        let (unreadable, mut bytes) = (|problem| Fault::new(problem).at(name, None), Vec::new());
        let read = reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
        if read.map_err(|cause| unreadable(cause.to_string()))? > MAX_BYTES {
            return Err(unreadable(format!("it is over {MAX_BYTES} bytes")));
        }
        // One flag names the encoding of a spreadsheet's commands and of the TOML beside them.
        let encoding = encoding.filter(|_| str::from_utf8(&bytes).is_err());
        let (mut lines, mut text) = (Lines::new(&bytes[..], name, encoding), String::new());
        while let Some(line) = lines.next_line()? {
            text.extend([line, "\n"]);
        }
        Self::parse(&text, name).map_err(|(offset, fault)| {
            let before = &text.as_bytes()[..offset.min(text.len().saturating_sub(1))];
            fault.at(name, Some(memchr::memchr_iter(b'\n', before).count() as u64 + 1))
        })
    }

    fn parse(text: &str, name: &str) -> Result<Self, Placed> {
        let document = DeTable::parse(text).map_err(|error| {
            let problem = format!("this is not valid TOML: {}", error.message().trim());
            (error.span().map_or(0, |span| span.start), Fault::new(problem))
        })?;
        let (mut venue, mut instruments, mut participants) = (None, Vec::new(), Vec::new());
        let (mut classes, mut depository) = (Vec::new(), depository::Tables::default());
        let mut seen = HashSet::new();
        for (key, value) in document.get_ref() {
            match vocabulary::find(key.get_ref(), TABLES) {
                Some(table @ ("venue" | "depository")) if !seen.insert(table) => {
                    let problem = format!("the table {table} is given twice");
                    return Err((key.span().start, Fault::new(problem)));
                }
                Some("venue") => venue = Some(value),
                Some("instrument" | "instruments") => {
                    instruments.extend(read_tables(value, &instrument_keys(), listing)?);
                }
                Some("class" | "classes") => {
                    classes.extend(read_tables(value, &class_keys(), class)?)
                }
                Some("participant" | "participants") => {
                    participants.extend(read_tables(value, &participant_keys(), membership)?);
                }
                Some(name) => depository.read(name, value)?,
                None => return Err((key.span().start, misplaced(key.get_ref()))),
            }
        }
        let mut settings = VenueSettings::default();
        settings.list_on_sight = instruments.is_empty();
        let mut venue_keys = Vec::new();
        if let Some(table) = venue {
            let read = |fields: &mut Fields| settings::venue(fields, instruments.is_empty());
            settings = read_table(table, VENUE_KEYS, read)?;
            let keys = table.get_ref().as_table().into_iter().flat_map(DeTable::keys);
            venue_keys.extend(keys.filter_map(|key| vocabulary::find(key.get_ref(), VENUE_KEYS)));
        }
        let instruments = underlyings_first(instruments)?;
        let classes = each_once(classes, "class", |it| &it.class)?;
        let participants = each_once(participants, "participant", |it| &it.participant)?;
        let depository = depository.into_actions()?;
        let (venue, name) = (settings, name.to_owned());
        Ok(Self { venue, venue_keys, classes, instruments, participants, depository, name })
    }
}

/// A fault, and its offset in the file.
type Placed = (usize, Fault);

/// Each table of an array, with its offset in the file.
fn read_tables<T>(
    value: &Spanned<DeValue<'_>>,
    keys: &[&'static str],
    read: fn(&mut Fields) -> Result<T, Fault>,
) -> Result<Vec<(usize, T)>, Placed> {
    let tables = match value.get_ref() {
        DeValue::Array(tables) => tables,
        _ => std::slice::from_ref(value),
    };
    tables.iter().map(|table| Ok((table.span().start, read_table(table, keys, read)?))).collect()
}

fn misplaced(key: &str) -> Fault {
    let homes = [
        ("[venue]", VENUE_KEYS.to_vec()),
        ("[[instrument]]", instrument_keys()),
        ("[[participant]]", participant_keys()),
        ("[[class]]", class_keys()),
        ("[depository]", depository::settings_keys()),
        ("[[account]]", depository::ACCOUNT_KEYS.to_vec()),
        ("[[money_market]]", depository::MONEY_MARKET_KEYS.to_vec()),
    ];
    let found = homes.iter().filter_map(|(home, keys)| Some((*home, vocabulary::find(key, keys)?)));
    let (homes, names): (Vec<_>, Vec<_>) = found.unzip();
    match names.first() {
        Some(key) => Fault::of(key, format!("{key} belongs under {}", vocabulary::one_of(&homes))),
        None => vocabulary::unknown("key", key, &TABLES[..7]),
    }
}

fn listing(fields: &mut Fields) -> Result<Listing, Fault> {
    let listing = settings::listing(fields)?;
    let checked =
        listing.settings.validate().and_then(|()| listing.series.validate(&listing.settings));
    checked.map_err(|error| unusable(listing.symbol.as_str(), error))?;
    Ok(listing)
}

fn class(fields: &mut Fields) -> Result<ClassListing, Fault> {
    let listing = settings::class(fields)?;
    listing.settings.validate().map_err(|error| unusable(listing.class.as_str(), error))?;
    Ok(listing)
}

fn membership(fields: &mut Fields) -> Result<Membership, Fault> {
    let member = settings::membership(fields)?;
    let checked = member.limits.validate().and_then(|()| member.role.validate());
    checked.map_err(|error| unusable(member.participant.as_str(), error))?;
    Ok(member)
}

fn unusable(whose: &str, error: SettingsError) -> Fault {
    Fault::new(format!("{whose}: {error}")).about(error.key())
}

fn read_table<T>(
    value: &Spanned<DeValue<'_>>,
    keys: &[&'static str],
    read: impl FnOnce(&mut Fields) -> Result<T, Fault>,
) -> Result<T, Placed> {
    let DeValue::Table(table) = value.get_ref() else {
        let problem = "expected one table [venue] or [depository], and one for each [[instrument]], [[participant]], [[class]], [[account]] and [[money_market]]";
        return Err((value.span().start, Fault::new(problem)));
    };
    let mut fields = Fields::new(&ReadOptions::new(Timestamp::EPOCH));
    let mut places = Vec::new();
    for (key, value) in table {
        let here = |fault| (key.span().start, fault);
        let field = vocabulary::find(key.get_ref(), keys)
            .ok_or_else(|| here(vocabulary::unknown("key", key.get_ref(), keys)))?;
        let field = if field == "name" { "participant" } else { field };
        places.push((Some(field), key.span().start));
        let value = match value.get_ref() {
            DeValue::Table(table) if field == "lead_makers" => shares(table),
            value => scalar(value),
        };
        let (text, written) = value
            .ok_or_else(|| here(Fault::of(field, format!("{field} must be text or a number"))))?;
        if text.is_empty() {
            return Err(here(Fault::of(field, format!("{field} is empty"))));
        }
        fields.add(field, &text, written).map_err(here)?;
    }
    read(&mut fields).map_err(|fault| {
        let fault = fault.without_flags();
        let place = places.iter().find(|(field, _)| *field == fault.field());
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

/// A table of names and percentages as text, in the order of the file.
fn shares(table: &DeTable<'_>) -> Option<(String, Written)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    let shares = entries
        .iter()
        .map(|(name, share)| Some((name.get_ref().as_ref(), scalar(share.get_ref())?.0)));
    Some((lead_makers::spell(shares.collect::<Option<Vec<_>>>()?.into_iter()), Written::Text))
}

fn each_once<T, N: Display + Eq + Hash + ?Sized>(
    tables: Vec<(usize, T)>,
    field: &'static str,
    name: fn(&T) -> &N,
) -> Result<Vec<T>, Placed> {
    let mut seen = HashSet::new();
    if let Some((offset, again)) = tables.iter().find(|(_, it)| !seen.insert(name(it))) {
        let problem = format!("{} is listed twice", name(again));
        return Err((*offset, Fault::of(field, problem)));
    }
    Ok(tables.into_iter().map(|(_, table)| table).collect())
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
