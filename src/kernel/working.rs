//! An order in hand: on its way in, or off the displayed book.

use super::book::{BookSide, Entry, Kind};
use super::common_terms::CommonTerms;
use super::instruments::InstrumentIx;
use super::resting::Place;
use crate::{Price, Qty, Terms, TimeInForce};

#[derive(Clone, Debug)]
pub(crate) struct Working {
    /// Its open size is the whole, shown or not.
    pub entry: Entry,
    pub side: BookSide,
    /// The price that it trades at or better. `None` for a market order, or a peg without a price.
    pub price: Option<Price>,
    pub extra: Option<Box<Extra>>,
}

/// What an order has if it has more than [`CommonTerms`], or is being held.
#[derive(Clone, Debug)]
pub(crate) struct Extra {
    /// As they stand now: a trailing stop's `stop_price` moves, and what is spent is dropped.
    pub terms: Terms,
    /// A pegged order's limit.
    pub cap: Option<Price>,
    /// While the order is displayed, the part that is not.
    pub reserve: Qty,
    /// The displayed shares that came after the first, oldest first.
    pub added: Vec<Slice>,
    pub wait: Option<Wait>,
}

impl Extra {
    pub fn new(terms: Terms) -> Box<Self> {
        Box::new(Self { terms, cap: None, reserve: Qty::ZERO, added: Vec::new(), wait: None })
    }

    pub fn holding(terms: CommonTerms) -> Box<Self> {
        Self::new(terms.get().copied().unwrap_or_default())
    }

    /// Takes a decrease of `qty` displayed shares out of the newest.
    pub fn trim_added(&mut self, mut qty: Qty) {
        for slice in self.added.iter_mut().rev() {
            let cut = qty.min(slice.qty);
            slice.qty -= cut;
            qty -= cut;
        }
        self.added.retain(|slice| slice.qty > Qty::ZERO);
    }
}

/// Displayed shares with a time of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slice {
    /// Their place in time.
    pub arrival: u64,
    /// How many.
    pub qty: Qty,
}

/// Why a rule holds an incoming order back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// Some of it is out on delivery.
    Delivery {
        /// How much.
        out: Qty,
        /// Whether what comes back is cancelled, as the order was for one participant.
        is_final: bool,
    },
    /// For a market maker to take an odd lot: at this price, or else at the inside.
    OddLot(Option<Price>),
    /// For someone to improve on the price that it was announced at.
    Announced,
    /// For an announced order to be done.
    Turn,
    /// For a better price in another market to be matched, or to go.
    AwayMarket,
}

/// Where an order waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// In the queue at this price.
    Shown(Price),
    /// Behind that queue.
    Hidden(Price),
    /// Behind the queue at its price, if it has one.
    Pegged,
    /// For a trade at this price.
    Stop(Price),
    /// For an auction.
    Auction,
    /// For the trading crowd: a block being exposed, an indication, or a non-bookable order.
    Crowd,
    /// For whatever its [`Wait`] says.
    Held,
}

impl Standing {
    #[inline]
    pub fn of(entry: &Entry, price: Option<Price>, extra: Option<&Extra>) -> Self {
        match (extra.map(|extra| &extra.terms), price) {
            _ if extra.is_some_and(|extra| extra.wait.is_some()) => Self::Held,
            _ if matches!(entry.kind, Kind::Exposed | Kind::Indication) => Self::Crowd,
            (Some(Terms { non_bookable: true, .. }), _) => Self::Crowd,
            (Some(&Terms { stop_price: Some(stop), .. }), _) => Self::Stop(stop),
            (Some(Terms { peg: Some(_), .. }), _) => Self::Pegged,
            (_, None) => Self::Auction,
            _ if entry.tif.is_auction_only() => Self::Auction,
            (Some(Terms { display_qty: Some(Qty::ZERO), .. }), Some(price)) => Self::Hidden(price),
            (_, Some(price)) => Self::Shown(price),
        }
    }
}

impl Working {
    #[inline]
    pub fn instrument(&self) -> InstrumentIx {
        self.side.instrument()
    }

    #[inline]
    pub fn terms(&self) -> Option<&Terms> {
        self.extra.as_ref().map(|extra| &extra.terms).or_else(|| self.entry.common_terms.get())
    }

    /// Gives `terms` to an order that has none.
    #[inline(always)]
    pub fn set_terms(&mut self, terms: &Terms) {
        match CommonTerms::of(terms) {
            Some(common) => self.entry.common_terms = common,
            None => self.extra = Some(Extra::new(*terms)),
        }
    }

    /// Where it is while it waits off the displayed book.
    pub fn place(&self) -> Place {
        Place::Unshown(self.instrument(), self.entry.number)
    }

    /// Counts `qty` of it as traded.
    #[inline(always)]
    pub fn trade(&mut self, qty: Qty) {
        self.entry.open -= qty;
        self.entry.filled += qty;
    }

    #[inline]
    pub fn standing(&self) -> Standing {
        Standing::of(&self.entry, self.price, self.extra.as_deref())
    }

    #[inline]
    pub fn wait(&self) -> Option<Wait> {
        self.extra.as_ref()?.wait
    }

    pub fn extra_mut(&mut self) -> &mut Extra {
        self.extra.get_or_insert_with(|| Extra::holding(self.entry.common_terms))
    }

    #[inline]
    pub fn stop_waiting(&mut self) {
        if let Some(extra) = &mut self.extra {
            extra.wait = None;
        }
    }

    /// Its shares that are out on delivery.
    pub fn out(&self) -> Qty {
        if let Some(Wait::Delivery { out, .. }) = self.wait() { out } else { Qty::ZERO }
    }

    #[inline]
    pub fn set_limit(&mut self, limit: Option<Price>) {
        match &mut self.extra {
            Some(extra) if extra.terms.peg.is_some() => extra.cap = limit,
            _ => self.price = limit,
        }
    }

    /// The least that it must trade on entry. That binds only once.
    #[inline]
    pub fn take_minimum(&mut self) -> Option<Qty> {
        let whole = (self.entry.tif == TimeInForce::Fok).then_some(self.entry.open);
        whole.or(self.extra.as_mut().and_then(|extra| extra.terms.min_qty.take()))
    }

    /// Whether it may trade with an order on the other side at `price`.
    #[inline]
    pub fn reaches(&self, price: Price) -> bool {
        self.side.reaches(self.price, price)
    }
}
