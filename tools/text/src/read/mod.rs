//! Commands from text.

mod actions;
mod cells;
mod csv;
pub(crate) mod depository;
mod equities;
pub(crate) mod fields;
mod floor;
mod json;
mod orders;
mod records;
pub(crate) mod settings;
pub(crate) mod words;

use std::io::BufRead;

use fields::{Fields, Taken};
use jiff::tz::TimeZone;
use records::Records;
use tapebook::{Action, Command, Participant, State, Timestamp};

use crate::error::Fault;
use crate::{DateOrder, DecimalMark, Encoding, Lines, ReadError, time_zone, vocabulary};

/// What a [`CommandReader`] cannot learn from the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The time of the first command, if it gives none.
    pub time: Timestamp,
    /// The time of the journal's last command. An earlier one is an error.
    pub not_before: Option<Timestamp>,
    /// The zone of times without an offset, until a `venue` command sets another.
    pub zone: TimeZone,
    /// Whether the venue's first day has begun, so that no `venue` command can change its zone.
    pub is_zone_fixed: bool,
    /// The encoding, if it is neither UTF-8 nor UTF-16.
    pub encoding: Option<Encoding>,
    /// How to read a number such as 1,250.
    pub decimal: Option<DecimalMark>,
    /// How to read a date such as 01/02/2024.
    pub dates: Option<DateOrder>,
    /// Who sends a participant's command that names nobody.
    pub sender: Option<Participant>,
}

impl ReadOptions {
    /// For commands that follow those of `state`. If it has no time yet, it starts at `now`.
    pub fn after(state: &State, now: Timestamp) -> Self {
        Self {
            not_before: Some(state.time()).filter(|&time| time > Timestamp::EPOCH),
            zone: time_zone(state.venue().timezone.as_str()).unwrap_or(TimeZone::UTC),
            is_zone_fixed: state.last_day().is_some(),
            ..Self::new(now)
        }
    }

    /// For a new venue in UTC, where a first command that gives no time is at `time`.
    pub fn new(time: Timestamp) -> Self {
        Self {
            time,
            not_before: None,
            zone: TimeZone::UTC,
            is_zone_fixed: false,
            encoding: None,
            decimal: None,
            dates: None,
            sender: None,
        }
    }
}

/// The commands of a file in JSON Lines, CSV or words, one at a time. It ends at its first error.
///
/// It reads no further than the line that it returns, and allocates nothing for a plain row of CSV.
///
/// ```
/// use tapebook_text::{CommandReader, ReadOptions};
///
/// let file = "cancel participant=ALFA id=1\namend participant=ALFA id=2 qty=lots\n";
/// let options = ReadOptions::new("2024-03-01T14:30:00Z".parse()?);
/// let mut reader = CommandReader::new(file.as_bytes(), "orders.txt", options);
/// assert!(reader.next().unwrap().is_ok());
/// let error = reader.next().unwrap().unwrap_err();
/// assert_eq!((error.line, error.field), (Some(2), Some("qty")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct CommandReader<R> {
    records: Records<R>,
    fields: Fields,
    options: ReadOptions,
    has_failed: bool,
}

impl<R: BufRead> CommandReader<R> {
    /// Reads `reader`, which errors call `name`.
    pub fn new(reader: R, name: impl Into<String>, options: ReadOptions) -> Self {
        let records = Records::new(Lines::new(reader, name, options.encoding));
        Self { records, fields: Fields::new(&options), options, has_failed: false }
    }

    /// The line on which the last command began, counted from 1.
    pub fn line(&self) -> u64 {
        self.records.line
    }

    /// How many bytes have been taken from the reader.
    pub fn bytes_read(&self) -> u64 {
        self.records.lines.bytes_read()
    }

    /// Takes note that other commands have moved the venue's time on to `time`.
    pub fn catch_up(&mut self, time: Timestamp) {
        self.options.not_before = self.options.not_before.max(Some(time));
    }

