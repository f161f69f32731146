//! Keeping a quote alive: the Auto Quote Refresh of NASD Rule 4710(b)(2)(B), and the penalties of
//! Rule 4710(b)(5).

use std::collections::BTreeMap;

use crate::accounts::AccountIx;
use crate::book::BookSide;
use crate::instruments::InstrumentIx;
use crate::reducer::resting::Place;
use crate::values::named;
use crate::{
    CancelReason, Event, EventKind, Participant, ParticipantKind, Phase, Price, Qty, Quote,
    QuoteSide, RequoteReason, Requoted, Side, State, Timestamp,
};

named! {
    /// What happens to a market maker that leaves a side without a round lot.
    #[non_exhaustive]
    pub enum Penalty {
        /// After a wait, that side is requoted a step away from the market.
        Requote = "requote",
        /// The earlier rule: both sides are closed for a time, and reopened at the worst prices shown.
        Close = "close",
        /// Nothing.
        Off = "off",
    }
}

/// What the refreshes need to remember. The close forgets it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Quoters {
    /// The interval and size of each quote that has Auto Quote Refresh.
    pub auto_refresh: BTreeMap<Participant, (Price, Qty)>,
    /// Each market maker's bid and offer, once it has shown a round lot there.
    pub watched: BTreeMap<Participant, [Option<Watch>; 2]>,
    /// The inside bid and offer, or the last that there was.
    pub inside: [Option<Price>; 2],
}

/// One side of one market maker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch {
    /// Its best attributable price, or the last that it had.
    pub price: Price,
    /// When it is requoted, if it has none now.
    pub due: Option<Timestamp>,
}

impl Quoters {
    pub(crate) fn dues(&self) -> impl Iterator<Item = Timestamp> {
        self.watched.values().flatten().filter_map(|watch| watch.as_ref()?.due)
    }
}

/// `price`, `step` further from the other side.
fn worse(side: Side, price: Price, step: Price) -> Price {
    Price::from_nanos(match side {
        Side::Buy => price.nanos().saturating_sub(step.nanos()),
        Side::Sell => price.nanos().saturating_add(step.nanos()),
    })
}

impl State {
    #[inline]
    pub(crate) fn note_auto_refresh(&mut self, ix: InstrumentIx, quote: &Quote) {
        if self.is_montage(ix) {
            let all = &mut self.equity_mut(ix).state.quoters.auto_refresh;
            match quote.legacy.as_ref().and_then(|legacy| legacy.auto_refresh) {
                Some(refresh) => all.insert(quote.participant.clone(), refresh),
                None => all.remove(&quote.participant),
            };
        }
    }

    /// Requotes the sides that executions have left under a round lot. Returns whether any traded.
    pub(crate) fn auto_refresh(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) -> bool {
        let hit = std::mem::take(&mut self.equity_mut(ix).hit_quotes);
        let mut refreshed = Vec::new();
        for &(maker, side, price) in &hit {
            let (book_side, settings) = (BookSide::new(ix, side), &self.instruments[ix].settings);
            let left = self
                .books
                .find_quote(maker, book_side)
                .map(|slot| self.peek(Place::Shown(slot)).open);
            let quoters = self.equity(ix).map(|equity| &equity.state.quoters);
            if let Some(&(step, qty)) =
                quoters.and_then(|it| it.auto_refresh.get(&self.accounts[maker].name))
                && left.unwrap_or_default() < settings.round_lot
                && settings.check_price(worse(side, price, step)).is_ok()
                && !refreshed.contains(&(maker, side))
            {
                refreshed.push((maker, side));
                let new = QuoteSide::new(worse(side, price, step), qty);
                self.requote(maker, book_side, new, RequoteReason::AutoRefresh, events);
            }
        }
        // Two crossed quotes would otherwise refresh each other once for each step between them.
        self.equity_mut(ix).hit_quotes.clear();
        !hit.is_empty()
    }

    fn requote(
        &mut self,
        maker: AccountIx,
        side: BookSide,
        new: QuoteSide,
        reason: RequoteReason,
        events: &mut Vec<Event>,
    ) {
        let ix = side.instrument();
        if new.qty > self.room(Some(ix), side.side()) || self.trading_settings(Some(ix)).is_err() {
            return;
        }
        let (participant, symbol) =
            (self.accounts[maker].name.clone(), self.instruments[ix].symbol.clone());
        let requoted = Requoted {
            participant,
            symbol,
            side: side.side(),
            price: new.price,
            qty: new.qty,
            reason,
        };
        self.emit(events, EventKind::Requoted(requoted));
        self.withdraw_quote(maker, side, CancelReason::Replaced, events);
        self.enter_quote(maker, side, new, None, events);
    }

    fn withdraw_quote(
        &mut self,
        maker: AccountIx,
        side: BookSide,
        reason: CancelReason,
        events: &mut Vec<Event>,
    ) {
        if let Some(old) = self.books.find_quote(maker, side) {
            self.cancel_at(Place::Shown(old), reason, events);
        }
    }

    pub(super) fn owes_quotes(&self, maker: AccountIx) -> bool {
        self.accounts[maker].role.is(ParticipantKind::MarketMaker)
            && self.check_alive(Some(maker)).is_ok()
    }

