//! CBOE Rule 6.2A, the Rapid Opening System: every series of a class opens in one step.

mod price;

pub use price::OpeningRule;
use price::{Opening, Rotation};

use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::trades::by_side;
use crate::kernel::working::Standing;
use crate::rulebooks::cboe::Cboe;
use crate::{
    AlertReason, Auction, CancelReason, Change, Direction, Event, EventKind, Id, Opened,
    Participant, Price, Qty, Reason, Right, Rule, Side, Symbol,
};

impl Cboe {
    /// The series of a class that is to be opened now.
    pub(crate) fn series_to_open(
        &self,
        kernel: &Kernel,
        class: &Symbol,
    ) -> Result<Vec<InstrumentIx>, Reason> {
        let series = &self.classes.get(class).ok_or(Reason::UnknownClass)?.series;
        kernel
            .calendar
            .is_open
            .then(|| series.iter().copied().collect())
            .ok_or(Reason::MarketClosed)
    }

    /// Makes the opening trades of a series, if it waits for that. Returns whether it may now trade.
    pub(crate) fn try_to_open(
        &self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let waits = kernel.awaits_opening_command(ix) && kernel.phase(ix).collects();
        waits
            && self
                .open_series(kernel, ix, events)
                .inspect_err(|&reason| kernel.alert(ix, reason, [None, None], events))
                .is_ok()
    }

    fn open_series(
        &self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> Result<(), AlertReason> {
        let autoquote = self.autoquote(ix).ok_or(AlertReason::NoAutoquote)?;
        let (instrument, class) = (&kernel.instruments[ix], self.class_of(kernel, ix));
        let is_put = instrument.series.right == Some(Right::Put);
        let (tick, leans_up) =
            (instrument.settings.tick, (class.direction == Direction::Up) != is_put);
        let rotation =
            Rotation { call: &kernel.gather(ix, Auction::Opening), autoquote, tick, leans_up };
        let Opening { rule, price, qty, makers_side } =
            rotation.open(|it| improved(kernel, ix, autoquote, Some(it)));
        if makers_side.is_some() && class.makers.is_empty() {
            return Err(AlertReason::NoMakerForBalance);
        }

        let symbol = instrument.symbol.clone();
        if kernel.is_explaining() {
            let (steps, [bid, ask]) = (rotation.describe(), autoquote);
            kernel.contest(|kernel| {
                let subject = format!("the rapid opening, with an AutoQuote of {bid} to {ask}");
                (subject, kernel.contenders(ix, Auction::Opening, price))
            });
            steps.into_iter().for_each(|step| kernel.because(|_| step));
            kernel.because(|_| format!("{rule} sets the price at {price}, for {qty}; orders cross by price and then by time"));
        }
        let price = Some(price).filter(|_| qty > Qty::ZERO);
        let mut trades = Vec::new();
        kernel.market_mut(ix).call = None;
        if let Some(price) = price {
            let left = kernel.pair_off(ix, Auction::Opening, price, Rule::RosCross, &mut trades);
            if makers_side.is_some() {
                self.share_among_makers(kernel, ix, left, price, Rule::RosBalance, &mut trades);
            }
        }
        if rule == OpeningRule::ZeroBid {
            book_market_sells(kernel, ix, tick, &mut trades);
        }
        self.fill_non_bookable(kernel, ix, price, &mut trades);
        // That leaves the book uncrossed, unless orders rest off the tick.
        kernel.uncross(ix, Auction::Opening, &mut trades);
        let [bid, ask] = improved(kernel, ix, autoquote, None);
        kernel.emit(events, EventKind::Opened(Opened { symbol, price, qty, rule, bid, ask }));
        events.append(&mut trades);
        kernel.reset_static_band(ix);

        Ok(())
    }

    /// Has the makers fill `orders`: evenly, with what is odd going in log-on order.
    fn share_among_makers(
        &self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        orders: Vec<(Place, Qty)>,
        price: Price,
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (makers, lot) =
            (&self.class_of(kernel, ix).makers, kernel.instruments[ix].settings.lot.0);
        let total: u64 = orders.iter().map(|(_, open)| open.0).sum();
        let even = total / lot / makers.len() as u64 * lot;
        let mut odd = total - even * makers.len() as u64;
        let mut shares: Vec<(Participant, Qty)> = Vec::new();
        for maker in makers {
            let more = odd.min(lot);
            odd -= more;
            shares.push((maker.name.clone(), Qty(even + more)));
        }
        kernel.because(|_| {
            let what = if rule == Rule::RosBalance { "the balance" } else { "a non-bookable order" };
            format!("{} market makers share {what} of {total}: {even} each, and the rest in log-on order", shares.len())
        });
        let mut shares = shares.into_iter().peekable();
        for (place, mut open) in orders {
            while open > Qty::ZERO
                && let Some((maker, share)) = shares.peek_mut()
            {
                let (side, qty) = (kernel.peek(place).side.side(), open.min(*share));
                open -= qty;
                *share -= qty;
                let (order, maker) = (
                    kernel.fill_whole(place, qty),
                    kernel.party_without_order(maker, Id::AUTOQUOTE),
                );
                let parties = by_side(side, order, maker);
                kernel.record_trade(ix, parties, (price, qty), None, rule, events);
                shares.next_if(|(_, share)| *share == Qty::ZERO);
            }
        }
    }

    /// Rule 6.2A(a)(ii).
    fn fill_non_bookable(
        &self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        price: Option<Price>,
        events: &mut Vec<Event>,
    ) {
        let price = price.filter(|_| !self.class_of(kernel, ix).makers.is_empty());
        let orders = kernel.unshown_in(ix).filter(|order| order.standing() == Standing::Crowd);
        let orders =
            orders.map(|it| (it.entry.number, it.entry.open, price.filter(|&at| it.reaches(at))));
        for (number, open, price) in orders.collect::<Vec<_>>() {
            let place = Place::Unshown(ix, number);
            match price {
                Some(price) => self.share_among_makers(
                    kernel,
                    ix,
                    vec![(place, open)],
                    price,
                    Rule::RosNonBookable,
                    events,
                ),
                None => kernel.cancel_at(place, CancelReason::Unfilled, events),
            }
        }
    }
}

/// The AutoQuote, improved by the displayed orders: all of them, or those that a trade at
/// `price` would not reach.
fn improved(
    kernel: &Kernel,
    ix: InstrumentIx,
    [bid, ask]: [Price; 2],
    price: Option<Price>,
) -> [Price; 2] {
    let best = |side| {
        let side = BookSide::new(ix, side);
        let mut prices = kernel.levels(side).map(|level| level.price);
        prices.find(|&it| price.is_none_or(|price| side.rank(it) > side.rank(price)))
    };
    [best(Side::Buy).map_or(bid, |it| it.max(bid)), best(Side::Sell).map_or(ask, |it| it.min(ask))]
}

/// The zero bid rule: market sells that found no buyer rest at one tick, in time order.
fn book_market_sells(kernel: &mut Kernel, ix: InstrumentIx, tick: Price, events: &mut Vec<Event>) {
    let sells = kernel.unshown_in(ix).filter(|order| {
        let is_market = order.standing() == Standing::Auction && !order.entry.tif.is_auction_only();
        is_market && order.side.side() == Side::Sell
    });
    let mut sells: Vec<_> = sells.map(|order| (order.entry.arrival, order.entry.number)).collect();
    sells.sort_unstable();
    for (_, number) in sells {
        let mut order = kernel.take(Place::Unshown(ix, number));
        order.price = Some(tick);
        kernel.emit_restated(&order, Change::Repriced, events);
        kernel.rest(order);
    }
}
