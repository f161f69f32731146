//! NASD Rule 4707: shares are matched as they are, and shown in round lots.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{BookChange, BookSide, Level, OrderSlot};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::tables::{HashKey, Table};
use crate::{Participant, Price, Qty};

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

/// Who shows a round lot where, kept up to date so that no question about it reads the book.
#[derive(Clone, Debug, Default)]
pub(super) struct Display {
    /// It is 0 until the display is made.
    round_lot: Qty,
    /// The displayed shares of each line that has any.
    lines: Table<(Line, Qty)>,
    /// For each side, how many lines show a round lot at each rank that has one.
    ranks: [BTreeMap<i64, u32>; 2],
    posters: BTreeMap<(AccountIx, BookSide), Poster>,
}

/// The shares at one price that are shown under one name, or with `None` under `SIZE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Line {
    side: BookSide,
    rank: i64,
    owner: Option<AccountIx>,
}

impl Line {
    #[inline]
    fn hash(self, key: HashKey) -> u64 {
        let whose =
            u64::from(self.owner.map_or(u32::MAX, |it| it.0)) << 1 | self.side.index() as u64;
        key.hash_one(u128::from(whose) << 64 | u128::from(self.rank as u64))
    }
}

/// One participant on one side.
#[derive(Clone, Debug, Default)]
struct Poster {
    /// Where it shows a round lot under its own name.
    ranks: BTreeSet<i64>,
    /// The best of those as its [`Watch`](super::Watch) has it, if that is known.
    watched: Option<i64>,
}

fn attributed_to(kernel: &Kernel, slot: OrderSlot) -> Option<AccountIx> {
    let order = kernel.peek(Place::Shown(slot));
    (!order.terms().is_some_and(|terms| terms.anonymous)).then_some(order.entry.owner)
}

impl Display {
    pub fn of(kernel: &Kernel, ix: InstrumentIx) -> Self {
        let mut display =
            Self { round_lot: kernel.instruments[ix].settings.round_lot, ..Self::default() };
        for slot in kernel.shown_in(ix) {
            let &Level { side, price, .. } = kernel.books.level_of(slot);
            let line = Line { side, rank: side.rank(price), owner: attributed_to(kernel, slot) };
            display.change(line, [Qty::ZERO, kernel.books[slot].open], kernel.key);
        }
        display
    }

    pub fn round_lot(&self) -> Qty {
        self.round_lot
    }

    #[inline]
    pub fn follow(&mut self, change: &BookChange, key: HashKey) {
        let BookChange { owner, side, price, is_anonymous, before, after } = *change;
        if let Some(price) = price.filter(|_| before.shown != after.shown) {
            let line =
                Line { side, rank: side.rank(price), owner: (!is_anonymous).then_some(owner) };
            self.change(line, [before.shown, after.shown], key);
        }
    }

    /// One order of `line` showed `before`, and now shows `after`.
    fn change(&mut self, line: Line, [before, after]: [Qty; 2], key: HashKey) {
        let (hash, is_line) = (line.hash(key), |&(other, _): &(Line, Qty)| other == line);
        let total = self.lines.find_mut(hash, is_line).map(|(_, total)| total);
        let old = total.as_deref().copied().unwrap_or_default();
        let new = old - before + after;
        match total {
            None => self.lines.insert((line, new), |(line, _)| line.hash(key)),
            Some(_) if new == Qty::ZERO => _ = self.lines.remove(hash, is_line),
            Some(total) => *total = new,
        }
        if (old >= self.round_lot) != (new >= self.round_lot) {
            self.set_shown(line, new >= self.round_lot);
        }
    }

    fn set_shown(&mut self, Line { side, rank, owner }: Line, is_shown: bool) {
        let ranks = &mut self.ranks[side.index()];
        let lines = ranks.entry(rank).or_default();
        *lines = if is_shown { *lines + 1 } else { *lines - 1 };
        if *lines == 0 {
            ranks.remove(&rank);
        }
        if let Some(owner) = owner {
            let own = &mut self.posters.entry((owner, side)).or_default().ranks;
            _ = if is_shown { own.insert(rank) } else { own.remove(&rank) };
        }
    }

    /// The best price on `side` that shows a round lot.
    #[inline]
    pub fn inside(&self, side: BookSide) -> Option<Price> {
        self.ranks[side.index()].first_key_value().map(|(&rank, _)| side.price(rank))
    }

    /// The worst such price.
    pub fn worst(&self, side: BookSide) -> Option<Price> {
        self.ranks[side.index()].last_key_value().map(|(&rank, _)| side.price(rank))
    }

    /// The best price at which `maker` shows a round lot under its own name.
    pub fn attributable_price(&self, maker: AccountIx, side: BookSide) -> Option<Price> {
        self.posters.get(&(maker, side))?.ranks.first().map(|&rank| side.price(rank))
    }

    /// Everyone who shows a round lot under its own name, with the side.
    pub fn posters(&self) -> impl Iterator<Item = (AccountIx, BookSide)> {
        self.posters.iter().filter(|(_, it)| !it.ranks.is_empty()).map(|(&whose, _)| whose)
    }

    /// Returns the attributable price, and notes that the maker's watch is about to be given it.
    pub fn watch(&mut self, maker: AccountIx, side: BookSide) -> Option<Price> {
        let poster = self.posters.get_mut(&(maker, side))?;
        poster.watched = poster.ranks.first().copied();
        poster.watched.map(|rank| side.price(rank))
    }

    /// Whether the maker's watch is known to have its attributable price as that is now.
    #[inline]
    pub fn is_watched(&self, maker: AccountIx, side: BookSide) -> bool {
        let poster = self.posters.get(&(maker, side));
        poster.is_some_and(|it| it.watched.is_some() && it.watched.as_ref() == it.ranks.first())
    }

    pub fn forget_watches(&mut self) {
        self.posters.values_mut().for_each(|poster| poster.watched = None);
    }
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

/// The lines that show a round lot at one price, by time.
pub(crate) fn lines_at(kernel: &Kernel, level: &Level) -> Vec<MontageLine> {
    let (settings, mut totals) =
        (&kernel.instruments[level.side.instrument()].settings, Vec::new());
    for slot in kernel.books.queue(level) {
        add_up(&mut totals, attributed_to(kernel, slot), kernel.books[slot].open);
    }
    let line = |(owner, qty): (Option<AccountIx>, Qty)| MontageLine {
        price: level.price,
        participant: owner.map(|owner| kernel.accounts[owner].name.clone()),
        qty: settings.round_lots(qty),
    };
    totals.into_iter().map(line).filter(|line| line.qty > Qty::ZERO).collect()
}

/// Who has a round lot on `side` at `limit` or better, named or not, each with its best price.
pub(super) fn parties_within(
    kernel: &Kernel,
    side: BookSide,
    limit: Price,
) -> Vec<(AccountIx, Price)> {
    let round_lot = kernel.instruments[side.instrument()].settings.round_lot;
    let mut parties = Vec::<(AccountIx, Price)>::new();
    for level in kernel.levels(side).take_while(|it| side.rank(it.price) <= side.rank(limit)) {
        let mut totals = Vec::new();
        for entry in kernel.books.queue(level).map(|slot| &kernel.books[slot]) {
            if add_up(&mut totals, entry.owner, entry.open) >= round_lot
                && parties.iter().all(|&(party, _)| party != entry.owner)
            {
                parties.push((entry.owner, level.price));
            }
        }
    }
    parties
}
