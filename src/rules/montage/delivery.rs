//! Orders that are delivered for an answer, and orders for one named participant: NASD Rules
//! 4710(b)(1) and 4706(b).

use crate::accounts::AccountIx;
use crate::book::{BookSide, Kind};
use crate::instruments::InstrumentIx;
use crate::market::{Extra, Standing, Wait, Working};
use crate::reducer::matching::by_side;
use crate::reducer::resting::Place;
use crate::rules::limits::Commitment;
use crate::{
    Addressed, Answer, CancelReason, Delivered, DeliveryEnd, DeliveryEnded, Event, EventKind, Id,
    OrderNumber, OrderRef, Phase, Price, Qty, Reason, Rule, Side, State, Terms, TermsError,
    TimeInForce, Timestamp,
};

/// Shares that wait for their recipient's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    /// The incoming order, which waits off the book.
    pub order: OrderNumber,
    /// The recipient, and its resting order.
    pub to: OrderRef,
    /// The price of the trade to come.
    pub price: Price,
    /// Its size.
    pub qty: Qty,
    /// Its rule.
    pub rule: Rule,
    /// When silence counts as a decline.
    pub until: Timestamp,
}

impl Delivery {
    fn is_directed(&self) -> bool {
        matches!(self.rule, Rule::Directed | Rule::TradeOrMove)
    }
}

impl State {
    /// Sends `qty` of an incoming order, which no longer counts as open while that is in hand.
    pub(super) fn deliver(
        &mut self,
        order: &mut Working,
        to: OrderRef,
        (price, qty): (Price, Qty),
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (ix, side) = (order.instrument(), order.side.side());
        let is_final = matches!(rule, Rule::Preferenced | Rule::Directed | Rule::TradeOrMove);
        order.entry.open -= qty;
        // A quote that leaves the book can no longer be replaced, so it must not come back to rest.
        if order.entry.kind == Kind::Quote {
            order.entry.tif = TimeInForce::Ioc;
        }
        order.extra_mut().wait = Some(Wait::Delivery { out: order.out() + qty, is_final });

        let until = match rule {
            Rule::TradeOrMove => self.trade_or_move_deadline(ix),
            _ => self.time.after(self.instruments[ix].settings.montage.delivery_timeout),
        };
        self.last_delivery += 1;
        let (delivery, symbol) = (self.last_delivery, self.instruments[ix].symbol.clone());
        self.deliveries.insert(delivery, ix);
        let pending =
            Delivery { order: order.entry.number, to: to.clone(), price, qty, rule, until };
        self.equity_mut(ix).state.deliveries.insert(delivery, pending);
        let order = self.order_ref(&order.entry);
        let delivered = Delivered { delivery, order, to, symbol, side, price, qty, until, rule };
        self.emit(events, EventKind::Delivered(Box::new(delivered)));
    }

    pub(crate) fn answer(
        &mut self,
        answer: &Answer,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let &ix = self.deliveries.get(&answer.delivery).ok_or(Reason::UnknownDelivery)?;
        let delivery = self.equity(ix).and_then(|it| it.state.deliveries.get(&answer.delivery));
        let delivery = delivery.ok_or(Reason::UnknownDelivery)?;
        let filled = answer.qty.unwrap_or(delivery.qty);
        if delivery.to.participant != answer.participant {
            return Err(Reason::NotPermitted);
        } else if filled > delivery.qty {
            return Err(Reason::BadAnswer);
        }
        self.finish_delivery(ix, answer.delivery, filled, DeliveryEnd::Answered, events);
        self.settle(ix, events);
        Ok(())
    }

    fn deliveries_where(
        &self,
        ix: InstrumentIx,
        wanted: impl Fn(&Delivery) -> bool,
    ) -> impl Iterator<Item = u64> {
        let all = self.equity(ix).into_iter().flat_map(|equity| &equity.state.deliveries);
        all.filter(move |(_, delivery)| wanted(delivery)).map(|(&number, _)| number)
    }

    pub(crate) fn time_out_deliveries(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        for number in self.deliveries_where(ix, |it| it.until <= self.time).collect::<Vec<_>>() {
            self.finish_delivery(ix, number, Qty::ZERO, DeliveryEnd::TimedOut, events);
        }
    }

