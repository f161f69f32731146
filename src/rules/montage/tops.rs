//! The best prices that are known to stand, so that a change behind them costs no search.

use crate::Price;
use crate::accounts::AccountIx;
use crate::book::BookSide;

/// It only saves work: anything in it may be forgotten at any time, and no snapshot holds it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tops {
    /// The inside bid and offer.
    pub inside: [Option<Price>; 2],
    /// On each side, the makers whose [`Watch`](super::Watch) has their best price as it is now.
    makers: [Vec<(AccountIx, Price)>; 2],
}

impl Tops {
    pub fn know(&mut self, maker: AccountIx, side: BookSide, price: Price) {
        let makers = &mut self.makers[side.index()];
        makers.retain(|&(other, _)| other != maker);
        makers.push((maker, price));
    }

    /// Forgets what a change to `owner`'s shares at `price` may move. Returns whether its own best
    /// price is still known.
    #[inline]
    pub fn follow(&mut self, owner: AccountIx, side: BookSide, price: Option<Price>) -> bool {
        let reaches = |top: Price| price.is_some_and(|price| side.rank(price) <= side.rank(top));
        self.inside[side.index()].take_if(|inside| reaches(*inside));
        let makers = &mut self.makers[side.index()];
        let Some(place) = makers.iter().position(|&(maker, _)| maker == owner) else {
            return false;
        };
        let may_move = reaches(makers[place].1);
        if may_move {
            makers.swap_remove(place);
        }
        !may_move
    }
}
