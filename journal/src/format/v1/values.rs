//! Names, ids, dates and plain enums, as records and states both store them.

use std::str::FromStr;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use tapebook::{Text, TextError, Timestamp};

use super::{DecodeError, UNSTORED};

/// Declares the stored twin of an enum with no data. A variant is stored as its place in this list.
macro_rules! stored_enums {
    ($($type:ident: $($variant:ident)+;)+) => {$(
        #[derive(Clone, Copy, Serialize, Deserialize)]
        pub(super) enum $type {
            $($variant,)+
        }

        impl From<tapebook::$type> for $type {
            #[inline]
            fn from(value: tapebook::$type) -> Self {
                #[allow(unreachable_patterns)]
                match value {
                    $(tapebook::$type::$variant => Self::$variant,)+
                    _ => unreachable!("{UNSTORED}"),
                }
            }
        }

        impl From<$type> for tapebook::$type {
            #[inline]
            fn from(value: $type) -> Self {
                match value {
                    $($type::$variant => Self::$variant,)+
                }
            }
        })+

        #[test]
        fn every_variant_has_its_own_stored_form() {
            $(for &value in tapebook::$type::ALL {
                assert_eq!(tapebook::$type::from($type::from(value)), value);
            })+
        }
    };
}

stored_enums! {
    Side: Buy Sell;
    TimeInForce: Day Gtc Ioc Fok;
    Capacity: Customer Firm MarketMaker;
    Model: PriceTime Otcbb Feed;
    Source: Matching Feed FeedById;
    Grounds: Any Nasd6545;
    Origin: Message Inferred BookFile;
    FeedStatus: Halted Quoting Trading;
    CancelReason: Requested Amended Unfilled Expired Replaced Halted OutOfView;
    ResumeReason: Lifted Expired;
    Rule: PriceTime FeedExecution FeedHidden FeedCross;
}

pub(super) fn text<T: FromStr<Err = TextError>>(stored: &str) -> Result<T, DecodeError> {
    stored.parse().map_err(|cause| DecodeError::new(format_args!("a name is not valid: {cause}")))
}

#[derive(Serialize, Deserialize)]
pub(super) enum Id<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> Id<'a> {
    #[inline]
    pub fn store(id: &'a tapebook::Id) -> Self {
        match id.as_text() {
            Some(text) => Self::Text(text.as_str()),
            None => Self::Number(id.as_number().expect("an id is text or a number")),
        }
    }

    #[inline]
    pub fn load(self) -> Result<tapebook::Id, DecodeError> {
        match self {
            Self::Number(number) => Ok(number.into()),
            Self::Text(stored) => text(stored),
        }
    }
}

/// A participant or a symbol. It is spelled out the first time that a frame or a state uses it,
/// and numbered from 0 after that.
#[derive(Serialize, Deserialize)]
pub(super) enum Name<'a> {
    Known(u32),
    New(&'a str),
}

#[derive(Debug, Default)]
pub(super) struct NameWriter(HashMap<Text, u32>);

impl NameWriter {
    #[inline]
    pub fn store<'a>(&mut self, name: &'a Text) -> Name<'a> {
        if let Some(&number) = self.0.get(name) {
            return Name::Known(number);
        }
        self.0.insert(name.clone(), self.0.len() as u32);
        Name::New(name.as_str())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[derive(Debug, Default)]
pub(super) struct NameReader(Vec<Text>);

impl NameReader {
    #[inline]
    pub fn known(&self, number: u8) -> Option<&Text> {
        self.0.get(usize::from(number))
    }

    #[inline]
    pub fn load(&mut self, name: Name<'_>) -> Result<Text, DecodeError> {
        match name {
            Name::Known(number) => {
                let name = self.0.get(number as usize).cloned();
                name.ok_or_else(|| DecodeError::new("a name is used before it is spelled out"))
            }
            Name::New(stored) => self.learn(stored),
        }
    }

    #[cold]
    fn learn(&mut self, stored: &str) -> Result<Text, DecodeError> {
        let name: Text = text(stored)?;
        self.0.push(name.clone());
        Ok(name)
    }

    pub fn clear(&mut self) {
        self.0.clear();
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
        let session = self.session.map(|(o, c)| tapebook::Session { open: at(o), close: at(c) });
        Ok(tapebook::Day::new(self.date.load()?, session, at(self.end)))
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
