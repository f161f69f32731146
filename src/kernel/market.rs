//! What an instrument keeps beyond its displayed book.
//!
//! An instrument has a [`Market`] only while some rule or order needs one, so plain price-time
//! pays for none of this. Having one that is not needed changes no result.

use std::collections::{BTreeMap, VecDeque};

use super::Kernel;
use super::book::OrderSlot;
use super::instruments::InstrumentIx;
use super::rulebook::Mark;
use super::unshown::Unshown;
use super::working::{Extra, Working};
use crate::trading::allocation::TopOrder;
use crate::trading::auction::Call;
use crate::trading::news::NewsState;
use crate::trading::pegs::Inside;
use crate::trading::phases::Hold;
use crate::{OrderNumber, Phase, Price, Timestamp};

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

    /// For each side.
    pub top: [Option<TopOrder>; 2],
    /// What does not fit in the entries of displayed orders.
    pub attached: BTreeMap<OrderNumber, (OrderSlot, Box<Extra>)>,
    pub unshown: Unshown,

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

            top: [None; 2],
            attached: BTreeMap::new(),
            unshown: Unshown::default(),

            elected: VecDeque::new(),
            pegged_to: None,
        }
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn market(&self, ix: InstrumentIx) -> Option<&Market> {
        self.instruments[ix].market.as_deref()
    }

    /// The market of an instrument that may have orders which are not displayed.
    #[inline(always)]
    pub(crate) fn busy_market(&self, ix: InstrumentIx) -> Option<&Market> {
        let instrument = &self.instruments[ix];
        if instrument.is_busy { instrument.market.as_deref() } else { None }
    }

    /// The instrument's market, which is made if it has none.
    pub(crate) fn market_mut(&mut self, ix: InstrumentIx) -> &mut Market {
        let phase = self.phase(ix);
        let instrument = &mut self.instruments[ix];
        instrument.is_busy = true;
        instrument.market.get_or_insert_with(|| {
            self.with_market.insert(ix);
            Box::new(Market::new(phase))
        })
    }

    /// Notes that an instrument which has just settled is no longer busy, if that is so.
    pub(super) fn calm_down(&mut self, ix: InstrumentIx) {
        let instrument = &mut self.instruments[ix];
        let is_watched = instrument.has_indexes() || instrument.changes.is_some();
        let is_ruled =
            instrument.rulebooks != Mark::NONE || instrument.settings.allocation.top_order;
        let Some(market) = &mut instrument.market else {
            instrument.is_busy = is_watched;
            return;
        };
        let has_orders = !market.attached.is_empty() || !market.unshown.is_empty();
        instrument.is_busy = is_watched || is_ruled || has_orders || market.call.is_some();
        if !instrument.is_busy {
            // The inside will now move with no one to see it.
            market.pegged_to = None;
        }
    }

    /// Every instrument that has a market, in the order of listing.
    pub(crate) fn with_market(&self) -> impl Iterator<Item = InstrumentIx> {
        self.with_market.iter().copied()
    }

    /// The same, for a caller that changes them.
    pub(crate) fn markets(&self) -> Vec<InstrumentIx> {
        self.with_market().collect()
    }

    /// Takes its market from each closed instrument that no longer needs one.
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
