//! ISE Rule 716(d): a member exposes its customer's block to the crowd, and then trades with
//! whatever of it no one else takes.

use std::time::Duration;

use crate::book::{BookSide, Kind};
use crate::instruments::InstrumentIx;
use crate::market::{Standing, Working};
use crate::reducer::resting::Place;
use crate::rules::allocation::{Claim, Share, Sharing};
use crate::rules::limits::Commitment;
use crate::settings::{check_duration, check_percent};
use crate::timers::Timer;
use crate::{
    CancelReason, Capacity, Event, EventKind, Exposed, Order, OrderNumber, Percent, Phase, Price,
    Qty, Reason, Rule, SettingsError, Side, State, Terms, TermsError, TimeInForce, Timestamp,
};

/// The terms on which a block may be facilitated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facilitation {
    /// Whether it may be at all.
    pub is_offered: bool,
    /// The smallest block.
    pub min_qty: Qty,
    /// How long it is exposed.
    pub exposure: Duration,
    /// The member's share of its original size.
    pub guarantee: Percent,
}

impl Facilitation {
    pub(crate) const NONE: Self = Self {
        is_offered: false,
        min_qty: Qty(50),
        exposure: Duration::from_secs(30),
        guarantee: Percent::new(40),
    };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_duration("exposure", self.exposure)?;
        check_percent("facilitation_percent", self.guarantee)
    }
}

/// The block that an instrument is exposing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exposure {
    /// The customer's order.
    pub block: OrderNumber,
    /// When it executes.
    pub until: Timestamp,
}

/// One trade of a block: with an order, or with `None` the member.
struct Fill {
    with: Option<Place>,
    price: Price,
    qty: Qty,
    rule: Rule,
}

impl State {
    pub(crate) fn facilitate(
        &mut self,
        block: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = self.check_for_crowd(block, block.price.is_none())?;
        let (rules, side) =
            (self.instruments[ix].settings.facilitation, BookSide::new(ix, block.side));
        let price = block.price.unwrap_or_default();
        if block.qty < rules.min_qty {
            return Err(Reason::NotABlock);
        } else if self.exposed_block(ix).is_some() {
            return Err(Reason::ExposureUnderWay);
        } else if self.books.best(side).is_some_and(|best| side.rank(best.price) < side.rank(price))
        {
            return Err(Reason::BadFacilitationPrice);
        }
        let block = Order { capacity: Capacity::Customer, ..block.clone() };
        let exposed =
            self.show_crowd(&block, Kind::Exposed, self.time.after(rules.exposure), events)?;
        self.set_exposure(ix, Some(Exposure { block: exposed.order.number, until: exposed.until }));
        self.emit(events, EventKind::Exposed(exposed));
        Ok(())
    }

    pub(crate) fn indicate(
        &mut self,
        indication: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let ix = self.check_for_crowd(indication, false)?;
        let side = BookSide::new(ix, indication.side);
        let exposed = self.exposed_block(ix).filter(|(_, block)| block.side != side);
        let (Exposure { until, .. }, block) = exposed.ok_or(Reason::NoExposure)?;
        let price = indication.price.or(block.price);
        // Rule 716(d)(2) and (3): to improve any further takes an order or a quote.
        let rank = |price: Option<Price>| price.map(|price| side.rank(price));
        let best = self.books.best(side).map(|best| best.price);
        let improves =
            best.is_some() && rank(best) < rank(price) && rank(price) < rank(block.price);
        if indication.qty > block.entry.open || !(price == block.price || improves) {
            return Err(Reason::BadIndication);
        }
        let exposed = self.show_crowd(
            &Order { price, ..indication.clone() },
            Kind::Indication,
            until,
            events,
        )?;
        self.emit(events, EventKind::Indicated(exposed));
        Ok(())
    }

    fn check_for_crowd(&self, order: &Order, lacks_price: bool) -> Result<InstrumentIx, Reason> {
        let listed = self.instruments.find(&order.symbol);
        let owner = self.accounts.find(&order.participant);
        self.check_id(owner, &order.id)?;
        let is_offered = self.matching_settings(listed)?.facilitation.is_offered;
        let ix = listed.filter(|_| is_offered).ok_or(Reason::NotOffered)?;
        self.check_basics(order, None, owner, listed)?;
        let has_terms = order.terms.as_deref().is_some_and(|terms| *terms != Terms::NONE);
        TermsError::check([
            (lacks_price, "a facilitation needs a price"),
            (
                has_terms || order.tif != TimeInForce::Day,
                "a facilitation or an indication takes no tif or terms",
            ),
        ])?;
        if self.phase(ix) == Phase::Continuous { Ok(ix) } else { Err(Reason::NotContinuous) }
    }

    /// Checks the owner's limits, and has the order wait off the book.
    fn show_crowd(
        &mut self,
        order: &Order,
        kind: Kind,
        until: Timestamp,
        events: &mut Vec<Event>,
    ) -> Result<Exposed, Reason> {
        let Order { side, qty, price, .. } = *order;
        let ix = self.instruments.find(&order.symbol).ok_or(Reason::UnknownSymbol)?;
        let commitment = Commitment { side, qty, open: qty, replaces: Qty::ZERO, price };
        self.check_limits(
            self.accounts.find(&order.participant),
            Some(ix),
            &[commitment],
            Some(1),
        )?;

        let owner = self.accounts.find_or_open(&order.participant);
        let (mut entry, book_side) = self.accept(order, None, owner, ix, events);
        entry.kind = kind;
        let (symbol, order) = (order.symbol.clone(), self.order_ref(&entry));
        self.rest(Working { entry, side: book_side, price, extra: None });
        Ok(Exposed { order, symbol, side, qty, price: price.unwrap_or_default(), until })
    }

