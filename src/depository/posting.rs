//! Posting items, and recycling those that are blocked.

use std::collections::BTreeSet;

use super::queue::Rank;
use super::{Asset, Delay, Depository, DropReason, Item, ItemStep, Purse, Teller};
use crate::{Money, Qty};

/// The purse that a recycling item draws on, and how much it needs there.
fn claim(item: &Item, delay: Delay) -> Option<(Purse, i128)> {
    match (delay, &item.securities) {
        (Delay::Position, Some((symbol, qty))) => {
            Some(((item.sender.clone(), Some(symbol.clone())), qty.0.into()))
        }
        (Delay::DebitCap, _) => Some(((item.receiver.clone(), None), item.amount.nanos())),
        _ => None,
    }
}

impl Depository {
    fn available(&self, (owner, symbol): &Purse) -> i128 {
        let account = &self.records.accounts[owner];
        symbol.as_ref().map_or(account.room().nanos(), |it| account.position(it).0.into())
    }

    /// What `item` lacks, if `delay` holds for it now.
    pub(super) fn lack(&self, item: &Item, delay: Delay) -> Option<Asset> {
        let (purse, need) = claim(item, delay)?;
        let lack = need - self.available(&purse);
        (lack > 0).then(|| match purse.1 {
            Some(symbol) => Asset::Securities(symbol, Qty(lack as u64)),
            None => Asset::Cash(Money::from_nanos(lack)),
        })
    }

    /// Makes an item pending.
    pub(super) fn hold(&mut self, place: usize, delay: Delay) {
        let record = &mut self.records.items[place];
        record.delay = Some(delay);
        let rank = Rank::new(record.item.amount, place);
        if let Some((purse, need)) = claim(&record.item, delay) {
            self.recycling.entry(purse).or_default().insert(rank, need);
        } else if delay == Delay::Contingency {
            self.presented.entry(record.item.receiver.clone()).or_default().insert(rank);
        }
    }

    /// Undoes [`Depository::hold`].
    pub(super) fn release(&mut self, place: usize) {
        let record = &mut self.records.items[place];
        let Some(delay) = record.delay.take() else { return };
        let rank = Rank::new(record.item.amount, place);
        if let Some((purse, _)) = claim(&record.item, delay) {
            self.recycling.entry(purse).or_default().remove(rank);
        } else if let Some(presented) = self.presented.get_mut(&record.item.receiver) {
            presented.remove(&rank);
        }
    }

    /// The largest item that waits for `purse`, and that it now has enough for.
    fn next_of(&self, purse: Purse) -> Option<(Rank, Purse)> {
        Some((self.recycling.get(&purse)?.first_within(self.available(&purse))?, purse))
    }
}

impl Teller<'_> {
    /// Posts an item that needs no more approval, and all that this unblocks.
    pub(super) fn process(&mut self, place: usize) {
        let credited = self.attempt(place);
        self.recycle(credited);
    }

    /// Posts the largest recycling item that can post, until none can.
    ///
    /// Only a credit to the purse that it waits for can unblock an item, so no other is looked at.
    pub(super) fn recycle(&mut self, credited: impl IntoIterator<Item = Purse>) {
        let mut heads = BTreeSet::new();
        heads.extend(credited.into_iter().filter_map(|purse| self.depository.next_of(purse)));
        while let Some((rank, purse)) = heads.pop_first() {
            let mut changed = Vec::new();
            // A larger item may have drawn on the purse since this one was found.
            if self.depository.next_of(purse.clone()).is_some_and(|(next, _)| next == rank) {
                self.depository.retries += 1;
                self.depository.release(rank.place());
                changed = self.attempt(rank.place());
            }
            changed.push(purse);
            heads.extend(changed.into_iter().filter_map(|purse| self.depository.next_of(purse)));
        }
    }

    /// Posts an item or finds it blocked, and returns the purses that were credited.
    fn attempt(&mut self, place: usize) -> Vec<Purse> {
        let item = self.depository.item(place).clone();
        let lack = |delay| self.depository.lack(&item, delay);
        if let Some(lack) = lack(Delay::Position).or_else(|| lack(Delay::DebitCap)) {
            self.depository.hold(place, Delay::for_want_of(&lack));
            self.emit_step(place, ItemStep::Blocked { lack });
            if self.hours().is_past_recycling {
                self.drop_item(place, DropReason::Blocked);
            }
            return Vec::new();
        }
        let Item { sender, receiver, amount, securities, .. } = item;
        let payment = (Asset::Cash(amount), &receiver, &sender);
        let delivery = securities.map(|(it, qty)| (Asset::Securities(it, qty), &sender, &receiver));
        let mut credited = Vec::new();
        for (asset, from, to) in [payment].into_iter().chain(delivery) {
            self.depository.account_mut(from).debit(&asset);
            self.depository.account_mut(to).credit(&asset);
            credited.push((to.clone(), asset.symbol().cloned()));
        }
        self.depository.records.has_moved = true;
        self.emit_step(place, ItemStep::Posted);
        credited
    }

    pub(super) fn drop_item(&mut self, place: usize, reason: DropReason) {
        self.depository.release(place);
        self.emit_step(place, ItemStep::Dropped { reason });
    }
}
