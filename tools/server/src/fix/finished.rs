//! The last orders to finish, in memory alone, for late questions about them.
//!
//! They lie in a ring, and each links to the one before it with the same hash. So the oldest is
//! simply written over, and nothing has to be found and removed when it is long out of the cache.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use tapebook::{Id, OrderNumber, Participant};

use super::ticket::Ticket;

const KEPT: usize = 1 << 14;
/// The three keys that a ticket is found by.
const NUMBER: usize = 0;
const ID: usize = 1;
const NAME: usize = 2;

/// Counts tickets from 1, so that 0 ends a chain.
type Place = u64;

pub(super) struct Finished {
    /// Each with the place of the one before it in each key's chain.
    ring: Vec<(Ticket, [Place; 3])>,
    last: Place,
    /// For each key, the newest place with each hash.
    heads: [Vec<Place>; 3],
    hasher: RandomState,
}

impl Default for Finished {
    fn default() -> Self {
        let heads = std::array::from_fn(|_| vec![0; KEPT]);
        Self { ring: Vec::with_capacity(KEPT), last: 0, heads, hasher: RandomState::default() }
    }
}

fn index(place: Place) -> usize {
    (place - 1) as usize % KEPT
}

impl Finished {
    pub fn add(&mut self, ticket: Ticket) -> &Ticket {
        let (order, is_named) = (&ticket.order, !ticket.is_quote());
        let hash = |name| self.hash(&order.participant, name);
        let hashes = [
            Some(order.number.0 as usize % KEPT),
            is_named.then(|| hash(&order.id)),
            (is_named && ticket.name != order.id).then(|| hash(&ticket.name)),
        ];
        self.last += 1;
        let earlier = [NUMBER, ID, NAME].map(|key| {
            hashes[key].map_or(0, |hash| std::mem::replace(&mut self.heads[key][hash], self.last))
        });
        let at = index(self.last);
        match self.ring.get_mut(at) {
            Some(oldest) => *oldest = (ticket, earlier),
            None => self.ring.push((ticket, earlier)),
        }
        &self.ring[at].0
    }

    pub fn get(&self, number: OrderNumber) -> Option<&Ticket> {
        self.numbered(number).map(|place| &self.ring[index(place)].0)
    }

    /// Its names must stay as they are.
    pub fn get_mut(&mut self, number: OrderNumber) -> Option<&mut Ticket> {
        self.numbered(number).map(|place| &mut self.ring[index(place)].0)
    }

    /// The last that was entered under `name`, or finished under it.
    pub fn named(&self, participant: &Participant, name: &Id) -> Option<&Ticket> {
        let (hash, is_own) =
            (self.hash(participant, name), |it: &Ticket| it.order.participant == *participant);
        let by_id = self.find(ID, hash, |it| it.order.id == *name && is_own(it));
        let by_name = self.find(NAME, hash, |it| it.name == *name && is_own(it));
        by_id.max(by_name).map(|place| &self.ring[index(place)].0)
    }

    fn numbered(&self, number: OrderNumber) -> Option<Place> {
        self.find(NUMBER, number.0 as usize % KEPT, |it| it.order.number == number)
    }

    fn find(&self, key: usize, hash: usize, is_it: impl Fn(&Ticket) -> bool) -> Option<Place> {
        let mut place = self.heads[key][hash];
        while place > self.last.saturating_sub(KEPT as Place) {
            let (ticket, earlier) = &self.ring[index(place)];
            if is_it(ticket) {
                return Some(place);
            }
            place = earlier[key];
        }
        None
    }

    fn hash(&self, participant: &Participant, name: &Id) -> usize {
        self.hasher.hash_one((participant, name)) as usize % KEPT
    }
}

#[cfg(test)]
mod tests {
    use tapebook::{OrderRef, Qty, Side};

    use super::*;

    #[test]
    fn just_the_last_are_found_by_number_id_and_name_and_only_by_their_owner() {
        let [alfa, beta] = ["ALFA", "BETA"].map(|name| name.parse::<Participant>().unwrap());
        let (mut finished, count) = (Finished::default(), 2 * KEPT as u64 + 5);
        let mut add = |number, id: u64, name: u64| {
            let order = OrderRef::new(alfa.clone(), id.into(), OrderNumber(number));
            let ticket = Ticket::new(order, "ABC".parse().unwrap(), Side::Buy, Qty(1), None);
            finished.add(Ticket { name: name.into(), ..ticket });
        };
        // Even numbers, so that chains have several links.
        (1..count).for_each(|n| add(2 * n, n, count + n));
        // This one finishes under the id of the one before.
        add(2 * count, count, count - 1);

        let named = |who, name: u64| finished.named(who, &name.into()).map(|it| it.order.number.0);
        for n in 1..count - 1 {
            let by_number = finished.get(OrderNumber(2 * n)).map(|it| it.order.number.0);
            let expected = (n > count - KEPT as u64).then_some(2 * n);
            assert_eq!([by_number, named(&alfa, n), named(&alfa, count + n)], [expected; 3], "{n}");
            assert_eq!(named(&beta, n), None);
        }
        assert_eq!(named(&alfa, count - 1), Some(2 * count));
    }
}
