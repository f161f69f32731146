//! Two-sided quotes. Each side rests and trades as a day order does.

use super::resting::Place;
use crate::accounts::AccountIx;
use crate::book::{BookSide, Entry, Kind, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::market::{Extra, Working};
use crate::rules::limits::Commitment;
use crate::{
    CancelReason, Capacity, Event, Id, Qty, Quote, QuoteSide, Reason, Side, State, Terms,
    TimeInForce,
};

impl State {
    #[inline(never)]
    pub(super) fn quote(&mut self, quote: &Quote, events: &mut Vec<Event>) -> Result<(), Reason> {
        let listed = self.instruments.find(&quote.symbol);
        self.check_quote(quote, listed)?;

        let owner = self.accounts.find_or_open(&quote.participant);
        let instrument = listed.unwrap_or_else(|| self.list_on_sight(&quote.symbol));
        if shown(quote).next().is_some() {
            self.instruments[instrument].filings.quoted();
        }
        // Both old sides give way before either new one enters, or a maker that moves its quote
        // would trade with its own stale side.
        let entering = sides(quote).map(|(side, new)| {
            let (reserve, side) = (quote.reserve(side), BookSide::new(instrument, side));
            let old = self.books.find_quote(owner, side);
            let kept = old.is_some_and(|old| self.keep_or_withdraw(old, new, reserve, events));
            (!kept && new.qty > Qty::ZERO).then_some((side, new, reserve))
        });
        self.note_auto_refresh(instrument, quote);
        for (side, new, reserve) in entering.into_iter().flatten() {
            let refresh_qty = quote.legacy.as_ref().and_then(|legacy| legacy.refresh_qty);
            let shown =
                || Terms { display_qty: Some(new.qty - reserve), refresh_qty, ..Terms::NONE };
            self.enter_quote(owner, side, new, (reserve > Qty::ZERO).then(shown), events);
        }
        self.settle(instrument, events);
        Ok(())
    }

    #[inline]
    pub(crate) fn enter_quote(
        &mut self,
        owner: AccountIx,
        side: BookSide,
        new: QuoteSide,
        terms: Option<Terms>,
        events: &mut Vec<Event>,
    ) {
        let entry = Entry {
            id: Id::QUOTE,
            number: self.next_order_number(),
            arrival: 0,
            open: new.qty,
            filled: Qty::ZERO,
            owner,
            kind: Kind::Quote,
            tif: TimeInForce::Day,
            capacity: Capacity::MarketMaker,
        };
        let price = Some(new.price);
        self.emit_accepted(&entry, side, price, terms.as_ref(), events);
        if self.is_plain(owner, side.instrument()) {
            self.enter_plain(entry, side, price, events);
        } else {
            let extra = terms.map(|terms| Extra::new(terms, None));
            self.work(Working { entry, side, price, extra }, events);
        }
    }

    fn check_quote(&self, quote: &Quote, listed: Option<InstrumentIx>) -> Result<(), Reason> {
        let settings = self.trading_settings(listed)?;
        self.check_simulated_sender(&quote.participant, listed)?;
        let owner = self.accounts.find(&quote.participant);
        self.check_alive(owner)?;
        self.check_quote_unfrozen(owner, listed, sides(quote))?;
        if let Some(listed) = listed
            && settings.halts.quote_gap_days.is_some()
            && shown(quote).next().is_some()
            && !self.instruments[listed].filings.may_quote(&quote.participant)
        {
            return Err(Reason::FilingRequired);
        }
        shown(quote).try_for_each(|(_, new)| settings.check_qty(new.qty))?;
        settings.check_prices(
            sides(quote).map(|(_, new)| (new.qty > Qty::ZERO).then_some(new.price)),
        )?;
        if shown(quote).count() == 2 && quote.bid.price >= quote.ask.price {
            return Err(Reason::CrossedQuote);
        }
        let replaced = |side| {
            Some(
                self.peek(Place::Shown(
                    self.books.find_quote(owner?, BookSide::new(listed?, side))?,
                ))
                .open,
            )
        };
        let overflows = |(side, new): (Side, QuoteSide)| {
            let room = self.room(listed, side);
            new.qty > room && new.qty > room + replaced(side).unwrap_or_default()
        };
        if shown(quote).any(overflows) {
            return Err(Reason::Overflow);
        }
        self.check_montage_quote(quote, owner, listed)?;
        if self.guard(owner).is_none() {
            return Ok(());
        }
        let commitment = |(side, QuoteSide { price, qty })| {
            let replaces = replaced(side).unwrap_or_default();
            Commitment { side, qty, open: qty, replaces, price: Some(price) }
        };
        let new: Vec<_> = shown(quote).map(commitment).collect();
        let more =
            new.len() as i64 - Side::ALL.iter().filter_map(|&side| replaced(side)).count() as i64;
        self.check_limits(owner, listed, &new, (!new.is_empty()).then_some(more))
    }

    /// Whether the old side stays in its place, which it does at the same price and no more size.
    fn keep_or_withdraw(
        &mut self,
        old: OrderSlot,
        new: QuoteSide,
        reserve: Qty,
        events: &mut Vec<Event>,
    ) -> bool {
        if new.qty == Qty::ZERO {
            self.cancel_at(Place::Shown(old), CancelReason::Requested, events);
            false
        } else if new.price == self.books.level_of(old).price
            && new.qty <= self.books[old].open
            && reserve == Qty::ZERO
            && self.peek(Place::Shown(old)).extra.is_none()
        {
            self.reduce(Place::Shown(old), self.books[old].open - new.qty, Qty::ZERO);
            self.emit_amended(self.peek(Place::Shown(old)), true, events);
            true
        } else {
            self.cancel_at(Place::Shown(old), CancelReason::Replaced, events);
            false
        }
    }

    /// Cancels every quote in `instrument`: bids and then offers, each in priority order.
    pub(crate) fn withdraw_quotes(
        &mut self,
        instrument: InstrumentIx,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let all = self.books.orders_in(instrument);
        let quotes = all.filter(|&slot| self.books[slot].kind == Kind::Quote);
        self.cancel_all(quotes.map(Place::Shown).collect(), reason, events);
    }
}

/// Each side's size includes its reserve.
fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    [(Side::Buy, quote.bid), (Side::Sell, quote.ask)].map(|(side, QuoteSide { price, qty })| {
        (side, QuoteSide { price, qty: Qty(qty.0.saturating_add(quote.reserve(side).0)) })
    })
}

fn shown(quote: &Quote) -> impl Iterator<Item = (Side, QuoteSide)> {
    sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO)
}
