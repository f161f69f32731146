//! The call auction, for opens, closes and reopenings.

mod price;

pub(crate) use price::{Call, Interest};
pub use price::{Indication, PriceRule};

use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::working::{Standing, Working};
use crate::values::named;
use crate::{
    Auctioned, CancelReason, Event, EventKind, Indicative, Price, Qty, Rule, Side, TimeInForce,
};

named! {
    /// What an auction is for.
    #[non_exhaustive]
    pub enum Auction {
        /// The start of continuous trading.
        Opening = "opening",
        /// Its return after a halt or a pause.
        Reopening = "reopening",
        /// Its end.
        Closing = "closing",
    }
}

impl Auction {
    /// Whether an order of this standing and time in force takes part.
    pub(crate) fn takes(self, standing: Standing, tif: TimeInForce) -> bool {
        match (standing, tif) {
            (Standing::Stop(_) | Standing::Pegged | Standing::Crowd | Standing::Held, _) => false,
            (_, TimeInForce::Open) => self == Self::Opening,
            (_, TimeInForce::Close) => self == Self::Closing,
            _ => true,
        }
    }

    fn rule(self) -> Rule {
        match self {
            Self::Opening => Rule::OpeningAuction,
            Self::Reopening => Rule::ReopeningAuction,
            Self::Closing => Rule::ClosingAuction,
        }
    }
}

/// An order that can trade at the auction's price.
struct Bidder {
    /// `None`, which sorts first, for a market order.
    rank: Option<i64>,
    arrival: u64,
    place: Place,
    open: Qty,
}

impl Kernel {
    pub(crate) fn is_crossed(&self, ix: InstrumentIx) -> bool {
        let best = |side| self.best(BookSide::new(ix, side)).map(|level| level.price);
        best(Side::Buy).zip(best(Side::Sell)).is_some_and(|(bid, ask)| bid >= ask)
    }

    /// Adds up all that would take part in `auction`.
    pub(crate) fn gather(&self, ix: InstrumentIx, auction: Auction) -> Call {
        let mut call = Call::new(auction);
        for &side in Side::ALL {
            for level in self.levels(BookSide::new(ix, side)) {
                call.change(side, Some(level.price), level.qty.0 as i64);
            }
        }
        let Some(market) = self.market(ix) else { return call };
        for (slot, extra) in market.attached.values() {
            let level = self.books.level_of(*slot);
            call.change(level.side.side(), Some(level.price), extra.reserve.0 as i64);
        }
        for order in market.unshown.iter().filter(|it| auction.takes(it.standing(), it.entry.tif)) {
            call.change(order.side.side(), order.price, order.entry.open.0 as i64);
        }
        call
    }

    /// Gives an `indicative` event if what the auction would give has changed.
    pub(crate) fn publish_indication(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        if self.market(ix).is_none_or(|market| market.call.is_none()) {
            return;
        }
        let reference = self.reference_price(ix);
        let Some(call) = &mut self.market_mut(ix).call else { return };
        let indication = call.result(reference).map(|(indication, _)| indication);
        if std::mem::replace(&mut call.published, indication) != indication {
            let (auction, symbol) = (call.auction, self.instruments[ix].symbol.clone());
            self.emit(events, EventKind::Indicative(Indicative { symbol, auction, indication }));
        }
    }

    /// Runs `auction`, and cancels what is left of the orders that waited only for it.
    pub(crate) fn uncross(&mut self, ix: InstrumentIx, auction: Auction, events: &mut Vec<Event>) {
        let market = self.market_mut(ix);
        let kept = market.call.take().filter(|call| call.auction == auction);
        if market.unshown.is_empty() && !self.is_crossed(ix) {
            return;
        }
        let mut call = kept.unwrap_or_else(|| Box::new(self.gather(ix, auction)));
        if let Some((result, rule)) = call.result(self.reference_price(ix)) {
            let symbol = self.instruments[ix].symbol.clone();
            self.emit(events, EventKind::Auction(Auctioned { symbol, auction, result, rule }));
            if self.is_explaining() {
                self.explain_price(ix, &mut call, (result.price, rule));
            }
            self.pair_off(ix, auction, result.price, auction.rule(), events);
            self.reset_static_band(ix);
        }
        let unshown = self.market_mut(ix).unshown.iter();
        let spent = unshown.filter(|order| {
            order.standing() == Standing::Auction
                && auction.takes(Standing::Auction, order.entry.tif)
        });
        for number in spent.map(|order| order.entry.number).collect::<Vec<_>>() {
            self.cancel_at(Place::Unshown(ix, number), CancelReason::Unfilled, events);
        }
    }

