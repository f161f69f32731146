//! What makes an order more than a plain limit or market order, and what cannot go together.

use crate::values::named;
use crate::{Date, Order, Price, Qty, Side, TimeInForce, Timestamp};

/// An order's special terms. The default has none. Set them with [`Order::with`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// How much to show at a time. The rest is reserve, and 0 hides the order.
    pub display_qty: Option<Qty>,
    /// Whether it is rejected if it would trade on entry.
    pub post_only: bool,
    /// The least that must trade on entry.
    pub min_qty: Option<Qty>,
    /// It waits for a trade at or through this price.
    pub stop_price: Option<Price>,
    /// It is a stop that follows the price at this distance.
    pub trail: Option<Price>,
    /// Its price follows the displayed book, and its limit is a cap.
    pub peg: Option<Peg>,
    /// How far the pegged price stands back from the other side.
    pub peg_offset: Option<Price>,
    /// What happens in place of a trade with its owner's resting order.
    pub stp: Option<SelfTrade>,
    /// The last day of a [`TimeInForce::Gtd`] order, in the venue's zone.
    pub expire_date: Option<Date>,
    /// Or the instant at which it expires.
    pub expire_time: Option<Timestamp>,
    /// Whether it is handed to the crowd for the rapid opening, and never booked.
    pub non_bookable: bool,
    /// Whether a sale is long or short.
    pub marking: Option<Marking>,
    /// Whether SuperMontage shows it under `SIZE`.
    pub anonymous: bool,
    /// How SuperMontage ranks the orders that it meets.
    pub ranking: Option<Ranking>,
    /// Whether SuperMontage gives its owner's interest no precedence.
    pub skip_own: bool,
    /// How much SuperMontage adds from its reserve at a time.
    pub refresh_qty: Option<Qty>,
    /// Whether a cash dividend leaves its price alone.
    pub do_not_reduce: bool,
    /// Whether a split leaves its size alone.
    pub do_not_increase: bool,
    /// Whether it is a broker's in the crowd, and so not for eQPriority.
    pub floor: bool,
    /// Whether it is other than regular way, and so not for eQPriority.
    pub special_settlement: bool,
}

named! {
    /// What a pegged order follows.
    #[non_exhaustive]
    pub enum Peg {
        /// The best displayed price on its own side.
        Primary = "primary",
        /// Half way between the best displayed bid and offer.
        Midpoint = "midpoint",
    }
}

named! {
    /// How an incoming order avoids trading with its owner.
    #[non_exhaustive]
    pub enum SelfTrade {
        /// The incoming order is cancelled.
        CancelNewest = "cancel_newest",
        /// The resting order is cancelled.
        CancelOldest = "cancel_oldest",
        /// Both are cancelled.
        CancelBoth = "cancel_both",
        /// Both lose the smaller of their sizes.
        Decrement = "decrement",
    }
}

named! {
    /// What the seller holds.
    #[non_exhaustive]
    pub enum Marking {
        /// The shares.
        Long = "long",
        /// Not the shares.
        Short = "short",
        /// Not the shares, and it is exempt from the short sale rule.
        ShortExempt = "short_exempt",
    }
}

named! {
    /// The order of the shares within one tier of SuperMontage.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Ranking {
        /// By time.
        #[default]
        PriceTime = "price_time",
        /// By time, with ECNs that charge an access fee last.
        Fees = "fees",
        /// By displayed size, and then by time.
        Size = "size",
    }
}

/// Why a command's fields make no sense together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TermsError(&'static str);

