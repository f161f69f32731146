//! Pre-trade limits and the kill switch.

use std::collections::BTreeMap;

use crate::accounts::AccountIx;
use crate::book::BookSide;
use crate::instruments::InstrumentIx;
use crate::{
    CancelReason, Event, EventKind, Membership, Money, Participant, Price, Qty, Reason,
    SettingsError, Side, State,
};

/// What a participant's orders are checked against. The default sets no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The largest order.
    pub max_order_qty: Option<Qty>,
    /// The most that one order may be worth.
    pub max_order_notional: Option<Money>,
    /// The most live orders and sides of quotes, over all instruments.
    pub max_open_orders: Option<u64>,
    /// The furthest long or short in one instrument, were all its orders on a side to fill.
    pub max_position: Option<Qty>,
}

impl Limits {
    /// Checks that the limits can be used.
    ///
    /// # Errors
    /// If the notional limit is not above zero.
    pub fn validate(&self) -> Result<(), SettingsError> {
        match self.max_order_notional {
            Some(max) if max <= Money::ZERO => {
                Err(SettingsError::NotPositive("max_order_notional"))
            }
            _ => Ok(()),
        }
    }
}

/// What only a participant with limits or a thrown kill switch has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Guard {
    pub limits: Limits,
    pub is_killed: bool,
    open_orders: i64,
    /// Its open size on each book side where it has any.
    open: BTreeMap<u32, i64>,
}

impl Guard {
    /// Must be told of each change to the participant's live orders.
    pub fn track(&mut self, side: BookSide, qty: i64, orders: i64) {
        self.open_orders += orders;
        let open = self.open.entry(side.number()).or_default();
        *open += qty;
        if *open == 0 {
            self.open.remove(&side.number());
        }
    }
}

/// One order, or one side of a quote, as it would stand if it were accepted.
pub(crate) struct Commitment {
    pub side: Side,
    /// Its total size, fills included.
    pub qty: Qty,
    pub open: Qty,
    /// The open size of the order whose place it takes.
    pub replaces: Qty,
    /// Its limit, or else its stop.
    pub price: Option<Price>,
}

impl State {
    #[inline]
    pub(crate) fn guard(&self, owner: Option<AccountIx>) -> Option<&Guard> {
        self.accounts[owner?].guard.as_deref()
    }

    #[inline]
    pub(crate) fn check_alive(&self, owner: Option<AccountIx>) -> Result<(), Reason> {
        if self.guard(owner).is_some_and(|it| it.is_killed) { Err(Reason::Killed) } else { Ok(()) }
    }

    /// `more_orders` is how many more the owner would have live, or `None` if that is exempt.
    pub(crate) fn check_limits(
        &self,
        owner: Option<AccountIx>,
        listed: Option<InstrumentIx>,
        orders: &[Commitment],
        more_orders: Option<i64>,
    ) -> Result<(), Reason> {
        let Some((owner, guard)) = owner.zip(self.guard(owner)) else { return Ok(()) };
        let limits = &guard.limits;
        if let Some(max) = limits.max_order_qty.filter(|&max| orders.iter().any(|it| it.qty > max))
        {
            return Err(Reason::OrderSizeLimit(max));
        }
        let is_over = |order: &Commitment, max| {
            let price = order.price.or_else(|| self.market_price(listed?, order.side));
            price.is_none_or(|price| Money::notional(price, order.qty) > max)
        };
        if limits.max_order_notional.is_some_and(|max| orders.iter().any(|it| is_over(it, max))) {
            return Err(Reason::NotionalLimit);
        }
        let live = more_orders.map_or(0, |more| (guard.open_orders + more) as u64);
        if let Some(max) = limits.max_open_orders.filter(|&max| live > max) {
            return Err(Reason::OpenOrdersLimit(max));
        }
        let reach = |order: &Commitment| {
            let net = listed.map_or(0, |ix| self.ledger.net(owner, ix));
            let others =
                listed.and_then(|ix| guard.open.get(&BookSide::new(ix, order.side).number()));
            let open = i128::from(others.copied().unwrap_or(0)) - i128::from(order.replaces.0);
            open + i128::from(order.open.0) + if order.side == Side::Buy { net } else { -net }
        };
        match limits.max_position {
            Some(max) if orders.iter().any(|it| reach(it) > max.0.into()) => {
                Err(Reason::PositionLimit(max))
            }
            _ => Ok(()),
        }
    }

    /// What an order on `side` with no price of its own is valued at.
    fn market_price(&self, ix: InstrumentIx, side: Side) -> Option<Price> {
        let best = self.books.best(BookSide::new(ix, side.opposite()));
        best.map(|level| level.price).or(self.reference_price(ix))
    }

    pub(crate) fn set_membership(&mut self, membership: &Membership) -> Result<(), Reason> {
        membership.limits.validate()?;
        self.change_guard(&membership.participant, |guard| guard.limits = membership.limits);
        match membership.dpm_unit.clone() {
            Some(unit) => self.dpm_units.insert(membership.participant.clone(), unit),
            None => self.dpm_units.remove(&membership.participant),
        };
        Ok(())
    }

    pub(crate) fn kill(
        &mut self,
        participant: &Participant,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let owner = self.change_guard(participant, |guard| guard.is_killed = true);
        self.emit(events, EventKind::Killed(participant.clone()));
        self.log_off_everywhere(participant, events);
        let its_orders = self.orders_where(None, |order| order.entry.owner == owner);
        for ix in self.cancel_all(its_orders, CancelReason::Killed, events) {
            self.settle(ix, events);
        }
        Ok(())
    }

    pub(crate) fn reinstate(
        &mut self,
        participant: &Participant,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        self.change_guard(participant, |guard| guard.is_killed = false);
        self.emit(events, EventKind::Reinstated(participant.clone()));
        Ok(())
    }

    pub(crate) fn change_guard(
        &mut self,
        name: &Participant,
        change: impl FnOnce(&mut Guard),
    ) -> AccountIx {
        let known = self.accounts.find(name);
        let owner = self.accounts.find_or_open(name);
        let mut guard = self.accounts[owner].guard.take().unwrap_or_else(|| {
            let mut guard = Box::<Guard>::default();
            let places = known.map(|_| self.orders_where(None, |order| order.entry.owner == owner));
            for order in places.into_iter().flatten().map(|place| self.peek(place)) {
                guard.track(order.side, order.open.0 as i64, 1);
            }
            guard
        });
        change(&mut guard);
        self.has_used_rules = true;
        let is_needed = guard.is_killed || guard.limits != Limits::default();
        self.accounts[owner].guard = is_needed.then_some(guard);
        owner
    }
}
