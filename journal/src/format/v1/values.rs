//! Numbers, dates and times, as records and states both store them.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tapebook::{Money, OrderNumber, Participant, Percent, Price, Qty, Symbol, Text, Timestamp};

use super::DecodeError;
use super::names::text;

/// A stored type that can stand for a `T`.
pub(super) trait Holds<'a, T> {
    fn store(value: &'a T) -> Self;

    fn load(self) -> Result<T, DecodeError>;
}

macro_rules! holds {
    ($($stored:ty: $type:ty, $store:expr, $load:expr;)+) => {$(
        impl<'a> Holds<'a, $type> for $stored {
            fn store(value: &'a $type) -> Self {
                let store: fn(&'a $type) -> Self = $store;
                store(value)
            }

            fn load(self) -> Result<$type, DecodeError> {
                let load: fn(Self) -> Result<$type, DecodeError> = $load;
                load(self)
            }
        }
    )+};
}

holds! {
    bool: bool, |it| *it, Ok;
    u16: u16, |it| *it, Ok;
    u64: u64, |it| *it, Ok;
    u64: Qty, |it| it.0, |it| Ok(Qty(it));
    u64: OrderNumber, |it| it.0, |it| Ok(OrderNumber(it));
    u64: Timestamp, |it| it.nanos(), |it| Ok(Timestamp::from_nanos(it));
    i64: Price, |it| it.nanos(), |it| Ok(Price::from_nanos(it));
    i64: Percent, |it| it.nanos(), |it| Ok(Percent::from_nanos(it));
    i128: Money, |it| it.nanos(), |it| Ok(Money::from_nanos(it));
    &'a str: Participant, Participant::as_str, text;
    &'a str: Symbol, Symbol::as_str, text;
    &'a str: Text, Text::as_str, text;
    Date: tapebook::Date, |it| Date::store(*it), Date::load;
    Span: Duration, |it| Span(it.as_secs(), it.subsec_nanos()), Span::duration;
}

impl<'a, T, S: Holds<'a, T>> Holds<'a, Option<T>> for Option<S> {
    fn store(value: &'a Option<T>) -> Self {
        value.as_ref().map(S::store)
    }

    fn load(self) -> Result<Option<T>, DecodeError> {
        self.map(S::load).transpose()
    }
}

impl<'a, T, S: Holds<'a, T>> Holds<'a, Vec<T>> for Vec<S> {
    fn store(value: &'a Vec<T>) -> Self {
        value.iter().map(S::store).collect()
    }

    fn load(self) -> Result<Vec<T>, DecodeError> {
        self.into_iter().map(S::load).collect()
    }
}

impl<'a, T, S: Holds<'a, T>> Holds<'a, VecDeque<T>> for Vec<S> {
    fn store(value: &'a VecDeque<T>) -> Self {
        value.iter().map(S::store).collect()
    }

    fn load(self) -> Result<VecDeque<T>, DecodeError> {
        self.into_iter().map(S::load).collect()
    }
}

impl<'a, K: Ord, V, R: Holds<'a, K>, S: Holds<'a, V>> Holds<'a, BTreeMap<K, V>> for Vec<(R, S)> {
    fn store(map: &'a BTreeMap<K, V>) -> Self {
        map.iter().map(|(key, value)| (R::store(key), S::store(value))).collect()
    }

    fn load(self) -> Result<BTreeMap<K, V>, DecodeError> {
        self.into_iter().map(|(key, value)| Ok((key.load()?, value.load()?))).collect()
    }
}

impl<'a, T, S: Holds<'a, T>> Holds<'a, [T; 2]> for [S; 2] {
    fn store(value: &'a [T; 2]) -> Self {
        value.each_ref().map(S::store)
    }

    fn load(self) -> Result<[T; 2], DecodeError> {
        let [first, second] = self;
        Ok([first.load()?, second.load()?])
    }
}

impl<'a, T, U, R: Holds<'a, T>, S: Holds<'a, U>> Holds<'a, (T, U)> for (R, S) {
    fn store((first, second): &'a (T, U)) -> Self {
        (R::store(first), S::store(second))
    }

    fn load(self) -> Result<(T, U), DecodeError> {
        Ok((self.0.load()?, self.1.load()?))
    }
}

/// A length of time: seconds, and nanoseconds.
#[derive(Serialize, Deserialize)]
pub(super) struct Span(u64, u32);

impl Span {
    fn duration(self) -> Result<Duration, DecodeError> {
        match self {
            Self(seconds, nanos @ ..1_000_000_000) => Ok(Duration::new(seconds, nanos)),
            _ => Err(DecodeError::new("a length of time has too many nanoseconds")),
        }
    }
}

/// Year, month and day.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Date(i16, i8, i8);

impl Date {
    pub fn store(date: tapebook::Date) -> Self {
        Self(date.year(), date.month(), date.day())
    }

    pub fn load(self) -> Result<tapebook::Date, DecodeError> {
        tapebook::Date::new(self.0, self.1, self.2).map_err(DecodeError::new)
    }
}

/// All of a day but its [`ClockChange`].
#[derive(Serialize, Deserialize)]
pub(super) struct Day {
    date: Date,
    /// The open and the close.
    session: Option<(u64, u64)>,
    end: u64,
}

impl Day {
    pub fn store(day: &tapebook::Day) -> Self {
        let session = day.session.map(|session| (session.open.nanos(), session.close.nanos()));
        Self { date: Date::store(day.date), session, end: day.end.nanos() }
    }

    pub fn load(self) -> Result<tapebook::Day, DecodeError> {
        let at = Timestamp::from_nanos;
        let session = self.session.map(|(o, c)| tapebook::Session::new(at(o), at(c)));
        Ok(tapebook::Day::new(self.date.load()?, session, at(self.end)))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct ClockChange {
    start: u64,
    at: u64,
}

impl ClockChange {
    pub fn store(change: tapebook::ClockChange) -> Self {
        Self { start: change.start.nanos(), at: change.at.nanos() }
    }

    pub fn load(self) -> tapebook::ClockChange {
        let [start, at] = [self.start, self.at].map(Timestamp::from_nanos);
        tapebook::ClockChange::new(start, at)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Closure {
    date: Date,
    close: Option<u64>,
}

impl Closure {
    pub fn store(closure: &tapebook::Closure) -> Self {
        Self { date: Date::store(closure.date), close: closure.close.map(Timestamp::nanos) }
    }

    pub fn load(self) -> Result<tapebook::Closure, DecodeError> {
        Ok(tapebook::Closure::new(self.date.load()?, self.close.map(Timestamp::from_nanos)))
    }
}
