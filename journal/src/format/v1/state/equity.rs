//! What the rules of the equity markets keep for an instrument, and for an order.

use serde::{Deserialize, Serialize};
use tapebook::image;

use super::super::DecodeError;
use super::super::enums::{Rule, Side};
use super::super::equities::AwayQuote;
use super::super::trade::Party;
use super::super::values::{Holds, Span};

/// Declares stored structs that have the fields of their namesakes in an image, one for one.
macro_rules! twins {
    ($($name:ident $(<$life:lifetime>)? { $($(#[$meta:meta])* $field:ident: $held:ty,)+ })+) => {$(
        #[derive(Serialize, Deserialize)]
        pub(super) struct $name $(<$life>)? {
            $($(#[$meta])* $field: $held,)+
        }

        impl<'a> Holds<'a, image::$name> for $name $(<$life>)? {
            fn store(value: &'a image::$name) -> Self {
                Self { $($field: Holds::store(&value.$field),)+ }
            }

            fn load(self) -> Result<image::$name, DecodeError> {
                Ok(image::$name { $($field: Holds::load(self.$field)?,)+ })
            }
        }
    )+};
}

twins! {
    EquityState<'a> {
        deliveries: Vec<(u64, Delivery<'a>)>,
        #[serde(borrow)]
        quoters: Quoters<'a>,
        odd_lots: OddLots<'a>,
        trade_or_move: TradeOrMove<'a>,
        announcement: Option<Announcement>,
        away: Vec<(&'a str, AwayQuote<'a>)>,
    }
    Delivery<'a> {
        order: u64,
        #[serde(borrow)]
        to: Party<'a>,
        price: i64,
        qty: u64,
        rule: Rule,
        until: u64,
    }
    Quoters<'a> {
        #[serde(borrow)]
        auto_refresh: Vec<(&'a str, (i64, u64))>,
        watched: Vec<(&'a str, [Option<Watch>; 2])>,
        inside: [Option<i64>; 2],
    }
    Watch {
        price: i64,
        due: Option<u64>,
    }
    OddLots<'a> {
        #[serde(borrow)]
        makers: Vec<OddLotMaker<'a>>,
        last_entries: Vec<(&'a str, u64)>,
    }
    OddLotMaker<'a> {
        name: &'a str,
        limit: u64,
        interval: Option<Span>,
        free_at: u64,
    }
    TradeOrMove<'a> {
        #[serde(borrow)]
        duties: Vec<(u64, Duty<'a>)>,
        messages: Vec<Message<'a>>,
    }
    Message<'a> {
        from: &'a str,
        to: &'a str,
        side: Side,
        price: i64,
        qty: u64,
        time: u64,
    }
    Announcement {
        order: u64,
        side: Side,
        price: i64,
        qty: u64,
        arrival: u64,
        until: u64,
    }
    Slice {
        arrival: u64,
        qty: u64,
    }
}

#[derive(Serialize, Deserialize)]
enum Duty<'a> {
    Send { by: &'a str, side: Side, parties: Vec<(&'a str, i64)>, qty: u64, since: u64 },
    Answer { by: &'a str, to: &'a str, side: Side, delivery: u64 },
}

impl<'a> Holds<'a, image::Duty> for Duty<'a> {
    fn store(duty: &'a image::Duty) -> Self {
        match duty {
            image::Duty::Send { by, side, parties, qty, since } => Self::Send {
                by: by.as_str(),
                side: (*side).into(),
                parties: Holds::store(parties),
                qty: qty.0,
                since: since.nanos(),
            },
            &image::Duty::Answer { ref by, ref to, side, delivery } => {
                Self::Answer { by: by.as_str(), to: to.as_str(), side: side.into(), delivery }
            }
        }
    }

    fn load(self) -> Result<image::Duty, DecodeError> {
        Ok(match self {
            Self::Send { by, side, parties, qty, since } => image::Duty::Send {
                by: by.load()?,
                side: side.into(),
                parties: parties.load()?,
                qty: qty.load()?,
                since: since.load()?,
            },
            Self::Answer { by, to, side, delivery } => {
                image::Duty::Answer { by: by.load()?, to: to.load()?, side: side.into(), delivery }
            }
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) enum Wait {
    Delivery { out: u64, is_final: bool },
    OddLot(Option<i64>),
    Announced,
    Turn,
    AwayMarket,
}

impl Holds<'_, image::Wait> for Wait {
    fn store(wait: &image::Wait) -> Self {
        match *wait {
            image::Wait::Delivery { out, is_final } => Self::Delivery { out: out.0, is_final },
            image::Wait::OddLot(price) => Self::OddLot(Holds::store(&price)),
            image::Wait::Announced => Self::Announced,
            image::Wait::Turn => Self::Turn,
            image::Wait::AwayMarket => Self::AwayMarket,
        }
    }

    fn load(self) -> Result<image::Wait, DecodeError> {
        Ok(match self {
            Self::Delivery { out, is_final } => {
                image::Wait::Delivery { out: out.load()?, is_final }
            }
            Self::OddLot(price) => image::Wait::OddLot(price.load()?),
            Self::Announced => image::Wait::Announced,
            Self::Turn => image::Wait::Turn,
            Self::AwayMarket => image::Wait::AwayMarket,
        })
    }
}