    fn exposed_block(&self, ix: InstrumentIx) -> Option<(Exposure, &Working)> {
        let market = self.market(ix)?;
        let exposure =
            market.exposure.filter(|exposure| market.unshown.contains(exposure.block))?;
        Some((exposure, &market.unshown[exposure.block]))
    }

    pub(crate) fn set_exposure(&mut self, ix: InstrumentIx, new: Option<Exposure>) {
        let old = std::mem::replace(&mut self.market_mut(ix).exposure, new);
        self.timers.replace(old.map(|it| it.until), new.map(|it| it.until), Timer::Exposure(ix));
    }

    /// Ends an exposure whose block is cancelled, or whose instrument has stopped trading.
    pub(crate) fn check_exposure(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        if self.market(ix).is_some_and(|market| market.exposure.is_some())
            && (self.exposed_block(ix).is_none() || self.phase(ix) != Phase::Continuous)
        {
            self.end_exposure(ix, CancelReason::ExposureEnded, events);
        }
    }

    fn end_exposure(&mut self, ix: InstrumentIx, reason: CancelReason, events: &mut Vec<Event>) {
        self.set_exposure(ix, None);
        let left =
            self.market_mut(ix).unshown.iter().filter(|order| order.entry.kind != Kind::Order);
        let left = left.map(|order| Place::Unshown(ix, order.entry.number)).collect();
        self.cancel_all(left, reason, events);
    }

    /// The exposure's time is up.
    pub(crate) fn execute_block(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        if let Some((Exposure { block: number, .. }, block)) = self.exposed_block(ix) {
            let (side, own) = (block.side.side(), self.order_ref(&block.entry));
            for Fill { with, price, qty, rule } in self.share_block(block) {
                let customer = self.fill_whole(Place::Unshown(ix, number), qty);
                let other = match with {
                    Some(place) => self.fill_whole(place, qty),
                    None => self.party_without_order(&own.participant, own.id.clone()),
                };
                let parties = if side == Side::Buy { [customer, other] } else { [other, customer] };
                self.record_trade(ix, parties, (price, qty), Some(side), rule, events);
            }
        }
        self.end_exposure(ix, CancelReason::Unfilled, events);
        self.settle(ix, events);
    }

    /// All that could trade with `block`, by price and then by time, with each one's price.
    fn crowd(&self, block: &Working) -> Vec<(Price, Claim)> {
        let (ix, other) = (block.instrument(), block.side.opposite());
        let levels = self.books.levels(other).take_while(|level| block.reaches(level.price));
        let shown = levels.flat_map(|level| self.books.queue(level)).map(Place::Shown);
        let unshown =
            self.market(ix).into_iter().flat_map(|market| market.unshown.iter()).filter(|order| {
                let rests = matches!(order.standing(), Standing::Hidden(_) | Standing::Pegged);
                order.side == other && (rests || order.entry.kind == Kind::Indication)
            });
        let places = shown.chain(unshown.map(|order| Place::Unshown(ix, order.entry.number)));
        let claims = places.filter_map(|place| {
            let order = self.peek(place);
            let price = order.price.filter(|&price| block.reaches(price))?;
            Some((price, Claim::new(place, order.entry, order.open)))
        });
        let mut claims: Vec<_> = claims.collect();
        claims.sort_by_key(|(price, claim)| (other.rank(*price), claim.arrival));
        claims
    }

    /// Rule 716(d)(4).
    fn share_block(&self, block: &Working) -> Vec<Fill> {
        let settings = &self.instruments[block.instrument()].settings;
        let (size, price) = (block.entry.open, block.price.unwrap_or_default());
        let mut crowd = self.crowd(block).into_iter().peekable();
        let better = crowd.clone().filter(|(at, _)| *at != price).map(|(_, claim)| claim.size.0);
        let better_fills_all = better.sum::<u64>() >= size.0;
        let (mut fills, mut left) = (Vec::new(), size);
        let traded = |sharing: &mut Sharing, price| -> Vec<Fill> {
            let fill = |Share { place, qty, rule }| Fill { with: Some(place), price, qty, rule };
            sharing.shares.drain(..).map(fill).collect()
        };

        // (i) Better prices, where a public customer gets the benefit of the facilitation price.
        while let Some(&(at, _)) = crowd.peek().filter(|(at, _)| *at != price && left > Qty::ZERO) {
            let claims = std::iter::from_fn(|| crowd.next_if(|(next, _)| *next == at));
            let mut sharing =
                Sharing::new(claims.map(|(_, claim)| claim).collect(), left, settings.lot);
            sharing.customers(Rule::FacilitationBetter);
            fills.extend(traded(&mut sharing, if better_fills_all { at } else { price }));
            sharing.by_size(Rule::FacilitationBetter);
            fills.extend(traded(&mut sharing, at));
            left = sharing.left;
        }

        // (ii) The facilitation price: customers, the member's guarantee, the crowd, the member.
        let member = |qty, rule| (qty > Qty::ZERO).then_some(Fill { with: None, price, qty, rule });
        let mut sharing = Sharing::new(crowd.map(|(_, claim)| claim).collect(), left, settings.lot);
        sharing.customers(Rule::FacilitationCustomer);
        fills.extend(traded(&mut sharing, price));
        let guarantee = settings.facilitation.guarantee.floor_of(size.0.into()) as u64;
        let guarantee = sharing.whole_lots(guarantee).min(sharing.left);
        sharing.left -= guarantee;
        fills.extend(member(guarantee, Rule::FacilitationGuarantee));
        sharing.by_size(Rule::FacilitationCrowd);
        fills.extend(traded(&mut sharing, price));
        fills.extend(member(sharing.left, Rule::FacilitationRest));
        fills
    }
}
