//! Keeping a quote alive: the Auto Quote Refresh of NASD Rule 4710(b)(2)(B), and the penalties of
//! Rule 4710(b)(5).

use std::collections::BTreeMap;

use super::{Stock, SuperMontage};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::values::named;
use crate::{
    CancelReason, Event, EventKind, Participant, ParticipantKind, Phase, Price, Qty, Quote,
    QuoteSide, RequoteReason, Requoted, Side, Timestamp,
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

impl Stock {
    /// Returns whether the maker is now to be closed.
    fn watch(
        &mut self,
        kernel: &Kernel,
        maker: AccountIx,
        side: BookSide,
        is_trading: bool,
    ) -> bool {
        let (name, watched) = (&kernel.accounts[maker].name, &mut self.quoters.watched);
        if let Some(price) = self.display.watch(maker, side) {
            watched.entry(name.clone()).or_default()[side.index()] =
                Some(Watch { price, due: None });
            return false;
        }
        let Some(watch) = watched.get_mut(name).and_then(|it| it[side.index()].as_mut()) else {
            return false;
        };
        let rules = &kernel.instruments[side.instrument()].settings.montage;
        let closes = rules.penalty == Penalty::Close;
        let wait = if closes { rules.penalty_close } else { rules.penalty_wait };
        let is_liable = is_trading && rules.penalty != Penalty::Off && owes_quotes(kernel, maker);
        let has_just_emptied = watch.due.is_none() && is_liable;
        watch.due = is_liable.then(|| watch.due.unwrap_or(kernel.time.after(wait)));
        self.may_have_penalties |= is_liable;
        has_just_emptied && closes
    }
}

impl SuperMontage {
    pub(super) fn note_auto_refresh(&mut self, ix: InstrumentIx, quote: &Quote) {
        let all = &mut self.stocks[ix].quoters.auto_refresh;
        match quote.legacy.as_ref().and_then(|legacy| legacy.auto_refresh) {
            Some(refresh) => all.insert(quote.participant.clone(), refresh),
            None => all.remove(&quote.participant),
        };
    }

    /// Requotes the sides that executions have left under a round lot. Returns whether any traded.
    pub(super) fn auto_refresh(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        if self.stocks[ix].hit_quotes.is_empty() {
            return false;
        }
        let hit = std::mem::take(&mut self.stocks[ix].hit_quotes);
        let mut refreshed = Vec::new();
        for &(maker, side, price) in &hit {
            let (book_side, settings) = (BookSide::new(ix, side), &kernel.instruments[ix].settings);
            let left = kernel
                .find_quote(maker, book_side)
                .map(|slot| kernel.peek(Place::Shown(slot)).open);
            if let Some(&(step, qty)) =
                self.stocks[ix].quoters.auto_refresh.get(&kernel.accounts[maker].name)
                && left.unwrap_or_default() < settings.round_lot
                && settings.check_price(worse(side, price, step)).is_ok()
                && !refreshed.contains(&(maker, side))
            {
                refreshed.push((maker, side));
                let new = QuoteSide::new(worse(side, price, step), qty);
                self.requote(kernel, maker, book_side, new, RequoteReason::AutoRefresh, events);
            }
        }
        // Two crossed quotes would otherwise refresh each other once for each step between them.
        self.stocks[ix].hit_quotes.clear();
        true
    }

    fn requote(
        &mut self,
        kernel: &mut Kernel,
        maker: AccountIx,
        side: BookSide,
        new: QuoteSide,
        reason: RequoteReason,
        events: &mut Vec<Event>,
    ) {
        let ix = side.instrument();
        if new.qty > kernel.room(Some(ix), side.side())
            || kernel.trading_settings(Some(ix)).is_err()
        {
            return;
        }
        let (participant, symbol) =
            (kernel.accounts[maker].name.clone(), kernel.instruments[ix].symbol.clone());
        let requoted = Requoted {
            participant,
            symbol,
            side: side.side(),
            price: new.price,
            qty: new.qty,
            reason,
        };
        kernel.emit(events, EventKind::Requoted(requoted));
        withdraw_quote(kernel, maker, side, CancelReason::Replaced, events);
        kernel.enter_quote(self, (maker, side), new, None, events);
    }

    /// Starts and stops the penalty's clock for the makers whose orders have changed. Returns
    /// whether that closed any quotes.
    pub(super) fn watch_makers(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let phase = kernel.phase(ix);
        let is_trading = phase == Phase::Continuous;
        let stock = self.catch_up(kernel, ix);
        let (last, inside) =
            (stock.quoters.inside, BookSide::both(ix).map(|it| stock.display.inside(it)));
        stock.quoters.inside = [inside[0].or(last[0]), inside[1].or(last[1])];
        // Orders can outlive the close or corporate action that forgot who was quoting.
        if last == [None; 2] && inside != last && phase != Phase::Closed {
            let is_maker = |owner| kernel.accounts[owner].role.is(ParticipantKind::MarketMaker);
            let makers = stock.display.posters().filter(|&(owner, _)| is_maker(owner));
            stock.touched.extend(makers.map(|(maker, side)| (maker, side.side())));
        }
        if std::mem::replace(&mut stock.was_trading, is_trading) != is_trading {
            let makers = stock.quoters.watched.keys().filter_map(|name| kernel.accounts.find(name));
            stock
                .touched
                .extend(makers.flat_map(|maker| [(maker, Side::Buy), (maker, Side::Sell)]));
        }
        let mut closing = Vec::new();
        while let Some((maker, side)) = stock.touched.pop() {
            if stock.watch(kernel, maker, BookSide::new(ix, side), is_trading) {
                closing.push(maker);
            }
        }
        closing.sort_by_key(|&maker| &kernel.accounts[maker].name);
        for &maker in &closing {
            for side in BookSide::both(ix) {
                withdraw_quote(kernel, maker, side, CancelReason::Closed, events);
            }
        }
        !closing.is_empty()
    }

    /// Requotes the sides whose time is up.
    pub(super) fn penalise(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let (now, mut due) = (kernel.time, Vec::new());
        for (name, sides) in &mut self.stocks[ix].quoters.watched {
            for (&side, watch) in
                Side::ALL.iter().zip(sides).filter_map(|(side, it)| Some((side, it.as_mut()?)))
            {
                due.extend(
                    watch.due.take_if(|due| *due <= now).map(|_| (name.clone(), side, watch.price)),
                );
            }
        }
        for (name, side, own) in due {
            let (maker, book_side) = (kernel.accounts.find_or_open(&name), BookSide::new(ix, side));
            self.catch_up(kernel, ix);
            let (settings, display) = (&kernel.instruments[ix].settings, &self.stocks[ix].display);
            let (reason, price) = match settings.montage.penalty {
                Penalty::Requote => {
                    (RequoteReason::Penalty, self.penalty_price(kernel, book_side, own))
                }
                Penalty::Close => {
                    (RequoteReason::Reopened, display.worst(book_side).unwrap_or(own))
                }
                Penalty::Off => continue,
            };
            if owes_quotes(kernel, maker) && display.attributable_price(maker, book_side).is_none()
            {
                self.requote(
                    kernel,
                    maker,
                    book_side,
                    QuoteSide::new(price, settings.round_lot),
                    reason,
                    events,
                );
            }
            self.stocks[ix].touch(maker, side);
        }
    }

    /// Rule 4710(b)(5).
    fn penalty_price(&self, kernel: &Kernel, book_side: BookSide, own: Price) -> Price {
        let (ix, side) = (book_side.instrument(), book_side.side());
        let settings = &kernel.instruments[ix].settings;
        let (step, tick) = (settings.montage.penalty_step, settings.tick);
        let last_inside = self.stocks[ix].quoters.inside[book_side.index()];
        let worst =
            last_inside.filter(|&it| book_side.rank(it) > book_side.rank(own)).unwrap_or(own);
        let mut price = worse(side, worst, step);
        if let Some(other) = self.stocks[ix].display.inside(book_side.opposite())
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

fn withdraw_quote(
    kernel: &mut Kernel,
    maker: AccountIx,
    side: BookSide,
    reason: CancelReason,
    events: &mut Vec<Event>,
) {
    if let Some(old) = kernel.find_quote(maker, side) {
        kernel.cancel_at(Place::Shown(old), reason, events);
    }
}

pub(super) fn owes_quotes(kernel: &Kernel, maker: AccountIx) -> bool {
    kernel.accounts[maker].role.is(ParticipantKind::MarketMaker)
        && kernel.check_alive(Some(maker)).is_ok()
}
