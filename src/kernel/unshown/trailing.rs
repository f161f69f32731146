//! The trailing stops of one side.
//!
//! A stop lies its trail behind the best price since it came, its peak. A trade past several peaks
//! makes them one, so stops are kept in groups that share a peak, and a trade moves a group at a time.

use std::collections::{BTreeMap, BTreeSet};

use crate::{OrderNumber, Price, Side};

/// Prices here are [heights](height).
#[derive(Clone, Debug, Default)]
pub(super) struct Trailing {
    groups: BTreeMap<GroupId, Group>,
    by_peak: BTreeMap<i128, GroupId>,
    /// Each group under its highest stop, which is the first to be reached.
    by_stop: BTreeSet<(i128, GroupId)>,
    group_of: BTreeMap<OrderNumber, GroupId>,
    last_group: GroupId,
}

type GroupId = u64;

#[derive(Clone, Debug)]
struct Group {
    peak: i128,
    /// By trail.
    stops: BTreeSet<(Price, OrderNumber)>,
}

/// A price as a seller's stop sees it, or negated for a buyer's, so that every stop trails below.
fn height(side: Side, price: Price) -> i128 {
    if side == Side::Sell { price.nanos().into() } else { -i128::from(price.nanos()) }
}

/// The stop that lies `trail` below `peak`, or else the last price that there is.
fn stop_below(side: Side, peak: i128, trail: Price) -> Price {
    let height = peak - i128::from(trail.nanos());
    let nanos = if side == Side::Sell { height } else { -height };
    Price::from_nanos(nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

impl Group {
    fn highest_stop(&self) -> Option<i128> {
        self.stops.first().map(|(trail, _)| self.peak - i128::from(trail.nanos()))
    }
}

impl Trailing {
    pub fn insert(&mut self, side: Side, number: OrderNumber, stop: Price, trail: Price) {
        let peak = height(side, stop) + i128::from(trail.nanos());
        let (id, mut group) = match self.by_peak.get(&peak) {
            Some(&id) => (id, self.take_group(id)),
            None => {
                self.last_group += 1;
                (self.last_group, Group { peak, stops: BTreeSet::new() })
            }
        };
        group.stops.insert((trail, number));
        self.group_of.insert(number, id);
        self.put_group(id, group);
    }

    pub fn remove(&mut self, number: OrderNumber, trail: Price) {
        let id = self.group_of.remove(&number).expect("every trailing stop is in a group");
        let mut group = self.take_group(id);
        group.stops.remove(&(trail, number));
        self.put_group(id, group);
    }

    pub fn stop(&self, side: Side, number: OrderNumber, trail: Price) -> Price {
        stop_below(side, self.groups[&self.group_of[&number]].peak, trail)
    }

    /// Raises every lower peak to a trade at `price`, and adds the stops that it reaches to `reached`.
    pub fn follow_trade(&mut self, side: Side, price: Price, reached: &mut Vec<OrderNumber>) {
        let trade = height(side, price);
        if self.by_peak.first_key_value().is_some_and(|(&lowest, _)| lowest < trade) {
            self.raise_to(trade);
        }
        let is_reached = |peak, trail| trade <= height(side, stop_below(side, peak, trail));
        for (_, id) in self.by_stop.iter().rev() {
            let (Group { peak, stops }, before) = (&self.groups[id], reached.len());
            let within = stops.iter().take_while(|&&(trail, _)| is_reached(*peak, trail));
            reached.extend(within.map(|&(_, number)| number));
            if reached.len() == before {
                break;
            }
        }
    }

    /// The smaller group always joins the larger, so no stop changes group more than a few times.
    fn raise_to(&mut self, peak: i128) {
        let mut ids = Vec::from_iter(self.by_peak.range(..=peak).map(|(_, &id)| id));
        ids.sort_unstable_by_key(|id| self.groups[id].stops.len());
        let Some(largest) = ids.pop() else { return };
        let mut stops = self.take_group(largest).stops;
        for id in ids {
            for (trail, number) in self.take_group(id).stops {
                stops.insert((trail, number));
                self.group_of.insert(number, largest);
            }
        }
        self.put_group(largest, Group { peak, stops });
    }

    fn take_group(&mut self, id: GroupId) -> Group {
        let group = self.groups.remove(&id).expect("every group that is named is here");
        self.by_peak.remove(&group.peak);
        self.by_stop.remove(&(group.highest_stop().expect("no group is empty"), id));
        group
    }

    fn put_group(&mut self, id: GroupId, group: Group) {
        if let Some(stop) = group.highest_stop() {
            self.by_stop.insert((stop, id));
            self.by_peak.insert(group.peak, id);
            self.groups.insert(id, group);
        }
    }
}
