//! Pre-trade limits and the kill switch.

use super::positions::Holding;
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::checks::Known;
use crate::kernel::rulebook::Rulebook;
use crate::{
    CancelReason, Event, EventKind, Membership, Money, Participant, Price, Qty, Reason,
    SettingsError, Side,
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
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guard {
    pub limits: Limits,
    pub is_killed: bool,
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

impl Commitment {
    /// That of a new order.
    #[inline]
    pub fn new(side: Side, qty: Qty, price: Option<Price>) -> Self {
        Self { side, qty, open: qty, replaces: Qty::ZERO, price }
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn guard(&self, owner: Option<AccountIx>) -> Option<&Guard> {
        self.accounts[owner?].guard.as_deref()
    }

    #[inline]
    pub(crate) fn check_alive(&self, owner: Option<AccountIx>) -> Result<(), Reason> {
        if self.guard(owner).is_some_and(|it| it.is_killed) { Err(Reason::Killed) } else { Ok(()) }
    }

    /// `more_orders` is how many more the owner would have live, or `None` if that is exempt.
    #[inline(always)]
    pub(crate) fn check_limits(
        &self,
        Known { owner, listed }: Known,
        orders: &[Commitment],
        more_orders: Option<i64>,
    ) -> Result<(), Reason> {
        let Some((owner, Guard { limits, .. })) = owner.zip(self.guard(owner)) else {
            return Ok(());
        };
        if let Some(max) = limits.max_order_qty
            && orders.iter().any(|order| order.qty > max)
        {
            return Err(Reason::OrderSizeLimit(max));
        }
        if let Some(max) = limits.max_order_notional
            && orders.iter().any(|order| self.value_of(order, listed).is_none_or(|it| it > max))
        {
            return Err(Reason::NotionalLimit);
        }
        if let Some((max, more)) = limits.max_open_orders.zip(more_orders)
            && (self.accounts[owner].live_orders() as i64 + more) as u64 > max
        {
            return Err(Reason::OpenOrdersLimit(max));
        }
        if let Some(max) = limits.max_position {
            let holding = listed.map_or(&Holding::NONE, |ix| self.ledger.find(owner, ix));
            for order in orders {
                if holding.reach_with(order) > max.0.into() {
                    return Err(Reason::PositionLimit(max));
                }
            }
        }
        Ok(())
    }

    /// Gives a participant its limits and its role.
    pub(crate) fn set_membership(&mut self, membership: &Membership) -> Result<(), Reason> {
        let Membership { ref participant, limits, role, .. } = *membership;
        limits.validate()?;
        role.validate()?;
        let owner = self.change_guard(participant, |guard| guard.limits = limits);
        if std::mem::replace(&mut self.accounts[owner].role, role) != role {
            for ix in Vec::from_iter(self.orders_of(owner).map(|it| self.side_at(it).instrument()))
            {
                self.drop_indexes(ix);
            }
        }
        Ok(())
    }

    /// Throws the kill switch. The caller must then [cancel](Self::cancel_killed) the orders.
    pub(crate) fn kill(&mut self, participant: &Participant, events: &mut Vec<Event>) -> AccountIx {
        self.emit(events, EventKind::Killed(participant.clone()));
        self.change_guard(participant, |guard| guard.is_killed = true)
    }

    pub(crate) fn cancel_killed(
        &mut self,
        rules: &mut impl Rulebook,
        owner: AccountIx,
        events: &mut Vec<Event>,
    ) {
        let orders = self.orders_matching(Some(owner), None, |_| true);
        for ix in self.cancel_all(rules, orders, CancelReason::Killed, events) {
            self.settle(rules, ix, events);
        }
    }

    pub(crate) fn reinstate(&mut self, participant: &Participant, events: &mut Vec<Event>) {
        self.change_guard(participant, |guard| guard.is_killed = false);
        self.emit(events, EventKind::Reinstated(participant.clone()));
    }

    /// A participant's holdings count its live orders for just as long as it has a guard.
    pub(crate) fn change_guard(
        &mut self,
        name: &Participant,
        change: impl FnOnce(&mut Guard),
    ) -> AccountIx {
        let owner = self.accounts.find_or_open(name);
        let old = self.accounts[owner].guard.take();
        let mut guard = old.as_deref().copied().unwrap_or_default();
        change(&mut guard);
        let is_needed = guard.is_killed || guard.limits != Limits::default();
        self.accounts[owner].guard = is_needed.then(|| Box::new(guard));
        self.tidy_orders_of(owner);
        if is_needed != old.is_some() {
            let sizes = self.orders_of(owner).map(|it| self.peek(it)).map(|it| (it.side, it.open));
            for (side, size) in Vec::from_iter(sizes) {
                let open = &mut self.ledger.holding(owner, side.instrument()).open[side.index()];
                *open = if is_needed { *open + size } else { *open - size };
            }
        }
        owner
    }
}

impl Holding {
    /// How far long or short its owner would be, were `order` and all others on its side to fill.
    #[inline(always)]
    fn reach_with(&self, order: &Commitment) -> i128 {
        let others = self.open[order.side as usize] - order.replaces;
        let net = if order.side == Side::Buy { self.net } else { -self.net };
        net + i128::from(others.0) + i128::from(order.open.0)
    }
}
