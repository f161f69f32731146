//! The canonical encoding of a state: a [`Core`], then the [`Part`]s of its outline, then its orders.
//!
//! A rule with state of its own adds a part that is written only where the rule is in use, so that
//! the hash of every older state stays as it is.

mod class;
mod equity;
mod instrument;
mod orders;
mod outline;

use serde::{Deserialize, Serialize};
use tapebook::State;
use tapebook::image::{self, Image};

use self::class::Class;
use self::equity::{EquityState, Slice, Wait};
use super::DecodeError;
use super::depository::Depository;
use super::enums::{Capacity, Phase, Side, TimeInForce};
use super::equities::CorporateAction;
use super::names::{Id, Name};
use super::orders::Term;
use super::settings::{Limit, RoleField, SeriesField, Setting, Venue};
use super::values::{ClockChange, Closure, Day};

#[derive(Serialize, Deserialize)]
struct Core<'a> {
    seq: u64,
    time: u64,
    rules: u32,
    last_order: u64,
    last_trade: u64,
    last_arrival: u64,
    #[serde(borrow)]
    venue: Venue<'a>,
    days: Vec<Day>,
    closures: Vec<Closure>,
    operator_request_ids: IdSet<'a>,
}

#[derive(Serialize, Deserialize)]
enum Part<'a> {
    Account {
        name: &'a str,
        order_ids: IdSet<'a>,
        request_ids: IdSet<'a>,
    },
    Instrument {
        symbol: &'a str,
        settings: Vec<Setting<'a>>,
    },
    /// Of the instrument just before, as are all the parts that [`instrument`] writes.
    Halt {
        reason: &'a str,
        since: u64,
        days_left: Option<u16>,
        follows: bool,
    },
    Filings {
        gap: Option<(u64, u64, u16)>,
        required_after: Option<u64>,
        filed: Vec<(&'a str, u64)>,
    },
    /// The orders that follow are here, and have this price. Levels come after all else.
    Level {
        instrument: u32,
        side: Side,
        price: Option<i64>,
    },
    Order {
        participant: Name<'a>,
        id: Id<'a>,
        number: u64,
        arrival: u64,
        open: u64,
        filled: u64,
        tif: TimeInForce,
        capacity: Capacity,
    },
    /// Of the order just after.
    Extra {
        terms: Vec<Term>,
        cap: Option<i64>,
        reserve: u64,
        added: Vec<Slice>,
        wait: Option<Wait>,
    },
    LastPrice(i64),
    Opened,
    Hold {
        phase: Phase,
        until: Option<u64>,
    },
    Anchor(i64),
    News {
        notice: Option<u64>,
        is_released: bool,
        quote_time: Option<u64>,
    },
    Top {
        side: Side,
        arrival: u64,
        given: u64,
    },
    Guard {
        name: &'a str,
        limits: Vec<Limit>,
        is_killed: bool,
    },
    Position {
        participant: &'a str,
        symbol: &'a str,
        net: i128,
        fees: i128,
    },
    Busted(u64),
    /// An instrument with the settings of the one before, as the series of a class mostly have.
    Alike {
        symbol: &'a str,
    },
    Series(Vec<SeriesField<'a>>),
    Exposure {
        block: u64,
        until: u64,
    },
    AutoQuote {
        bid: i64,
        ask: i64,
    },
    Class(Box<Class<'a>>),
    Designee {
        name: &'a str,
        unit: &'a str,
    },
    /// The order just after is a block being exposed, or an indication.
    Exposed,
    Equity(Box<EquityState<'a>>),
    Role {
        name: &'a str,
        role: Vec<RoleField>,
    },
    LastDelivery(u64),
    /// One whose ex-date is still to come.
    CorporateAction(CorporateAction<'a>),
    /// Shares that simulated orders took: a named order's, or else the unnamed at that price.
    Taken {
        id: Option<Id<'a>>,
        side: Side,
        price: i64,
        qty: u64,
    },
    /// A simulated order that is post-only.
    PostOnly {
        participant: &'a str,
        id: Id<'a>,
    },
    /// The highest id of a feed that has simulated orders among its own.
    Newest(Id<'a>),
    Depository(Box<Depository<'a>>),
    /// Of the day at this place among those of the core.
    ClockChange(u32, ClockChange),
}

#[derive(Serialize, Deserialize)]
struct IdSet<'a> {
    runs: Vec<(u64, u64)>,
    #[serde(borrow)]
    texts: Vec<Id<'a>>,
}

impl<'a> IdSet<'a> {
    fn store(set: &'a image::IdSet) -> Self {
        Self { runs: set.runs.clone(), texts: set.texts.iter().map(Id::store).collect() }
    }

    fn load(self) -> Result<image::IdSet, DecodeError> {
        Ok(image::IdSet { runs: self.runs, texts: load_all(self.texts, Id::load)? })
    }
}

fn load_all<S, T>(
    stored: Vec<S>,
    load: impl Fn(S) -> Result<T, DecodeError>,
) -> Result<Vec<T>, DecodeError> {
    stored.into_iter().map(load).collect()
}

fn out_of_place() -> DecodeError {
    DecodeError::new("a part of the state is out of place")
}

pub(crate) fn encode(state: &State) -> Vec<u8> {
    let mut bytes = Vec::new();
    outline::encode(&Image::outline(state), &mut bytes);
    orders::encode(state, &mut bytes);
    bytes
}

pub(crate) fn decode(mut bytes: &[u8], hash_seed: u64) -> Result<State, DecodeError> {
    let mut state = outline::decode(&mut bytes)?.restore(hash_seed).map_err(DecodeError::new)?;
    orders::decode(bytes, &mut state)?;
    Ok(state)
}