    /// Withdraws the first delivery that could not trade now, if there is one.
    pub(crate) fn withdraw_stale_delivery(
        &mut self,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) -> bool {
        let phase = if self.is_montage(ix) { self.phase(ix) } else { Phase::Closed };
        if phase == Phase::Continuous {
            return false;
        }
        let stale = self.deliveries_where(ix, |it| !(it.is_directed() && phase.collects())).next();
        stale
            .map(|it| self.finish_delivery(ix, it, Qty::ZERO, DeliveryEnd::Withdrawn, events))
            .is_some()
    }

    /// Withdraws the deliveries of an order that is being cancelled.
    #[cold]
    pub(crate) fn withdraw_deliveries_of(&mut self, order: &Working, events: &mut Vec<Event>) {
        let ix = order.instrument();
        for number in
            self.deliveries_where(ix, |it| it.order == order.entry.number).collect::<Vec<_>>()
        {
            self.end_delivery(ix, number, Qty::ZERO, DeliveryEnd::Withdrawn, events);
        }
    }

    fn end_delivery(
        &mut self,
        ix: InstrumentIx,
        number: u64,
        filled: Qty,
        reason: DeliveryEnd,
        events: &mut Vec<Event>,
    ) -> Option<Delivery> {
        self.deliveries.remove(&number);
        let delivery = self.equity_mut(ix).state.deliveries.remove(&number)?;
        if filled == delivery.qty || reason == DeliveryEnd::Withdrawn {
            self.equity_mut(ix).state.trade_or_move.excuse(number);
        }
        let (symbol, returned) = (self.instruments[ix].symbol.clone(), delivery.qty - filled);
        let ended = DeliveryEnded { delivery: number, symbol, filled, returned, reason };
        self.emit(events, EventKind::DeliveryEnded(ended));
        Some(delivery)
    }

    /// Trades what was filled, and sends the rest on its way.
    fn finish_delivery(
        &mut self,
        ix: InstrumentIx,
        number: u64,
        filled: Qty,
        reason: DeliveryEnd,
        events: &mut Vec<Event>,
    ) {
        let Some(delivery) = self.end_delivery(ix, number, filled, reason, events) else { return };
        let held = self.market(ix).and_then(|market| market.unshown.get(delivery.order));
        let Some(Wait::Delivery { out, is_final }) =
            held.filter(|it| it.out() >= delivery.qty).and_then(Working::wait)
        else {
            return;
        };
        let mut order = self.take(Place::Unshown(ix, delivery.order));
        let (out, side, price) = (out - delivery.qty, order.side.side(), delivery.price);
        order.extra_mut().wait = (out > Qty::ZERO).then_some(Wait::Delivery { out, is_final });

        let recipient = self.accounts.find_or_open(&delivery.to.participant);
        if filled > Qty::ZERO {
            self.alone(|_| {
                let Delivery { to, qty, rule, .. } = &delivery;
                let step = format!(
                    "{} was delivered {qty} at {price} as {rule}, and filled {filled}",
                    to.participant
                );
                [format!("the answer to delivery {number}"), step]
            });
            let parties = by_side(
                side,
                self.fill_incoming(&mut order, filled),
                (recipient, delivery.to.clone()),
            );
            self.record_trade(ix, parties, (price, filled), Some(side), delivery.rule, events);
        }
        if filled < delivery.qty && !delivery.is_directed() && reason != DeliveryEnd::Withdrawn {
            self.remove_interest(recipient, order.side.opposite(), price, events);
        }
        let is_only_odd = order.entry.open > Qty::ZERO && self.odd_part(&order) == order.entry.open;
        if is_final {
            self.finish_addressed(order, events);
        } else if is_only_odd && filled == delivery.qty && out == Qty::ZERO {
            // The former Rule 4710(e)(2)(C): the odd part follows at the round part's price.
            self.rotate_or_hold(&mut order, true, events);
            self.finish_addressed(order, events);
        } else {
            self.work(order, events);
        }
    }

