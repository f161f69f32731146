//! One instrument's orders that are off the displayed book, each filed by what it waits for.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use super::{Standing, Working};
use crate::book::{BookSide, Entry};
use crate::{OrderNumber, Price};

#[derive(Clone, Debug, Default)]
pub(crate) struct Unshown {
    orders: BTreeMap<OrderNumber, Working>,
    /// Made on first use, as most option series never have such an order.
    files: Option<Box<Files>>,
}

#[derive(Clone, Debug, Default)]
struct Files {
    /// For each side, what can trade: by the rank of its price, and then by arrival.
    hidden: [BTreeSet<(i64, u64, OrderNumber)>; 2],
    /// For each side, the first to be reached first.
    stops: [BTreeSet<(i64, OrderNumber)>; 2],
    trailing: BTreeSet<OrderNumber>,
    pegs: BTreeSet<OrderNumber>,
    /// By arrival.
    held: BTreeSet<(u64, OrderNumber)>,
    /// A trade at this price would move no trailing stop.
    trailed_to: Option<Price>,
}

fn file<T: Ord>(set: &mut BTreeSet<T>, key: T, is_in: bool) {
    if is_in {
        set.insert(key);
    } else {
        set.remove(&key);
    }
}

impl Unshown {
    pub fn is_empty(&self) -> bool {
        self.orders.is_empty()
    }

    pub fn len(&self) -> usize {
        self.orders.len()
    }

    pub fn contains(&self, number: OrderNumber) -> bool {
        self.orders.contains_key(&number)
    }

    /// By number.
    pub fn iter(&self) -> impl Iterator<Item = &Working> {
        self.orders.values()
    }

    pub fn insert(&mut self, order: Working) {
        self.file(&order, true);
        self.orders.insert(order.entry.number, order);
    }

    pub fn remove(&mut self, number: OrderNumber) -> Working {
        let order = self.orders.remove(&number).expect("the order is here");
        self.file(&order, false);
        order
    }

    /// For a change of size, which no index depends on.
    pub fn entry_mut(&mut self, number: OrderNumber) -> &mut Entry {
        &mut self.orders.get_mut(&number).expect("the order is here").entry
    }

    fn files(&self) -> &Files {
        static NONE: Files = Files {
            hidden: [const { BTreeSet::new() }; 2],
            stops: [const { BTreeSet::new() }; 2],
            trailing: BTreeSet::new(),
            pegs: BTreeSet::new(),
            held: BTreeSet::new(),
            trailed_to: None,
        };
        self.files.as_deref().unwrap_or(&NONE)
    }

    fn file(&mut self, order: &Working, is_in: bool) {
        let (side, Entry { number, arrival, .. }) = (order.side, &order.entry);
        let (standing, files) = (order.standing(), self.files.get_or_insert_default());
        if let (Standing::Hidden(_) | Standing::Pegged, Some(price)) = (standing, order.price) {
            file(&mut files.hidden[side.index()], (side.rank(price), *arrival, *number), is_in);
        }
        if standing == Standing::Held {
            file(&mut files.held, (*arrival, *number), is_in);
        }
        if standing == Standing::Pegged {
            file(&mut files.pegs, *number, is_in);
        }
        if let Standing::Stop(stop) = standing {
            file(&mut files.stops[side.index()], (side.opposite().rank(stop), *number), is_in);
            if order.terms().is_some_and(|terms| terms.trail.is_some()) {
                file(&mut files.trailing, *number, is_in);
                files.trailed_to = files.trailed_to.filter(|_| !is_in);
            }
        }
    }

    /// The hidden and pegged orders that can trade on `side`, with their prices, in priority order.
    pub fn hidden(&self, side: BookSide) -> impl Iterator<Item = (Price, &Working)> {
        let orders = self.files().hidden[side.index()].iter().map(|&(_, _, number)| &self[number]);
        orders.filter_map(|order| Some((order.price?, order)))
    }

    /// By number.
    pub fn pegs(&self) -> impl Iterator<Item = &Working> {
        self.files().pegs.iter().map(|&number| &self[number])
    }

    /// The orders that a rule holds back, the first to be held first.
    pub fn held(&self) -> impl Iterator<Item = &Working> {
        self.files().held.iter().map(|&(_, number)| &self[number])
    }

    pub fn get(&self, number: OrderNumber) -> Option<&Working> {
        self.orders.get(&number)
    }

    /// The stops on `side` that a trade at `price` reaches.
    pub fn stops_reached(&self, side: BookSide, price: Price) -> impl Iterator<Item = OrderNumber> {
        let last = (side.opposite().rank(price), OrderNumber(u64::MAX));
        self.files().stops[side.index()].range(..=last).map(|&(_, number)| number)
    }

    /// Gives each trailing stop the stop price that `moved` finds for it after a trade at `price`.
    pub fn trail(&mut self, price: Price, moved: impl Fn(&Working) -> Option<Price>) {
        let Files { trailing, trailed_to, .. } = self.files();
        if trailing.is_empty() || *trailed_to == Some(price) {
            return;
        }
        let moves = trailing.iter().filter_map(|&number| Some((number, moved(&self[number])?)));
        for (number, stop) in moves.collect::<Vec<_>>() {
            let mut order = self.remove(number);
            order.extra.as_mut().expect("it trails").terms.stop_price = Some(stop);
            self.insert(order);
        }
        self.files.get_or_insert_default().trailed_to = Some(price);
    }
}

impl Index<OrderNumber> for Unshown {
    type Output = Working;

    fn index(&self, number: OrderNumber) -> &Working {
        &self.orders[&number]
    }
}
