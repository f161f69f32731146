use std::collections::HashMap;

use fastrand::Rng;
use tapebook::OrderRef;

use super::Op;

/// The orders that rest, as the events tell it.
#[derive(Default)]
pub struct Resting {
    by_number: HashMap<u32, (Op, usize)>,
    /// For picking one at random. Each order knows its place here.
    all: Vec<u32>,
    /// Oldest first, with some that have gone since.
    by_age: Vec<u32>,
}

impl Resting {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, op: Op) {
        self.by_number.insert(op.number, (op, self.all.len()));
        self.all.push(op.number);
        self.by_age.push(op.number);
    }

    pub fn remove(&mut self, number: u32) {
        let Some((_, place)) = self.by_number.remove(&number) else { return };
        self.all.swap_remove(place);
        if let Some(moved) = self.all.get(place).and_then(|n| self.by_number.get_mut(n)) {
            moved.1 = place;
        }
        let recent = self.by_age.len().saturating_sub(256);
        if let Some(age) = self.by_age[recent..].iter().rposition(|&other| other == number) {
            self.by_age.remove(recent + age);
        }
    }

    pub fn fill(&mut self, order: &OrderRef, qty: u16) {
        let number = order.number.0 as u32 - 1;
        let Some((op, _)) = self.by_number.get_mut(&number) else { return };
        (op.qty, op.filled) = (op.qty - qty, op.filled + qty);
        if op.qty == 0 {
            self.remove(number);
        }
    }

    /// Seven times in ten, one of the 64 newest.
    pub fn pick(&self, rng: &mut Rng) -> Op {
        let newest = self.by_age.iter().rev().filter_map(|number| self.by_number.get(number));
        let among_newest = rng.u32(..10) < 7;
        let young = among_newest.then(|| newest.take(1 + rng.usize(..64)).last()).flatten();
        young.unwrap_or_else(|| &self.by_number[&self.all[rng.usize(..self.all.len())]]).0
    }
}