    fn remove_interest(
        &mut self,
        owner: AccountIx,
        side: BookSide,
        price: Price,
        events: &mut Vec<Event>,
    ) {
        let queue =
            self.books.level_at(side, price).into_iter().flat_map(|level| self.books.queue(level));
        let mut own: Vec<_> = queue.filter(|&slot| self.books[slot].owner == owner).collect();
        own.sort_unstable_by_key(|&slot| self.books[slot].number);
        self.cancel_all(
            own.into_iter().map(Place::Shown).collect(),
            CancelReason::Declined,
            events,
        );
    }

    /// An order for one participant waits while any of it is out, and the rest is then returned.
    fn finish_addressed(&mut self, order: Working, events: &mut Vec<Event>) {
        if order.standing() == Standing::Held {
            self.rest(order);
        } else if order.entry.open > Qty::ZERO {
            self.emit_cancelled(&order.entry, order.side, CancelReason::Unfilled, events);
        }
    }

    pub(crate) fn prefer(
        &mut self,
        preferenced: &Addressed,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let mut order = self.accept_addressed(preferenced, false, events)?;
        let (ix, other) = (order.instrument(), order.side.opposite());
        if let Some(to) = self.accounts.find(&preferenced.to)
            && let Some((best, Place::Shown(_))) = self.first_in_line(other)
            && order.reaches(best)
            && self.band(ix).contains(&best)
        {
            self.contest_at(&order, best);
            self.because(|_| {
                format!("it is preferenced to {}, so no one else counts", preferenced.to)
            });
            self.trade_montage(&mut order, Some(to), events);
        }
        order.entry.open += order.out();
        self.finish_addressed(order, events);
        self.settle(ix, events);
        Ok(())
    }

    pub(crate) fn direct(
        &mut self,
        directed: &Addressed,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let mut order = self.accept_addressed(directed, true, events)?;
        let (ix, price, qty) =
            (order.instrument(), order.price.unwrap_or_default(), order.entry.open);
        let rule = if directed.trade_or_move { Rule::TradeOrMove } else { Rule::Directed };
        let (_, to) = self.party_without_order(&directed.to, Id::DIRECTED);
        self.deliver(&mut order, to, (price, qty), rule, events);
        if directed.trade_or_move {
            self.note_message(ix, directed, price);
        }
        order.entry.open += order.out();
        self.finish_addressed(order, events);
        self.settle(ix, events);
        Ok(())
    }

    fn accept_addressed(
        &mut self,
        addressed: &Addressed,
        is_directed: bool,
        events: &mut Vec<Event>,
    ) -> Result<Working, Reason> {
        let (given, order) = (&addressed.order, &addressed.order.clone().tif(TimeInForce::Ioc));
        let (owner, listed) =
            (self.accounts.find(&order.participant), self.instruments.find(&order.symbol));
        self.check_id(owner, &order.id)?;
        let ix = self.montage_instrument(listed)?;
        self.check_basics(order, None, owner, listed)?;
        let terms = order.terms.as_deref().filter(|&terms| *terms != Terms::NONE);
        let is_plain = |terms: &Terms| {
            Terms { marking: None, ..*terms } == Terms::NONE && order.side == Side::Sell
        };
        TermsError::check([
            (
                !matches!(given.tif, TimeInForce::Day | TimeInForce::Ioc),
                "an order for one participant is ioc",
            ),
            (
                !terms.is_none_or(is_plain),
                "an order for one participant takes no terms but a sell's marking",
            ),
            (addressed.to == order.participant, "an order cannot be for its own sender"),
            (is_directed && order.price.is_none(), "a directed order needs a price"),
            (!is_directed && addressed.trade_or_move, "only a directed order can be Trade-or-Move"),
        ])?;
        if !is_directed && self.phase(ix) != Phase::Continuous {
            return Err(Reason::NotContinuous);
        } else if addressed.trade_or_move && !self.takes_trade_or_move(ix) {
            return Err(Reason::OutsideTradeOrMove);
        }
        self.check_montage_size(listed, order.qty)?;
        let (side, qty, price) = (order.side, order.qty, order.price);
        self.check_limits(
            owner,
            listed,
            &[Commitment { side, qty, open: qty, replaces: Qty::ZERO, price }],
            None,
        )?;

        let owner = self.accounts.find_or_open(&order.participant);
        let (entry, side) = self.accept(order, terms, owner, ix, events);
        Ok(Working { entry, side, price, extra: terms.map(|&terms| Extra::new(terms, None)) })
    }
}
