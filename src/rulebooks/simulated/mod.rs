//! Simulated orders among a feed's real ones, for backtests.
//!
//! A simulated order stands in the real queue, so it moves up only as those ahead of it leave.
//! Nobody reacts to it: the feed's facts are applied as they came, less the shares that it took.

mod resting;
mod taken;
mod taking;

use std::collections::{BTreeMap, BTreeSet};

use super::SIMULATED;
use super::per_instrument::PerInstrument;
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Entry, Kind};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::trades::Party;
use crate::{Event, EventKind, Id, Money, Participant, Price, Qty, Rule, Side, Simulation, Trade};

pub use taken::{Shares, Taken};

/// What an instrument with simulated orders must remember beyond its book.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Simulator {
    /// Shares that the feed still counts, and that are gone from the book.
    pub taken: BTreeMap<Shares, Taken>,
    /// The highest id that the feed has added.
    pub newest: Option<Id>,
    /// The live orders that may not be amended into a trade, and perhaps some that have gone.
    pub post_only: BTreeSet<(Participant, Id)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Simulated {
    simulators: PerInstrument<Box<Simulator>>,
}

impl Simulated {
    /// Whether `ix` takes simulated orders.
    #[inline]
    pub(crate) fn has(&self, ix: InstrumentIx) -> bool {
        self.simulators.get(ix).is_some()
    }

    /// Simulation, once it is on, cannot be turned off.
    pub(super) fn follow_settings(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        if kernel.instruments[ix].settings.simulation != Simulation::Off && !self.has(ix) {
            let orders = kernel.shown_in(ix).map(|slot| &kernel.books[slot]);
            let newest = orders.filter(|it| it.kind == Kind::Order).map(Entry::id).max();
            self.simulators.or_default(ix).newest = newest;
            kernel.set_under(ix, SIMULATED, true);
        }
    }

    /// `None` if it would be the default.
    pub(super) fn image(&self, ix: InstrumentIx) -> Option<Box<Simulator>> {
        self.simulators.get(ix).filter(|it| ***it != Simulator::default()).cloned()
    }

    /// Returns whether any commands could have led to `simulator`.
    pub(super) fn restore(&mut self, ix: InstrumentIx, simulator: Option<Box<Simulator>>) -> bool {
        simulator.is_none() || self.simulators.replace(ix, simulator).is_some()
    }
}

/// The real book is crossed before some markets open, and nothing trades then.
fn is_open(kernel: &Kernel, ix: InstrumentIx) -> bool {
    let [bid, ask] = [Side::Buy, Side::Sell].map(|side| {
        let real = kernel.shown_on(BookSide::new(ix, side)).find(|&it| kernel.is_real(ix, it));
        real.map(|slot| kernel.books.level_of(slot).price)
    });
    kernel.instruments[ix].halt.is_none() && bid.zip(ask).is_none_or(|(bid, ask)| bid < ask)
}

/// Only the simulated side of a trade has a position and pays a fee.
fn record_trade(
    kernel: &mut Kernel,
    ix: InstrumentIx,
    parties: [Option<Party>; 2],
    (price, qty): (Price, Qty),
    aggressor: Side,
    rule: Rule,
    events: &mut Vec<Event>,
) {
    let instrument = &kernel.instruments[ix];
    let (symbol, feed) = (instrument.symbol.clone(), instrument.feed_account);
    let mut fees = instrument.settings.fees.on(price, qty, Some(aggressor));
    for (&side, party) in Side::ALL.iter().zip(&parties) {
        let fee = fees.as_deref_mut().map(|fees| match side {
            Side::Buy => &mut fees.buyer,
            Side::Sell => &mut fees.seller,
        });
        if let Some(&(owner, _)) = party.as_ref().filter(|(owner, _)| Some(*owner) != feed) {
            let holding = kernel.ledger.holding(owner, ix);
            holding.net += if side == Side::Buy { 1 } else { -1 } * i128::from(qty.0);
            holding.fees = holding.fees.plus(fee.map_or(Money::ZERO, |fee| *fee));
        } else if let Some(fee) = fee {
            *fee = Money::ZERO;
        }
    }
    let [buy, sell] = parties.map(|party| party.map(|(_, order)| order));
    let (id, aggressor) = (kernel.next_trade_id(), Some(aggressor));
    let trade = Trade { id, symbol, price, qty, buy, sell, aggressor, rule, fees };
    kernel.emit(events, EventKind::Trade(trade));
}
