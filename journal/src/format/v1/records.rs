//! What a frame holds: commands and notes, and perhaps a checkpoint.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tapebook::{Command, Participant, Price, Qty, QuoteSide, Symbol, Text, Timestamp};

use super::settings::{self, Setting, Venue};
use super::values::{
    Capacity, Closure, Day, FeedStatus, Id, Name, NameReader, NameWriter, Origin, Side,
    TimeInForce, text,
};
use super::{DecodeError, UNSTORED, put, routine, take, take_all};
use crate::Hash;

/// What comes first in each record.
#[derive(Serialize, Deserialize)]
enum Lead<'a> {
    /// An [`Action`] follows. The time is in nanoseconds after the frame's last command, or 1970.
    Command {
        elapsed: u64,
    },
    Request {
        elapsed: u64,
        id: Id<'a>,
    },
    Note {
        key: &'a str,
        value: &'a [u8],
    },
}

#[derive(Serialize, Deserialize)]
enum Action<'a> {
    Order {
        #[serde(borrow)]
        participant: Name<'a>,
        id: Id<'a>,
        symbol: Name<'a>,
        side: Side,
        qty: u64,
        price: Option<i64>,
        tif: TimeInForce,
        capacity: Capacity,
    },
    Cancel {
        participant: Name<'a>,
        id: Id<'a>,
    },
    Amend {
        participant: Name<'a>,
        id: Id<'a>,
        qty: Option<u64>,
        price: Option<i64>,
    },
    Quote {
        participant: Name<'a>,
        symbol: Name<'a>,
        bid: (i64, u64),
        ask: (i64, u64),
    },
    Halt {
        symbol: Name<'a>,
        reason: &'a str,
    },
    Resume {
        symbol: Name<'a>,
    },
    Clock,
    Filing {
        participant: Name<'a>,
        symbol: Name<'a>,
    },
    Closure(Closure),
    Day(Day),
    Instrument {
        symbol: Name<'a>,
        settings: Vec<Setting<'a>>,
    },
    Venue(Venue<'a>),
    Rules(u32),
    Feed {
        symbol: Name<'a>,
        origin: Origin,
        fact: Fact<'a>,
    },
}

