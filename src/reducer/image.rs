//! The state as plain data, for snapshots and digests.
//!
//! An image is canonical: it holds all that decides a later event, queue order included, and
//! nothing that depends on memory layout or hashing. Indexes and timers are rebuilt from it.
//!
//! This module serves `tapebook-journal`, which stores images in a versioned format. Its structs
//! are exhaustive so that the compiler finds a field that is not stored; they grow with the rules
//! and are not part of the stable API.

#![doc(hidden)]
#![allow(missing_docs)]

use crate::accounts::UsedIds;
use crate::book::{BookSide, Entry, Kind};
use crate::hash::HashKey;
use crate::instruments::InstrumentIx;
pub use crate::rules::filings::{Filings, QuoteGap};
pub use crate::rules::halts::ActiveHalt;
use crate::{
    Capacity, Closure, Day, Id, OrderNumber, Participant, Price, Qty, RULES_VERSION, Seq, Settings,
    Side, State, Symbol, TimeInForce, Timestamp, TradeId, VenueSettings,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub seq: Seq,
    pub time: Timestamp,
    pub rules: u32,
    pub last_order: OrderNumber,
    pub last_trade: TradeId,
    pub venue: VenueSettings,
    /// Today, and then the days to come.
    pub days: Vec<Day>,
    pub closures: Vec<Closure>,
    pub operator_request_ids: IdSet,
    /// Those who have used an id today, by name.
    pub accounts: Vec<AccountImage>,
    /// In the order of listing.
    pub instruments: Vec<InstrumentImage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccountImage {
    pub name: Participant,
    pub order_ids: IdSet,
    pub request_ids: IdSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdSet {
    /// Inclusive, in order, and as few as can be.
    pub runs: Vec<(u64, u64)>,
    /// In the order of their use.
    pub texts: Vec<Id>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstrumentImage {
    pub symbol: Symbol,
    pub settings: Settings,
    pub halt: Option<ActiveHalt>,
    pub filings: Filings,
    /// Bids and then offers, each in priority order.
    pub orders: Vec<OrderImage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderImage {
    pub participant: Participant,
    pub id: Id,
    pub number: OrderNumber,
    pub side: Side,
    pub price: Price,
    pub open: Qty,
    pub filled: Qty,
    pub tif: TimeInForce,
    pub capacity: Capacity,
}

/// The image is not one that any commands could have led to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the state is impossible: {0}")]
pub struct RestoreError(&'static str);

fn require(holds: bool, otherwise: &'static str) -> Result<(), RestoreError> {
    if holds { Ok(()) } else { Err(RestoreError(otherwise)) }
}

impl Image {
    pub fn of(state: &State) -> Self {
        let mut image = Self::outline(state);
        for (instrument, order) in Self::orders(state) {
            image.instruments[instrument].orders.push(order);
        }
        image
    }

    /// The image without its orders, which a large book cannot afford to copy all at once.
    pub fn outline(state: &State) -> Self {
        let active = state.accounts.iter().filter(|a| a.order_ids.len() + a.request_ids.len() > 0);
        let mut accounts: Vec<_> = active
            .map(|account| AccountImage {
                name: account.name.clone(),
                order_ids: account.order_ids.image(),
                request_ids: account.request_ids.image(),
            })
            .collect();
        accounts.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let calendar = &state.calendar;
        Self {
            seq: state.seq,
            time: state.time,
            rules: state.rules,
            last_order: state.last_order,
            last_trade: state.last_trade,
            venue: state.venue.clone(),
            days: calendar.today.iter().chain(&calendar.upcoming).copied().collect(),
            closures: calendar
                .closures
                .iter()
                .map(|(&date, &close)| Closure { date, close })
                .collect(),
            operator_request_ids: state.accounts.operator_request_ids.image(),
            accounts,
            instruments: state.instruments.indices().map(|ix| state.instrument_image(ix)).collect(),
        }
    }

    /// What [`Image::outline`] leaves out, each with its instrument's place in the listing.
    pub fn orders(state: &State) -> impl Iterator<Item = (usize, OrderImage)> {
        let slots = state.instruments.indices().flat_map(|ix| state.books.orders_in(ix));
        slots.map(|slot| {
            let Entry { ref id, number, open, filled, owner, kind: _, tif, capacity } =
                state.books[slot];
            let level = state.books.level_of(slot);
            let (participant, id) = (state.accounts[owner].name.clone(), id.clone());
            let (side, price) = (level.side.side(), level.price);
            let order =
                OrderImage { participant, id, number, side, price, open, filled, tif, capacity };
            (level.side.instrument().0 as usize, order)
        })
    }

    /// Puts one of [`Image::orders`] back into a restored outline.
    pub fn restore_order(
        state: &mut State,
        instrument: usize,
        order: OrderImage,
    ) -> Result<(), RestoreError> {
        let listed = instrument < state.instruments.indices().len();
        require(listed, "an order has no instrument")?;
        state.restore_order(InstrumentIx(instrument as u32), order)
    }

    /// About how many items an image of `state` holds, without making one.
    pub fn size_of(state: &State) -> usize {
        let ids = state.accounts.iter().map(|a| 1 + a.order_ids.len() + a.request_ids.len());
        let ids = ids.sum::<usize>() + state.accounts.operator_request_ids.len();
        state.books.len() + state.instruments.indices().len() + ids
    }

    /// See [`State::with_hash_seed`] for the seed.
    pub fn restore(self, hash_seed: u64) -> Result<State, RestoreError> {
        require((1..=RULES_VERSION).contains(&self.rules), "an unknown rules version")?;
        let highest = self.seq.0.max(self.last_order.0).max(self.last_trade.0);
        require(
            highest <= u64::MAX / 2 && self.time < Timestamp::END,
            "a counter is out of range",
        )?;
        let mut state = State {
            seq: self.seq,
            time: self.time,
            rules: self.rules,
            last_order: self.last_order,
            last_trade: self.last_trade,
            venue: self.venue,
            ..State::with_hash_seed(hash_seed)
        };
        state.restore_calendar(&self.days, &self.closures)?;

        let used = |set| {
            UsedIds::restore(set, HashKey::new(hash_seed)).ok_or(RestoreError("used ids overlap"))
        };
        state.accounts.used_today = true;
        state.accounts.operator_request_ids = used(self.operator_request_ids)?;
        for AccountImage { name, order_ids, request_ids } in self.accounts {
            let account = state.accounts.find_or_open(&name);
            if let Some(&(_, highest)) = order_ids.runs.last() {
                state.accounts[account].raise_highest_id(&highest.into());
            }
            state.accounts[account].order_ids = used(order_ids)?;
            state.accounts[account].request_ids = used(request_ids)?;
        }

        for image in self.instruments {
            state.restore_instrument(image)?;
        }
        for ix in state.instruments.indices() {
            let instrument = &state.instruments[ix];
            let chained = state.check_underlying(&instrument.symbol, &instrument.settings);
            require(chained.is_ok(), "an underlying is missing or circular")?;
            if let Some(leader) = state.instruments.leader_of(ix) {
                state.instruments[leader].followers.insert(ix);
            }
        }
        Ok(state)
    }
}

impl State {
    fn instrument_image(&self, ix: InstrumentIx) -> InstrumentImage {
        let instrument = &self.instruments[ix];
        InstrumentImage {
            symbol: instrument.symbol.clone(),
            settings: instrument.settings.clone(),
            halt: instrument.halt.clone(),
            filings: instrument.filings.clone(),
            orders: Vec::new(),
        }
    }

    fn restore_calendar(&mut self, days: &[Day], closures: &[Closure]) -> Result<(), RestoreError> {
        if let Some((today, upcoming)) = days.split_first() {
            let in_order = days.windows(2).all(|pair| pair[1].follows(Some(&pair[0])));
            require(in_order && today.follows(None), "the days are out of order")?;
            require(self.time < today.end, "today is over")?;
            self.begin_day(*today);
            self.calendar.upcoming.extend(upcoming);
        }
        self.calendar.closures = closures.iter().map(|c| (c.date, c.close)).collect();
        Ok(())
    }

    fn restore_instrument(&mut self, image: InstrumentImage) -> Result<(), RestoreError> {
        let InstrumentImage { symbol, settings, halt, filings, orders } = image;
        require(settings.validate().is_ok(), "settings cannot work together")?;
        require(self.instruments.find(&symbol).is_none(), "a symbol is listed twice")?;
        require(halt.as_ref().is_none_or(|h| h.days_left != Some(0)), "a halt has run out")?;
        let ix = self.add_instrument(&symbol, settings);
        self.instruments[ix].halt = halt;
        self.instruments[ix].filings = filings;
        self.track_day_count(ix);
        orders.into_iter().try_for_each(|order| self.restore_order(ix, order))
    }

    fn restore_order(&mut self, ix: InstrumentIx, order: OrderImage) -> Result<(), RestoreError> {
        let OrderImage { participant, id, number, side, price, open, filled, tif, capacity } =
            order;
        let side = BookSide::new(ix, side);
        let (owner, kind) = match self.instruments[ix].feed_account {
            Some(feed) => (feed, if id == Id::UNNAMED { Kind::Unnamed } else { Kind::Order }),
            None if id == Id::QUOTE => (self.accounts.find_or_open(&participant), Kind::Quote),
            None => (self.accounts.find_or_open(&participant), Kind::Order),
        };
        let is_new = match kind {
            Kind::Order => self.books.find_order(owner, &id).is_none(),
            Kind::Quote => self.books.find_quote(owner, side).is_none(),
            Kind::Unnamed => self.books.level_at(side, price).is_none(),
        };
        require(is_new, "an order rests twice")?;
        require(number <= self.last_order, "an order's number was never given out")?;
        let fits = open > Qty::ZERO && open <= self.books.room(side) && filled <= Qty::MAX - open;
        require(fits, "an order's size is out of range")?;
        require(matches!(tif, TimeInForce::Day | TimeInForce::Gtc), "an immediate order rests")?;
        self.accounts[owner].raise_highest_id(&id);
        self.has_day_orders |= tif == TimeInForce::Day;
        self.books.push(
            side,
            price,
            Entry { id, number, open, filled, owner, kind, tif, capacity },
        );
        Ok(())
    }
}
