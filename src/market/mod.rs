//! What an instrument keeps beyond its displayed book.
//!
//! An instrument has a [`Market`] only while some rule or order needs one, so plain price-time
//! pays for none of this. Having one changes no result.

mod unshown;
mod working;

use std::collections::{BTreeMap, VecDeque};

pub(crate) use unshown::Unshown;
pub(crate) use working::{Extra, Standing, Working};

use crate::book::OrderSlot;
use crate::instruments::InstrumentIx;
use crate::rules::allocation::TopOrder;
use crate::rules::auction::Call;
use crate::rules::facilitation::Exposure;
use crate::rules::news::NewsState;
use crate::rules::pegs::Inside;
use crate::rules::phases::Hold;
use crate::{OrderNumber, Phase, Price, Qty, State, Timestamp};

#[derive(Clone, Debug)]
pub(crate) struct Market {
    pub phase: Phase,
    /// Whether it has traded continuously since it last closed, so that its next auction reopens.
    pub has_opened: bool,
    pub hold: Option<Hold>,
    /// When its phase timer is due.
    pub wake: Option<Timestamp>,
    /// The interest in the coming auction, while an indicative price is published.
    pub call: Option<Box<Call>>,
    /// The price that the static band lies around.
    pub anchor: Option<Price>,
    pub news: NewsState,
    pub exposure: Option<Exposure>,
    /// Its bid and its offer.
    pub autoquote: Option<[Price; 2]>,
    /// For each side.
    pub top: [Option<TopOrder>; 2],
    /// The terms of displayed orders that have any.
    pub attached: BTreeMap<OrderNumber, (OrderSlot, Box<Extra>)>,
    pub unshown: Unshown,
    /// For each side, the size that is not displayed: reserves, and all of `unshown`.
    pub undisplayed: [Qty; 2],
    /// Stops on their way in. It is empty between commands.
    pub elected: VecDeque<Working>,
    /// What the pegs were last priced from, so that they are visited only when it changes.
    pub pegged_to: Option<Inside>,
}

impl Market {
    fn new(phase: Phase) -> Self {
        Self {
            phase,
            has_opened: phase == Phase::Continuous,
            hold: None,
            wake: None,
            call: None,
            anchor: None,
            news: NewsState::default(),
            exposure: None,
            autoquote: None,
            top: [None; 2],
            attached: BTreeMap::new(),
            unshown: Unshown::default(),
            undisplayed: [Qty::ZERO; 2],
            elected: VecDeque::new(),
            pegged_to: None,
        }
    }
}

impl State {
    #[inline]
    pub(crate) fn market(&self, ix: InstrumentIx) -> Option<&Market> {
        if self.has_used_rules { self.instruments[ix].market.as_deref() } else { None }
    }

    /// The instrument's market, which is made if it has none.
    pub(crate) fn market_mut(&mut self, ix: InstrumentIx) -> &mut Market {
        let phase = self.phase(ix);
        self.instruments[ix].market.get_or_insert_with(|| {
            self.has_used_rules = true;
            self.with_market.insert(ix);
            Box::new(Market::new(phase))
        })
    }

    /// Every instrument that has a market, in the order of listing.
    pub(crate) fn markets(&self) -> Vec<InstrumentIx> {
        self.with_market.iter().copied().collect()
    }

    /// Returns the closed instruments that no longer need a market to the plain path.
    pub(crate) fn drop_idle_markets(&mut self) {
        for ix in self.markets() {
            let is_idle = self.market(ix).is_some_and(|market| {
                market.phase == Phase::Closed
                    && market.attached.is_empty()
                    && market.unshown.is_empty()
                    && market.news == NewsState::default()
            });
            if is_idle
                && !self.instruments[ix].settings.needs_market()
                && !self.is_past_last_day(ix)
                && !self.is_crossed(ix)
            {
                self.instruments[ix].market = None;
                self.with_market.remove(&ix);
            }
        }
    }
}
