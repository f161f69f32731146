//! Two-sided quotes. Each side rests and trades as a day order does.

use super::Kernel;
use super::accounts::AccountIx;
use super::book::{BookSide, Entry, Kind, OrderSlot};
use super::checks::Known;
use super::instruments::InstrumentIx;
use super::resting::Place;
use super::rulebook::{Notice, Request, Rulebook};
use super::working::{Extra, Working};
use crate::risk::limits::Commitment;
use crate::{CancelReason, Capacity, Event, Qty, Quote, QuoteSide, Reason, Side, Terms};

impl Kernel {
    #[inline(never)]
    pub(crate) fn quote(
        &mut self,
        rules: &mut impl Rulebook,
        quote: &Quote,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let known = self.known(&quote.participant, &quote.symbol);
        self.check_quote(rules, quote, known)?;
        let owner = known.owner.unwrap_or_else(|| self.accounts.find_or_open(&quote.participant));
        let ix = known.listed.unwrap_or_else(|| self.list_on_sight(&quote.symbol));
        // Both old sides give way before either new one enters, or a maker that moves its quote
        // would trade with its own stale side.
        let entering = sides(quote).map(|(side, new)| {
            let (reserve, side) = (quote.reserve(side), BookSide::new(ix, side));
            let old = self.find_quote(owner, side);
            let kept = old.is_some_and(|old| self.keep_or_withdraw(old, new, reserve, events));
            (!kept && new.qty > Qty::ZERO).then_some((side, new, reserve))
        });
        rules.note(self, Notice::Quoted(quote, ix), events);
        for (side, new, reserve) in entering.into_iter().flatten() {
            let refresh_qty = quote.legacy.as_ref().and_then(|legacy| legacy.refresh_qty);
            let shown =
                || Terms { display_qty: Some(new.qty - reserve), refresh_qty, ..Terms::NONE };
            let extra = (reserve > Qty::ZERO).then(|| Extra::new(shown()));
            self.enter_quote(rules, (owner, side), new, extra, events);
        }
        self.settle(rules, ix, events);
        Ok(())
    }

    /// Accepts one side of a quote, and enters it.
    #[inline]
    pub(crate) fn enter_quote(
        &mut self,
        rules: &mut impl Rulebook,
        (owner, side): (AccountIx, BookSide),
        new: QuoteSide,
        extra: Option<Box<Extra>>,
        events: &mut Vec<Event>,
    ) {
        let number = self.next_order_number();
        let mut entry = Entry::new(self.books.quote_key(side), owner, number, new.qty);
        entry.kind = Kind::Quote;
        entry.capacity = Capacity::MarketMaker;
        let quote = Working { entry, side, price: Some(new.price), extra };
        self.emit_accepted((&quote).into(), events);
        self.enter(rules, quote, events);
    }

    fn check_quote(
        &self,
        rules: &impl Rulebook,
        quote: &Quote,
        known: Known,
    ) -> Result<(), Reason> {
        let Known { owner, listed } = known;
        let settings = self.trading_settings(listed)?;
        self.check_not_as_feed(&quote.participant, listed)?;
        self.check_alive(owner)?;
        rules.check(self, Request::Quoting(quote, known))?;
        let [bid, ask] = sides(quote).map(|(_, new)| (new.qty > Qty::ZERO).then_some(new));
        settings.check_lot(bid.map(|bid| bid.qty))?;
        settings.check_lot(ask.map(|ask| ask.qty))?;
        settings.check_prices([bid, ask].map(|new| Some(new?.price)))?;
        if bid.zip(ask).is_some_and(|(bid, ask)| bid.price >= ask.price) {
            return Err(Reason::CrossedQuote);
        }
        let replaced = |side| {
            let slot = self.find_quote(owner?, BookSide::new(listed?, side))?;
            Some(self.peek(Place::Shown(slot)).open)
        };
        let overflows = |(side, new): (Side, QuoteSide)| {
            let room = self.room(listed, side);
            new.qty > room && new.qty > room + replaced(side).unwrap_or_default()
        };
        if sides(quote).into_iter().any(overflows) {
            return Err(Reason::Overflow);
        }
        rules.check(self, Request::Quote(quote, known))?;
        if self.guard(owner).is_none() {
            return Ok(());
        }
        let commitment = |(side, QuoteSide { price, qty })| Commitment {
            replaces: replaced(side).unwrap_or_default(),
            ..Commitment::new(side, qty, Some(price))
        };
        let new: Vec<_> = shown(quote).map(commitment).collect();
        let old = Side::ALL.iter().filter_map(|&side| replaced(side)).count();
        self.check_limits(known, &new, (!new.is_empty()).then_some(new.len() as i64 - old as i64))
    }

    /// Whether the old side stays in its place, which it does at the same price and no more size.
    fn keep_or_withdraw(
        &mut self,
        old: OrderSlot,
        new: QuoteSide,
        reserve: Qty,
        events: &mut Vec<Event>,
    ) -> bool {
        let (place, entry) = (Place::Shown(old), &self.books[old]);
        let stays = new.price == self.books.level_of(old).price
            && (Qty(1)..=entry.open).contains(&new.qty)
            && reserve == Qty::ZERO
            && !entry.has_extra();
        if stays {
            self.reduce(place, entry.open - new.qty, Qty::ZERO);
            self.emit_amended(self.peek(place), true, events);
        } else if new.qty == Qty::ZERO {
            self.cancel_at(place, CancelReason::Requested, events);
        } else {
            self.cancel_at(place, CancelReason::Replaced, events);
        }
        stays
    }

    /// Cancels every quote in `ix`: bids and then offers, each in priority order.
    pub(crate) fn withdraw_quotes(
        &mut self,
        ix: InstrumentIx,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        let quotes = self.shown_in(ix).filter(|&slot| self.books[slot].kind == Kind::Quote);
        for slot in Vec::from_iter(quotes) {
            self.cancel_at(Place::Shown(slot), reason, events);
        }
    }
}

/// Each side's size includes its reserve.
#[inline]
pub(crate) fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    let whole = |side, QuoteSide { price, qty }| {
        (side, QuoteSide { price, qty: Qty(qty.0.saturating_add(quote.reserve(side).0)) })
    };
    [whole(Side::Buy, quote.bid), whole(Side::Sell, quote.ask)]
}

/// The sides that are not withdrawn.
pub(crate) fn shown(quote: &Quote) -> impl Iterator<Item = (Side, QuoteSide)> {
    sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO)
}
