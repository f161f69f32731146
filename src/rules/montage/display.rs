//! NASD Rule 4707: shares are matched as they are, and shown in round lots.

use crate::accounts::AccountIx;
use crate::book::{BookSide, Level, OrderSlot};
use crate::reducer::resting::Place;
use crate::{Participant, Price, Qty, State};

/// What one participant shows at one price.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MontageLine {
    /// The price.
    pub price: Price,
    /// Who shows it. `None` is `SIZE`: all the anonymous shares together.
    pub participant: Option<Participant>,
    /// Its shares there, rounded down to round lots.
    pub qty: Qty,
}

/// Adds `qty` to the total under `key`, and returns that total.
fn add_up<K: PartialEq>(totals: &mut Vec<(K, Qty)>, key: K, qty: Qty) -> Qty {
    let place = totals.iter().position(|(other, _)| *other == key).unwrap_or(totals.len());
    if place == totals.len() {
        totals.push((key, Qty::ZERO));
    }
    totals[place].1 += qty;
    totals[place].1
}

impl State {
    /// Each order's displayed shares, under its owner unless it is anonymous.
    fn attributed(&self, level: &Level) -> impl Iterator<Item = (Option<AccountIx>, Qty)> {
        self.books.queue(level).map(|slot| {
            let entry = &self.books[slot];
            ((!self.is_anonymous(slot)).then_some(entry.owner), entry.open)
        })
    }

    fn is_anonymous(&self, slot: OrderSlot) -> bool {
        self.peek(Place::Shown(slot)).terms().is_some_and(|terms| terms.anonymous)
    }

    fn round_lot(&self, side: BookSide) -> Qty {
        self.instruments[side.instrument()].settings.round_lot
    }

    pub(crate) fn montage_lines(&self, level: &Level) -> Vec<MontageLine> {
        let (settings, mut totals) =
            (&self.instruments[level.side.instrument()].settings, Vec::new());
        for (owner, qty) in self.attributed(level) {
            add_up(&mut totals, owner, qty);
        }
        let line = |(owner, qty): (Option<AccountIx>, Qty)| MontageLine {
            price: level.price,
            participant: owner.map(|owner| self.accounts[owner].name.clone()),
            qty: settings.round_lots(qty),
        };
        totals.into_iter().map(line).filter(|line| line.qty > Qty::ZERO).collect()
    }

    /// The prices on `side` that show a round lot, best first. The first is the inside.
    pub(super) fn shown_prices(&self, side: BookSide) -> impl Iterator<Item = Price> {
        let lot = self.round_lot(side);
        let shows = move |level: &&Level| {
            let mut totals = Vec::new();
            let mut orders = self.attributed(level);
            // One round lot shows whoever owns it, and is found without looking up any terms.
            level.qty >= lot
                && (self.books.queue(level).any(|slot| self.books[slot].open >= lot)
                    || orders.any(|(owner, qty)| add_up(&mut totals, owner, qty) >= lot))
        };
        self.books.levels(side).filter(shows).map(|level| level.price)
    }

    /// The best price at which `maker` shows a round lot under its own name.
    pub(super) fn attributable_price(&self, maker: AccountIx, side: BookSide) -> Option<Price> {
        let lot = self.round_lot(side);
        let shows = |level: &&Level| {
            let is_own = |&it: &OrderSlot| self.books[it].owner == maker && !self.is_anonymous(it);
            let mut own = self.books.queue(level).filter(is_own);
            let mut total = Qty::ZERO;
            level.qty >= lot
                && own.any(|slot| {
                    total += self.books[slot].open;
                    total >= lot
                })
        };
        self.books.levels(side).find(shows).map(|level| level.price)
    }

    /// Who has a round lot on `side` at `limit` or better, named or not, each with its best price.
    pub(super) fn parties_within(&self, side: BookSide, limit: Price) -> Vec<(AccountIx, Price)> {
        let mut parties = Vec::<(AccountIx, Price)>::new();
        for level in
            self.books.levels(side).take_while(|it| side.rank(it.price) <= side.rank(limit))
        {
            let mut totals = Vec::new();
            for entry in self.books.queue(level).map(|slot| &self.books[slot]) {
                if add_up(&mut totals, entry.owner, entry.open) >= self.round_lot(side)
                    && parties.iter().all(|&(party, _)| party != entry.owner)
                {
                    parties.push((entry.owner, level.price));
                }
            }
        }
        parties
    }
}
