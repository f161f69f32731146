//! The canonical encoding of a state: a [`Core`], then its [`Part`]s in the order declared.
//!
//! A rule with state of its own adds a part that is written only where the rule is in use, so that
//! the hash of every older state stays as it is.

use serde::{Deserialize, Serialize};
use tapebook::image::{
    self, AccountImage, ActiveHalt, Filings, Image, InstrumentImage, OrderImage, QuoteGap,
};
use tapebook::{
    OrderNumber, Participant, Price, Qty, RULES_VERSION, Seq, State, Timestamp, TradeId,
};

use super::settings::{self, Setting, Venue};
use super::values::{
    Capacity, Closure, Day, Id, Name, NameReader, NameWriter, Side, TimeInForce, text,
};
use super::{DecodeError, put, take};

#[derive(Serialize, Deserialize)]
struct Core<'a> {
    seq: u64,
    time: u64,
    rules: u32,
    last_order: u64,
    last_trade: u64,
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
    /// Of the instrument just before, as are the filings.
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
    /// The orders that follow rest here, first in line first. Levels come after all else.
    Level {
        instrument: u32,
        side: Side,
        price: i64,
    },
    Order {
        participant: Name<'a>,
        id: Id<'a>,
        number: u64,
        open: u64,
        filled: u64,
        tif: TimeInForce,
        capacity: Capacity,
    },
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

pub(crate) fn encode(state: &State) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_outline(&Image::outline(state), &mut bytes);
    let (mut names, mut level) = (NameWriter::default(), None);
    for (instrument, order) in Image::orders(state) {
        let OrderImage { participant, id, number, side, price, open, filled, tif, capacity } =
            order;
        if level.replace((instrument, side, price)) != level {
            let (instrument, side, price) = (instrument as u32, side.into(), price.nanos());
            put(&Part::Level { instrument, side, price }, &mut bytes);
        }
        let part = Part::Order {
            participant: names.store(&participant.0),
            id: Id::store(&id),
            number: number.0,
            open: open.0,
            filled: filled.0,
            tif: tif.into(),
            capacity: capacity.into(),
        };
        put(&part, &mut bytes);
    }
    bytes
}

fn encode_outline(image: &Image, bytes: &mut Vec<u8>) {
    let Image {
        seq,
        time,
        rules,
        last_order,
        last_trade,
        venue,
        days,
        closures,
        operator_request_ids,
        accounts,
        instruments,
    } = image;
    let core = Core {
        seq: seq.0,
        time: time.nanos(),
        // An empty state takes the rules of the release that runs, and its hash must not.
        rules: if *seq == Seq(0) { 1 } else { *rules },
        last_order: last_order.0,
        last_trade: last_trade.0,
        venue: Venue::store(venue),
        days: days.iter().map(Day::store).collect(),
        closures: closures.iter().map(Closure::store).collect(),
        operator_request_ids: IdSet::store(operator_request_ids),
    };
    put(&core, bytes);
    for AccountImage { name, order_ids, request_ids } in accounts {
        let (order_ids, request_ids) = (IdSet::store(order_ids), IdSet::store(request_ids));
        put(&Part::Account { name: name.as_str(), order_ids, request_ids }, bytes);
    }
    instruments.iter().for_each(|instrument| encode_instrument(instrument, bytes));
}

fn encode_instrument(instrument: &InstrumentImage, bytes: &mut Vec<u8>) {
    let InstrumentImage { symbol, settings, halt, filings, orders: _ } = instrument;
    put(&Part::Instrument { symbol: symbol.as_str(), settings: settings::store(settings) }, bytes);
    if let &Some(ActiveHalt { ref reason, since, days_left, follows }) = halt {
        put(&Part::Halt { reason: reason.name(), since: since.nanos(), days_left, follows }, bytes);
    }
    if *filings != Filings::default() {
        let Filings { gap, required_after, filed } = filings;
        let part = Part::Filings {
            gap: gap.map(|QuoteGap { began, since, days_allowed }| {
                (began.0, since.nanos(), days_allowed)
            }),
            required_after: required_after.map(|seq| seq.0),
            filed: filed.iter().map(|(maker, seq)| (maker.as_str(), seq.0)).collect(),
        };
        put(&part, bytes);
    }
}

