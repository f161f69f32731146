//! Who has sent commands, and which ids they have used today.

mod used_ids;

use std::ops::{Index, IndexMut};

use crate::Participant;
use crate::hash::{HashKey, Map};
pub(crate) use used_ids::UsedIds;

/// An account's place in the table. It never shows in an event or a snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct AccountIx(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub name: Participant,
    pub order_ids: UsedIds,
    pub request_ids: UsedIds,
}

#[derive(Clone, Debug)]
pub(crate) struct Accounts {
    all: Vec<Account>,
    by_name: Map<Participant, AccountIx>,
    pub operator_request_ids: UsedIds,
    /// Whether any id has been used today, so that idle days cost nothing.
    pub used_today: bool,
}

impl Accounts {
    pub fn new(key: HashKey) -> Self {
        Self {
            all: Vec::new(),
            by_name: Map::with_hasher(key),
            operator_request_ids: UsedIds::new(key),
            used_today: false,
        }
    }

    #[inline]
    pub fn find(&self, name: &Participant) -> Option<AccountIx> {
        self.by_name.get(name).copied()
    }

    pub fn find_or_open(&mut self, name: &Participant) -> AccountIx {
        self.find(name).unwrap_or_else(|| {
            let account = self.open_unlisted(name.clone());
            self.by_name.insert(name.clone(), account);
            account
        })
    }

    /// An account that no command can reach by name. Each feed's orders have one.
    pub fn open_unlisted(&mut self, name: Participant) -> AccountIx {
        let unused = UsedIds::new(*self.by_name.hasher());
        self.all.push(Account { name, order_ids: unused.clone(), request_ids: unused });
        AccountIx(u32::try_from(self.all.len() - 1).expect("fewer than 2³² participants"))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Account> {
        self.all.iter()
    }

    pub fn forget_todays_ids(&mut self) {
        if std::mem::take(&mut self.used_today) {
            self.operator_request_ids.clear();
            for account in &mut self.all {
                account.order_ids.clear();
                account.request_ids.clear();
            }
        }
    }
}

impl Index<AccountIx> for Accounts {
    type Output = Account;

    #[inline]
    fn index(&self, account: AccountIx) -> &Account {
        &self.all[account.0 as usize]
    }
}

impl IndexMut<AccountIx> for Accounts {
    #[inline]
    fn index_mut(&mut self, account: AccountIx) -> &mut Account {
        &mut self.all[account.0 as usize]
    }
}