#[derive(Serialize, Deserialize)]
enum Fact<'a> {
    Add(#[serde(borrow)] FeedOrder<'a>),
    Reduce(FeedOrder<'a>),
    Delete(FeedOrder<'a>),
    Execute(FeedOrder<'a>),
    Hidden(FeedOrder<'a>),
    Cross { price: i64, qty: u64 },
    Level { side: Side, price: i64, qty: u64 },
    Status(FeedStatus),
    Clear,
}

#[derive(Serialize, Deserialize)]
struct FeedOrder<'a> {
    #[serde(borrow)]
    id: Id<'a>,
    side: Side,
    price: i64,
    qty: u64,
}

impl<'a> Action<'a> {
    #[inline]
    fn store(action: &'a tapebook::Action, names: &mut NameWriter) -> Self {
        use tapebook::Action as A;
        match action {
            A::Order(order) => Self::Order {
                participant: names.store(&order.participant.0),
                id: Id::store(&order.id),
                symbol: names.store(&order.symbol.0),
                side: order.side.into(),
                qty: order.qty.0,
                price: order.price.map(Price::nanos),
                tif: order.tif.into(),
                capacity: order.capacity.into(),
            },
            A::Cancel(cancel) => Self::Cancel {
                participant: names.store(&cancel.participant.0),
                id: Id::store(&cancel.id),
            },
            A::Amend(amend) => Self::Amend {
                participant: names.store(&amend.participant.0),
                id: Id::store(&amend.id),
                qty: amend.qty.map(|qty| qty.0),
                price: amend.price.map(Price::nanos),
            },
            A::Quote(quote) => Self::Quote {
                participant: names.store(&quote.participant.0),
                symbol: names.store(&quote.symbol.0),
                bid: (quote.bid.price.nanos(), quote.bid.qty.0),
                ask: (quote.ask.price.nanos(), quote.ask.qty.0),
            },
            A::Halt(halt) => {
                Self::Halt { symbol: names.store(&halt.symbol.0), reason: halt.reason.name() }
            }
            A::Resume(symbol) => Self::Resume { symbol: names.store(&symbol.0) },
            A::Clock => Self::Clock,
            A::Filing(filing) => Self::Filing {
                participant: names.store(&filing.participant.0),
                symbol: names.store(&filing.symbol.0),
            },
            A::Closure(closure) => Self::Closure(Closure::store(closure)),
            A::Day(day) => Self::Day(Day::store(day)),
            A::Instrument(listing) => Self::Instrument {
                symbol: names.store(&listing.symbol.0),
                settings: settings::store(&listing.settings),
            },
            A::Venue(venue) => Self::Venue(Venue::store(venue)),
            A::Rules(version) => Self::Rules(*version),
            A::Feed(feed) => Self::Feed {
                symbol: names.store(&feed.symbol.0),
                origin: feed.origin.into(),
                fact: Fact::store(&feed.fact),
            },
            _ => unreachable!("{UNSTORED}"),
        }
    }

    #[inline]
    fn load(self, names: &mut NameReader) -> Result<tapebook::Action, DecodeError> {
        let mut name = |name| names.load(name);
        Ok(match self {
            Self::Order { participant, id, symbol, side, qty, price, tif, capacity } => {
                let (owner, symbol) = (Participant(name(participant)?), Symbol(name(symbol)?));
                let mut order =
                    tapebook::Order::new(owner, id.load()?, symbol, side.into(), Qty(qty));
                order.price = price.map(Price::from_nanos);
                order.tif = tif.into();
                order.capacity = capacity.into();
                order.into()
            }
            Self::Cancel { participant, id } => {
                tapebook::Cancel::new(Participant(name(participant)?), id.load()?).into()
            }
            Self::Amend { participant, id, qty, price } => {
                let (qty, price) = (qty.map(Qty), price.map(Price::from_nanos));
                tapebook::Amend::new(Participant(name(participant)?), id.load()?, qty, price).into()
            }
            Self::Quote { participant, symbol, bid, ask } => {
                let [bid, ask] =
                    [bid, ask].map(|(at, qty)| QuoteSide::new(Price::from_nanos(at), Qty(qty)));
                let (maker, symbol) = (Participant(name(participant)?), Symbol(name(symbol)?));
                tapebook::Quote::new(maker, symbol, bid, ask).into()
            }
            Self::Halt { symbol, reason } => {
                tapebook::Halt::new(Symbol(name(symbol)?), text(reason)?).into()
            }
            Self::Resume { symbol } => tapebook::Action::Resume(Symbol(name(symbol)?)),
            Self::Clock => tapebook::Action::Clock,
            Self::Filing { participant, symbol } => {
                tapebook::Filing::new(Participant(name(participant)?), Symbol(name(symbol)?)).into()
            }
            Self::Closure(closure) => closure.load()?.into(),
            Self::Day(day) => day.load()?.into(),
            Self::Instrument { symbol, settings } => {
                tapebook::Listing::new(Symbol(name(symbol)?), settings::load(settings)?).into()
            }
            Self::Venue(venue) => venue.load()?.into(),
            Self::Rules(version) => tapebook::Action::Rules(version),
            Self::Feed { symbol, origin, fact } => {
                tapebook::Feed::new(Symbol(name(symbol)?), origin.into(), fact.load()?).into()
            }
        })
    }
}

impl<'a> Fact<'a> {
    fn store(fact: &'a tapebook::Fact) -> Self {
        use tapebook::Fact as F;
        let store = |order: &'a tapebook::FeedOrder| FeedOrder {
            id: Id::store(&order.id),
            side: order.side.into(),
            price: order.price.nanos(),
            qty: order.qty.0,
        };
        match *fact {
            F::Add(ref order) => Self::Add(store(order)),
            F::Reduce(ref order) => Self::Reduce(store(order)),
            F::Delete(ref order) => Self::Delete(store(order)),
            F::Execute(ref order) => Self::Execute(store(order)),
            F::Hidden(ref order) => Self::Hidden(store(order)),
            F::Cross { price, qty } => Self::Cross { price: price.nanos(), qty: qty.0 },
            F::Level { side, price, qty } => {
                Self::Level { side: side.into(), price: price.nanos(), qty: qty.0 }
            }
            F::Status(status) => Self::Status(status.into()),
            F::Clear => Self::Clear,
            _ => unreachable!("{UNSTORED}"),
        }
    }

    fn load(self) -> Result<tapebook::Fact, DecodeError> {
        use tapebook::Fact as F;
        let at = Price::from_nanos;
        let load = |FeedOrder { id, side, price, qty }| {
            id.load().map(|id| tapebook::FeedOrder::new(id, side.into(), at(price), Qty(qty)))
        };
        Ok(match self {
            Self::Add(order) => F::Add(load(order)?),
            Self::Reduce(order) => F::Reduce(load(order)?),
            Self::Delete(order) => F::Delete(load(order)?),
            Self::Execute(order) => F::Execute(load(order)?),
            Self::Hidden(order) => F::Hidden(load(order)?),
            Self::Cross { price, qty } => F::Cross { price: at(price), qty: Qty(qty) },
            Self::Level { side, price, qty } => {
                F::Level { side: side.into(), price: at(price), qty: Qty(qty) }
            }
            Self::Status(status) => F::Status(status.into()),
            Self::Clear => F::Clear,
        })
    }
}

/// Writes the records of one frame after another. Each frame can be read with no other.
#[derive(Debug, Default)]
pub(crate) struct Encoder {
    names: NameWriter,
    time: u64,
}

impl Encoder {
    pub fn start_frame(&mut self) {
        self.names.clear();
        self.time = 0;
    }

    #[inline]
    pub fn command(&mut self, command: &Command, bytes: &mut Vec<u8>) {
        let elapsed = command.time.nanos() - self.time;
        self.time = command.time.nanos();
        match &command.request_id {
            None => put(&Lead::Command { elapsed }, bytes),
            Some(id) => put(&Lead::Request { elapsed, id: Id::store(id) }, bytes),
        }
        put(&Action::store(&command.action, &mut self.names), bytes);
    }

    pub fn note(&mut self, key: &Text, value: &[u8], bytes: &mut Vec<u8>) {
        put(&Lead::Note { key: key.as_str(), value }, bytes);
    }
}

#[derive(Debug)]
pub(crate) enum Record {
    Command(Command),
    Note(Text, Vec<u8>),
}

/// Reads what an [`Encoder`] wrote.
#[derive(Debug, Default)]
pub(crate) struct Decoder {
    names: NameReader,
    time: u64,
}

impl Decoder {
    pub fn start_frame(&mut self) {
        self.names.clear();
        self.time = 0;
    }

    /// Takes one record off the front of `bytes`.
    #[inline]
    pub fn record(&mut self, bytes: &mut &[u8]) -> Result<Record, DecodeError> {
        let Some(command) = routine::take(bytes, &self.names, self.time) else {
            return self.any_record(bytes);
        };
        self.time = command.time.nanos();
        Ok(Record::Command(command))
    }

    #[inline(never)]
    fn any_record(&mut self, bytes: &mut &[u8]) -> Result<Record, DecodeError> {
        let (elapsed, request_id) = match take(bytes)? {
            Lead::Command { elapsed } => (elapsed, None),
            Lead::Request { elapsed, id } => (elapsed, Some(id.load()?)),
            Lead::Note { key, value } => return Ok(Record::Note(text(key)?, value.to_vec())),
        };
        self.time = self.time.saturating_add(elapsed);
        let action = take::<Action>(bytes)?.load(&mut self.names)?;
        let mut command = Command::new(Timestamp::from_nanos(self.time), action);
        command.request_id = request_id;
        Ok(Record::Command(command))
    }
}

/// What a fold must have come to by the end of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    /// The digest of the events since the last checkpoint.
    pub events: u128,
    pub state: Hash,
}

/// The variant says how both digests were made.
#[derive(Serialize, Deserialize)]
enum Digests {
    V1 { events: [u8; 16], state: [u8; 32] },
}

impl Checkpoint {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        put(&Digests::V1 { events: self.events.to_le_bytes(), state: self.state.0 }, bytes);
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let Digests::V1 { events, state } = take_all(bytes)?;
        Ok(Self { events: u128::from_le_bytes(events), state: Hash(state) })
    }
}

/// The latest note under each key.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes(BTreeMap<Text, Vec<u8>>);

impl Notes {
    /// An empty value drops the key.
    pub fn file(&mut self, key: &Text, value: &[u8]) {
        match value {
            [] => drop(self.0.remove(key)),
            _ => value.clone_into(self.0.entry(key.clone()).or_default()),
        }
    }

    pub fn get(&self, key: &Text) -> Option<&[u8]> {
        self.0.get(key).map(Vec::as_slice)
    }

    pub fn encode(&self) -> Vec<u8> {
        let stored: Vec<_> = self.0.iter().map(|(key, value)| (key.as_str(), value)).collect();
        let mut bytes = Vec::new();
        put(&stored, &mut bytes);
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let stored: Vec<(&str, &[u8])> = take_all(bytes)?;
        let notes = stored.into_iter().map(|(key, value)| Ok((text(key)?, value.to_vec())));
        notes.collect::<Result<_, _>>().map(Self)
    }
}
