//! All that the depository must not forget, and how the rest is rebuilt from it.

use std::collections::BTreeMap;

use super::accounts::{check_amount, check_face};
use super::{Delay, Depository, DepositorySettings, Item, MoneyMarket};
use crate::{Money, Participant, Qty, Symbol};

/// The depository as plain data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "it is part of the image")]
pub struct Records {
    pub settings: DepositorySettings,
    pub is_contingency: bool,
    /// Whether any balance has changed since they were last reported.
    pub has_moved: bool,
    pub accounts: BTreeMap<Participant, DepositoryAccount>,
    pub money_markets: BTreeMap<Symbol, MoneyMarket>,
    /// Today's, as they came. Those that have ended keep their ids taken.
    pub items: Vec<ItemRecord>,
}

/// One of today's items.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "it is part of the image")]
pub struct ItemRecord {
    pub item: Item,
    /// `None` once it has ended.
    pub delay: Option<Delay>,
    pub is_approved: bool,
}

/// A participant's account at the depository.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DepositoryAccount {
    /// Its cash. Under zero, that is its net debit.
    pub cash: Money,
    /// The most that its net debit may be.
    pub debit_cap: Money,
    /// What it holds of each security, if anything.
    pub positions: BTreeMap<Symbol, Qty>,
    /// Its limit for each sender that has one, and under `None` its global limit.
    pub limits: BTreeMap<Option<Participant>, Money>,
}

impl Records {
    /// About how many things it holds.
    pub(crate) fn len(&self) -> usize {
        let accounts = self.accounts.values().map(|it| 1 + it.positions.len() + it.limits.len());
        accounts.sum::<usize>() + self.money_markets.len() + self.items.len()
    }
}

impl Depository {
    /// `None` if no commands could have led to `records`.
    pub(crate) fn restore(mut records: Records) -> Option<Self> {
        let items = std::mem::take(&mut records.items);
        let mut depository = Self { records, ..Self::default() };
        let Records { settings, accounts, money_markets, .. } = &depository.records;
        settings.validate().ok()?;
        for account in accounts.values() {
            let mut amounts = account.limits.values().chain([&account.debit_cap]);
            amounts.try_for_each(|&amount| check_amount(amount)).ok()?;
            (-account.debit_cap.nanos()..1 << 120).contains(&account.cash.nanos()).then_some(())?;
            for (symbol, &qty) in &account.positions {
                let total = depository.deposited.entry(symbol.clone()).or_default();
                (qty > Qty::ZERO && qty <= Qty::MAX - *total).then(|| *total += qty)?;
            }
        }
        for paper in money_markets.values() {
            check_face(paper.face).ok().filter(|()| accounts.contains_key(&paper.paying_agent))?;
        }
        for ItemRecord { item, delay, is_approved } in items {
            depository.check_item(&item).ok()?;
            let place = depository.add_item(item);
            depository.records.items[place].is_approved = is_approved;
            let Some(delay) = delay else { continue };
            let is_possible = match delay.is_recycling() {
                true => depository.lack(depository.item(place), delay).is_some(),
                false => !is_approved,
            };
            is_possible.then(|| depository.hold(place, delay))?;
        }
        Some(depository)
    }
}
