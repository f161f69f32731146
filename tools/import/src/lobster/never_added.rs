//! Orders that messages name but never add: they arrived before the file began, or too far from
//! the market for it to show them.

use std::collections::{BTreeMap, HashMap};

use tapebook::{Fact, FeedOrder, Id, Qty};

/// Each such order by its id, with all the size that messages later take from it.
pub(super) type NeverAdded = BTreeMap<Id, FeedOrder>;

/// The first pass's search for them.
#[derive(Debug, Default)]
pub(super) struct Search {
    /// What is left of the orders that were added.
    open: HashMap<Id, Qty>,
    pub found: NeverAdded,
}

impl Search {
    pub fn note(&mut self, fact: &Fact) {
        match fact {
            Fact::Add(order) => {
                self.open.insert(order.id.clone(), order.qty);
            }
            Fact::Reduce(order) | Fact::Delete(order) | Fact::Execute(order) => {
                match self.open.get_mut(&order.id) {
                    Some(open) if *open > order.qty && !matches!(fact, Fact::Delete(_)) => {
                        *open -= order.qty;
                    }
                    Some(_) => {
                        self.open.remove(&order.id);
                    }
                    None => {
                        let found = self.found.entry(order.id.clone());
                        let add =
                            |it: &mut FeedOrder| it.qty.0 = it.qty.0.saturating_add(order.qty.0);
                        found.and_modify(add).or_insert(order.clone());
                    }
                }
            }
            _ => {}
        }
    }
}
