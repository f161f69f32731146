//! One quantity being shared out among the orders at one price. Each step is a method of this.
//!
//! At most prices every order has a claim from the start. In a deep queue, which has an index, each
//! step calls up just the orders that it can reach, and the rest count only in the totals.

use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{Books, Entry, Level, OrderSlot};
use crate::kernel::indexes::{Group, QueueIndex};
use crate::kernel::resting::Place;
use crate::{Capacity, Qty, Rule};

/// What one step gives to one resting order.
pub(crate) struct Share {
    pub place: Place,
    pub qty: Qty,
    pub rule: Rule,
}

/// A resting order, and how much more it can take.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub place: Place,
    pub owner: AccountIx,
    pub arrival: u64,
    pub size: Qty,
    pub is_customer: bool,

    pub(super) has_pro_rata_share: bool,
}

impl Claim {
    #[inline]
    pub fn new(place: Place, entry: &Entry, size: Qty) -> Self {
        Self {
            place,
            owner: entry.owner,
            arrival: entry.arrival,
            size,
            is_customer: entry.capacity == Capacity::Customer,

            has_pro_rata_share: false,
        }
    }

    #[inline]
    pub(super) fn shown(books: &Books, slot: OrderSlot) -> Self {
        Self::new(Place::Shown(slot), &books[slot], books[slot].open)
    }
}

/// The orders that a step serves in time order.
#[derive(Clone, Copy)]
pub(super) enum Line {
    All,
    Customers,
    Owner(AccountIx),
    /// The one order that has this arrival.
    Arrival(u64),
}

impl Line {
    #[inline]
    fn has(self, claim: &Claim) -> bool {
        match self {
            Self::All => true,
            Self::Customers => claim.is_customer,
            Self::Owner(owner) => claim.owner == owner,
            Self::Arrival(arrival) => claim.arrival == arrival,
        }
    }
}

/// The classes of a deep queue's index. Customers are a class only where they go first.
pub(super) const OTHERS: u8 = 0;
pub(super) const CUSTOMERS: u8 = 1;

/// A level with an index.
#[derive(Clone, Copy)]
pub(super) struct DeepQueue<'a> {
    pub books: &'a Books,
    pub level: &'a Level,
    pub index: &'a QueueIndex,
}

pub(crate) struct Sharing<'a> {
    /// In time order.
    pub(super) claims: Vec<Claim>,
    deep: Option<DeepQueue<'a>>,
    /// How many orders have not been called up, and their size together.
    uncalled: (usize, u64),
    pub(super) lot: u64,
    pub left: Qty,
    pub shares: Vec<Share>,
    /// The reasoning, if it is wanted: each step with the order that it is about.
    steps: Option<Vec<(Option<Place>, String)>>,
}

impl<'a> Sharing<'a> {
    pub fn new(claims: Vec<Claim>, qty: Qty, lot: Qty, explains: bool) -> Self {
        let (shares, steps) = (Vec::new(), explains.then(Vec::new));
        Self { claims, deep: None, uncalled: (0, 0), lot: lot.0, left: qty, shares, steps }
    }

    pub(super) fn deep(queue: DeepQueue<'a>, qty: Qty, lot: Qty) -> Self {
        let uncalled = (queue.level.count() as usize, queue.level.qty.0);
        Self { deep: Some(queue), uncalled, ..Self::new(Vec::new(), qty, lot, false) }
    }

    pub fn note(&mut self, step: impl FnOnce() -> String) {
        if let Some(steps) = &mut self.steps {
            steps.push((None, step()));
        }
    }