fn out_of_place() -> DecodeError {
    DecodeError::new("a part of the state is out of place")
}

pub(crate) fn decode(mut bytes: &[u8], hash_seed: u64) -> Result<State, DecodeError> {
    let mut state = decode_outline(&mut bytes)?.restore(hash_seed).map_err(DecodeError::new)?;
    let (mut names, mut level) = (NameReader::default(), None);
    while !bytes.is_empty() {
        match take(&mut bytes)? {
            Part::Level { instrument, side, price } => level = Some((instrument, side, price)),
            Part::Order { participant, id, number, open, filled, tif, capacity } => {
                let (instrument, side, price) = level.ok_or_else(out_of_place)?;
                let order = OrderImage {
                    participant: Participant(names.load(participant)?),
                    id: id.load()?,
                    number: OrderNumber(number),
                    side: side.into(),
                    price: Price::from_nanos(price),
                    open: Qty(open),
                    filled: Qty(filled),
                    tif: tif.into(),
                    capacity: capacity.into(),
                };
                Image::restore_order(&mut state, instrument as usize, order)
                    .map_err(DecodeError::new)?;
            }
            _ => return Err(out_of_place()),
        }
    }
    Ok(state)
}

/// Takes everything before the first level.
fn decode_outline(bytes: &mut &[u8]) -> Result<Image, DecodeError> {
    let core: Core = take(bytes)?;
    let mut image = Image {
        seq: Seq(core.seq),
        time: Timestamp::from_nanos(core.time),
        rules: if (core.seq, core.rules) == (0, 1) { RULES_VERSION } else { core.rules },
        last_order: OrderNumber(core.last_order),
        last_trade: TradeId(core.last_trade),
        venue: core.venue.load()?,
        days: load_all(core.days, Day::load)?,
        closures: load_all(core.closures, Closure::load)?,
        operator_request_ids: core.operator_request_ids.load()?,
        accounts: Vec::new(),
        instruments: Vec::new(),
    };
    while !bytes.is_empty() {
        let mut rest = *bytes;
        match take(&mut rest)? {
            Part::Level { .. } => break,
            Part::Account { name, order_ids, request_ids } => image.accounts.push(AccountImage {
                name: text(name)?,
                order_ids: order_ids.load()?,
                request_ids: request_ids.load()?,
            }),
            Part::Instrument { symbol, settings } => image.instruments.push(InstrumentImage {
                symbol: text(symbol)?,
                settings: settings::load(settings)?,
                halt: None,
                filings: Filings::default(),
                orders: Vec::new(),
            }),
            part => decode_rule(part, image.instruments.last_mut().ok_or_else(out_of_place)?)?,
        }
        *bytes = rest;
    }
    Ok(image)
}

fn decode_rule(part: Part<'_>, instrument: &mut InstrumentImage) -> Result<(), DecodeError> {
    let at = Timestamp::from_nanos;
    match part {
        Part::Halt { reason, since, days_left, follows } => {
            let (reason, since) = (text(reason)?, at(since));
            instrument.halt = Some(ActiveHalt { reason, since, days_left, follows });
        }
        Part::Filings { gap, required_after, filed } => {
            let filed = load_all(filed, |(maker, seq)| Ok((text(maker)?, Seq(seq))))?;
            instrument.filings = Filings {
                gap: gap.map(|(began, since, days_allowed)| QuoteGap {
                    began: Seq(began),
                    since: at(since),
                    days_allowed,
                }),
                required_after: required_after.map(Seq),
                filed: filed.into_iter().collect(),
            };
        }
        _ => return Err(out_of_place()),
    }
    Ok(())
}
