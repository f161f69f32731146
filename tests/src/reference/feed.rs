//! A feed's facts, applied as they are.

use tapebook::{
    CancelReason, Fact, Feed, FeedOrder, FeedStatus, HaltReason, Id, OrderNumber, Participant,
    Price, Qty, Rule, Side, Source, TimeInForce,
};

use super::{Deal, Faults, Instrument, Live, Model, Name, Outcome};

impl Instrument {
    fn level(&self, side: Side, price: Price) -> Vec<Live> {
        self.queue(side).into_iter().filter(|order| order.price == Some(price)).collect()
    }

    fn held_at(&self, side: Side, price: Price) -> Qty {
        Qty(self.level(side, price).iter().map(|order| order.open.0).sum())
    }

    fn named(&self, id: &Id) -> Option<Live> {
        self.orders.iter().find(|order| order.name.id == *id && *id != Id::UNNAMED).cloned()
    }

    fn unnamed(&self, side: Side, price: Price) -> Option<Live> {
        self.level(side, price).into_iter().find(|order| order.name.id == Id::UNNAMED)
    }

    fn holder_of(&self, order: &FeedOrder) -> Option<Live> {
        self.named(&order.id).or_else(|| self.unnamed(order.side, order.price))
    }
}

impl Model {
    pub(super) fn check_fact(&self, feed: &Feed, faults: &mut Faults) {
        let Some(at) = self.find(&feed.symbol) else {
            return faults.add_if(true, "unknown_symbol");
        };
        let book = &self.instruments[at];
        if book.settings.source == Source::Matching {
            return faults.add_if(true, "not_a_feed");
        }
        faults.add_if(feed.fact.order().is_some_and(|it| it.qty == Qty::ZERO), "zero_quantity");
        match feed.fact {
            Fact::Add(ref order) => {
                faults.add_if(book.named(&order.id).is_some(), "duplicate_id");
                faults.add_if(order.id == Id::UNNAMED, "reserved_id");
                faults.add_if(book.overflows(order.side, Qty::ZERO, order.qty), "overflow");
            }
            Fact::Reduce(ref order) | Fact::Delete(ref order) => {
                faults.add_if(book.holder_of(order).is_none(), "unknown_order");
            }
            Fact::Modify(ref order) => match book.named(&order.id) {
                Some(old) => {
                    let too_many = order.qty > Qty::MAX - old.filled;
                    faults.add_if(
                        too_many || book.overflows(old.side, old.open, order.qty),
                        "overflow",
                    );
                }
                None => faults.add_if(true, "unknown_order"),
            },
            Fact::Print { qty, .. } => faults.add_if(qty == Qty::ZERO, "zero_quantity"),
            Fact::Level { side, price, qty, .. } => {
                let held = book.held_at(side, price);
                let filled = book.unnamed(side, price).map_or(Qty::ZERO, |it| it.filled);
                let too_many = book.overflows(side, held, qty) || qty > Qty::MAX - filled;
                faults.add_if(qty > held && too_many, "overflow");
            }
            _ => {}
        }
    }