impl TermsError {
    /// Fails with the first conflict that holds.
    pub(crate) fn check<const N: usize>(conflicts: [(bool, &'static str); N]) -> Result<(), Self> {
        conflicts.into_iter().find(|&(holds, _)| holds).map_or(Ok(()), |(_, why)| Err(Self(why)))
    }
}

/// Returns the first conflict that holds. Where a term is known to be absent, its rows compile away.
macro_rules! refuse {
    ($($holds:expr => $why:literal,)+) => {
        $(if $holds {
            return Err(TermsError($why));
        })+
    };
}

impl Terms {
    /// How many times its `display_qty` an order may be for. It bounds the order's trades.
    const MAX_REPLENISHMENTS: u64 = 10_000;

    pub(crate) const NONE: Self = Self {
        display_qty: None,
        post_only: false,
        min_qty: None,
        stop_price: None,
        trail: None,
        peg: None,
        peg_offset: None,
        stp: None,
        expire_date: None,
        expire_time: None,
        non_bookable: false,
        marking: None,
        anonymous: false,
        ranking: None,
        skip_own: false,
        refresh_qty: None,
        do_not_reduce: false,
        do_not_increase: false,
        floor: false,
        special_settlement: false,
    };

    /// Whether it has no term beyond self-trade prevention, a marking and post-only.
    #[rustfmt::skip]
    #[inline(always)]
    pub(crate) fn has_only_common(&self) -> bool {
        // Every field is named, so that a new one cannot be overlooked.
        matches!(self, Self {
            stp: _, marking: _, post_only: _,
            display_qty: None, min_qty: None, refresh_qty: None, stop_price: None, trail: None,
            peg: None, peg_offset: None, expire_date: None, expire_time: None, ranking: None,
            non_bookable: false, anonymous: false, skip_own: false, floor: false,
            do_not_reduce: false, do_not_increase: false, special_settlement: false,
        })
    }

    pub(crate) fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }

    #[inline]
    pub(crate) fn check_reserve(&self, open: Qty) -> Result<(), TermsError> {
        let most = |shown: Qty| shown.0.saturating_mul(Self::MAX_REPLENISHMENTS);
        let is_deep =
            self.display_qty.is_some_and(|shown| shown > Qty::ZERO && open.0 > most(shown));
        TermsError::check([(is_deep, "display_qty must be at least a 10,000th of the order")])
    }

    /// Checks these terms of `order`, sent at `now` on the date `today`.
    #[rustfmt::skip]
    #[inline(always)]
    pub(crate) fn check(&self, order: &Order, today: Option<Date>, now: Timestamp) -> Result<(), TermsError> {
        let (shows, has_min, pegs) = (self.display_qty.is_some(), self.min_qty.is_some(), self.peg.is_some());
        let (is_market, stops) = (order.price.is_none(), self.stop_price.is_some() || self.trail.is_some());
        let (is_immediate, in_auction) = (order.tif.is_immediate(), order.tif.is_auction_only());
        let expiries = usize::from(self.expire_date.is_some()) + usize::from(self.expire_time.is_some());
        let is_bare = || order.tif == TimeInForce::Day && Self { non_bookable: false, ..*self } == Self::NONE;
        refuse! {
            self.non_bookable && !is_bare() => "a non-bookable order is a day order with no other terms",
            self.marking.is_some() && order.side == Side::Buy => "only a sell takes a marking",
            self.refresh_qty.is_some() && !shows => "refresh_qty needs display_qty",
            shows && pegs => "a pegged order is always hidden, and takes no display_qty",
            shows && is_market => "a market order takes no display_qty",
            shows && (is_immediate || in_auction) => "an order that never rests takes no display_qty",
            self.display_qty > Some(order.qty) => "display_qty is more than qty",
            self.post_only && (pegs || stops) => "a pegged or stop order cannot be post-only",
            self.post_only && is_market => "a market order cannot be post-only",
            self.post_only && (is_immediate || in_auction) => "an order that never rests cannot be post-only",
            self.post_only && has_min => "a post-only order cannot trade its min_qty",
            self.min_qty.is_some_and(|min| min == Qty::ZERO || min > order.qty) => "min_qty must be from 1 to qty",
            has_min && order.tif == TimeInForce::Fok => "a fill-or-kill order takes no min_qty",
            has_min && (in_auction || stops) => "an order that waits takes no min_qty",
            stops && (is_immediate || in_auction) => "a stop order must be day, gtc or gtd",
            stops && pegs => "a stop order cannot be pegged",
            self.stop_price.is_some() && self.trail.is_some() => "give stop_price or trail, not both",
            self.trail.is_some_and(|trail| trail <= Price::ZERO) => "trail must be above zero",
            pegs && in_auction => "a pegged order takes no part in auctions",
            self.peg_offset.is_some() && !pegs => "peg_offset needs peg",
            self.peg_offset.is_some_and(|offset| offset < Price::ZERO) => "peg_offset cannot be negative",
            order.tif == TimeInForce::Gtd && expiries != 1 => "tif gtd needs one of expire_date and expire_time",
            order.tif != TimeInForce::Gtd && expiries != 0 => "expire_date and expire_time need tif gtd",
            self.expire_date.is_some() && self.expire_date < today => "expire_date is past",
            self.expire_time.is_some_and(|time| time <= now) => "expire_time has come",
        }
        self.check_reserve(order.qty)
    }
}
