//! Events as a table for people.

use std::fmt::{self, Display};
use std::io::{self, Write};

use jiff::tz::TimeZone;
use tapebook::{Event, EventKind, Id, OrderRef, Participant, TimeInForce, Timestamp};

use super::Word;
use super::events::type_name;

/// Writes events as the rows of a table, with times in the venue's zone.
///
/// A row depends on its event alone, so any stretch of a journal prints as it first did.
#[derive(Clone, Debug)]
pub struct EventTable {
    zone: TimeZone,
}

impl EventTable {
    /// The line above the rows.
    pub const HEADER: &str = "     SEQ  TIME                         EVENT      SYMBOL  DETAILS\n";

    /// A table whose times are in `zone`.
    pub fn new(zone: TimeZone) -> Self {
        Self { zone }
    }

    /// `time` as the table shows it: to the millisecond, or finer if it needs that.
    pub fn local(&self, time: Timestamp) -> String {
        let local = jiff::ZonedDateTime::new(time.into(), self.zone.clone());
        let is_fine = !time.nanos().is_multiple_of(1_000_000);
        local.strftime(if is_fine { "%F %T%.9f %Z" } else { "%F %T%.3f %Z" }).to_string()
    }

    /// Appends the row for `event` to `out`.
    pub fn write(&self, event: &Event, out: &mut Vec<u8>) {
        let name = type_name(&event.kind).split('_').next().unwrap_or_default();
        let symbol = event.kind.symbol().map_or(String::new(), |it| Word(it.as_str()).to_string());
        write!(out, "{:>8}  {:<27}  {name:<9}  {symbol:<6}  ", event.seq, self.local(event.time))
            .and_then(|()| self.details(&event.kind, out))
            .expect("a Vec takes anything");
        out.push(b'\n');
    }

    fn details(&self, kind: &EventKind, out: &mut Vec<u8>) -> io::Result<()> {
        match kind {
            EventKind::Accepted(it) => {
                write!(out, "{} {} {} @ ", Who::of(&it.order), it.side, it.qty)?;
                match it.price {
                    Some(price) => write!(out, "{price:.2}")?,
                    None => write!(out, "market")?,
                }
                if it.tif == TimeInForce::Day { Ok(()) } else { write!(out, " {}", it.tif) }
            }
            EventKind::Amended(it) => {
                let place = if it.kept_place { "keeps" } else { "loses" };
                write!(out, "{} {} {} @ {:.2}", Who::of(&it.order), it.side, it.qty, it.price)?;
                write!(out, ", {} open, {place} its place", it.open)
            }
            EventKind::Cancelled(it) => {
                write!(out, "{} {} {}: {}", Who::of(&it.order), it.side, it.qty, it.reason)
            }
            EventKind::Rejected(it) => {
                if it.participant.is_some() || it.id.is_some() {
                    write!(out, "{} ", Who(it.participant.as_ref(), it.id.as_ref()))?;
                }
                write!(out, "{}: {}", it.reason.code(), it.reason)
            }
            EventKind::Trade(it) => {
                write!(out, "#{} {} @ {:.2}", it.id, it.qty, it.price)?;
                for (role, order) in [("buyer", &it.buy), ("seller", &it.sell)] {
                    order
                        .iter()
                        .try_for_each(|order| write!(out, ", {role} {}", Who::of(order)))?;
                }
                write!(out, ": {}", it.rule)
            }
            EventKind::Halted(it) => write!(out, "{}", Word(it.reason.name())),
            EventKind::Resumed(it) => write!(out, "{}", it.reason),
            EventKind::FilingRecorded(it) => {
                write!(out, "{} filed under SEC Rule 15c2-11", Word(it.participant.as_str()))
            }
            EventKind::ClosureAnnounced(it) => match it.close {
                Some(close) => write!(out, "{} closes at {}", it.date, self.local(close)),
                None => write!(out, "{} is closed", it.date),
            },
            _ => Ok(()),
        }
    }
}

/// An order as `participant/id`.
struct Who<'a>(Option<&'a Participant>, Option<&'a Id>);

impl<'a> Who<'a> {
    fn of(order: &'a OrderRef) -> Self {
        Self(Some(&order.participant), Some(&order.id))
    }
}

impl Display for Who<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|participant| Word(participant.as_str()).fmt(f))?;
        self.1.iter().try_for_each(|id| write!(f, "/{}", Word(&id.to_string())))
    }
}
