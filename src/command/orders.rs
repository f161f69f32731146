//! What participants send.

use crate::values::named;
use crate::{Id, Legacy, Participant, Price, Qty, Side, Symbol, Terms};

named! {
    /// How long an order lasts.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum TimeInForce {
        /// Until the session closes.
        #[default]
        Day = "day",
        /// Until it is cancelled.
        Gtc = "gtc",
        /// It takes what it can at once, and the rest is cancelled.
        Ioc = "ioc",
        /// It fills at once in full, or is cancelled in full.
        Fok = "fok",
        /// Until [`Terms::expire_date`] or [`Terms::expire_time`].
        Gtd = "gtd",
        /// For the opening auction only.
        Open = "open",
        /// For the closing auction only.
        Close = "close",
    }
}

impl TimeInForce {
    #[inline]
    pub(crate) fn is_immediate(self) -> bool {
        matches!(self, Self::Ioc | Self::Fok)
    }

    #[inline]
    pub(crate) fn is_auction_only(self) -> bool {
        matches!(self, Self::Open | Self::Close)
    }
}

named! {
    /// On whose account an order is entered.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Capacity {
        /// A public customer's.
        Customer = "customer",
        /// The member's own.
        #[default]
        Firm = "firm",
        /// A market maker's.
        MarketMaker = "market_maker",
    }
}

/// A new order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// Its owner.
    pub participant: Participant,
    /// Unique among the owner's live orders and those accepted today.
    pub id: Id,
    /// What it trades.
    pub symbol: Symbol,
    /// Buying or selling.
    pub side: Side,
    /// How much.
    pub qty: Qty,
    /// Its limit, or `None` for a market order, which waits only for an auction.
    pub price: Option<Price>,
    /// How long it lasts.
    pub tif: TimeInForce,
    /// On whose account.
    pub capacity: Capacity,
    /// What makes it more than a plain limit or market order.
    pub terms: Option<Box<Terms>>,
}

impl Order {
    /// A market order for the firm's account.
    #[inline]
    pub fn new(participant: Participant, id: Id, symbol: Symbol, side: Side, qty: Qty) -> Self {
        let (tif, capacity) = Default::default();
        Self { participant, id, symbol, side, qty, price: None, tif, capacity, terms: None }
    }

    /// The same order, with a limit.
    #[must_use]
    pub fn limit(self, price: Price) -> Self {
        Self { price: Some(price), ..self }
    }

    /// The same order, with another time in force.
    #[must_use]
    pub fn tif(self, tif: TimeInForce) -> Self {
        Self { tif, ..self }
    }

    /// The same order, with its [`Terms`] changed by `change`.
    ///
    /// ```
    /// # use tapebook::{Order, Qty, Side};
    /// # let order = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(900));
    /// let iceberg = order.limit("20".parse()?).with(|terms| terms.display_qty = Some(Qty(100)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with(self, change: impl FnOnce(&mut Terms)) -> Self {
        let mut terms = self.terms.as_deref().copied().unwrap_or_default();
        change(&mut terms);
        Self { terms: terms.boxed(), ..self }
    }
}

/// A request to take an order off the book. It is allowed in a halt and outside the session.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancel {
    /// The order's owner.
    pub participant: Participant,
    /// The order's id.
    pub id: Id,
}

impl Cancel {
    /// Cancels `participant`'s order `id`.
    #[inline]
    pub fn new(participant: Participant, id: Id) -> Self {
        Self { participant, id }
    }
}

/// A request to cancel every order and quote that matches all of the fields that are set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MassCancel {
    /// Only this participant's. Without one, the command is the operator's.
    pub participant: Option<Participant>,
    /// Only in this instrument.
    pub symbol: Option<Symbol>,
    /// Only on this side.
    pub side: Option<Side>,
}

impl MassCancel {
    /// Cancels what matches.
    pub fn new(
        participant: Option<Participant>,
        symbol: Option<Symbol>,
        side: Option<Side>,
    ) -> Self {
        Self { participant, symbol, side }
    }
}

/// A change to a resting order. A larger size or a new price loses its place, and may trade.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amend {
    /// The order's owner.
    pub participant: Participant,
    /// The order's id.
    pub id: Id,
    /// The new total, fills included, as in FIX. At or under the fills, it cancels the order.
    pub qty: Option<Qty>,
    /// The new limit.
    pub price: Option<Price>,
    /// The new stop, for a stop order that is still waiting.
    pub stop_price: Option<Price>,
}

impl Amend {
    /// Changes what is `Some` on `participant`'s order `id`.
    #[inline]
    pub fn new(participant: Participant, id: Id, qty: Option<Qty>, price: Option<Price>) -> Self {
        Self { participant, id, qty, price, stop_price: None }
    }
}

/// A market maker's bid and offer. They replace its last ones, and last until the close.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quote {
    /// The market maker.
    pub participant: Participant,
    /// What it quotes.
    pub symbol: Symbol,
    /// The buying side.
    pub bid: QuoteSide,
    /// The selling side.
    pub ask: QuoteSide,
    /// Its reserves and refreshing, in SuperMontage.
    pub legacy: Option<Box<Legacy>>,
}

impl Quote {
    /// Replaces `participant`'s quote in `symbol`.
    pub fn new(participant: Participant, symbol: Symbol, bid: QuoteSide, ask: QuoteSide) -> Self {
        Self { participant, symbol, bid, ask, legacy: None }
    }

    #[inline]
    pub(crate) fn reserve(&self, side: Side) -> Qty {
        let of_side = |it: &Legacy| if side == Side::Buy { it.bid_reserve } else { it.ask_reserve };
        self.legacy.as_deref().map_or(Qty::ZERO, of_side)
    }
}

/// One side of a [`Quote`]. The default withdraws the side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuoteSide {
    /// Its price, ignored when the size is 0.
    pub price: Price,
    /// The size to have open. 0 withdraws the side.
    pub qty: Qty,
}

impl QuoteSide {
    /// `qty` at `price`.
    pub fn new(price: Price, qty: Qty) -> Self {
        Self { price, qty }
    }
}
