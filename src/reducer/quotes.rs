//! Two-sided quotes. Each side rests and trades as a day order does.

use super::resting::Place;
use crate::book::{BookSide, Entry, Kind, OrderSlot};
use crate::instruments::InstrumentIx;
use crate::market::Working;
use crate::rules::limits::Commitment;
use crate::{
    CancelReason, Capacity, Event, Id, Qty, Quote, QuoteSide, Reason, Side, State, TimeInForce,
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
            let side = BookSide::new(instrument, side);
            let old = self.books.find_quote(owner, side);
            let kept = old.is_some_and(|old| self.keep_or_withdraw(old, new, events));
            (!kept && new.qty > Qty::ZERO).then_some((side, new))
        });
        for (side, new) in entering.into_iter().flatten() {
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
            self.emit_accepted(&entry, side, Some(new.price), None, events);
            if self.is_plain(owner, instrument) {
                self.enter_plain(entry, side, Some(new.price), events);
            } else {
                self.work(Working { entry, side, price: Some(new.price), extra: None }, events);
            }
        }
        self.settle(instrument, events);
        Ok(())
    }

    fn check_quote(&self, quote: &Quote, listed: Option<InstrumentIx>) -> Result<(), Reason> {
        let settings = self.trading_settings(listed)?;
        let owner = self.accounts.find(&quote.participant);
        self.check_alive(owner)?;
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
            Some(self.books[self.books.find_quote(owner?, BookSide::new(listed?, side))?].open)
        };
        let overflows = |(side, new): (Side, QuoteSide)| {
            let room = self.room(listed, side);
            new.qty > room && new.qty > room + replaced(side).unwrap_or_default()
        };
        if shown(quote).any(overflows) {
            return Err(Reason::Overflow);
        }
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
        events: &mut Vec<Event>,
    ) -> bool {
        if new.qty == Qty::ZERO {
            self.cancel_at(Place::Shown(old), CancelReason::Requested, events);
            false
        } else if new.price == self.books.level_of(old).price && new.qty <= self.books[old].open {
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

fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    [(Side::Buy, quote.bid), (Side::Sell, quote.ask)]
}

fn shown(quote: &Quote) -> impl Iterator<Item = (Side, QuoteSide)> {
    sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO)
}
