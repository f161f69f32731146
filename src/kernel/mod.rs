//! Books, live orders, the matching loop and timers.
//!
//! Nothing here names an exchange. A market's own rules come in through [`rulebook::Rulebook`], and
//! with [`rulebook::PriceTime`] in that place every question to them compiles away.
//!
//! Each handler checks everything first and changes the state only then, so that a rejection
//! changes nothing.

pub(crate) mod accounts;
mod amendments;
pub(crate) mod book;
mod cancels;
pub(crate) mod checks;
pub(crate) mod common_terms;
mod emit;
mod expiry;
pub(crate) mod explain;
pub(crate) mod ids;
pub(crate) mod indexes;
pub(crate) mod instruments;
mod invariants;
mod listing;
mod market;
pub(crate) mod matching;
mod orders;
mod price_time;
pub(crate) mod quotes;
pub(crate) mod resting;
pub(crate) mod rulebook;
pub(crate) mod timers;
pub(crate) mod trades;
pub(crate) mod unshown;
pub(crate) mod walk;
pub(crate) mod working;

use std::collections::BTreeSet;

use self::accounts::Accounts;
use self::book::Books;
use self::instruments::{InstrumentIx, Instruments};
use self::timers::Timers;
use crate::calendar::Calendar;
use crate::risk::positions::Ledger;
use crate::tables::HashKey;
use crate::{CorporateAction, Date, Day, OrderNumber, Seq, Timestamp, TradeId, VenueSettings};

/// All of a venue that does not belong to one rulebook, or to the depository.
#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    pub seq: Seq,
    pub last_order: OrderNumber,
    pub last_trade: TradeId,
    pub last_arrival: u64,
    /// Not beside `seq`: each event would read both as one, and stall on their two fresh writes.
    pub time: Timestamp,
    pub key: HashKey,
    pub venue: VenueSettings,
    pub calendar: Calendar,
    pub timers: Timers,
    pub accounts: Accounts,
    pub instruments: Instruments,
    pub books: Books,
    pub ledger: Ledger,
    expiries: expiry::Expiries,
    /// Only while a trade is being explained.
    inquiry: Option<Box<explain::Inquiry>>,
    /// The instruments that the open and the close must visit.
    with_market: BTreeSet<InstrumentIx>,
    /// Those whose ex-date is still to come, as they were announced.
    pub corporate_actions: Vec<CorporateAction>,
    /// The series whose last day has not yet ended, by that day.
    pub expiring: BTreeSet<(Date, InstrumentIx)>,
    /// The instruments whose halts lapse after so many trading days.
    pub lapsing: BTreeSet<InstrumentIx>,
}

impl Kernel {
    pub fn new(key: HashKey) -> Self {
        Self {
            seq: Seq(0),
            last_order: OrderNumber(0),
            last_trade: TradeId(0),
            last_arrival: 0,
            time: Timestamp::EPOCH,
            key,
            venue: VenueSettings::default(),
            calendar: Calendar::default(),
            timers: Timers::default(),
            accounts: Accounts::new(key),
            instruments: Instruments::new(key),
            books: Books::new(key),
            ledger: Ledger::new(key),
            expiries: expiry::Expiries::default(),
            inquiry: None,
            with_market: BTreeSet::new(),
            corporate_actions: Vec::new(),
            expiring: BTreeSet::new(),
            lapsing: BTreeSet::new(),
        }
    }

    /// Today, closures included. `None` before the first day.
    #[inline]
    pub fn today(&self) -> Option<&Day> {
        self.calendar.today.as_ref()
    }

    #[inline]
    pub fn next_order_number(&mut self) -> OrderNumber {
        self.last_order.0 += 1;
        self.last_order
    }

    #[inline]
    pub fn next_trade_id(&mut self) -> TradeId {
        self.last_trade.0 += 1;
        self.last_trade
    }

    #[inline]
    pub fn next_arrival(&mut self) -> u64 {
        self.last_arrival += 1;
        self.last_arrival
    }
}
