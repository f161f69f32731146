//! A book as a trader sees it.

use tapebook::{BookView, Level, Participant, Phase, Price, Qty, Side};

/// One instrument's displayed book, with no names and nothing that is hidden.
#[derive(Clone, Copy)]
pub struct Book<'a> {
    pub(crate) view: BookView<'a>,
    /// The strategy, if it has any order that could be on the book.
    pub(crate) own: Option<&'a Participant>,
}

impl<'a> Book<'a> {
    /// The prices on one side, best first, with the strategy's own orders in them.
    pub fn levels(self, side: Side) -> impl Iterator<Item = Level> + 'a {
        self.view.levels(side)
    }

    /// The best price that anyone but the strategy shows.
    #[inline]
    pub fn best(self, side: Side) -> Option<Price> {
        self.view.best_price_without(side, self.own)
    }

    /// Halfway between the best prices of others, unless one is missing or they cross.
    #[inline]
    pub fn mid(self) -> Option<Price> {
        let (bid, ask) = (self.best(Side::Buy)?, self.best(Side::Sell)?);
        (bid <= ask).then(|| Price::from_nanos(bid.nanos().midpoint(ask.nanos())))
    }

    /// What the instrument does with orders now.
    #[inline]
    pub fn phase(self) -> Phase {
        self.view.phase()
    }

    /// Every price is a multiple of this.
    pub fn tick(self) -> Price {
        self.view.settings().tick
    }

    /// Every size is a multiple of this.
    pub fn lot(self) -> Qty {
        self.view.settings().lot
    }
}