    pub fn take_steps(&mut self) -> Vec<(Option<Place>, String)> {
        self.steps.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// How much all the orders can still take.
    pub(super) fn total(&self) -> u64 {
        self.uncalled.1 + self.claims.iter().map(|claim| claim.size.0).sum::<u64>()
    }

    /// How many orders can still take any.
    pub(super) fn contenders(&self) -> usize {
        self.uncalled.0 + self.claims.iter().filter(|claim| claim.size > Qty::ZERO).count()
    }

    /// Gives the claim `n` up to `qty`, for the reason `why`, and returns how much that was.
    #[inline]
    pub(super) fn give(
        &mut self,
        n: usize,
        qty: Qty,
        rule: Rule,
        why: impl FnOnce() -> String,
    ) -> Qty {
        let claim = &mut self.claims[n];
        let (size, qty) = (claim.size, qty.min(claim.size).min(self.left));
        if qty > Qty::ZERO {
            claim.size -= qty;
            self.left -= qty;
            self.shares.push(Share { place: claim.place, qty, rule });
        }
        if let Some(steps) = self.steps.as_mut().filter(|_| size > Qty::ZERO) {
            let step = format!("{}; takes {qty} of its {size}, leaving {}", why(), self.left);
            steps.push((Some(claim.place), step));
        }
        qty
    }

    #[inline]
    pub(super) fn give_by_time(&mut self, mut qty: Qty, (rule, why): (Rule, &str), line: Line) {
        if let Some(deep) = self.deep {
            self.call_up_line(deep, line, qty.min(self.left));
        }
        for n in 0..self.claims.len() {
            if qty == Qty::ZERO || self.left == Qty::ZERO {
                break;
            } else if line.has(&self.claims[n]) {
                qty -= self.give(n, qty, rule, || why.to_owned());
            }
        }
    }

    fn call_up_line(
        &mut self,
        DeepQueue { books, level, index }: DeepQueue<'a>,
        line: Line,
        qty: Qty,
    ) {
        match line {
            Line::All => self.call_up(books.queue(level), qty),
            Line::Customers => self.call_up(index.by_time(Group::Class(CUSTOMERS)), qty),
            Line::Owner(owner) => self.call_up(index.by_time(Group::Owner(owner)), qty),
            Line::Arrival(arrival) => self.call_up(index.last_by(arrival).into_iter(), qty),
        }
    }

    /// In a deep queue, makes sure that enough of `orders` have claims to take `qty` between them.
    pub(super) fn call_up(&mut self, mut orders: impl Iterator<Item = OrderSlot>, mut qty: Qty) {
        let (Some(deep), known) = (self.deep, self.claims.len()) else { return };
        while qty > Qty::ZERO
            && let Some(slot) = orders.next()
        {
            let claim = Claim::shown(deep.books, slot);
            let n = self.place_among(known, &claim).unwrap_or_else(|| self.add(claim));
            qty -= qty.min(self.claims[n].size);
        }
        self.sort_claims();
    }

    /// In a deep queue, calls up the largest orders that have no claim, while `wanted` says so.
    pub(super) fn call_up_largest(&mut self, mut wanted: impl FnMut(Qty) -> bool) {
        let (mut largest, known) = (self.by_size_from_index(), self.claims.len());
        while let Some(claim) = self.next_uncalled(known, &mut largest).filter(|it| wanted(it.size))
        {
            self.add(claim);
        }
        self.sort_claims();
    }

    /// In a deep queue, the orders that can be left by now, largest first as they stood.
    pub(super) fn by_size_from_index(&self) -> impl Iterator<Item = Claim> + use<'a> {
        self.deep.into_iter().flat_map(|DeepQueue { books, index, .. }| {
            index.by_size(Group::Class(OTHERS)).map(|slot| Claim::shown(books, slot))
        })
    }

    /// The next of `orders` that is not among the first `known` claims.
    pub(super) fn next_uncalled(
        &self,
        known: usize,
        orders: &mut impl Iterator<Item = Claim>,
    ) -> Option<Claim> {
        orders.find(|claim| self.place_among(known, claim).is_none())
    }

    fn place_among(&self, known: usize, claim: &Claim) -> Option<usize> {
        self.claims[..known].binary_search_by_key(&claim.arrival, |it| it.arrival).ok()
    }

    /// Adds a claim at the end, and returns its place. The caller must then [sort](Self::sort_claims).
    pub(super) fn add(&mut self, claim: Claim) -> usize {
        self.uncalled = (self.uncalled.0 - 1, self.uncalled.1 - claim.size.0);
        self.claims.push(claim);
        self.claims.len() - 1
    }

    pub(super) fn sort_claims(&mut self) {
        if self.deep.is_some() {
            self.claims.sort_by_key(|claim| claim.arrival);
        }
    }

    /// `qty`, rounded down to lots.
    #[inline]
    pub fn whole_lots(&self, qty: u64) -> Qty {
        whole_lots(qty, self.lot)
    }

    /// `qty`, rounded up to lots.
    #[inline]
    pub(super) fn lots_covering(&self, qty: u64) -> Qty {
        Qty(if self.lot == 1 { qty } else { qty.div_ceil(self.lot).saturating_mul(self.lot) })
    }
}

#[inline]
pub(super) fn whole_lots(qty: u64, lot: u64) -> Qty {
    Qty(if lot == 1 { qty } else { qty - qty % lot })
}