    pub(super) fn follow(&mut self, feed: &Feed) {
        let at = self.find(&feed.symbol).expect("it was checked");
        let book = &self.instruments[at];
        match feed.fact {
            Fact::Add(ref order) => self.add_reported(at, order),
            Fact::Reduce(ref order) | Fact::Delete(ref order) => {
                let holder = book.holder_of(order).expect("it was checked");
                let whole = matches!(feed.fact, Fact::Delete(_)) && holder.name.id != Id::UNNAMED;
                if whole || order.qty >= holder.open {
                    self.withdraw(at, holder.name.number, CancelReason::Requested);
                } else {
                    self.resize(at, holder.name.number, holder.open - order.qty);
                }
            }
            Fact::Modify(ref order) => self.modify_reported(at, order),
            Fact::Execute(ref order) => {
                let holder = book.holder_of(order);
                let number = holder.as_ref().map_or(OrderNumber(0), |it| it.name.number);
                self.print(at, order.price, order.qty, Some((order, number)), Rule::FeedExecution);
                if let Some(holder) = holder {
                    self.instruments[at].fill(holder.name.number, order.qty.min(holder.open));
                }
            }
            Fact::Hidden(ref order) => {
                let hidden = Some((order, OrderNumber(0)));
                self.print(at, order.price, order.qty, hidden, Rule::FeedHidden);
            }
            Fact::Print { price, qty, .. } => self.print(at, price, qty, None, Rule::FeedHidden),
            Fact::Cross { qty: Qty::ZERO, .. } => {}
            Fact::Cross { price, qty, .. } => self.print(at, price, qty, None, Rule::FeedCross),
            Fact::Level { side, price, qty, .. } => self.set_level(at, side, price, qty),
            Fact::Status(status) => match (status == FeedStatus::Trading, book.halt.is_some()) {
                (true, true) => self.lift(&feed.symbol),
                (false, false) => {
                    self.stop(at, HaltReason::Feed, false);
                    self.stop_followers(at);
                }
                _ => {}
            },
            Fact::Halt(ref reason) => {
                self.stop(at, reason.clone(), false);
                self.stop_followers(at);
            }
            Fact::Clear => {
                self.forget(at, [book.queue(Side::Buy), book.queue(Side::Sell)].concat())
            }
            ref other => panic!("the model has no rule for {other:?}"),
        }
    }

    fn add_reported(&mut self, at: usize, order: &FeedOrder) {
        let FeedOrder { id, side, price, qty, .. } = order.clone();
        let book = &self.instruments[at];
        let by_id = book.settings.source == Source::FeedById;
        let goes_ahead_of = |other: &Live| {
            id == Id::UNNAMED || by_id && other.name.id != Id::UNNAMED && id < other.name.id
        };
        let behind = book.level(side, price).into_iter().rev().take_while(goes_ahead_of).last();
        let place = behind.map_or(book.orders.len(), |other| book.place_of(other.name.number));

        let name = Name { participant: Participant::FEED, id, number: self.next_order_number() };
        let order = Live { tif: TimeInForce::Gtc, ..Live::new(name, side, qty, Some(price)) };
        self.report_accepted(at, &order);
        self.instruments[at].orders.insert(place, order);
    }

    fn modify_reported(&mut self, at: usize, new: &FeedOrder) {
        let old = self.instruments[at].named(&new.id).expect("it was checked");
        if old.price == Some(new.price) && new.qty <= old.open {
            return self.resize(at, old.name.number, new.qty);
        }
        let Live { name, side, tif, filled, .. } = self.instruments[at].take(old.name.number);
        let order = Live { tif, filled, ..Live::new(name, side, new.qty, Some(new.price)) };
        self.report_amended(at, &order, false);
        self.instruments[at].orders.push(order);
    }

    fn set_level(&mut self, at: usize, side: Side, price: Price, total: Qty) {
        if total < self.instruments[at].held_at(side, price) {
            self.forget(at, self.instruments[at].level(side, price));
        }
        let surplus = total - self.instruments[at].held_at(side, price);
        match self.instruments[at].unnamed(side, price) {
            _ if surplus == Qty::ZERO => {}
            Some(unnamed) => self.resize(at, unnamed.name.number, unnamed.open + surplus),
            None => self.add_reported(at, &FeedOrder::new(Id::UNNAMED, side, price, surplus)),
        }
    }

    fn forget(&mut self, at: usize, orders: Vec<Live>) {
        for order in orders {
            self.withdraw(at, order.name.number, CancelReason::OutOfView);
        }
    }

    fn print(
        &mut self,
        at: usize,
        price: Price,
        qty: Qty,
        resting: Option<(&FeedOrder, OrderNumber)>,
        rule: Rule,
    ) {
        let on = |side| {
            let (order, number) = resting.filter(|(order, _)| order.side == side)?;
            Some(Name { participant: Participant::FEED, id: order.id.clone(), number })
        };
        self.last_trade.0 += 1;
        self.report(Outcome::Trade(Deal {
            id: self.last_trade,
            symbol: self.instruments[at].symbol.clone(),
            price,
            qty,
            buy: on(Side::Buy),
            sell: on(Side::Sell),
            aggressor: resting.map(|(order, _)| order.side.opposite()),
            rule,
            fees: None,
        }));
    }
}