    /// Starts and stops the penalty's clock for the makers whose orders have changed. Returns
    /// whether that closed any quotes.
    pub(crate) fn watch_makers(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) -> bool {
        let mut touched = std::mem::take(&mut self.equity_mut(ix).touched);
        if !self.is_montage(ix) {
            return false;
        }
        let is_trading = self.phase(ix) == Phase::Continuous;
        let known = self.equity_mut(ix).tops.inside;
        let inside = [Side::Buy, Side::Sell]
            .map(|side| BookSide::new(ix, side))
            .map(|side| known[side.index()].or_else(|| self.shown_prices(side).next()));
        let equity = self.equity_mut(ix);
        equity.tops.inside = inside;
        let last = equity.state.quoters.inside;
        equity.state.quoters.inside = [inside[0].or(last[0]), inside[1].or(last[1])];
        let has_turned = std::mem::replace(&mut equity.was_trading, is_trading) != is_trading;
        // Orders can outlive the close or corporate action that forgot who was quoting.
        if last == [None; 2] && inside != last && self.phase(ix) != Phase::Closed {
            for &side in Side::ALL {
                let owners =
                    self.books.orders(BookSide::new(ix, side)).map(|it| self.books[it].owner);
                let makers =
                    owners.filter(|&it| self.accounts[it].role.is(ParticipantKind::MarketMaker));
                touched.extend(makers.map(|maker| (maker, side)));
            }
        }
        if has_turned {
            let names: Vec<_> = self.equity_mut(ix).state.quoters.watched.keys().cloned().collect();
            let makers = names.iter().filter_map(|name| self.accounts.find(name));
            touched.extend(makers.flat_map(|maker| [(maker, Side::Buy), (maker, Side::Sell)]));
        }
        touched.retain(|&(maker, side)| self.watch(maker, BookSide::new(ix, side), is_trading));
        if touched.is_empty() {
            // The next command can use its room.
            self.equity_mut(ix).touched = touched;
            return false;
        }
        touched.sort_by(|a, b| self.accounts[a.0].name.cmp(&self.accounts[b.0].name));
        for (maker, side) in
            touched.iter().flat_map(|&(maker, _)| [(maker, Side::Buy), (maker, Side::Sell)])
        {
            self.withdraw_quote(maker, BookSide::new(ix, side), CancelReason::Closed, events);
        }
        true
    }

    /// Returns whether the maker is now to be closed.
    fn watch(&mut self, maker: AccountIx, side: BookSide, is_trading: bool) -> bool {
        let (ix, name) = (side.instrument(), self.accounts[maker].name.clone());
        let rules = &self.instruments[ix].settings.montage;
        let (penalty, best) = (rules.penalty, self.attributable_price(maker, side));
        let wait = if penalty == Penalty::Close { rules.penalty_close } else { rules.penalty_wait };
        let is_liable = is_trading && penalty != Penalty::Off && self.owes_quotes(maker);
        let due = is_liable.then(|| self.time.after(wait));

        let equity = self.equity_mut(ix);
        let watched = &mut equity.state.quoters.watched;
        if let Some(price) = best {
            equity.tops.know(maker, side, price);
            watched.entry(name).or_default()[side.index()] = Some(Watch { price, due: None });
            return false;
        }
        let Some(watch) = watched.get_mut(&name).and_then(|it| it[side.index()].as_mut()) else {
            return false;
        };
        let has_just_emptied = watch.due.is_none() && is_liable;
        watch.due = due.and(watch.due.or(due));
        has_just_emptied && penalty == Penalty::Close
    }

    /// Requotes the sides whose time is up.
    pub(crate) fn penalise(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        let (now, mut due) = (self.time, Vec::new());
        for (name, sides) in &mut self.equity_mut(ix).state.quoters.watched {
            for (&side, watch) in
                Side::ALL.iter().zip(sides).filter_map(|(side, it)| Some((side, it.as_mut()?)))
            {
                due.extend(
                    watch.due.take_if(|due| *due <= now).map(|_| (name.clone(), side, watch.price)),
                );
            }
        }
        for (name, side, own) in due {
            let (maker, book_side) = (self.accounts.find_or_open(&name), BookSide::new(ix, side));
            let settings = &self.instruments[ix].settings;
            let (reason, price) = match settings.montage.penalty {
                Penalty::Requote => (RequoteReason::Penalty, self.penalty_price(book_side, own)),
                Penalty::Close => {
                    (RequoteReason::Reopened, self.shown_prices(book_side).last().unwrap_or(own))
                }
                Penalty::Off => continue,
            };
            if self.owes_quotes(maker) && self.attributable_price(maker, book_side).is_none() {
                self.requote(
                    maker,
                    book_side,
                    QuoteSide::new(price, settings.round_lot),
                    reason,
                    events,
                );
            }
            self.equity_mut(ix).touch(maker, side);
        }
    }

    /// Rule 4710(b)(5).
    fn penalty_price(&self, book_side: BookSide, own: Price) -> Price {
        let (ix, side) = (book_side.instrument(), book_side.side());
        let settings = &self.instruments[ix].settings;
        let (step, tick) = (settings.montage.penalty_step, settings.tick);
        let last_inside = self.equity(ix).and_then(|it| it.state.quoters.inside[book_side.index()]);
        let worst =
            last_inside.filter(|&it| book_side.rank(it) > book_side.rank(own)).unwrap_or(own);
        let mut price = worse(side, worst, step);
        if let Some(other) = self.shown_prices(book_side.opposite()).next()
            && book_side.rank(price) <= book_side.rank(other)
        {
            price = worse(side, other, step);
        }
        let up = |price: Price| {
            Price::from_nanos(price.nanos().saturating_add(tick.nanos() - 1)).floor_to(tick)
        };
        (if side == Side::Buy { price.floor_to(tick) } else { up(price) }).max(up(step))
    }
}
