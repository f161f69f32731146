//! The checks that every new order passes, in the order of [`Reason`].

use super::Kernel;
use super::accounts::AccountIx;
use super::book::BookSide;
use super::ids::IdKey;
use super::instruments::InstrumentIx;
use super::rulebook::{Request, Rulebook};
use crate::risk::limits::Commitment;
use crate::settings::InForce;
use crate::trading::stops::trailing_stop;
use crate::{
    Auction, Id, Order, Participant, Phase, Price, Qty, Reason, Side, Symbol, Terms, TimeInForce,
};

/// A command's sender and instrument, if the venue knows them. One that it does not know becomes
/// known only if the command is accepted.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub owner: Option<AccountIx>,
    pub listed: Option<InstrumentIx>,
}

impl Kernel {
    #[inline(always)]
    pub(crate) fn known(&self, sender: &Participant, symbol: &Symbol) -> Known {
        Known { owner: self.accounts.find(sender), listed: self.instruments.find(symbol) }
    }

    /// Every check of a new order but those of its id. Returns its stop, if it has one.
    #[inline(always)]
    pub(super) fn check_order(
        &self,
        rules: &impl Rulebook,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
    ) -> Result<Option<Price>, Reason> {
        self.check_basics(order, terms, known)?;
        rules.check(self, Request::OrderKind(order, known))?;
        let stop = self.check_terms(order, terms, known.listed)?;
        rules.check(self, Request::Order(order, known))?;
        if self.guard(known.owner).is_some() {
            let commitment = Commitment::new(order.side, order.qty, order.price.or(stop));
            self.check_limits(known, &[commitment], (!order.tif.is_immediate()).then_some(1))?;
        }
        Ok(stop)
    }

    /// Fails if `id` is taken or reserved. That outranks whatever else is wrong with an order.
    #[inline(never)]
    pub(crate) fn check_id(&self, owner: Option<AccountIx>, id: &Id) -> Result<(), Reason> {
        let is_taken = |owner| {
            self.accounts[owner].order_ids.contains(id, &self.key) || self.is_live(owner, id)
        };
        if owner.is_some_and(is_taken) { Err(Reason::DuplicateId) } else { check_unreserved(id) }
    }

    /// Uses up `id`, unless it is taken or reserved.
    #[inline(always)]
    pub(super) fn use_id(&mut self, owner: AccountIx, id: &Id) -> Option<IdKey> {
        check_unreserved(id).ok()?;

        let mut account = &mut self.accounts[owner];
        if account.may_be_older(id) {
            (!self.is_live(owner, id)).then_some(())?;
            account = &mut self.accounts[owner];
        }
        let key = account.order_ids.insert(id, &self.key)?;
        self.accounts.used_today = true;
        Some(key)
    }

    #[cold]
    #[inline(never)]
    fn is_live(&self, owner: AccountIx, id: &Id) -> bool {
        self.find(owner, id).is_some()
    }

    /// Checks that the instrument and the sender may trade, and each size and price by itself.
    #[inline(always)]
    pub(crate) fn check_basics(
        &self,
        order: &Order,
        terms: Option<&Terms>,
        known: Known,
    ) -> Result<(), Reason> {
        let settings = self.trading_settings(known.listed)?;
        self.check_alive(known.owner)?;
        let terms = terms.unwrap_or(&Terms::NONE);
        settings.check_qty(order.qty)?;
        settings.check_lot(terms.display_qty)?;
        settings.check_lot(terms.min_qty)?;
        settings.check_prices([order.price, terms.stop_price])?;
        terms.trail.map_or(Ok(()), |step| settings.check_tick(step))?;
        terms.peg_offset.map_or(Ok(()), |step| settings.check_tick(step))?;
        if order.qty > self.room(known.listed, order.side) {
            return Err(Reason::Overflow);
        }
        Ok(())
    }

    /// Checks that the order makes sense, and does so now. Returns its stop, if it has one.
    #[inline(always)]
    fn check_terms(
        &self,
        order: &Order,
        terms: Option<&Terms>,
        listed: Option<InstrumentIx>,
    ) -> Result<Option<Price>, Reason> {
        let terms = terms.unwrap_or(&Terms::NONE);
        terms.check(order, self.today().map(|today| today.date), self.time)?;
        let collecting = || listed.filter(|&ix| self.phase(ix).collects());
        let is_at_once = order.tif.is_immediate() || terms.min_qty.is_some() || terms.post_only;
        if is_at_once && collecting().is_some() {
            return Err(Reason::NotContinuous);
        }
        if order.tif == TimeInForce::Open
            && collecting().is_none_or(|ix| self.next_auction(ix) != Auction::Opening)
        {
            return Err(Reason::NoOpening);
        }
        if terms.non_bookable && collecting().is_none_or(|ix| !self.awaits_opening_command(ix)) {
            return Err(Reason::NoOpening);
        }
        if let Some(trail) = terms.trail {
            let start = listed.and_then(|ix| self.reference_price(ix));
            return Ok(Some(trailing_stop(
                order.side,
                start.ok_or(Reason::NoReferencePrice)?,
                trail,
            )));
        }
        if let Some(ix) = listed.filter(|_| terms.post_only) {
            self.check_passive(BookSide::new(ix, order.side), order.price)?;
        }
        Ok(terms.stop_price)
    }

    /// Fails if an order on `side` at `price` would trade.
    pub(crate) fn check_passive(&self, side: BookSide, price: Option<Price>) -> Result<(), Reason> {
        self.walk(side, price).next().map_or(Ok(()), |_| Err(Reason::WouldTrade))
    }

    /// The settings for a new order, quote or amendment, if the instrument may take one now.
    #[inline(always)]
    pub(crate) fn trading_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&InForce, Reason> {
        let settings = self.ordering_settings(listed)?;
        let phase = if let Some(ix) = listed { self.phase(ix) } else { self.session_phase() };
        match phase {
            Phase::Halted => Err(Reason::Halted),
            Phase::Closed => Err(Reason::MarketClosed),
            _ => Ok(settings),
        }
    }

    /// How much more one side can hold, shown or not, before its total passes [`Qty::MAX`].
    #[inline(always)]
    pub(crate) fn room(&self, listed: Option<InstrumentIx>, side: Side) -> Qty {
        listed.map_or(Qty::MAX, |ix| self.instruments[ix].ladders[side as usize].room())
    }
}

#[inline(always)]
fn check_unreserved(id: &Id) -> Result<(), Reason> {
    if *id == Id::QUOTE { Err(Reason::ReservedId) } else { Ok(()) }
}