    /// Every order that could trade in `auction` at `price`: buyers and then sellers, each in line.
    pub(crate) fn contenders(
        &self,
        ix: InstrumentIx,
        auction: Auction,
        price: Price,
    ) -> Vec<Place> {
        let on = |side: BookSide| {
            let able = self.bidders(side, auction, price).into_iter().map(|bidder| bidder.place);
            // The best price that falls short is listed too, to show why it got nothing.
            let short = self.levels(side).find(|it| side.rank(it.price) > side.rank(price));
            able.chain(short.into_iter().flat_map(|it| self.books.queue(it)).map(Place::Shown))
        };
        Side::ALL.iter().flat_map(|&side| on(BookSide::new(ix, side))).collect()
    }

    fn explain_price(
        &mut self,
        ix: InstrumentIx,
        call: &mut Call,
        (price, rule): (Price, PriceRule),
    ) {
        let auction = call.auction;
        self.contest(|kernel| {
            (format!("the {auction} auction, at {price}"), kernel.contenders(ix, auction, price))
        });
        for it in call.candidates() {
            let surplus = it
                .imbalance_side
                .map_or("no surplus".into(), |side| format!("{} more to {side}", it.imbalance));
            self.because(|_| format!("at {}, {} would trade, with {surplus}", it.price, it.qty));
        }
        let reference = self.reference_price(ix).map_or("none".into(), |price| price.to_string());
        self.because(|_| match rule {
            PriceRule::MostVolume => format!("{price} has the most volume"),
            PriceRule::LeastSurplus => {
                format!("of those with the most volume, {price} has the least surplus")
            }
            PriceRule::MarketPressure => {
                format!("the best prices all have a surplus on one side, which favours {price}")
            }
            PriceRule::ReferencePrice => {
                format!("{price} is the best by the reference price, which is {reference}")
            }
        });
        self.because(|_| "each side fills market orders first, then by price, then by time".into());
    }

    /// The orders on `side` that can trade at `price`: by price, and then by time.
    fn bidders(&self, side: BookSide, auction: Auction, price: Price) -> Vec<Bidder> {
        let (ix, worst) = (side.instrument(), Some(side.rank(price)));
        let levels = self.levels(side).take_while(|it| Some(side.rank(it.price)) <= worst);
        let shown = levels.flat_map(|level| self.books.queue(level)).map(Place::Shown);
        let unshown = self
            .unshown_in(ix)
            .filter(|order| order.side == side && auction.takes(order.standing(), order.entry.tif))
            .map(Working::place);
        let bidders = shown.chain(unshown).map(|place| {
            let order = self.peek(place);
            let rank = order.price.map(|price| side.rank(price));
            Bidder { rank, arrival: order.entry.arrival, place, open: order.open }
        });
        let mut bidders: Vec<_> = bidders.filter(|bidder| bidder.rank <= worst).collect();
        // The displayed ones are in order already, which this sort notices.
        bidders.sort_by_key(|bidder| (bidder.rank, bidder.arrival));
        bidders
    }

    /// Pairs buyers with sellers at `price` until one side is done. Returns the orders that are
    /// left, each with its open size.
    pub(crate) fn pair_off(
        &mut self,
        ix: InstrumentIx,
        auction: Auction,
        price: Price,
        rule: Rule,
        events: &mut Vec<Event>,
    ) -> Vec<(Place, Qty)> {
        let [buys, sells] = [Side::Buy, Side::Sell]
            .map(|side| self.bidders(BookSide::new(ix, side), auction, price));
        events.reserve(buys.len() + sells.len());
        let (mut buys, mut sells) = (buys.into_iter().peekable(), sells.into_iter().peekable());
        while let (Some(buy), Some(sell)) = (buys.peek_mut(), sells.peek_mut()) {
            let qty = buy.open.min(sell.open);
            let parties = [buy, sell].map(|bidder| {
                bidder.open -= qty;
                self.fill_whole(bidder.place, qty)
            });
            self.record_trade(ix, parties, (price, qty), None, rule, events);
            buys.next_if(|buy| buy.open == Qty::ZERO);
            sells.next_if(|sell| sell.open == Qty::ZERO);
        }
        buys.chain(sells).map(|bidder| (bidder.place, bidder.open)).collect()
    }
}