    /// Reads the file for its conventions alone, and sets in `options` those that it shows.
    ///
    /// One price of `20,01` or one date of `13/02/2024`, however late, settles the
    /// [ambiguous](ReadError::is_ambiguous) values before it.
    pub fn survey(mut self, options: &mut ReadOptions) {
        while let Ok(true) = self.records.next(&mut self.fields) {
            self.fields.gather_evidence();
        }
        options.decimal = self.fields.numbers.evidence.verdict();
        options.dates = self.fields.times.order.verdict();
    }

    #[inline(always)]
    fn command(&mut self) -> Result<Command, Fault> {
        let (fields, options) = (&mut self.fields, &mut self.options);
        fields.skip("seq");
        fields.near = options.not_before;
        // The times in a venue command are in the zone that it sets.
        if !options.is_zone_fixed
            && fields.peek("type").is_some_and(|(it, _)| it.trim().eq_ignore_ascii_case("venue"))
        {
            let zone = fields.peek("timezone").and_then(|(name, _)| time_zone(name.trim()).ok());
            fields.times.set_zone(zone.unwrap_or(TimeZone::UTC));
        }
        let time = match fields.peek("date") {
            Some(_) => time_beside_date(fields)?,
            None => fields.time("time")?,
        };
        let time = time.or(options.not_before);
        if let Some((time, last)) = time.zip(options.not_before).filter(|(time, last)| time < last)
        {
            let problem =
                format!("time {time} is before the last command's, {last}; time never falls");
            return Err(Fault::of("time", problem));
        }
        fields.near = time.or(Some(options.time));
        let request_id = fields.name("request_id")?;
        let action: Action = actions::action(fields, options.sender.as_ref())?;
        // Setting a new venue up starts no clock, so that its first order may be of any date.
        options.not_before = time
            .filter(|&time| time > Timestamp::EPOCH || !action.is_setup())
            .or((!action.is_setup()).then_some(options.time));
        let time = options.not_before.unwrap_or(Timestamp::EPOCH);
        options.is_zone_fixed |= !action.is_setup() || matches!(action, Action::Day(_));

        let mut command = Command::new(time, action);
        command.request_id = request_id;
        Ok(command)
    }
}

/// The time of a record that has a date too. Unless that is the command's own, it is the time's.
fn time_beside_date(fields: &mut Fields) -> Taken<Timestamp> {
    let is_own = |typed| vocabulary::find(typed, &["day", "closure"]).is_some();
    let has = |field| fields.peek(field).is_some_and(|(_, written)| written.is_value());
    if !has("date") || fields.peek("type").is_some_and(|(typed, _)| is_own(typed)) {
        return fields.time("time");
    } else if !has("time") {
        let is_gtd = |(tif, _)| vocabulary::find(tif, &["gtd", "good_till_date"]).is_some();
        if fields.peek("tif").is_some_and(is_gtd) && !has("expire_date") && !has("expire_time") {
            let problem = "it is unclear whether date is when the order comes or when it expires; \
                           write time or expire_date";
            return Err(Fault::of("date", problem));
        }
        return time_from_date(fields);
    }
    let (date, time) = (actions::date(fields, "time")?, fields.time("time")?);
    match time.map(|time| fields.zone().to_datetime(time.into()).date()) {
        Some(other) if other != date => {
            Err(Fault::of("date", format!("the date is {date}, but the time is on {other}")))
        }
        _ => Ok(time),
    }
}

/// The first instant of the record's date that is not past. The date may have a time of day.
fn time_from_date(fields: &mut Fields) -> Taken<Timestamp> {
    let (last, time) = (fields.near, fields.time("date")?);
    let local = |time: Timestamp| fields.zone().to_datetime(time.into());
    Ok(match time.zip(last) {
        Some((time, last)) if local(time) == local(last).start_of_day() => Some(last),
        _ => time,
    })
}

impl<R: BufRead> Iterator for CommandReader<R> {
    type Item = Result<Command, ReadError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let error = match self.records.next(&mut self.fields) {
            Ok(true) => match self.command() {
                Ok(command) => return Some(Ok(command)),
                Err(fault) => self.records.place(fault),
            },
            Ok(false) => return None,
            Err(error) => error,
        };
        self.has_failed = true;
        Some(Err(error))
    }
}
